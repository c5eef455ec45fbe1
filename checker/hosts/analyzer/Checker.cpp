// The Clang Static Analyzer's checker `rask`. It asks for the syntax tree alone, so by itself it
// starts no symbolic execution.

#include "clang/StaticAnalyzer/Core/Checker.h"
#include "hosts/analyzer/PathBuilder.h"
#include "hosts/analyzer/SarifOutput.h"
#include "hosts/common/Check.h"
#include "hosts/common/MisspeltMarks.h"
#include "clang/Frontend/CompilerInstance.h"
#include "clang/Frontend/FrontendPluginRegistry.h"
#include "clang/StaticAnalyzer/Core/PathSensitive/AnalysisManager.h"
#include "clang/StaticAnalyzer/Frontend/CheckerRegistry.h"

using namespace clang;
using namespace clang::ento;

namespace rask {
namespace {

/// What keeps a file from being checked.
struct Fault {
  SourceLocation Loc;
  std::string Message;
};

/// Those of the file that this thread is analyzing. The checker is made too late to see the tokens.
thread_local std::vector<Fault> MisspeltMarks;

class WatchMarks final : public PluginASTAction {
  ActionType getActionType() override { return AddBeforeMainAction; }

  bool ParseArgs(const CompilerInstance &Compiler, const std::vector<std::string> &) override {
    return Compiler.getFrontendOpts().ProgramAction == frontend::RunAnalysis;
  }

  std::unique_ptr<ASTConsumer> CreateASTConsumer(CompilerInstance &Compiler, StringRef) override {
    MisspeltMarks.clear();
    watchForMisspeltMarks(Compiler.getPreprocessor(), [](SourceLocation Loc, StringRef Message) {
      MisspeltMarks.push_back({Loc, Message.str()});
    });
    return std::make_unique<ASTConsumer>();
  }
};

// NOLINTNEXTLINE(bugprone-throwing-static-initialization)
FrontendPluginRegistry::Add<WatchMarks> AddAction("rask-marks", "Find misspelt marks");

class LinearChecker : public Checker<check::ASTDecl<TranslationUnitDecl>> {
public:
  void checkASTDecl(const TranslationUnitDecl *, AnalysisManager &Manager,
                    BugReporter &Reporter) const {
    ASTContext &Context = Manager.getASTContext();
    std::vector<Fault> Faults = MisspeltMarks;
    CheckResult Result;
    if (llvm::Error Bad = checkUnit(Context).moveInto(Result))
      Faults.push_back({{}, toString(std::move(Bad))});
    if (Faults.empty())
      report(Result.Findings, /*OnTerminal=*/true, Reporter);
    else
      fail(Faults, Reporter);
  }

private:
  /// scan-build ignores errors, so each fault goes into the report files as well.
  static void fail(ArrayRef<Fault> Faults, BugReporter &Reporter) {
    const SourceManager &Sources = Reporter.getSourceManager();
    DiagnosticsEngine &Diags = Reporter.getContext().getDiagnostics();
    std::vector<Finding> Findings;
    for (const auto &[Loc, Message] : Faults) {
      Diags.Report(Loc, Diags.getCustomDiagID(DiagnosticsEngine::Error, "%0")) << Message;
      Finding &Found = Findings.emplace_back();
      Found.Id = FindingId::Incomplete;
      Found.Loc = Loc.isValid() ? Sources.getFileLoc(Loc)
                                : Sources.getLocForStartOfFile(Sources.getMainFileID());
      Found.Message = "this file was not checked: " + Message;
    }
    report(Findings, /*OnTerminal=*/false, Reporter);
  }

  static void report(ArrayRef<Finding> Findings, bool OnTerminal, BugReporter &Reporter) {
    if (!Findings.empty())
      replaceSarifOutput(Reporter);
    // A BugReport gets a path only from an exploded graph, so the paths go to the output formats
    // directly.
    llvm::StringSet<> Served;
    for (const auto &Consumer : Reporter.getPathDiagnosticConsumers()) {
      // For sarif-html, Clang 19 lists the terminal three times.
      if (!Served.insert(Consumer->getName()).second)
        continue;
      PathBuilder Builder(Reporter.getContext(), *Consumer);
      if (OnTerminal || !Builder.isForTerminal())
        for (const Finding &Found : Findings)
          Consumer->HandlePathDiagnostic(Builder.build(Found));
    }
  }
};

} // namespace
} // namespace rask

extern "C" [[gnu::visibility("default")]] const char clang_analyzerAPIVersionString[] =
    CLANG_ANALYZER_API_VERSION_STRING;

extern "C" [[gnu::visibility("default")]] void clang_registerCheckers(CheckerRegistry &Registry) {
  Registry.addChecker<rask::LinearChecker>(
      "rask", "Check that each value of a linear type is consumed exactly once", "");
  Registry.addCheckerOption("bool", "rask", "FullParse", "false",
                            "Parse the bodies in system headers even if no other checker runs",
                            "released");
}
