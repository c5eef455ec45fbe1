#include "calls/Census.h"

#include "calls/Search.h"
#include "calls/Survey.h"

#include "clang/AST/Attr.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/SmallPtrSet.h"

using namespace clang;

namespace rask {

using Kind = LocalCall::Kind;
using Verdict = Vote::Verdict;

namespace {

class Census {
public:
  Census(const FunctionDecl *Function, const Conventions &Names)
      : Function(Function), Names(Names), Parents(Function->getBody()) {}

  std::vector<LocalCall> take();

private:
  /// What the function does with one variable.
  struct Life {
    std::vector<LocalCall> Calls;
    /// The value, or a pointer in the struct, is stored or returned.
    bool IsHandedOn = false;
    /// The pointer may be set to something that no call has given, or another may release it.
    bool IsBorrowed = false;
    bool IsTested = false;
    /// How many calls come before each test of the value on which the function leaves it behind, or
    /// which guards its release.
    llvm::SmallVector<size_t, 2> Questions;
    /// How many calls come before each place at which the pointer is set to something else.
    llvm::SmallVector<size_t, 2> Resets;
    /// The variables that get a pointer out of the struct.
    llvm::SmallVector<const VarDecl *, 2> Aliases;
  };

  /// The parent of `Part`, past parentheses and casts, with the child that leads to `Part`.
  std::pair<const Stmt *, const Stmt *> userOf(const Stmt *Part) const;
  void readAssignment(const VarDecl *Variable, const Expr *Value);
  bool readArgument(const VarDecl *Variable, const Expr *Part, Kind Does);
  void readPointer(const VarDecl *Variable, const Expr *Name);
  void readStruct(const VarDecl *Variable, const Expr *Name);
  void readField(const VarDecl *Variable, const Expr *Field);
  void noteQuestion(const VarDecl *Variable, const Expr *Part);
  bool isSureToFollow(const LocalCall &Release, const LocalCall &Earlier) const;
  bool isConditional(const LocalCall &Release, const LocalCall &Earlier) const;
  bool leavesBetween(const LocalCall &Earlier, const LocalCall &Release) const;
  static bool mayBeFilledAlready(const Life &Of, size_t Index);
  Verdict verdictOn(const Life &Of, size_t Index) const;
  bool isFollowed(const Life &Of, size_t Index) const;

