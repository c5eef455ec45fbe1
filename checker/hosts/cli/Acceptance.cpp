#include "hosts/cli/Acceptance.h"

#include "hosts/cli/Coverage.h"
#include "support/Failure.h"
#include "support/FileLock.h"
#include "support/Paths.h"

using llvm::Error;
using llvm::StringRef;

namespace rask {

static auto placeOf(const Report &Found) {
  return std::tuple(Found.At.File, Found.At.Line, Found.At.Column, Found.Id, Found.Variable);
}

static Notice staleNotice(const BaselineEntry &Entry, const std::string &File, bool Unread) {
  std::string Message = "stale baseline entry: " + Entry.Id;
  if (!Entry.Variable.empty())
    Message += " of '" + Entry.Variable + "'";
  if (!Entry.Function.empty())
    Message += " in '" + Entry.Function + "'";
  Message += Unread ? " is in a file that no checked unit reads" : " is gone";
  return {"stale-baseline-entry", {File, 0, 0, ""}, Message};
}

Acceptance::Acceptance(Plan Planned, Results Checked, RunOutcome Found, Checker CheckMore)
    : Seen(std::move(Planned)), Checked(std::move(Checked)), Found(std::move(Found)),
      CheckMore(std::move(CheckMore)) {
  for (const Unit &Each : Seen.Units)
    Ours.insert(Each.CanonicalFile);
  for (const Unit &Each : Seen.OtherShards)
    Theirs.insert(Each.CanonicalFile);
}

std::string Acceptance::fileOf(const BaselineEntry &Entry) const {
  return absolutePath(Entry.File, Seen.Root);
}

BaselineMatch Acceptance::match(const Baseline &Entries) const {
  return matchBaseline(Entries, Found.Reports, Seen.Root, knownFiles(Seen, Checked));
}

/// The first shard answers for the files that were dealt to none, such as deleted ones.
bool Acceptance::answersFor(const BaselineEntry &Entry) const {
  return Ours.contains(fileOf(Entry)) || (Seen.FirstShard && !Theirs.contains(fileOf(Entry)));
}

bool Acceptance::dependsOnOtherShards(const Baseline &Entries) const {
  BaselineMatch Pairs = match(Entries);
  for (auto [Each, Grade] : llvm::zip(Found.Reports, Pairs.Accepted))
    if (Grade == Likeness::Loose || (Grade == Likeness::Edited && !Ours.contains(Each.At.File)))
      return true;
  return llvm::any_of(Pairs.Spare, [&](const SpareEntry &Spare) {
    return Spare.Adrift && answersFor(Spare.Entry);
  });
}

void Acceptance::lookAtOtherShardsIfNeeded(const Baseline &Entries) {
  if (Seen.OtherShards.empty() || !dependsOnOtherShards(Entries))
    return;
  llvm::errs() << "rask-check: note: code in the baseline has moved or changed, so this shard "
                  "checks the others' units too; write the baseline again to save that\n";
  llvm::append_range(Checked.Units, CheckMore(Seen.OtherShards).Units);
  llvm::append_range(Seen.Units, std::exchange(Seen.OtherShards, {}));
  Found = gatherOutcome(Seen, Checked);
}

void Acceptance::accept(const Baseline &Entries, RunOutcome &Run) {
  lookAtOtherShardsIfNeeded(Entries);
  BaselineMatch Pairs = match(Entries);
  std::map<decltype(placeOf({})), size_t> Accepted;
  for (auto [Each, Grade] : llvm::zip(Found.Reports, Pairs.Accepted))
    Accepted[placeOf(Each)] += Grade != Likeness::None;
  Run.Baselined = std::erase_if(Run.Reports, [&](const Report &Each) {
    size_t &Left = Accepted[placeOf(Each)];
    if (Left == 0)
      return false;
    --Left;
    return true;
  });

  Coverage Covered(Seen, Checked);
  std::set<std::string> Known = knownFiles(Seen, Checked);
  for (const auto &[Entry, Adrift] : Pairs.Spare) {
    std::string File = fileOf(Entry);
    if (answersFor(Entry) && (Adrift ? Covered.includesEverything() : Covered.includes(File)))
      Run.Notices.push_back(staleNotice(Entry, File, !Adrift && !Known.contains(File)));
  }
}

Error Acceptance::merge(StringRef Path) const {
  Baseline Old, Entries;
  if (Error Bad = readBaselineToReplace(Path, !Seen.isWhole()).moveInto(Old))
    return Bad;
  for (const Report &Each : Found.Reports)
    if (Each.gates())
      Entries.push_back(BaselineEntry::of(Each, Seen.Root));
  Baseline Spare;
  if (Seen.OtherShards.empty()) {
    for (const SpareEntry &Each : match(Old).Spare)
      Spare.push_back(Each.Entry);
  } else {
    // An entry that is only like one of these may be what another shard has just written.
    llvm::sort(Old);
    llvm::sort(Entries);
    std::ranges::set_difference(Old, Entries, std::back_inserter(Spare));
  }
  Coverage Covered(Seen, Checked);
  llvm::copy_if(Spare, std::back_inserter(Entries),
                [&](const BaselineEntry &Entry) { return !Covered.includes(fileOf(Entry)); });
  return writeBaseline(Path, std::move(Entries));
}

Error Acceptance::record(StringRef Path, RunOutcome &Run) {
  Baseline Old;
  if (Error Bad = readBaselineToReplace(Path, !Seen.isWhole()).moveInto(Old))
    return Bad;
  if (Found.Failures.empty())
    lookAtOtherShardsIfNeeded(Old);
  if (!Found.Failures.empty())
    return failure(Path + ": not written, because some units could not be checked, such as " +
                   Found.Failures.front().File);
  if (Error Bad = withFileLock(Path, [&] { return merge(Path); }))
    return Bad;
  Run.Baselined = std::erase_if(Run.Reports, std::mem_fn(&Report::gates));
  return Error::success();
}

} // namespace rask
