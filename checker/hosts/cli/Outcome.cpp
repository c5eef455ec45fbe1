#include "hosts/cli/Outcome.h"

#include "Engine.h"
#include "support/Failure.h"
#include "support/Paths.h"
#include "llvm/Support/FileSystem.h"

using llvm::StringRef;

namespace rask {
namespace {

/// The files of which a run has seen every finding. A header can have more findings in a unit that
/// was left out or failed, since templates are checked for each instantiation.
class Coverage {
public:
  Coverage(const Plan &Planned, const Results &Checked) : Everything(Planned.Whole) {
    for (auto [Source, Result] : llvm::zip(Planned.Units, Checked.Units)) {
      Complete.try_emplace(Source.CanonicalFile, true).first->second &= Result.Failure.empty();
      Everything &= Result.Failure.empty();
    }
  }

  bool includes(const std::string &File) const {
    return Everything || (Complete.contains(File) && Complete.at(File));
  }

private:
  bool Everything;
  std::map<std::string, bool> Complete;
};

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

Baseline match(const Baseline &Entries, const Plan &Planned, const Results &Checked,
               std::vector<Report> &Reports) {
  std::set<std::string> ProjectFiles = Planned.Sources;
  for (const UnitResult &Result : Checked.Units)
    ProjectFiles.insert(Result.UserFiles.begin(), Result.UserFiles.end());
  return applyBaseline(Entries, Reports, Planned.Root, ProjectFiles);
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

void acceptBaseline(const Baseline &Entries, const Plan &Planned, const Results &Checked,
                    RunOutcome &Run) {
  Baseline Unmatched = match(Entries, Planned, Checked, Run.Reports);
  Run.Baselined = Entries.size() - Unmatched.size();
  Coverage Covered(Planned, Checked);
  for (const BaselineEntry &Entry : Unmatched) {
    std::string File = absolutePath(Entry.File, Planned.Root);
    if (!Covered.includes(File))
      continue;
    std::string Message = "stale baseline entry: " + Entry.Id;
    if (!Entry.Variable.empty())
      Message += " of '" + Entry.Variable + "'";
    if (!Entry.Function.empty())
      Message += " in '" + Entry.Function + "'";
    Run.Notices.push_back({"stale-baseline-entry", {File, 0, 0, ""}, Message + " is gone"});
  }
}

llvm::Error recordBaseline(StringRef Path, const Plan &Planned, const Results &Checked,
                           RunOutcome &Run) {
  if (!Run.Failures.empty())
    return failure(Path + ": not written, because some units could not be checked");
  Baseline Entries;
  if (!Planned.Whole && llvm::sys::fs::exists(Path)) {
    if (llvm::Error Bad = readBaseline(Path).moveInto(Entries))
      return Bad;
    std::vector<Report> Present = Run.Reports;
    Entries = match(Entries, Planned, Checked, Present);
    Coverage Covered(Planned, Checked);
    std::erase_if(Entries, [&](const BaselineEntry &Entry) {
      return Covered.includes(absolutePath(Entry.File, Planned.Root));
    });
  }
  for (const Report &Found : Run.Reports)
    if (Found.gates())
      Entries.push_back(BaselineEntry::of(Found, Planned.Root));
  if (llvm::Error Bad = writeBaseline(Path, std::move(Entries)))
    return Bad;
  Run.Baselined = std::erase_if(Run.Reports, std::mem_fn(&Report::gates));
  return llvm::Error::success();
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
