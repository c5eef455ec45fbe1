// rask-check: plan the units, check them, apply the baseline and the fixes, and print.

#include "hosts/cli/Acceptance.h"
#include "hosts/cli/Fixes.h"
#include "hosts/cli/Init.h"
#include "hosts/cli/Printing.h"
#include "summary/ModelLoader.h"
#include "summary/SummaryWriter.h"
#include "support/Files.h"
#include "support/Paths.h"
#include "clang/Basic/Version.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/InitLLVM.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/PrettyStackTrace.h"

namespace rask {
namespace {

enum ExitCode { Clean = 0, HasFindings = 1, NotChecked = 2 };

ExitCode fail(llvm::Error Cause) {
  llvm::errs() << "rask-check: error: " << printable(llvm::toString(std::move(Cause))) << '\n';
  return NotChecked;
}

std::optional<Cache> openCache(const Options &Given, const Plan &Planned) {
  std::string Directory = Given.CacheDir;
  if (Directory.empty() && !Planned.DatabasePath.empty())
    Directory = (llvm::sys::path::parent_path(Planned.DatabasePath) + "/.rask-cache").str();
  if (Directory.empty() || Given.NoCache || Given.dumps())
    return std::nullopt;
  std::string Mode;
  for (bool Option : {Given.Explain, Given.ListUnmatchedModels, Given.FullParse,
                      Given.Overrides.Wanted.ForLeaks, Given.Overrides.Wanted.Marks})
    Mode += Option ? '1' : '0';
  std::optional<Cache> Opened;
  if (llvm::Error Bad =
          Cache::open(Directory, Mode, uint64_t{Given.CacheMebibytes} << 20).moveInto(Opened))
    llvm::errs() << "rask-check: note: not caching: " << llvm::toString(std::move(Bad)) << '\n';
  return Opened;
}

class Session {
public:
  Session(const Options &Given, const Plan &Planned, Baseline Accepted)
      : Given(Given), Planned(Planned), Accepted(std::move(Accepted)),
        Limits{Given.dumps() ? 1 : Given.Jobs, Given.TimeoutSeconds} {}

  ExitCode run() {
    check();
    llvm::Error Fault =
        Given.Fix || Given.Overrides.Wanted.ForLeaks ? fix() : llvm::Error::success();
    if (!Fault && !Given.WriteBaselinePath.empty()) {
      Run = gatherOutcome(Planned, Checked);
      Fault = acceptance().record(Given.WriteBaselinePath, Run);
    }
    if (!Fault && !Given.WriteSummariesPath.empty())
      Fault = writeSummaryFile();
    if (Given.ListUnmatchedModels)
      noteUnmatchedModels(Planned, Checked, Run);
    if (Given.Stats)
      writeCounts(Checked.Work, llvm::errs());
    printOutcome(Given, Planned, Checked, Run);
    if (Fault)
      return fail(std::move(Fault));
    if (!Run.Failures.empty())
      return NotChecked;
    return llvm::any_of(Run.Reports, std::mem_fn(&Report::gates)) ? HasFindings : Clean;
  }

private:
  Results resultsOf(llvm::ArrayRef<Unit> Units, const EditedFiles &Edited = {},
                    bool FullParse = false) const {
    ParseOptions How{Given.Explain,
                     Given.ListUnmatchedModels,
                     Given.DumpIR,
                     Given.DumpSummaries,
                     Given.FullParse || FullParse,
                     !Given.WriteSummariesPath.empty(),
                     Edited};
    // Opened each time, since a cache remembers what it has read of the files.
    std::optional<Cache> Store = Edited.empty() ? openCache(Given, Planned) : std::nullopt;
    ProgramOptions Program;
    if (!Given.NoCrossUnit)
      Program = {Planned.Program, !Given.WriteSummariesPath.empty()};
    return checkUnits(Units, How, Limits, Store ? &*Store : nullptr, Program);
  }

