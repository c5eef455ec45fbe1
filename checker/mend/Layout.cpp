#include "mend/Layout.h"

#include "clang/AST/StmtCXX.h"
#include "llvm/ADT/StringExtras.h"

#include <map>

using namespace clang;

namespace rask {

Layout::Layout(const Body &Source)
    : Source(Source), Text(Source.file()), NewLine(Text.detectEOL()),
      MixesDeclarations(Source.Context.getLangOpts().CPlusPlus) {
  containsAny(Source.Function->getBody(), [&](const Stmt *S) {
    learnFrom(S);
    return false;
  });
  if (Level.empty())
    Level = Text.contains("\n\t") ? "\t" : "  ";
}

void Layout::learnFrom(const Stmt *S) {
  HasLabels |= isa<LabelStmt>(S);
  if (S->getBeginLoc().isMacroID() || S->getEndLoc().isMacroID() || S->getBeginLoc().isInvalid())
    return;
  if (const auto *Call = dyn_cast<CallExpr>(S); Call && Call->getStmtClass() == Stmt::CallExprClass)
    SpacesCalls |= Text.substr(Source.endOfToken(Call->getCallee()->getEndLoc())).starts_with(" (");
  if (isa<DeclStmt>(S))
    if (const Stmt *Previous = Source.neighbourOf(S, -1))
      MixesDeclarations |= !isa<DeclStmt>(Previous);
  const auto *Block = dyn_cast<CompoundStmt>(S);
  if (!Block || Block->body_empty())
    return;
  StringRef Outer = indentAt(Source.beginOf(Block)),
            Inner = indentAt(Source.beginOf(Block->body_front()));
  if (Level.empty() && Inner.consume_front(Outer))
    Level = Inner;
  const Stmt *Header = Source.parentOf(Block);
  if (isa_and_nonnull<IfStmt, ForStmt, WhileStmt>(Header) && beginsLine(Source.beginOf(Block)) &&
      Outer.consume_front(indentAt(Source.beginOf(Header))))
    BraceIndent = Outer;
}

StringRef Layout::indentAt(unsigned Offset) const {
  return Text.substr(Text.rfind('\n', Offset) + 1).take_while([](char C) {
    return C == ' ' || C == '\t';
  });
}

bool Layout::beginsLine(unsigned Offset) const {
  return indentAt(Offset).end() == Text.begin() + Offset;
}

unsigned Layout::pastComment(unsigned Offset) const {
  StringRef Rest = Text.substr(Offset).take_until([](char C) { return C == '\r' || C == '\n'; });
  StringRef Comment = Rest.trim();
  bool IsComment = Comment.starts_with("//") ||
                   (Comment.starts_with("/*") && Comment.find("*/") == Comment.size() - 2);
  return IsComment ? Offset + Rest.size() : Offset;
}

unsigned Layout::endOfHeader(const Stmt *Branch) const {
  const Stmt *Header = Source.parentOf(Branch);
  if (const auto *If = dyn_cast<IfStmt>(Header))
    return Source.endOfToken(Branch == If->getThen() ? If->getRParenLoc() : If->getElseLoc());
  if (const auto *For = dyn_cast<ForStmt>(Header))
    return Source.endOfToken(For->getRParenLoc());
  if (const auto *While = dyn_cast<WhileStmt>(Header))
    return Source.endOfToken(While->getRParenLoc());
  const auto *Range = dyn_cast<CXXForRangeStmt>(Header);
  return Source.endOfToken(Range ? Range->getRParenLoc() : Header->getBeginLoc());
}

std::string Layout::joined(const Lines &All, const std::optional<std::string> &Indent) const {
  std::string Joined;
  for (const Line &One : All) {
    Joined += Indent ? NewLine.str() + *Indent : " ";
    for (unsigned Depth = Indent ? One.Depth : 0; Depth > 0; --Depth)
      Joined += Level;
    Joined += One.Text;
  }
  return Joined;
}

std::string Layout::openingBrace(const std::string &Indent) const {
  return BraceIndent ? joined({{"{"}}, Indent + *BraceIndent) : " {";
}

std::string Layout::block(const Lines &Inside, const std::optional<std::string> &Indent) const {
  if (!Indent)
    return " {" + joined(Inside, Indent) + " }";
  std::string Braces = *Indent + BraceIndent.value_or("");
  return openingBrace(*Indent) + joined(Inside, Braces + Level) + joined({{"}"}}, Braces);
}

/// Whether a declaration cannot simply go in front of the statement.
bool Layout::needsOwnBlock(const Stmt *S) const {
  const Stmt *Previous = Source.neighbourOf(S, -1), *Block = Source.parentOf(Source.withLabels(S));
  // No jump may pass an initialisation, and none of C's labels may stand on one.
  bool IsJumpedOver = isa_and_nonnull<SwitchStmt>(Source.parentOf(Block)) ||
                      (HasLabels && Source.neighbourOf(S, 1));
  return Source.withLabels(S) != S || IsJumpedOver ||
         (!MixesDeclarations && Previous && !isa<DeclStmt>(Previous));
}

void Layout::surround(const Stmt *S, const Lines &Before, const Lines &After, bool Declares,
                      const std::optional<Line> &Replacement) {
  unsigned Begin = Source.beginOf(S), End = Source.endOf(S);
  bool IsBare = Source.isBareBranch(S);
  std::optional<std::string> Indent;
  if (beginsLine(Begin))
    Indent = indentAt(Begin);
  Lines Ahead = Before, Behind = After;
  if (Declares && !IsBare && needsOwnBlock(S)) {
    // A statement that is rewritten takes the new block's names with it.
    Lines &Own = Ahead.empty() ? Behind : Ahead;
    if (Replacement) {
      Own.push_back(*Replacement);
      llvm::append_range(Own, std::exchange(Behind, {}));
    }
    for (Line &One : Own)
      ++One.Depth;
    Own.insert(Own.begin(), {"{"});
    Own.push_back({"}"});
  } else if (Replacement) {
    Ahead.push_back(*Replacement);
  }

  std::string Tail = joined(Behind, Indent);
  unsigned Resume = Indent ? pastComment(End) : End, Past = Resume;
  if (IsBare && !Indent) {
    Ahead.insert(Ahead.begin(), {"{"});
    Tail += " }";
  } else if (IsBare) {
    unsigned Header = endOfHeader(S);
    HasFailed |= Header > Begin || Text.slice(Header, Begin).contains('#');
    const Stmt *Parent = Source.parentOf(S);
    const auto *If = dyn_cast<IfStmt>(Parent);
    std::string Outer =
        indentAt(If && S == If->getElse() ? Header - 1 : Source.beginOf(Parent)).str();
    unsigned Brace = BraceIndent ? pastComment(Header) : Header;
    Changes.push_back({Brace, Brace, openingBrace(Outer)});
    if (BraceIndent && !BraceIndent->empty()) {
      // Indented braces push the statement one level further.
      Changes.push_back({Begin, Begin, Level});
      Tail = joined(Behind, *Indent += Level);
    }
    Tail += joined({{"}"}}, Outer + BraceIndent.value_or(""));
    // An `else` or a `while` that follows goes beside the closing brace.
    StringRef Next = Text.substr(Resume).ltrim();
    if (!BraceIndent && ((If && S == If->getThen() && If->getElse() && Next.starts_with("else")) ||
                         (isa<DoStmt>(Parent) && Next.starts_with("while")))) {
      Past = Next.begin() - Text.begin();
      Tail += " ";
    }
  }
  // The first character is replaced, so that a tool sees that two fixes here would clash.
  if (!Ahead.empty()) {
    if (!Replacement)
      Ahead.push_back({Text.substr(Begin, 1).str()});
    Changes.push_back(
        {Begin, Replacement ? End : Begin + 1, StringRef(joined(Ahead, Indent)).ltrim().str()});
  }
  if (!Tail.empty())
    Changes.push_back({Resume, Past, Tail});
}

void Layout::addElse(const IfStmt *If, const Lines &Branch) {
  const Stmt *Then = If->getThen();
  unsigned End = Source.endOf(Then);
  bool IsBraced = isa<CompoundStmt>(Then);
  std::optional<std::string> Indent;
  if (beginsLine(IsBraced ? End - 1 : Source.beginOf(Then)))
    Indent = indentAt(Source.beginOf(If));
  bool OnOwnLine = Indent && (!IsBraced || BraceIndent);
  std::string Added = OnOwnLine ? joined({{"else"}}, Indent) : " else";
  Added += IsBraced || Branch.size() > 1 ? block(Branch, Indent)
                                         : joined({{Branch.front().Text, 1}}, Indent);
  unsigned At = OnOwnLine ? pastComment(End) : End;
  Changes.push_back({At, At, Added});
}

void Layout::addHandler(const Stmt *First, const Stmt *Last, const Lines &Handler) {
  unsigned Begin = Source.beginOf(First), End = Source.endOf(Last);
  std::optional<std::string> Indent;
  if (beginsLine(Begin)) {
    Indent = indentAt(Begin);
    End = pastComment(End);
  }
  StringRef Covered = Text.slice(Begin, End);
  // Indenting would change a raw string, and a directive may hide half of a block.
  HasFailed |=
      Covered.contains("R\"") || Covered.contains("\n#") || Covered.contains("\\" + NewLine.str());
  std::string Deeper;
  for (auto [Index, C] : llvm::enumerate(Covered)) {
    Deeper += C;
    if (C == '\n' && Indent && !Covered.substr(Index + 1).starts_with(NewLine))
      Deeper += BraceIndent.value_or("") + Level;
  }
  Changes.push_back({Begin, End,
                     "try" + block({{Deeper}}, Indent) +
                         joined({{"catch (...)"}}, BraceIndent ? Indent : std::nullopt) +
                         block(Handler, Indent)});
}

void Layout::open(const CompoundStmt *Block, const Lines &First) {
  if (Block->body_empty())
    Changes.push_back(
        {Source.beginOf(Block), Source.beginOf(Block) + 1, "{" + joined(First, {}) + " "});
  else
    surround(Block->body_front(), First, {}, false);
}

void Layout::addInclude(StringRef Header) {
  // It goes with the first system header that no condition governs, an include guard aside.
  int Depth = 0, Outermost = Source.Sources.isInMainFile(Source.locationOf(0)) ? 0 : 1;
  StringRef Found;
  for (StringRef One :
       llvm::split(Text.take_front(Source.beginOf(Source.Function->getBody())), '\n')) {
    Depth += One.starts_with("#if") - One.starts_with("#endif");
    if (Depth <= Outermost && One.starts_with("#include") &&
        (Found.empty() || (!Found.contains('<') && One.contains('<'))))
      Found = One;
  }
  HasFailed |= Found.empty();
  if (unsigned At = Found.begin() - Text.begin();
      !Found.empty() && llvm::none_of(Changes, [&](const Change &C) { return C.Begin == At; }))
    Changes.push_back({At, At + 1, ("#include <" + Header + ">" + NewLine + "#").str()});
}

std::string Layout::styled(std::string Call) const {
  if (size_t Open = Call.find('(');
      SpacesCalls && Open != std::string::npos && Call[Open - 1] != ' ')
    Call.insert(Open, " ");
  return Call;
}

std::vector<FixItHint> Layout::hints() const {
  std::multimap<std::pair<unsigned, unsigned>, StringRef> Sorted;
  for (const Change &One : Changes)
    Sorted.emplace(std::pair(One.Begin, One.End), One.Text);
  std::vector<Change> Merged;
  for (const auto &[Range, Added] : Sorted) {
    if (HasFailed || (!Merged.empty() && Range.first < Merged.back().End))
      return {};
    if (Merged.empty() || Range.first > Merged.back().End)
      Merged.push_back({Range.first, Range.first, ""});
    Merged.back().End = Range.second;
    Merged.back().Text += Added;
  }
  std::vector<FixItHint> Hints;
  Hints.reserve(Merged.size());
  for (const Change &One : Merged)
    Hints.push_back(FixItHint::CreateReplacement(
        CharSourceRange::getCharRange(Source.locationOf(One.Begin), Source.locationOf(One.End)),
        One.Text));
  return Hints;
}

} // namespace rask
