#include "hosts/cli/Outcome.h"

#include "Engine.h"
#include "hosts/cli/Coverage.h"

using llvm::StringRef;

namespace rask {
namespace {

void noteUnusedNoLints(const Plan &Planned, const Results &Checked, RunOutcome &Run) {
  std::map<std::pair<Position, std::string>, NoLintReport> Comments;
  for (const UnitResult &Result : Checked.Units)
    for (const NoLintReport &Each : Result.NoLints)
      Comments.try_emplace({Each.At, Each.Pattern}, Each).first->second.Used |= Each.Used;
  Coverage Covered(Planned, Checked);
  for (const auto &[Key, Comment] : Comments) {
    if (Comment.Used || !Covered.includes(Comment.At.File) ||
        Comment.Pattern == describe(FindingId::Explain).Name)
      continue;
    StringRef Cause =
        Comment.Paired ? "it suppresses nothing" : "NOLINTBEGIN and NOLINTEND do not pair up";
    Run.Notices.push_back(
        {"unused-nolint", Comment.At, "unused NOLINT(" + Comment.Pattern + "): " + Cause.str()});
  }
}

} // namespace

RunOutcome gatherOutcome(const Plan &Planned, const Results &Checked) {
  RunOutcome Run;
  Run.Root = Planned.Root;
  std::vector<llvm::ArrayRef<Report>> Reports;
  for (auto [Source, Result] : llvm::zip(Planned.Units, Checked.Units)) {
    if (!Result.Failure.empty()) {
      Run.Failures.push_back({Source.CanonicalFile, Result.Failure});
      continue;
    }
    ++Run.Checked;
    Run.MetLinearType |= Result.MetLinearType;
    Reports.emplace_back(Result.Reports);
  }
  Run.Reports = mergeReports(Reports);
  noteUnusedNoLints(Planned, Checked, Run);
  return Run;
}

std::set<std::string> knownFiles(const Plan &Planned, const Results &Checked) {
  std::set<std::string> Files = Planned.Sources;
  for (const UnitResult &Result : Checked.Units)
    Files.insert(Result.UserFiles.begin(), Result.UserFiles.end());
  return Files;
}

void noteUnmatchedModels(const Plan &Planned, const Results &Checked, RunOutcome &Run) {
  std::set<const ModelSet *> Seen;
  std::set<std::string> Unmatched;
  for (const Unit &Source : Planned.Units)
    if (Seen.insert(Source.Setup->Models.get()).second)
      for (const std::string &Entry : userModelEntries(*Source.Setup->Models))
        Unmatched.insert(Entry);
  for (const UnitResult &Result : Checked.Units)
    for (const std::string &Entry : Result.MatchedModelEntries)
      Unmatched.erase(Entry);
  for (const std::string &Entry : Unmatched)
    Run.Notices.push_back({"unmatched-model-entry", {}, Entry + " matches no declaration"});
}

} // namespace rask
