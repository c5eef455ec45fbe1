#include "hosts/cli/TokenLog.h"

#include "clang/AST/DeclTemplate.h"
#include "clang/Lex/Preprocessor.h"

using namespace clang;

namespace rask {

bool mayBeMark(const Token &Next) {
  if (Next.is(tok::identifier))
    return Next.getIdentifierInfo()->isStr("rask");
  if (!tok::isStringLiteral(Next.getKind()))
    return false;
  StringRef Text(Next.getLiteralData(), Next.getLength());
  return Text.contains("\"rask") || Text.contains("rask::");
}

/// How the token changes the depth of brackets.
static int nestingOf(tok::TokenKind Kind) {
  if (Kind == tok::l_paren || Kind == tok::l_square || Kind == tok::l_brace)
    return 1;
  return Kind == tok::r_paren || Kind == tok::r_square || Kind == tok::r_brace ? -1 : 0;
}

void TokenLog::add(const Token &Next) {
  if (!Next.isAnnotation() && Next.isNot(tok::eof))
    Entries.push_back({Next.is(tok::identifier) ? Next.getIdentifierInfo() : nullptr,
                       Next.getLocation(), Next.getKind(), mayBeMark(Next)});
}

std::optional<size_t> TokenLog::indexOf(SourceLocation At) {
  // No declaration starts with a parenthesis, and there are many of them.
  for (; Indexed < Entries.size(); ++Indexed)
    if (Entries[Indexed].Kind != tok::l_paren && Entries[Indexed].Kind != tok::r_paren)
      Indices.try_emplace(Entries[Indexed].At, Indexed);
  auto Known = At.isValid() ? Indices.find(At) : Indices.end();
  return Known == Indices.end() ? std::nullopt : std::optional<size_t>(Known->second);
}

ArrayRef<TokenLog::Entry> TokenLog::tokensOf(const NamedDecl *D) {
  const Decl *Whole = D->getDescribedTemplate() ? D->getDescribedTemplate() : D;
  std::optional<size_t> Begin = indexOf(Whole->getBeginLoc());
  if (!Begin)
    return {};
  ArrayRef<Entry> Rest = ArrayRef(Entries).drop_front(*Begin);
  const auto *Class = dyn_cast<RecordDecl>(D);
  if (Class && Class->getBraceRange().isValid())
    if (std::optional<size_t> Brace = indexOf(Class->getBraceRange().getBegin()))
      return Rest.take_front(*Brace - *Begin);
  int Depth = 0;
  for (auto [Index, Each] : llvm::enumerate(Rest)) {
    Depth += nestingOf(Each.Kind);
    if (Depth > 0)
      continue;
    // Braces that end an initialiser or a requirement are followed by more of the function.
    bool EndsBody = isa<FunctionDecl>(D) && Each.Kind == tok::r_brace &&
                    (Index + 1 == Rest.size() ||
                     !llvm::is_contained({tok::comma, tok::l_brace, tok::kw_catch, tok::kw_try,
                                          tok::ellipsis, tok::ampamp, tok::pipepipe, tok::colon,
                                          tok::greater, tok::greatergreater, tok::period},
                                         Rest[Index + 1].Kind)) &&
                    *Begin + Index > indexOf(D->getLocation()).value_or(0);
    if (Depth < 0 || Each.Kind == tok::semi || EndsBody)
      return Rest.take_front(Index + 1);
  }
  return Rest;
}

std::optional<size_t> TokenLog::braceOf(const NamedDecl *Function) {
  Ahead = 0;
  int Depth = 0;
  for (size_t Index = indexOf(Function->getLocation()).value_or(Entries.size());
       Index < Entries.size() && (Depth > 0 || Entries[Index].Kind != tok::kw_try); ++Index) {
    if (Depth == 0 && Entries[Index].Kind == tok::l_brace)
      return Index;
    Depth += nestingOf(Entries[Index].Kind);
  }
  return std::nullopt;
}

bool TokenLog::readUpTo(size_t Index, Preprocessor &Reader) {
  // Each token that the preprocessor reads is added to the log.
  for (; Index >= Entries.size(); ++Ahead)
    if (Reader.LookAhead(Ahead).is(tok::eof))
      return false;
  return true;
}

std::optional<size_t> TokenLog::endOfBody(size_t Brace, Preprocessor &Reader) {
  int Depth = 0;
  for (size_t Index = Brace; readUpTo(Index, Reader); ++Index) {
    Depth += nestingOf(Entries[Index].Kind);
    if (Depth == 0)
      return Index;
  }
  return std::nullopt;
}

} // namespace rask
