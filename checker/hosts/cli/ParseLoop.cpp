#include "hosts/cli/ParseLoop.h"

#include "clang/AST/ASTConsumer.h"
#include "clang/Parse/Parser.h"
#include "clang/Sema/EnterExpressionEvaluationContext.h"

using namespace clang;

namespace rask {

/// A pause is an end-of-file token that points here.
static const char PauseTag = 0;

void requestPause(Preprocessor &Reader) {
  auto Stop = std::make_unique<Token[]>(1); // NOLINT(modernize-avoid-c-arrays)
  Stop[0].startToken();
  Stop[0].setKind(tok::eof);
  Stop[0].setEofData(&PauseTag);
  Stop[0].setLocation(Reader.getSourceManager().getLocForStartOfFile(Reader.getPredefinesFileID()));
  Reader.EnterTokenStream(std::move(Stop), 1, /*DisableMacroExpansion=*/true, /*IsReinject=*/true);
}

/// The parser offers to parse the templates that it has put off only once it has met the end of
/// the unit. So it is shown an end before the first token, where there is nothing to finish.
static void enableLateParsing(Parser &Syntax, Sema &Actions) {
  requestPause(Actions.getPreprocessor());
  Syntax.Initialize();
  Scope *Global = Actions.TUScope;
  Syntax.ParseTopLevelDecl();
  Actions.TUScope = Global;
  assert(Actions.LateTemplateParser && "the parser has not offered itself");
  Syntax.ConsumeToken();
}

void parseWithPauses(Sema &Actions, llvm::function_ref<void()> Pause,
                     llvm::function_ref<void()> End) {
  ASTConsumer &Consumer = Actions.getASTConsumer();
  Parser Syntax(Actions.getPreprocessor(), Actions, /*SkipFunctionBodies=*/true);
  Actions.getPreprocessor().EnterMainSourceFile();
  if (ExternalASTSource *Modules = Actions.getASTContext().getExternalSource())
    Modules->StartTranslationUnit(&Consumer);
  if (!Actions.getPreprocessor().getCurrentLexer())
    return;
  enableLateParsing(Syntax, Actions);

  EnterExpressionEvaluationContext Evaluated(
      Actions, Sema::ExpressionEvaluationContext::PotentiallyEvaluated);
  Actions.ActOnStartOfTranslationUnit();
  Sema::ModuleImportState Imports = Sema::ModuleImportState::FirstDecl;
  for (bool HasEnded = false; !HasEnded;) {
    const Token &Next = Syntax.getCurToken();
    if (Next.is(tok::eof) && Next.getEofData() == &PauseTag) {
      Pause();
      Syntax.ConsumeToken();
      continue;
    }
    if (Next.is(tok::eof))
      End();
    Parser::DeclGroupPtrTy Parsed;
    HasEnded = Syntax.ParseTopLevelDecl(Parsed, Imports);
    if (Parsed)
      Consumer.HandleTopLevelDecl(Parsed.get());
  }
  Consumer.HandleTranslationUnit(Actions.getASTContext());
}

} // namespace rask
