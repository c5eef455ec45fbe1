#include "calls/Verdicts.h"

#include "calls/Search.h"
#include "calls/Survey.h"

#include "llvm/ADT/SmallPtrSet.h"

using namespace clang;

namespace rask {

using Kind = LocalCall::Kind;
using Verdict = Vote::Verdict;

/// Each call on a variable is compared with the others, so a variable with more is left out.
constexpr size_t MaxCalls = 200;

namespace {

class Judge {
public:
  Judge(const FunctionDecl *Function, const ParentMap &Parents, const AllLives &Lives)
      : Function(Function), Parents(Parents), Lives(Lives) {
    forEachStatement(Function, [&](const Stmt *S) {
      if (isa<CallExpr, ReturnStmt>(S))
        Order.try_emplace(S, Order.size());
      if (isa<ReturnStmt>(S))
        Returns.push_back(S);
    });
  }

  LocalCall judged(const Life &Of, size_t Index) const;

private:
  bool isSureToFollow(const LocalCall &Release, const LocalCall &Earlier) const;
  bool isConditional(const LocalCall &Release, const LocalCall &Earlier) const;
  bool leavesBetween(const LocalCall &Earlier, const LocalCall &Release) const;
  Verdict verdictOn(const LocalCall &Step, const Life &Of, size_t Index) const;
  bool isFollowed(const LocalCall &Step, const Life &Of, size_t Index) const;

