// The Clang Static Analyzer's checker `rask`. It asks for the syntax tree alone, so by itself it
// starts no symbolic execution.

#include "clang/StaticAnalyzer/Core/Checker.h"
#include "hosts/analyzer/PathBuilder.h"
#include "hosts/analyzer/SarifOutput.h"
#include "hosts/common/Check.h"
#include "clang/StaticAnalyzer/Core/PathSensitive/AnalysisManager.h"
#include "clang/StaticAnalyzer/Frontend/CheckerRegistry.h"

using namespace clang;
using namespace clang::ento;

namespace rask {
namespace {

class LinearChecker : public Checker<check::ASTDecl<TranslationUnitDecl>> {
public:
  void checkASTDecl(const TranslationUnitDecl *, AnalysisManager &Manager,
                    BugReporter &Reporter) const {
    ASTContext &Context = Manager.getASTContext();
    llvm::Expected<CheckResult> Result = checkUnit(Context);
    if (!Result) {
      DiagnosticsEngine &Diags = Context.getDiagnostics();
      Diags.Report(Diags.getCustomDiagID(DiagnosticsEngine::Error, "%0"))
          << toString(Result.takeError());
      return;
    }

    if (!Result->Findings.empty())
      replaceSarifOutput(Reporter);
    // A BugReport gets a path only from an exploded graph, so the paths go to the output formats
    // directly.
    llvm::StringSet<> Served;
    for (const auto &Consumer : Reporter.getPathDiagnosticConsumers()) {
      // For sarif-html, Clang 19 lists the terminal three times.
      if (!Served.insert(Consumer->getName()).second)
        continue;
      PathBuilder Builder(Context, *Consumer);
      for (const Finding &Found : Result->Findings)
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
}
