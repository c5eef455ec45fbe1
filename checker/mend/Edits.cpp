#include "mend/Edits.h"

#include "mend/Errno.h"
#include "mend/Layout.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/StringExtras.h"

using namespace clang;

namespace rask {
namespace {

class EditWriter {
public:
  EditWriter(const Body &Source, size_t Choice) : Source(Source), Text(Source), Choice(Choice) {}

  /// Writes the releases that share one spot. Returns false if that cannot be done.
  bool write(ArrayRef<const Release *> Group);
  std::vector<FixItHint> hints() const { return Text.hints(); }

private:
  std::string freshName(StringRef Wanted);
  bool writeAfterResult(const ReturnStmt *Return, Lines Releases);

  const Body &Source;
  Layout Text;
  size_t Choice;
  /// The names that this edit has declared, each with its block.
  std::vector<std::pair<const Stmt *, std::string>> Declared;
  const Stmt *Current = nullptr;
};

} // namespace

/// A name that clashes with nothing in the present block, and hides nothing.
std::string EditWriter::freshName(StringRef Wanted) {
  const Stmt *Block =
      Source.isBareBranch(Current) ? Current : Source.parentOf(Source.withLabels(Current));
  for (unsigned Number = 1;; ++Number) {
    std::string Name = Wanted.str() + (Number == 1 ? "" : llvm::utostr(Number));
    bool IsUsedInBlock = containsAny(Block ? Block : Current, [&](const Stmt *S) {
      const auto *Use = dyn_cast<DeclRefExpr>(S);
      return Use && Use->getDecl()->getIdentifier() && Use->getDecl()->getName() == Name;
    });
    if (!IsUsedInBlock && !Source.isMacro(Name) && !Source.lookUp(Name, Current, Spot::After) &&
        !llvm::is_contained(Declared, std::pair(Block, Name)))
      return Declared.emplace_back(Block, Name).second;
  }
}

/// `return read(fd);` becomes `int result = read(fd); close(fd); return result;`.
bool EditWriter::writeAfterResult(const ReturnStmt *Return, Lines Releases) {
  const FunctionDecl *Function = Source.functionOf(Return);
  QualType Type = Function->getDeclaredReturnType();
  const CXXRecordDecl *Class = Function->getReturnType()->getAsCXXRecordDecl();
  bool IsDeduced = Type->getContainedDeducedType() || Function != Source.Function;
  if (Type->isRValueReferenceType() ||
      (IsDeduced &&
       !Source.Context.hasSameUnqualifiedType(
           Function->getReturnType(), Return->getRetValue()->IgnoreImpCasts()->getType())) ||
      (Class && !Class->hasSimpleMoveConstructor() && !Class->hasUserDeclaredMoveConstructor() &&
       !Class->hasSimpleCopyConstructor()))
    return false;
  unsigned Begin = Source.endOfToken(Return->getReturnLoc());
  std::string Value = Source.file().slice(Begin, Source.endOf(Return) - 1).trim().str();
  if (const auto *Comma = dyn_cast<BinaryOperator>(Return->getRetValue()->IgnoreImplicit());
      Comma && Comma->isCommaOp())
    Value = "(" + Value + ")";
  std::string Name, First = Value;
  if (!Function->getReturnType()->isVoidType()) {
    Name = freshName("result");
    PrintingPolicy Policy = Source.Context.getPrintingPolicy();
    Policy.Bool |= Source.isMacro("bool");
    First = "auto " + Name;
    if (!IsDeduced)
      Type.getUnqualifiedType().getAsStringInternal(First = Name, Policy);
    First += " = " + Value;
  }
  Releases.insert(Releases.begin(), {First + ";"});
  Text.surround(Return, Releases, {}, true,
                Line{Name.empty() ? "return;" : "return " + Name + ";"});
  return true;
}

bool EditWriter::write(ArrayRef<const Release *> Group) {
  const Release &First = *Group.front();
  Current = First.At;
  Lines All;
  bool KeepsErrno = false;
  for (const Release *One : Group) {
    const std::string &Call = One->Calls[One->Calls.size() == 1 ? 0 : Choice];
    if (Call.empty())
      return false;
    // The languages themselves let these two be given null.
    bool IsTested = One->IsTested && !Call.starts_with("delete") &&
                    !StringRef(Call).ltrim(':').starts_with("free(");
    if (IsTested)
      All.push_back({"if (" + One->Test + ")"});
    All.push_back({Text.styled(Call) + ";", IsTested});
    KeepsErrno |= mustKeepErrno(Source, *One);
  }
  if (const Stmt *Set = First.Where == Spot::Before ? errnoSetBefore(Source, First.At) : nullptr) {
    Text.surround(Set, All, {}, false);
    return true;
  }
  if (KeepsErrno) {
    std::string Saved = freshName("saved_errno");
    All.insert(All.begin(), {"int " + Saved + " = errno;"});
    All.push_back({"errno = " + Saved + ";"});
    if (!Source.isMacro("errno"))
      Text.addInclude("errno.h");
  }

  switch (First.Where) {
  case Spot::Before:
    Text.surround(First.At, All, {}, KeepsErrno);
    break;
  case Spot::After:
    if (const auto *Return = dyn_cast<ReturnStmt>(First.At))
      return writeAfterResult(Return, All);
    Text.surround(First.At, {}, All, KeepsErrno);
    break;
  case Spot::Else:
    Text.addElse(cast<IfStmt>(First.At), All);
    break;
  case Spot::Handler:
    All.push_back({"throw;"});
    Text.addHandler(First.At, First.Last, All);
    break;
  case Spot::Guard: {
    Lines Guard = {{"RASK_ENSURE {"}};
    for (const Line &One : All)
      Guard.front().Text += " " + One.Text;
    Guard.front().Text += " };";
    if (First.At == Source.Function->getBody())
      Text.open(cast<CompoundStmt>(First.At), Guard);
    else
      Text.surround(First.At, {}, Guard, false);
    break;
  }
  }
  return true;
}

std::vector<FixItHint> writeReleases(const Body &Source, ArrayRef<Release> Added, size_t Choice) {
  llvm::MapVector<std::pair<const Stmt *, unsigned>, SmallVector<const Release *, 2>> Groups;
  for (const Release &One : Added)
    Groups[{One.At, unsigned(One.Where)}].push_back(&One);
  EditWriter Writer(Source, Choice);
  for (const auto &[Where, Group] : Groups)
    if (!Writer.write(Group))
      return {};
  return Writer.hints();
}

} // namespace rask