  const FunctionDecl *Function;
  const ParentMap &Parents;
  const AllLives &Lives;
  /// The place of each call and each `return` in the text.
  llvm::DenseMap<const Stmt *, size_t> Order;
  std::vector<const Stmt *> Returns;
};

} // namespace

static bool isReleased(ArrayRef<LocalCall> Calls) {
  return llvm::any_of(Calls, [](const LocalCall &One) { return One.Does == Kind::Releases; });
}

/// Whether it is `&status`, or may be.
static bool pointsToNumber(const Expr *Argument) {
  const QualType Target = Argument->getType()->getPointeeType();
  return !Target.isNull() && Target->isIntegralOrEnumerationType() &&
         !Target->isAnyCharacterType() && !Target.isConstQualified();
}

/// Whether the condition names the variable alone, and looks at nothing in it.
static bool isNullTest(const IfStmt *Branch, const VarDecl *Variable) {
  return Branch->getCond() && !containsAny(Branch->getCond(), [&](const Stmt *S) {
           const auto *Name = dyn_cast<DeclRefExpr>(S);
           const auto *Hint = Name ? dyn_cast<FunctionDecl>(Name->getDecl()) : nullptr;
           return Name && Name->getDecl() != Variable && !(Hint && Hint->getBuiltinID());
         });
}

/// Whether the release stands in the block of the earlier call, or in one around that, with no jump
/// between them. It may have a label, or a test for null.
bool Judge::isSureToFollow(const LocalCall &Release, const LocalCall &Earlier) const {
  llvm::SmallPtrSet<const Stmt *, 8> Wrappers;
  for (const Stmt *S = Release.Call; S; S = Parents.getParent(S)) {
    if (isa<IfStmt>(S) ? !isNullTest(cast<IfStmt>(S), Release.Variable)
                       : !isa<Expr, CompoundStmt, DoStmt, LabelStmt>(S))
      break;
    Wrappers.insert(S);
  }
  for (const Stmt *S = Earlier.Call; S; S = Parents.getParent(S))
    if (const auto *Block = dyn_cast_or_null<CompoundStmt>(Parents.getParent(S)))
      for (const Stmt *Later :
           llvm::make_range(std::next(llvm::find(Block->body(), S)), Block->body_end())) {
        if (Wrappers.contains(Later))
          return true;
        if (endsInJump(Later))
          return false;
      }
  return false;
}

/// Whether the release stands in a branch that the earlier call is not in, other than a test for
/// null.
bool Judge::isConditional(const LocalCall &Release, const LocalCall &Earlier) const {
  llvm::SmallPtrSet<const Stmt *, 8> Around;
  for (const Stmt *S = Earlier.Call; S; S = Parents.getParent(S))
    Around.insert(S);
  for (const Stmt *S = Release.Call; S && !Around.contains(S); S = Parents.getParent(S))
    if (const auto *Branch = dyn_cast_or_null<IfStmt>(Parents.getParent(S));
        Branch
            ? !isNullTest(Branch, Release.Variable) && (!Around.contains(Branch) || endsInJump(S))
            : isa<SwitchCase>(S))
      return true;
  return false;
}

/// Whether the function may return between the two calls with no word of the variable, other than
/// on the failure of the first.
bool Judge::leavesBetween(const LocalCall &Earlier, const LocalCall &Release) const {
  const IfStmt *OwnTest = branchOn(Earlier.Call, Parents);
  auto IsExcused = [&](const Stmt *S) {
    for (; S; S = Parents.getParent(S))
      if (const auto *Branch = dyn_cast<IfStmt>(S))
        return Branch == OwnTest || mentions(Branch->getThen(), Earlier.Variable) ||
               isNullTest(Branch, Earlier.Variable);
    return true;
  };
  return llvm::any_of(Returns, [&](const Stmt *Exit) {
    return Order.at(Earlier.Call) < Order.at(Exit) && Order.at(Exit) < Order.at(Release.Call) &&
           !IsExcused(Exit);
  });
}

/// A call that is handed `&pointer` may only read it, or move it on, if it has a value already.
static bool mayBeFilledAlready(const Life &Of, size_t Index) {
  const LocalCall &Step = Of.Calls[Index];
  auto IsOther = [&](const LocalCall &One) {
    return One.Does == Kind::Gives && One.Call->getDirectCallee() != Step.Call->getDirectCallee();
  };
  return Step.Does == Kind::Gives &&
         (isa<ParmVarDecl>(Step.Variable) ||
          (Step.Operand != LocalCall::Result &&
           (Of.IsBorrowed || llvm::any_of(ArrayRef(Of.Calls).take_front(Index), IsOther))));
}

/// `Step` is the call at `Index`, with its test.
Verdict Judge::verdictOn(const LocalCall &Step, const Life &Of, size_t Index) const {
  if (mayBeFilledAlready(Of, Index))
    return Verdict::Abstains;
  const ArrayRef<LocalCall> Later = ArrayRef(Of.Calls).drop_front(Index + 1);
  const size_t *Reset = llvm::upper_bound(Of.Resets, Index);
  const ArrayRef<LocalCall> OfValue =
      Reset == Of.Resets.end() ? Later : Later.take_front(*Reset - Index - 1);
  // A release on failure shows that the value is owed, but not that a later call only borrows it.
  const auto *Release = llvm::find_if(OfValue, [&](const LocalCall &One) {
    return One.Does == Kind::Releases &&
           ((Step.Does == Kind::Gives && Of.IsHandedOn) || isSureToFollow(One, Step));
  });
  if (Release != OfValue.end())
    return Step.Does != Kind::Gets && !Of.IsHandedOn && leavesBetween(Step, *Release)
               ? Verdict::Against
               : Verdict::For;
  // What is left when `main` returns goes back with the process.
  if (Of.IsHandedOn || isa<ParmVarDecl>(Step.Variable) || Function->isMain() ||
      llvm::any_of(Later, [](const LocalCall &One) { return One.Does == Kind::Takes; }))
    return Verdict::Abstains;
  const bool IsLast =
      llvm::all_of(OfValue, [](const LocalCall &One) { return One.Does == Kind::Releases; });
  const bool IsMade = llvm::any_of(ArrayRef(Of.Calls).take_front(Index),
                                   [](const LocalCall &One) { return One.Does == Kind::Gives; });
  const bool Leaves = Step.Does == Kind::Gets ? IsMade && IsLast
                      : Step.Does == Kind::Fills
                          ? !isReleased(Later) || (IsLast && Step.Test.GoesOn.any())
                          : !isReleased(Later);
  return Leaves ? Verdict::Against : Verdict::Abstains;
}

/// A function that releases the value on some paths may know that there is nothing to release on
/// the others: by a result that it tests in some unusual way, by the state of a struct, or by the
/// status of a new object.
bool Judge::isFollowed(const LocalCall &Step, const Life &Of, size_t Index) const {
  const bool IsStruct = Step.Variable->getType()->isRecordType();
  auto IsAliasReleased = [&](const VarDecl *Alias) {
    const auto *Its = Lives.find(Alias);
    return Its != Lives.end() && isReleased(Its->second.Calls);
  };
  if (IsStruct ? Of.IsHandedOn || llvm::any_of(Of.Aliases, IsAliasReleased) : Of.IsBorrowed)
    return false;
  if (mayBeFilledAlready(Of, Index))
    return false;
  if (!isReleased(Of.Calls) && !Of.IsHandedOn)
    return true;
  // One that releases it only when it fails has handed it over in some way that does not show.
  auto IsForSure = [&](const LocalCall &One) {
    return One.Does == Kind::Releases && !isConditional(One, Step);
  };
  if (Step.Does != Kind::Gets && !Of.IsHandedOn && llvm::none_of(Of.Calls, IsForSure))
    return false;
  const bool IsResultClear =
      Step.Does == Kind::Gets || Step.Test.GoesOn.any() ||
      (!Step.IsResultUsed &&
       (Of.IsTested || llvm::none_of(Step.Call->arguments(), pointsToNumber)));
  return IsResultClear &&
         (IsStruct ? Of.Questions.empty()
                   : Step.Does == Kind::Gets || !llvm::is_contained(Of.Questions, Index + 1));
}

LocalCall Judge::judged(const Life &Of, size_t Index) const {
  LocalCall Step = Of.Calls[Index];
  if (Step.Does == Kind::Releases || Step.Does == Kind::Takes)
    return Step;
  Step.IsResultUsed = Step.Operand != LocalCall::Result && !Step.Call->getType()->isVoidType() &&
                      Parents.isConsumedExpr(Step.Call);
  if (Step.IsResultUsed)
    Step.Test = testOf(Step.Call, Step.Variable, Parents);
  Step.Says = verdictOn(Step, Of, Index);
  Step.IsFollowed = isFollowed(Step, Of, Index);
  return Step;
}

std::vector<LocalCall> judge(const FunctionDecl *Function, const ParentMap &Parents,
                             const AllLives &Lives) {
  std::vector<LocalCall> All;
  const Judge OfFunction(Function, Parents, Lives);
  for (const Life &Of : llvm::make_second_range(Lives))
    for (size_t Index = 0; Index < Of.Calls.size() && Of.Calls.size() <= MaxCalls; ++Index)
      All.push_back(OfFunction.judged(Of, Index));
  return All;
}

} // namespace rask
