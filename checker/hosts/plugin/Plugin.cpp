// The compiler's plugin: findings as warnings of the ordinary build.

#include "hosts/common/Check.h"
#include "support/Spelling.h"
#include "clang/AST/ASTConsumer.h"
#include "clang/AST/ASTContext.h"
#include "clang/Frontend/CompilerInstance.h"
#include "clang/Frontend/FrontendPluginRegistry.h"
#include "clang/Lex/PreprocessorOptions.h"

using namespace clang;

namespace rask {
namespace {

constexpr llvm::StringLiteral PluginName = "rask";
constexpr llvm::StringLiteral Description = "Check linear types";

void reportError(DiagnosticsEngine &Diags, llvm::StringRef Message) {
  Diags.Report(Diags.getCustomDiagID(DiagnosticsEngine::Error, "%0")) << Message;
}

class Reporter final : public ASTConsumer {
public:
  explicit Reporter(bool AsErrors) : AsErrors(AsErrors) {}

  void HandleTranslationUnit(ASTContext &Context) override {
    DiagnosticsEngine &Diags = Context.getDiagnostics();
    llvm::Expected<CheckResult> Result = checkUnit(Context);
    if (!Result)
      return reportError(Diags, toString(Result.takeError()));

    auto Level = AsErrors ? DiagnosticsEngine::Error : DiagnosticsEngine::Warning;
    for (const Finding &Found : Result->Findings) {
      Diags.Report(Found.Loc, Diags.getCustomDiagID(Level, "%0 [%1]"))
          << Found.Message << describe(Found.Id).Name << llvm::ArrayRef(Found.Fixes);
      for (const Note &Each : Found.Notes)
        Diags.Report(Each.Loc, Diags.getCustomDiagID(DiagnosticsEngine::Note, "%0"))
            << Each.Message;
    }
  }

private:
  bool AsErrors;
};

/// Whether this run compiles source code. The analyzer and clang-tidy have modules of their own,
/// and a precompiled header is checked with each unit that uses it.
bool compilesSource(const CompilerInstance &Compiler) {
  const FrontendOptions &Options = Compiler.getFrontendOpts();
  if (Compiler.getPreprocessorOpts().SetUpStaticAnalyzer ||
      Options.DashX.getFormat() == InputKind::Precompiled)
    return false;
  using namespace frontend;
  return llvm::is_contained({EmitAssembly, EmitBC, EmitCodeGenOnly, EmitLLVM, EmitLLVMOnly, EmitObj,
                             GenerateModuleInterface, GenerateReducedModuleInterface,
                             ParseSyntaxOnly},
                            Options.ProgramAction);
}

/// False in all but the first of several copies of this file that one compiler has loaded.
bool isFirstCopy() {
  for (const auto &Entry : FrontendPluginRegistry::entries())
    if (Entry.getName() == PluginName)
      return Entry.getDesc().data() == Description.data();
  return false;
}

class Action final : public PluginASTAction {
  /// Code generation frees the AST.
  ActionType getActionType() override { return AddBeforeMainAction; }

  bool ParseArgs(const CompilerInstance &Compiler,
                 const std::vector<std::string> &Arguments) override {
    if (!compilesSource(Compiler) || !isFirstCopy())
      return false;
    // Clang applies neither -w nor -Werror to a plugin's warnings.
    DiagnosticsEngine &Diags = Compiler.getDiagnostics();
    AsErrors = Diags.getWarningsAsErrors() && !Diags.getIgnoreAllWarnings();
    for (const std::string &Argument : Arguments) {
      if (Argument != "error" && Argument != "no-error") {
        reportError(Diags, unknownName("rask plugin argument", Argument, {"error", "no-error"}));
        return false;
      }
      AsErrors = Argument == "error";
    }
    return AsErrors || !Diags.getIgnoreAllWarnings();
  }

  std::unique_ptr<ASTConsumer> CreateASTConsumer(CompilerInstance &, llvm::StringRef) override {
    return std::make_unique<Reporter>(AsErrors);
  }

  bool AsErrors = false;
};

// NOLINTNEXTLINE(bugprone-throwing-static-initialization)
FrontendPluginRegistry::Add<Action> AddAction(PluginName, Description);

} // namespace
} // namespace rask
