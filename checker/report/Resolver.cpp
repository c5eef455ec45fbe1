#include "report/Resolver.h"

#include "report/Branch.h"
#include "support/Digest.h"
#include "clang/AST/ASTContext.h"
#include "clang/AST/DeclTemplate.h"
#include "clang/Basic/SourceManager.h"
#include "clang/Lex/Lexer.h"
#include "llvm/Support/Regex.h"

using namespace clang;

namespace rask {
namespace {

constexpr size_t HashDigits = 16;

/// The outermost function around `D`, so that a lambda or a local goes by a name that it keeps.
const Decl *namedOwner(const Decl *D) {
  while (D && D->getParentFunctionOrMethod())
    D = cast<Decl>(D->getParentFunctionOrMethod());
  return D;
}

const Decl *parentOf(const Decl *D) { return cast_or_null<Decl>(D->getDeclContext()); }

/// The qualified name, without template arguments or the scopes that have no name.
std::string nameOf(const Decl *D) {
  llvm::SmallVector<std::string> Names;
  for (; D; D = parentOf(D))
    if (const auto *Named = dyn_cast<NamedDecl>(D); Named && Named->getDeclName())
      Names.push_back(isa<CXXConversionDecl>(D) ? "operator" : Named->getNameAsString());
  return llvm::join(llvm::reverse(Names), "::");
}

/// Whether the types in `D` can differ from one unit to the next.
bool isInTemplate(const Decl *D) {
  for (; D; D = parentOf(D)) {
    const auto *Function = dyn_cast<FunctionDecl>(D);
    if (isa<ClassTemplateSpecializationDecl, VarTemplateSpecializationDecl>(D) ||
        (Function && Function->isTemplateInstantiation()))
      return true;
  }
  return false;
}

/// Drops the position from such names as `(lambda at a.cpp:3:7)`.
std::string withoutPositions(StringRef Type) {
  llvm::Regex Where(" at .*:[0-9]+:[0-9]+\\)");
  return Where.sub(")", Type);
}

std::string shortDigest(llvm::ArrayRef<StringRef> Parts) {
  return digestAll(Parts).substr(0, HashDigits);
}

} // namespace

Position Resolver::resolve(SourceLocation Loc) {
  if (Loc.isInvalid())
    return {};
  const SourceManager &Sources = Context.getSourceManager();
  auto [File, Offset] = Sources.getDecomposedLoc(Sources.getFileLoc(Loc));
  auto [Path, IsNew] = Paths.try_emplace(File);
  if (IsNew)
    Path->second = PathOf(File);
  if (Path->second.empty())
    return {};

  unsigned Column = Sources.getColumnNumber(File, Offset);
  StringRef Line = Sources.getBufferData(File).drop_front(Offset + 1 - Column);
  Line = Line.take_front(Line.find_first_of("\r\n"));
  if (StringRef Mark = "\xEF\xBB\xBF"; Column > Mark.size() && Line.consume_front(Mark))
    Column -= Mark.size();
  return {Path->second, Sources.getLineNumber(File, Offset), Column, Line.str()};
}

std::vector<Edit> Resolver::resolve(llvm::ArrayRef<FixItHint> Hints) {
  const SourceManager &Sources = Context.getSourceManager();
  std::vector<Edit> Edits;
  for (const FixItHint &Hint : Hints) {
    CharSourceRange Range =
        Lexer::makeFileCharRange(Hint.RemoveRange, Sources, Context.getLangOpts());
    // Half a fix is worse than none.
    if (Range.isInvalid() || Hint.InsertFromRange.isValid() ||
        Sources.isInSystemHeader(Range.getBegin()) || resolve(Range.getBegin()).File.empty())
      return {};
    unsigned Offset = Sources.getFileOffset(Range.getBegin());
    Edits.push_back({resolve(Range.getBegin()), resolve(Range.getEnd()), Offset,
                     Sources.getFileOffset(Range.getEnd()) - Offset, Hint.CodeToInsert});
  }
  return Edits;
}

const Resolver::Tokens &Resolver::tokensAround(SourceLocation Loc, const Decl *Owner) {
  const SourceManager &Sources = Context.getSourceManager();
  FileID File = Sources.getFileID(Loc);
  SourceRange Range(Loc);
  if (Owner && Owner->getSourceRange().isValid()) {
    SourceRange Whole = Sources.getExpansionRange(Owner->getSourceRange()).getAsRange();
    if (Sources.getFileID(Whole.getBegin()) == File && Sources.getFileID(Whole.getEnd()) == File)
      Range = {std::min(Whole.getBegin(), Loc), std::max(Whole.getEnd(), Loc)};
  }
  auto [Entry, IsNew] = Lexed.try_emplace({Range.getBegin(), Range.getEnd()});
  Tokens &Read = Entry->second;
  if (!IsNew)
    return Read;

  StringRef Text = Sources.getBufferData(File);
  Lexer Raw(Sources.getLocForStartOfFile(File), Context.getLangOpts(), Text.begin(),
            Text.begin() + Sources.getFileOffset(Range.getBegin()), Text.end());
  // In the shape, a name is the number of names that came before its first use.
  llvm::StringMap<size_t> Numbers;
  std::vector<std::string> Shape;
  Token Next;
  for (Raw.LexFromRawLexer(Next); Next.isNot(tok::eof) && Next.getLocation() <= Range.getEnd();
       Raw.LexFromRawLexer(Next)) {
    Read.Offsets.push_back(Sources.getFileOffset(Next.getLocation()));
    StringRef Spelling = Text.substr(Read.Offsets.back(), Next.getLength());
    Read.Spellings.push_back(Spelling);
    if (Next.is(tok::raw_identifier))
      Shape.push_back("$" + llvm::utostr(Numbers.insert({Spelling, Numbers.size()}).first->second));
    else
      Shape.push_back(Spelling.str());
  }
  Read.Shape = digestAll(Shape);
  return Read;
}

Identity Resolver::identify(const Finding &Found, const Decl *Owner, StringRef Function) {
  const Tokens &Code = tokensAround(Found.Loc, Owner);
  const SourceManager &Sources = Context.getSourceManager();
  auto IndexOf = [&](SourceLocation Loc) -> size_t {
    return llvm::lower_bound(Code.Offsets, Sources.getFileOffset(Loc)) - Code.Offsets.begin();
  };
  size_t Index = IndexOf(Found.Loc);
  Branch Taken = branchAround(Found.Loc, Found.Owner ? Found.Owner->getBody() : nullptr, Sources);
  std::vector<StringRef> Place = {Index < Code.Spellings.size() ? Code.Spellings[Index] : "",
                                  Taken.IsElse ? "else" : ""};
  if (Taken.Head.isValid() && Sources.isWrittenInSameFile(Taken.Head.getBegin(), Found.Loc) &&
      Sources.isWrittenInSameFile(Taken.Head.getEnd(), Found.Loc))
    llvm::append_range(Place, ArrayRef(Code.Spellings)
                                  .take_front(IndexOf(Taken.Head.getEnd()) + 1)
                                  .drop_front(IndexOf(Taken.Head.getBegin())));
  StringRef Id = describe(Found.Id).Name;
  std::string Type = isInTemplate(Found.Owner) ? "" : withoutPositions(Found.Type);
  return {shortDigest({Id, Function, Found.Variable, Type}), shortDigest(Place),
          shortDigest({Id, Type, Code.Shape, llvm::utostr(Index)})};
}

Report Resolver::resolve(const Finding &Found) {
  Report Resolved;
  Resolved.Id = Found.Id;
  Resolved.At = resolve(Found.Loc);
  Resolved.Message = Found.Message;
  for (const Note &Each : Found.Notes) {
    Position At = resolve(Each.Loc);
    Resolved.Notes.push_back(
        {Each.Role == Note::Kind::Step, At.File.empty() ? Resolved.At : At, Each.Message});
  }
  Resolved.Fix = resolve(Found.Fixes);
  const Decl *Owner = namedOwner(Found.Owner);
  Resolved.Function = nameOf(Owner);
  Resolved.Variable = Found.Variable;
  Resolved.Type = Found.Type;
  Resolved.Key = identify(Found, Owner, Resolved.Function);
  return Resolved;
}

} // namespace rask
