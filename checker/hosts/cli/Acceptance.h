// --baseline and --write-baseline.
#pragma once

#include "hosts/cli/Outcome.h"
#include "report/Baseline.h"

namespace rask {

/// Judges a run against baselines. One entry accepts one finding in all the shards together, so a
/// shard that cannot tell who has the best claim to an entry checks the other shards' units too.
class Acceptance {
public:
  using Checker = std::function<Results(llvm::ArrayRef<Unit>)>;

  /// `Found` is the outcome of `Checked`, with no finding taken out.
  Acceptance(Plan Planned, Results Checked, RunOutcome Found, Checker CheckMore);

  /// Takes the accepted findings out of `Run`, and notes the entries that are known to be stale.
  void accept(const Baseline &Entries, RunOutcome &Run);

  /// Lists the findings in the baseline at `Path`, and takes them out of `Run`. After a run over
  /// part of a project, the entries that it could not judge are kept.
  llvm::Error record(llvm::StringRef Path, RunOutcome &Run);

private:
  BaselineMatch match(const Baseline &Entries) const;
  bool dependsOnOtherShards(const Baseline &Entries) const;
  void lookAtOtherShardsIfNeeded(const Baseline &Entries);
  bool answersFor(const BaselineEntry &Entry) const;
  std::string fileOf(const BaselineEntry &Entry) const;
  llvm::Error merge(llvm::StringRef Path) const;

  /// What has been checked, which may come to include the other shards.
  Plan Seen;
  Results Checked;
  RunOutcome Found;
  Checker CheckMore;
  /// The sources that were dealt to this shard, and to the others.
  std::set<std::string> Ours, Theirs;
};

} // namespace rask
