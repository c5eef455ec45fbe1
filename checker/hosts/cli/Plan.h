// Decides which units a run checks.
#pragma once

#include "hosts/cli/Flags.h"
#include "hosts/cli/Options.h"

namespace rask {

struct Plan {
  /// In order of path.
  std::vector<Unit> Units;
  /// Empty if the flags came from the command line.
  std::string DatabasePath;
  /// Where the paths in reports and baselines start.
  std::string Root;
  /// The canonical paths of all the project's sources, whether this run checks them or not.
  std::set<std::string> Sources;
  /// How many files were left out, by reason.
  size_t Excluded = 0, OtherLanguages = 0;
  /// The sources below a named directory that the database does not have.
  std::set<std::string> Unlisted;
  /// The units that `--shard` leaves to other runs.
  std::vector<Unit> OtherShards;
  /// Every unit whose functions those of this run can call, in order of path.
  std::vector<Unit> Program;
  /// By the canonical path of the file.
  std::map<std::string, Omissions> LeftOut;
  bool FirstShard = true;
  /// Whether the command line names the files or the target to check.
  bool Selected = false;

  /// Whether the units are all that the database has.
  bool isWhole() const { return !Selected && OtherShards.empty(); }
};

/// Fails if there is nothing to check, or a database, configuration or model cannot be read.
llvm::Expected<Plan> makePlan(const Options &Given);

} // namespace rask
