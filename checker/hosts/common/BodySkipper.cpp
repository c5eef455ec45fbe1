#include "hosts/common/BodySkipper.h"

#include "calls/Search.h"

#include "clang/AST/ASTConsumer.h"
#include "clang/AST/DeclGroup.h"
#include "clang/AST/ExprCXX.h"
#include "clang/Frontend/CompilerInstance.h"
#include "clang/Lex/Preprocessor.h"

using namespace clang;

namespace rask {
namespace {

/// Follows the preprocessor in and out of system headers.
class HeaderWatcher final : public PPCallbacks {
public:
  HeaderWatcher(CompilerInstance &Compiler, SkipperFindings &Found)
      : Compiler(Compiler), Sources(Compiler.getSourceManager()), Found(Found),
        AlwaysDelays(Compiler.getLangOpts().DelayedTemplateParsing) {}

  void FileChanged(SourceLocation Loc, FileChangeReason Reason, SrcMgr::CharacteristicKind Kind,
                   FileID) override {
    bool InSystem = SrcMgr::isSystem(Kind);
    Compiler.getLangOpts().DelayedTemplateParsing = AlwaysDelays || InSystem;
    const FileEntry *File = Sources.getFileEntryForID(Sources.getFileID(Loc));
    if (Reason == EnterFile && !InSystem)
      UserHeaders.insert(File);
    else if (Reason == SystemHeaderPragma)
      UserHeaders.erase(File);
  }

  void FileSkipped(const FileEntryRef &File, const Token &Name,
                   SrcMgr::CharacteristicKind) override {
    Found.SystemUsesUserCode |=
        UserHeaders.contains(&File.getFileEntry()) && Sources.isInSystemHeader(Name.getLocation());
  }

private:
  CompilerInstance &Compiler;
  const SourceManager &Sources;
  SkipperFindings &Found;
  bool AlwaysDelays;
  llvm::DenseSet<const FileEntry *> UserHeaders;
};

class BodySkipper final : public ASTConsumer {
public:
  BodySkipper(const SourceManager &Sources, SkipperFindings &Found)
      : Sources(Sources), Found(Found) {}

  bool shouldSkipFunctionBody(Decl *D) override {
    return !Found.SystemUsesUserCode && !D->isTemplated() &&
           Sources.isInSystemHeader(D->getLocation());
  }

  /// Clang passes each function here as it instantiates it.
  bool HandleTopLevelDecl(DeclGroupRef Group) override {
    for (const Decl *D : Group) {
      const auto *Function = dyn_cast<FunctionDecl>(D);
      const FunctionDecl *Pattern =
          Function ? Function->getTemplateInstantiationPattern() : nullptr;
      if (Pattern && Sources.isInSystemHeader(Pattern->getLocation()) &&
          Seen.insert(Pattern).second)
        Found.NeedsFullParse |= namesLaterUserCode(*Pattern);
    }
    return true;
  }

private:
  /// A body that is parsed late sees what was declared after it, which by the rules it must not.
  bool namesLaterUserCode(const FunctionDecl &Pattern) const {
    auto IsLaterUserCode = [&](const NamedDecl *Named) {
      const Decl *First = Named->getUnderlyingDecl()->getCanonicalDecl();
      SourceLocation Loc = First->getLocation();
      return !First->isImplicit() && First->getDeclContext()->getRedeclContext()->isFileContext() &&
             Loc.isValid() && !Sources.isInSystemHeader(Loc) &&
             Sources.isBeforeInTranslationUnit(Pattern.getLocation(), Loc);
    };
    SmallVector<const Stmt *, 64> Code = {Pattern.getBody()};
    if (const auto *Constructor = dyn_cast<CXXConstructorDecl>(&Pattern))
      for (const CXXCtorInitializer *Initializer : Constructor->inits())
        Code.push_back(Initializer->getInit());
    auto NamesLaterUserCode = [&](const Stmt *S) {
      const auto *Name = dyn_cast<DeclRefExpr>(S);
      const auto *Overloads = dyn_cast<OverloadExpr>(S);
      return (Name && IsLaterUserCode(Name->getDecl())) ||
             (Overloads && llvm::any_of(Overloads->decls(), IsLaterUserCode));
    };
    return llvm::any_of(Code, [&](const Stmt *S) { return containsAny(S, NamesLaterUserCode); });
  }

  const SourceManager &Sources;
  SkipperFindings &Found;
  llvm::DenseSet<const FunctionDecl *> Seen;
};

} // namespace

std::unique_ptr<ASTConsumer> createBodySkipper(CompilerInstance &Compiler, SkipperFindings &Found) {
  Compiler.getFrontendOpts().SkipFunctionBodies = true;
  Compiler.getPreprocessor().addPPCallbacks(std::make_unique<HeaderWatcher>(Compiler, Found));
  return std::make_unique<BodySkipper>(Compiler.getSourceManager(), Found);
}

} // namespace rask
