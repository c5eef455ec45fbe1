#include "types/LostMarks.h"

#include "support/Failure.h"
#include "types/Marks.h"
#include "types/Precompiled.h"

#include "clang/AST/ASTContext.h"
#include "clang/AST/DeclFriend.h"
#include "clang/AST/DeclTemplate.h"
#include "clang/Basic/Module.h"
#include "clang/Basic/SourceManager.h"
#include "clang/Lex/Lexer.h"

#include <map>

using namespace clang;

namespace rask {
namespace {

/// The raw marks in the text of one file, by the tokens on either side of their attributes. In
/// `struct [[rask::linear]] File`, the mark comes after `struct` and before `File`.
class RawMarks {
public:
  RawMarks(FileID File, const ASTContext &Context) {
    const SourceManager &Sources = Context.getSourceManager();
    std::optional<llvm::MemoryBufferRef> Text = Sources.getBufferOrNone(File);
    if (!Text || !Text->getBuffer().contains("rask"))
      return;
    Lexer Reader(File, *Text, Sources, Context.getLangOpts());
    std::vector<Token> Tokens;
    bool InDirective = false;
    do {
      Token &Next = Tokens.emplace_back();
      Reader.LexFromRawLexer(Next);
      if (Next.isAtStartOfLine()) {
        // The attributes at the end of a directive do not belong to the line below.
        if (std::exchange(InDirective, Next.is(tok::hash)))
          Tokens.insert(Tokens.end() - 1, Token())->startToken();
      }
    } while (Tokens.back().isNot(tok::eof));
    for (size_t At = 0; At < Tokens.size(); ++At)
      At = readAttributes(Tokens, At);
  }

  SourceLocation before(SourceLocation Token) const { return Before.lookup(Token); }
  SourceLocation after(SourceLocation Token) const { return After.lookup(Token); }

private:
  static StringRef wordOf(const Token &One) {
    return One.is(tok::raw_identifier) ? One.getRawIdentifier() : "";
  }

  static bool namesMark(const Token &One) {
    return llvm::any_of(AllMarks, [&](const MarkInfo &Info) {
      return StringRef(Info.Name).drop_front(MarkScope.size()) == wordOf(One);
    });
  }

  /// Reads the attributes that start at `First`, if any, and gives the index of what follows them.
  size_t readAttributes(ArrayRef<Token> Tokens, size_t First) {
    auto IsPair = [&](size_t At, tok::TokenKind Kind) {
      return At + 1 < Tokens.size() && Tokens[At].is(Kind) && Tokens[At + 1].is(Kind);
    };
    size_t At = First;
    SourceLocation Mark;
    while (IsPair(At, tok::l_square)) {
      bool InScope = false;
      for (; At < Tokens.size() && !IsPair(At, tok::r_square); ++At) {
        if (InScope && Mark.isInvalid() && namesMark(Tokens[At]))
          Mark = Tokens[At].getLocation();
        InScope |= wordOf(Tokens[At]) == "rask";
      }
      At += 2;
    }
    if (Mark.isValid() && First > 0 && Tokens[First - 1].getLocation().isValid())
      After[Tokens[First - 1].getLocation()] = Mark;
    // Clang takes a member to start with its attributes, and others to start after them.
    if (Mark.isValid())
      Before[Tokens[First].getLocation()] = Mark;
    if (Mark.isValid() && At < Tokens.size() && Tokens[At].getLocation().isValid())
      Before[Tokens[At].getLocation()] = Mark;
    return At;
  }

  llvm::DenseMap<SourceLocation, SourceLocation> Before, After;
};

class LostMarkFinder {
public:
  explicit LostMarkFinder(const ASTContext &Context)
      : Context(Context), Sources(Context.getSourceManager()) {}

  /// Looks at a declaration and at all that it holds, apart from bodies.
  void search(const Decl *D) {
    if (!D || Lost || D->isImplicit() || Sources.isInSystemHeader(D->getLocation()))
      return;
    examine(D);
    if (const auto *Friend = dyn_cast<FriendDecl>(D))
      search(Friend->getFriendDecl());
    else if (const auto *Template = dyn_cast<TemplateDecl>(D))
      search(Template->getTemplatedDecl());
    else if (const auto *Function = dyn_cast<FunctionDecl>(D))
      llvm::for_each(Function->parameters(), [&](const Decl *Parameter) { examine(Parameter); });
    else if (isa<TranslationUnitDecl, NamespaceDecl, LinkageSpecDecl, ExportDecl, RecordDecl>(D))
      llvm::for_each(cast<DeclContext>(D)->decls(), [&](const Decl *Member) { search(Member); });
  }

