// When `rask` is the only checker, parsing is nearly all of the analyzer's work, so this skips the
// bodies that cannot matter. If that parse meets an error, or may differ from a full one, its
// result is thrown away and the file is analyzed again in full.

#include "hosts/common/BodySkipper.h"
#include "support/Heap.h"
#include "clang/Frontend/CompilerInstance.h"
#include "clang/Frontend/FrontendPluginRegistry.h"
#include "clang/Frontend/MultiplexConsumer.h"
#include "clang/StaticAnalyzer/Frontend/FrontendActions.h"
#include "llvm/Support/FileSystem.h"

using namespace clang;

namespace rask {
namespace {

/// Among the analyzer's settings: the checker's option, and what the first action tells the second.
constexpr llvm::StringLiteral FullParseKey = "rask:FullParse", AgainKey = "rask-parse-again";

bool mayParseQuickly(const CompilerInstance &Compiler) {
  const FrontendOptions &Frontend = Compiler.getFrontendOpts();
  const DiagnosticOptions &Diagnostics = Compiler.getDiagnosticOpts();
  // Clang has no const accessor for these.
  const AnalyzerOptions &Analyzer = const_cast<CompilerInstance &>(Compiler).getAnalyzerOpts();
  const auto &Checkers = Analyzer.CheckersAndPackages;
  bool Alone = Frontend.ProgramAction == frontend::RunAnalysis && Frontend.Plugins.size() == 1 &&
               Checkers.size() == 1 && Checkers[0] == std::pair(std::string("rask"), true);
  bool ShowsOnlyErrors = Diagnostics.IgnoreWarnings && !Diagnostics.VerifyDiagnostics &&
                         Diagnostics.DiagnosticSerializationFile.empty();
  bool CanReadTwice = Frontend.Inputs.size() == 1 && Frontend.Inputs[0].isFile() &&
                      llvm::sys::fs::is_regular_file(Frontend.Inputs[0].getFile());
  // A module would take these options, and stay in the cache without its bodies.
  bool BuildsModules = !Compiler.getHeaderSearchOpts().ModuleCachePath.empty();
  return Alone && ShowsOnlyErrors && CanReadTwice && !BuildsModules &&
         Analyzer.Config.lookup(FullParseKey) != "true";
}

/// Hides the diagnostics of the quick parse, and judges it before the analyzer starts.
class Trial final : public ASTConsumer {
public:
  explicit Trial(CompilerInstance &Compiler)
      : Compiler(Compiler), Diags(Compiler.getDiagnostics()), Printer(Diags.getClient()),
        OwnedPrinter(Diags.takeClient()), Delayed(Compiler.getLangOpts().DelayedTemplateParsing) {
    Diags.setClient(new IgnoringDiagConsumer);
  }
  ~Trial() override { restorePrinter(); }

  void HandleTranslationUnit(ASTContext &) override {
    Compiler.getLangOpts().DelayedTemplateParsing = Delayed;
    Compiler.getFrontendOpts().SkipFunctionBodies = false;
    // The analyzer looks at no file that has an error.
    if (Skipper.NeedsFullParse)
      Diags.Report(Diags.getCustomDiagID(DiagnosticsEngine::Error, "a full parse is needed"));
    if (Diags.hasErrorOccurred())
      Compiler.getAnalyzerOpts().Config[AgainKey] = "true";
    restorePrinter();
  }

  SkipperFindings Skipper;

private:
  void restorePrinter() {
    if (Printer)
      Diags.setClient(std::exchange(Printer, nullptr), OwnedPrinter.release() != nullptr);
  }

  CompilerInstance &Compiler;
  DiagnosticsEngine &Diags;
  DiagnosticConsumer *Printer;
  std::unique_ptr<DiagnosticConsumer> OwnedPrinter;
  bool Delayed;
};

/// Runs once the analyzer has passed over the quick parse.
class SecondParse final : public ASTConsumer {
public:
  explicit SecondParse(CompilerInstance &First) : First(First) {}

  void HandleTranslationUnit(ASTContext &) override {
    if (!First.getAnalyzerOpts().Config.erase(AgainKey))
      return;
    auto Flags = std::make_shared<CompilerInvocation>(First.getInvocation());
    Flags->getAnalyzerOpts().Config[FullParseKey] = "true";
    CompilerInstance Second(std::move(Flags));
    Second.setVirtualFileSystem(&First.getVirtualFileSystem());
    // The printer counts the errors, from which the first compiler makes its summary and exit code.
    Second.createDiagnostics(&First.getDiagnosticClient(), /*ShouldOwnClient=*/false);
    Second.setVerboseOutputStream(llvm::nulls());
    ento::AnalysisAction Analysis;
    Second.ExecuteAction(Analysis);
  }

private:
  CompilerInstance &First;
};

class BeforeAnalysis final : public PluginASTAction {
  ActionType getActionType() override { return AddBeforeMainAction; }

  bool ParseArgs(const CompilerInstance &Compiler, const std::vector<std::string> &) override {
    return mayParseQuickly(Compiler);
  }

  std::unique_ptr<ASTConsumer> CreateASTConsumer(CompilerInstance &Compiler, StringRef) override {
    useHugePages();
    // Else the analyzer builds a call graph, to order paths that it will never explore.
    Compiler.getAnalyzerOpts().IPAMode = "none";
    auto Judge = std::make_unique<Trial>(Compiler);
    std::vector<std::unique_ptr<ASTConsumer>> Both;
    Both.push_back(createBodySkipper(Compiler, Judge->Skipper));
    Both.push_back(std::move(Judge));
    return std::make_unique<MultiplexConsumer>(std::move(Both));
  }
};

class AfterAnalysis final : public PluginASTAction {
  ActionType getActionType() override { return AddAfterMainAction; }

  bool ParseArgs(const CompilerInstance &Compiler, const std::vector<std::string> &) override {
    return mayParseQuickly(Compiler);
  }

  std::unique_ptr<ASTConsumer> CreateASTConsumer(CompilerInstance &Compiler, StringRef) override {
    return std::make_unique<SecondParse>(Compiler);
  }
};

// NOLINTBEGIN(bugprone-throwing-static-initialization)
FrontendPluginRegistry::Add<BeforeAnalysis> AddBefore("rask-quick-parse", "Skip system bodies");
FrontendPluginRegistry::Add<AfterAnalysis> AddAfter("rask-full-parse", "Parse again if need be");
// NOLINTEND(bugprone-throwing-static-initialization)

} // namespace
} // namespace rask