  const FunctionDecl *Function;
  const Conventions &Names;
  ParentMap Parents;
  llvm::MapVector<const VarDecl *, Life> Lives;
  /// The place of each call and each `return` in the text.
  llvm::DenseMap<const Stmt *, size_t> Order;
  std::vector<const Stmt *> Returns;
};

} // namespace

/// The variable, if it is a local pointer or a local struct that no destructor sees to.
static const VarDecl *asLocal(const Decl *D) {
  const auto *Variable = dyn_cast_or_null<VarDecl>(D);
  if (!Variable || !Variable->hasLocalStorage() || Variable->hasAttr<CleanupAttr>())
    return nullptr;
  QualType Type = Variable->getType();
  return Type->isObjectPointerType() || (Type->isRecordType() && !isa<ParmVarDecl>(Variable) &&
                                         Type.isPODType(Variable->getASTContext()))
             ? Variable
             : nullptr;
}

static const VarDecl *localNamedBy(const Stmt *S) {
  const auto *Name = dyn_cast<DeclRefExpr>(S);
  return Name && !Name->isNonOdrUse() ? asLocal(Name->getDecl()) : nullptr;
}

static bool isOperator(const Stmt *S, UnaryOperatorKind Wanted) {
  return isa_and_nonnull<UnaryOperator>(S) && cast<UnaryOperator>(S)->getOpcode() == Wanted;
}

static const BinaryOperator *asAssignment(const Stmt *S) {
  const auto *Binary = dyn_cast_or_null<BinaryOperator>(S);
  return Binary && Binary->getOpcode() == BO_Assign ? Binary : nullptr;
}

static bool isReleased(ArrayRef<LocalCall> Calls) {
  return llvm::any_of(Calls, [](const LocalCall &One) { return One.Does == Kind::Releases; });
}

static bool isTest(const Stmt *User) {
  const auto *Binary = dyn_cast_or_null<BinaryOperator>(User);
  return Binary ? Binary->isEqualityOp() || Binary->isLogicalOp()
                : isa_and_nonnull<IfStmt, WhileStmt>(User) || isOperator(User, UO_LNot);
}

/// Whether the expression only tests its operand, or looks through it.
static bool onlyReads(const Stmt *User, const Stmt *Operand) {
  const auto *Binary = dyn_cast_or_null<BinaryOperator>(User);
  if (const auto *Choice = dyn_cast_or_null<ConditionalOperator>(User))
    return Choice->getCond() == Operand;
  return Binary ? Binary->isComparisonOp() || Binary->isLogicalOp() ||
                      !Binary->getType()->isPointerType()
                : !User || isOperator(User, UO_Deref) || isOperator(User, UO_LNot) ||
                      isa<MemberExpr, ArraySubscriptExpr, UnaryExprOrTypeTraitExpr>(User) ||
                      !isa<Expr, ReturnStmt, DeclStmt>(User);
}

/// Whether it is `&status`, or may be.
static bool pointsToNumber(const Expr *Argument) {
  const QualType Target = Argument->getType()->getPointeeType();
  return !Target.isNull() && Target->isIntegralOrEnumerationType() &&
         !Target->isAnyCharacterType() && !Target.isConstQualified();
}

std::pair<const Stmt *, const Stmt *> Census::userOf(const Stmt *Part) const {
  while (isa_and_nonnull<ParenExpr, CastExpr>(Parents.getParent(Part)))
    Part = Parents.getParent(Part);
  return {Parents.getParent(Part), Part};
}

void Census::readAssignment(const VarDecl *Variable, const Expr *Value) {
  Life &Of = Lives[Variable];
  const auto *Call = dyn_cast<CallExpr>(Value->IgnoreParenCasts());
  Of.Resets.push_back(Of.Calls.size());
  if (Call && Call->getDirectCallee())
    Of.Calls.push_back({Call, Variable, LocalCall::Result, Kind::Gives});
  else if (Variable->getType()->isPointerType())
    Of.IsBorrowed |=
        !Value->isNullPointerConstant(Function->getASTContext(), Expr::NPC_ValueDependentIsNotNull);
  else
    Of.IsHandedOn |= containsAny(Value, [](const Stmt *S) {
      const VarDecl *Source = localNamedBy(S);
      return Source && Source->getType()->isPointerType();
    });
}

/// Returns false if `Part` is no argument of a call.
bool Census::readArgument(const VarDecl *Variable, const Expr *Part, Kind Does) {
  auto [User, Argument] = userOf(Part);
  const auto *Call = dyn_cast_or_null<CallExpr>(User);
  if (!Call || isa<CXXOperatorCallExpr>(Call) || Call->getCallee() == Argument)
    return false;
  const int Operand = llvm::find(Call->arguments(), Argument) - Call->arg_begin();
  const FunctionDecl *Callee = Call->getDirectCallee();
  const QualType Target = cast<Expr>(Argument)->getType()->getPointeeType();
  const bool IsExtra = Callee && unsigned(Operand) >= Callee->getNumParams();
  auto IsAnother = [&, Own = Argument](const Expr *Other) {
    return Other != Own && Other->getType() == cast<Expr>(Own)->getType();
  };
  // After `at_failure(list_free, &list)` the callee sees to whatever the variable comes to hold.
  if (llvm::any_of(Call->arguments(), [&](const Expr *One) {
        const auto *Callback =
            dyn_cast_or_null<FunctionDecl>(One->IgnoreParenCasts()->getReferencedDeclOfCallee());
        return Callback && Names.isNamedAsReleaser(Callback, Callback->getNumParams());
      }))
    Lives[Variable].IsHandedOn = Lives[Variable].IsBorrowed = true;
  // A call may copy the bytes of the variable, or return a chain that starts with another object.
  const bool MayCopy =
      Does != Kind::Gets && Does != Kind::Takes && !Target.isNull() && Target->isVoidType();
  const bool MayChain = Does == Kind::Gets && Call->getType() == Variable->getType() &&
                        llvm::any_of(Call->arguments(), IsAnother);
  if (Names.seemsToRelease(Call))
    Does = Kind::Releases;
  else if (MayCopy || MayChain)
    Does = Kind::Takes;
  else if (Does != Kind::Gets && Does != Kind::Gives &&
           (Target.isNull() || Target.isConstQualified() || (IsExtra && Does == Kind::Takes)))
    return true;
  else if (Does == Kind::Fills && (!Callee || Call->getType()->isPointerType() ||
                                   llvm::any_of(Call->arguments(), IsAnother)))
    Does = Kind::Takes;
  else if (!Callee && Does == Kind::Gives)
    return false;
  Lives[Variable].Calls.push_back({Call, Variable, Operand, Does});
  return true;
}

void Census::readPointer(const VarDecl *Variable, const Expr *Name) {
  auto [User, Operand] = userOf(Name);
  if (const BinaryOperator *Assign = asAssignment(User); Assign && Assign->getLHS() == Operand) {
    readAssignment(Variable, Assign->getRHS());
    // In `job->text = text = copy(...)` the assignment is used in turn.
    auto [Outer, Inner] = userOf(Assign);
    Lives[Variable].IsHandedOn |= !onlyReads(Outer, Inner);
    Lives[Variable].IsTested |= isTest(Outer);
  } else if (isOperator(User, UO_AddrOf)) {
    if (!readArgument(Variable, cast<Expr>(User), Kind::Gives))
      Lives[Variable].IsHandedOn = true;
  } else {
    const auto *Query = dyn_cast_or_null<CallExpr>(User);
    if (isa_and_nonnull<MemberExpr>(User) || (Query && Query->getNumArgs() == 1))
      noteQuestion(Variable, cast<Expr>(User));
    if (readArgument(Variable, Name, Kind::Gets))
      return;
    Lives[Variable].IsTested |= isTest(User);
    // An object that lives in its own pool goes with the pointer to that.
    if (const BinaryOperator *Store =
            isa_and_nonnull<MemberExpr>(User) ? asAssignment(userOf(User).first) : nullptr)
      Lives[Variable].IsBorrowed |= Store->getRHS()->IgnoreParenCasts() == User &&
                                    Store->getType()->isPointerType() &&
                                    Store->getType()->getPointeeType()->isIncompleteType() &&
                                    !localNamedBy(Store->getLHS()->IgnoreParens());
    // The address of a field may be the link of a list.
    Lives[Variable].IsHandedOn |=
        !onlyReads(User, Operand) ||
        (isa_and_nonnull<MemberExpr>(User) && isOperator(userOf(User).first, UO_AddrOf));
  }
}

void Census::noteQuestion(const VarDecl *Variable, const Expr *Part) {
  const IfStmt *Branch = branchOn(Part, Parents);
  if (!Branch)
    return;
  const bool Releases = containsAny(Branch->getThen(), [&](const Stmt *S) {
    return isa<CallExpr>(S) && Names.seemsToRelease(cast<CallExpr>(S)) && mentions(S, Variable);
  });
  if (Releases != endsInJump(Branch->getThen()) || endsInJump(Branch->getElse()))
    Lives[Variable].Questions.push_back(Lives[Variable].Calls.size());
}

void Census::readField(const VarDecl *Variable, const Expr *Field) {
  auto [User, Operand] = userOf(Field);
  if (!Field->getType()->isScalarType() && isa_and_nonnull<MemberExpr, ArraySubscriptExpr>(User))
    return readField(Variable, cast<Expr>(User));
  if (const auto *Address = isOperator(User, UO_AddrOf) ? cast<Expr>(User) : nullptr) {
    if (!readArgument(Variable, Address, Kind::Takes))
      Lives[Variable].IsHandedOn = true;
    return;
  }
  if (!isa_and_nonnull<CallExpr>(User))
    noteQuestion(Variable, Field);
  if (Field->getType()->isArithmeticType() || readArgument(Variable, Field, Kind::Takes) ||
      (Field->getType()->isPointerType() && onlyReads(User, Operand)))
    return;
  const BinaryOperator *Assign = asAssignment(User);
  const auto *Group = dyn_cast_or_null<DeclStmt>(User);
  const VarDecl *Alias = Assign ? localNamedBy(Assign->getLHS()->IgnoreParens())
                         : Group && Group->isSingleDecl() ? asLocal(Group->getSingleDecl())
                                                          : nullptr;
  if (Alias)
    Lives[Variable].Aliases.push_back(Alias);
  else
    Lives[Variable].IsHandedOn = true;
}

void Census::readStruct(const VarDecl *Variable, const Expr *Name) {
  auto [User, Operand] = userOf(Name);
  if (isa_and_nonnull<MemberExpr>(User))
    return readField(Variable, cast<Expr>(User));
  if (const BinaryOperator *Assign = asAssignment(User); Assign && Assign->getLHS() == Operand)
    readAssignment(Variable, Assign->getRHS());
  if (!isOperator(User, UO_AddrOf) || !readArgument(Variable, cast<Expr>(User), Kind::Fills))
    Lives[Variable].IsHandedOn = true;
  else if (const auto *Query = cast<CallExpr>(userOf(User).first); Query->getNumArgs() == 1)
    noteQuestion(Variable, Query);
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
bool Census::isSureToFollow(const LocalCall &Release, const LocalCall &Earlier) const {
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
bool Census::isConditional(const LocalCall &Release, const LocalCall &Earlier) const {
  llvm::SmallPtrSet<const Stmt *, 8> Around;
  for (const Stmt *S = Earlier.Call; S; S = Parents.getParent(S))
    Around.insert(S);
  for (const Stmt *S = Release.Call; !Around.contains(S); S = Parents.getParent(S))
    if (const auto *Branch = dyn_cast<IfStmt>(Parents.getParent(S));
        Branch
            ? !isNullTest(Branch, Release.Variable) && (!Around.contains(Branch) || endsInJump(S))
            : isa<SwitchCase>(S))
      return true;
  return false;
}

/// Whether the function may return between the two calls with no word of the variable, other than
/// on the failure of the first.
bool Census::leavesBetween(const LocalCall &Earlier, const LocalCall &Release) const {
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
bool Census::mayBeFilledAlready(const Life &Of, size_t Index) {
  const LocalCall &Step = Of.Calls[Index];
  auto IsOther = [&](const LocalCall &One) {
    return One.Does == Kind::Gives && One.Call->getDirectCallee() != Step.Call->getDirectCallee();
  };
  return Step.Does == Kind::Gives &&
         (isa<ParmVarDecl>(Step.Variable) ||
          (Step.Operand != LocalCall::Result &&
           (Of.IsBorrowed || llvm::any_of(ArrayRef(Of.Calls).take_front(Index), IsOther))));
}

Verdict Census::verdictOn(const Life &Of, size_t Index) const {
  const LocalCall &Step = Of.Calls[Index];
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
               ? Verdict::Leaves
               : Verdict::Releases;
  // What is left when `main` returns goes back with the process.
  if (Of.IsHandedOn || isa<ParmVarDecl>(Step.Variable) || Function->isMain())
    return Verdict::Abstains;
  const bool IsLast =
      llvm::all_of(OfValue, [](const LocalCall &One) { return One.Does == Kind::Releases; });
  const bool IsMade = llvm::any_of(ArrayRef(Of.Calls).take_front(Index),
                                   [](const LocalCall &One) { return One.Does == Kind::Gives; });
  const bool Leaves = Step.Does == Kind::Gets ? IsMade && IsLast
                      : Step.Does == Kind::Fills
                          ? !isReleased(Later) || (IsLast && !Step.Test.GoesOn.none())
                          : !isReleased(Later);
  return Leaves ? Verdict::Leaves : Verdict::Abstains;
}

/// A function that releases the value on some paths may know that there is nothing to release on
/// the others: by a result that it tests in some unusual way, by the state of a struct, or by the
/// status of a new object.
bool Census::isFollowed(const Life &Of, size_t Index) const {
  const LocalCall &Step = Of.Calls[Index];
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

std::vector<LocalCall> Census::take() {
  forEachStatement(Function, [&](const Stmt *S) {
    if (isa<CallExpr, ReturnStmt>(S))
      Order.try_emplace(S, Order.size());
    if (isa<ReturnStmt>(S))
      Returns.push_back(S);
    if (const VarDecl *Variable = localNamedBy(S)) {
      if (cast<DeclRefExpr>(S)->refersToEnclosingVariableOrCapture())
        Lives[Variable].IsHandedOn = true;
      else if (Variable->getType()->isPointerType())
        readPointer(Variable, cast<Expr>(S));
      else
        readStruct(Variable, cast<Expr>(S));
    } else if (const auto *Group = dyn_cast<DeclStmt>(S)) {
      for (const Decl *D : Group->decls())
        if (const VarDecl *Declared = asLocal(D); Declared && Declared->hasInit())
          readAssignment(Declared, Declared->getInit());
    }
  });
  std::vector<LocalCall> All;
  for (auto &[Variable, Of] : Lives) {
    for (auto [Index, Step] : llvm::enumerate(Of.Calls)) {
      if (Step.Does == Kind::Releases || Step.Does == Kind::Takes)
        continue;
      Step.IsResultUsed = Step.Operand != LocalCall::Result &&
                          !Step.Call->getType()->isVoidType() && Parents.isConsumedExpr(Step.Call);
      if (Step.IsResultUsed)
        Step.Test = testOf(Step.Call, Variable, Parents);
      Step.Says = verdictOn(Of, Index);
      Step.IsFollowed = isFollowed(Of, Index);
    }
    llvm::append_range(All, Of.Calls);
  }
  return All;
}

std::vector<LocalCall> takeCensus(const FunctionDecl *Function, const Conventions &Names) {
  return Census(Function, Names).take();
}

} // namespace rask