  Acceptance acceptance() const {
    return {Planned, Checked, Run, [this](llvm::ArrayRef<Unit> Units) { return resultsOf(Units); }};
  }

  void check() {
    Checked = resultsOf(Planned.Units);
    Run = gatherOutcome(Planned, Checked);
    if (!Accepted.empty())
      acceptance().accept(Accepted, Run);
  }

  llvm::Error writeSummaryFile() const {
    if (!Run.Failures.empty())
      return llvm::createStringError(Given.WriteSummariesPath +
                                     ": not written, since not every unit could be checked");
    std::set<std::string> Builtin;
    for (const Unit &Each : Planned.Program)
      for (const std::string &Model : Each.Setup->Values.Models)
        if (llvm::is_contained(optInModelNames(), Model))
          Builtin.insert(Model);
    std::string Path = absolutePath(Given.WriteSummariesPath);
    return replaceFile(Path, writeSummaries(Checked.Summaries, llvm::to_vector(Builtin),
                                            llvm::sys::path::parent_path(Path)));
  }

  llvm::Error fix() {
    llvm::Expected<FixCount> Fixes =
        applyFixes({Given.Fix, Given.Overrides.Wanted.ForLeaks, Run.Reports, Planned.Units, Checked,
                    [this](const auto &...Trial) { return resultsOf(Trial...); }});
    if (!Fixes)
      return Fixes.takeError();
    llvm::errs() << "rask-check: applied " << counted(Fixes->Applied, "fix-it");
    if (Fixes->Refused > 0)
      llvm::errs() << "; left out " << Fixes->Refused
                   << " that would not compile, or would bring another finding";
    if (Fixes->Unmendable > 0)
      llvm::errs() << "; found no single safe edit for " << counted(Fixes->Unmendable, "leak");
    if (Run.Baselined > 0)
      llvm::errs() << "; findings in the baseline are left alone";
    llvm::errs() << '\n';
    if (Fixes->Applied > 0)
      check();
    return llvm::Error::success();
  }

  const Options &Given;
  const Plan &Planned;
  Baseline Accepted;
  WorkerLimits Limits;
  Results Checked;
  RunOutcome Run;
};

ExitCode run(llvm::ArrayRef<const char *> Arguments) {
  llvm::Expected<Options> Given = parseOptions(Arguments);
  if (!Given)
    return fail(Given.takeError());
  if (Given->Help) {
    writeHelp(llvm::outs());
    return Clean;
  }
  if (Given->Version) {
    llvm::outs() << "rask-check " RASK_VERSION " (" << clang::getClangFullVersion() << ")\n";
    return Clean;
  }
  Baseline Accepted;
  if (!Given->BaselinePath.empty())
    if (llvm::Error Bad = readBaseline(Given->BaselinePath).moveInto(Accepted))
      return fail(std::move(Bad));
  llvm::Expected<Plan> Planned = makePlan(*Given);
  if (!Planned)
    return fail(Planned.takeError());
  if (Given->Init) {
    llvm::Error Bad = initialize(*Given, *Planned);
    return Bad ? fail(std::move(Bad)) : Clean;
  }
  if (llvm::StringRef Path = Given->WriteBaselinePath; !Path.empty())
    if (llvm::Error Bad = readBaselineToReplace(Path, !Planned->isWhole()).takeError())
      return fail(std::move(Bad));
  return Session(*Given, *Planned, std::move(Accepted)).run();
}

} // namespace
} // namespace rask

int main(int Count, const char **Arguments) {
  llvm::InitLLVM Started(Count, Arguments, /*InstallPipeSignalExitHandler=*/false);
  llvm::setBugReportMsg("rask-check crashed. Please report it with this backtrace.\n");
  rask::ExitCode Code = rask::run(llvm::ArrayRef(Arguments, Count).drop_front());
  llvm::outs().flush();
  if (std::error_code Fault = llvm::outs().error()) {
    llvm::outs().clear_error();
    return rask::fail(llvm::createFileError("standard output", Fault));
  }
  return Code;
}
