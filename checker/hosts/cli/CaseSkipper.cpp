#include "hosts/cli/CaseSkipper.h"

#include "types/Precompiled.h"
#include "clang/AST/ASTContext.h"
#include "clang/Lex/Preprocessor.h"

using namespace clang;

namespace rask {

/// Whether a macro has made up the token, and was not just handed it.
static bool isMadeByMacro(SourceLocation At, const SourceManager &Sources) {
  while (At.isMacroID() && Sources.isMacroArgExpansion(At))
    At = Sources.getImmediateSpellingLoc(At);
  return At.isMacroID();
}

void CaseSkipper::add(const Token &Next, bool IsInSystemHeader) {
  if (IsInSystemHeader)
    SystemHasMarks |= mayBeMark(Next);
  else
    Tokens.add(Next);
}

void CaseSkipper::addClass(const RecordDecl *Class) {
  for (const FieldDecl *Field : Class->fields())
    if (holdsFunctions(Field))
      Holders.push_back(Field);
}

void CaseSkipper::start(const Settings &Setup) {
  // With memory followed, hardly a body is idle. A recorded summary can make any call matter, and
  // marks are suggested for any function.
  if (!Setup.Models->definesMemory() && !Setup.Models->hasRecorded() && !Setup.Values.Wanted.Marks)
    Reach.emplace(Context, Tokens, Words, Holders, *Setup.Models);
}

/// The words of system headers and of modules are not followed.
bool CaseSkipper::seesAllCode() const {
  return !SystemHasMarks && !Skipper.SystemUsesUserCode && !hasPrecompiledCode(Context);
}

bool CaseSkipper::finish(UnreadCode &Unread) {
  return !Reach || (Reach->finish(Unread) && (Unread.Bodies.empty() || seesAllCode()));
}

/// Whether the macro that wrote the function goes on to take its address, after the token `End`.
bool CaseSkipper::isRegistered(const FunctionDecl *Function, size_t End) {
  const SourceManager &Sources = Reader.getSourceManager();
  SourceLocation Macro = Sources.getExpansionLoc(Function->getLocation());
  for (size_t Index = End + 1;
       Tokens.readUpTo(Index, Reader) && Sources.getExpansionLoc(Tokens[Index].At) == Macro;
       ++Index)
    if (Tokens[Index].Word == Function->getIdentifier())
      return Tokens[Index - 1].Kind == tok::amp;
  return false;
}

bool CaseSkipper::skips(const Decl *D) {
  const SourceManager &Sources = Reader.getSourceManager();
  const auto *Function = dyn_cast<FunctionDecl>(D);
  if (!Function || !Reach || !Reach->isIdle() || !seesAllCode() ||
      !isMadeByMacro(D->getLocation(), Sources) || !Function->getIdentifier() ||
      Function->isTemplated() ||
      !Function->getLexicalDeclContext()->getRedeclContext()->isFileContext() ||
      !Sources.isWrittenInMainFile(Sources.getExpansionLoc(D->getLocation())))
    return false;
  std::optional<size_t> Brace = Tokens.braceOf(Function);
  std::optional<size_t> End = Brace ? Tokens.endOfBody(*Brace, Reader) : std::nullopt;
  return End && (Tokens[*Brace].At.isFileID() || isRegistered(Function, *End)) &&
         Reach->tryToAdd(Function);
}

} // namespace rask