  void examine(const Decl *D) {
    if (Lost || !D->isFromASTFile() || !isa<TagDecl, TypedefNameDecl, DeclaratorDecl>(D) ||
        D->isInvalidDecl() || !ownMarksOf(D).empty())
      return;
    SourceLocation Start = isa<TagDecl>(D)          ? cast<TagDecl>(D)->getInnerLocStart()
                           : isa<DeclaratorDecl>(D) ? cast<DeclaratorDecl>(D)->getInnerLocStart()
                                                    : D->getBeginLoc();
    // A class has its marks between its keyword and its name. Others have them first, or after it.
    bool IsTag = isa<TagDecl>(D);
    for (SourceLocation Found : {markBeside(IsTag ? D->getLocation() : Start, &RawMarks::before),
                                 markBeside(IsTag ? Start : D->getLocation(), &RawMarks::after)})
      if (Found.isValid()) {
        Lost = D;
        Mark = Found;
      }
  }

  llvm::Error verdict() const {
    if (!Lost)
      return llvm::Error::success();
    const Module *Owner = Lost->getOwningModule();
    std::string Holder = Owner ? "the module '" + Owner->getTopLevelModuleName().str() + "'"
                               : "its precompiled header";
    return failure(Mark.printToString(Sources) + ": this mark is lost, because " + Holder +
                   " was built without rask-plugin.so; build it with -fplugin, or write the marks "
                   "as the macros of <rask/marks.h>");
  }

private:
  /// The token may be in the definition of a macro, or be the name of one.
  SourceLocation markBeside(SourceLocation Token,
                            SourceLocation (RawMarks::*Side)(SourceLocation) const) {
    for (SourceLocation Loc : {Sources.getSpellingLoc(Token), Sources.getExpansionLoc(Token)}) {
      if (Loc.isInvalid())
        continue;
      FileID File = Sources.getFileID(Loc);
      const RawMarks &InFile = Files.try_emplace(File, File, Context).first->second;
      // Of all that a macro declares, a mark beside its name belongs to what comes first.
      bool IsFirst = Token.isFileID() || Loc == Sources.getSpellingLoc(Token) ||
                     (Side == &RawMarks::before &&
                      Lexer::isAtStartOfMacroExpansion(Token, Sources, Context.getLangOpts()));
      if (SourceLocation Found = (InFile.*Side)(Loc); Found.isValid() && IsFirst)
        return Found;
    }
    return {};
  }

  const ASTContext &Context;
  const SourceManager &Sources;
  std::map<FileID, RawMarks> Files;
  const Decl *Lost = nullptr;
  SourceLocation Mark;
};

/// The declaration that was written for a class, an enum or an alias.
const Decl *writtenDeclarationOf(const Type &Named) {
  if (const auto *Alias = dyn_cast<TypedefType>(&Named))
    return Alias->getDecl();
  const TagDecl *Tag = isa<TagType>(Named) ? Named.getAsTagDecl() : nullptr;
  const auto *Class = dyn_cast_or_null<CXXRecordDecl>(Tag);
  return Class && Class->getTemplateInstantiationPattern()
             ? Class->getTemplateInstantiationPattern()
             : Tag;
}

} // namespace

llvm::Error checkNoMarkIsLost(ASTContext &Context) {
  if (!hasPrecompiledCode(Context))
    return llvm::Error::success();
  LostMarkFinder Finder(Context);
  for (const Decl *D : Context.getTraversalScope())
    Finder.search(D);
  // That leaves out system headers, and in an editor all but the main file. So look at each type
  // that the unit has loaded as well. Looking can load more.
  for (size_t I = 0; I < Context.getTypes().size(); ++I)
    if (const Decl *D = writtenDeclarationOf(*Context.getTypes()[I]);
        D && !D->isImplicit() && !D->isInStdNamespace())
      Finder.examine(D);
  return Finder.verdict();
}

} // namespace rask
