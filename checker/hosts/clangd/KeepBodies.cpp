// clangd skips function bodies in the preamble, the #includes at the top of a file. Whether a call
// throws depends on the callee's body, so this keeps the bodies outside system headers.

#include "clang/AST/ASTConsumer.h"
#include "clang/AST/ASTContext.h"
#include "clang/Basic/SourceManager.h"
#include "clang/Frontend/CompilerInstance.h"
#include "clang/Frontend/FrontendPluginRegistry.h"
#include "clang/Lex/PreprocessorOptions.h"

using namespace clang;

namespace rask {
namespace {

/// Clang skips a body only if every consumer agrees.
class BodyKeeper final : public ASTConsumer {
  bool shouldSkipFunctionBody(Decl *D) override {
    return D->getASTContext().getSourceManager().isInSystemHeader(D->getLocation());
  }
};

class KeepBodies final : public PluginASTAction {
  ActionType getActionType() override { return AddBeforeMainAction; }

  bool ParseArgs(const CompilerInstance &Compiler, const std::vector<std::string> &) override {
    return Compiler.getPreprocessorOpts().GeneratePreamble;
  }

  std::unique_ptr<ASTConsumer> CreateASTConsumer(CompilerInstance &, llvm::StringRef) override {
    return std::make_unique<BodyKeeper>();
  }
};

// NOLINTNEXTLINE(bugprone-throwing-static-initialization)
FrontendPluginRegistry::Add<KeepBodies> AddAction("rask-keep-bodies", "Keep function bodies");

} // namespace
} // namespace rask
