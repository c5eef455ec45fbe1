#include "calls/Census.h"

#include "calls/Search.h"
#include "calls/Survey.h"
#include "calls/Verdicts.h"

#include "clang/AST/Attr.h"

using namespace clang;

namespace rask {

using Kind = LocalCall::Kind;

namespace {

class Census {
public:
  Census(const FunctionDecl *Function, const Conventions &Names)
      : Function(Function), Names(Names), Parents(Function->getBody()) {}

  std::vector<LocalCall> take();

private:
  /// The parent of `Part`, past parentheses and casts, with the child that leads to `Part`.
  std::pair<const Stmt *, const Stmt *> userOf(const Stmt *Part) const;
  bool isNull(const Expr *E) const {
    return E->isNullPointerConstant(Function->getASTContext(), Expr::NPC_ValueDependentIsNotNull);
  }
  void readAssignment(const VarDecl *Variable, const Expr *Value);
  bool readArgument(const VarDecl *Variable, const Expr *Part, Kind Does);
  void readPointer(const VarDecl *Variable, const Expr *Name);
  void readStruct(const VarDecl *Variable, const Expr *Name);
  void readField(const VarDecl *Variable, const Expr *Field);
  void noteQuestion(const VarDecl *Variable, const Expr *Part);

  const FunctionDecl *Function;
  const Conventions &Names;
  ParentMap Parents;
  AllLives Lives;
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
    Of.IsBorrowed |= !isNull(Value);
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
  const bool OnlyReads =
      Does != Kind::Gets && Does != Kind::Gives &&
      (Target.isNull() || Target.isConstQualified() || (IsExtra && Does == Kind::Takes));
  const bool MayEmpty =
      Does == Kind::Fills && !OnlyReads &&
      (!Callee || Call->getType()->isPointerType() || llvm::any_of(Call->arguments(), IsAnother));
  if (Names.seemsToRelease(Call))
    Does = Kind::Releases;
  else if (MayCopy || MayChain || MayEmpty)
    Does = Kind::Takes;
  else if (OnlyReads)
    return true;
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
  auto Returns = [](const Stmt *S) { return isa_and_nonnull<ReturnStmt>(lastOf(S)); };
  const bool Leaves = Variable->getType()->isPointerType() ? endsInJump(Branch->getThen())
                                                           : Returns(Branch->getThen());
  if ((Releases ? !endsInJump(Branch->getThen()) : Leaves) || Returns(Branch->getElse()))
    Lives[Variable].Questions.push_back(Lives[Variable].Calls.size());
}

void Census::readField(const VarDecl *Variable, const Expr *Field) {
  auto [User, Operand] = userOf(Field);
  if (!Field->getType()->isScalarType() && isa_and_nonnull<MemberExpr, ArraySubscriptExpr>(User))
    return readField(Variable, cast<Expr>(User));
  if (const auto *Step = dyn_cast_or_null<BinaryOperator>(User); Step && Step->isAdditiveOp() &&
                                                                 Step->getType()->isPointerType() &&
                                                                 Field->getType()->isPointerType())
    return readField(Variable, Step);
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
  if (Assign && Assign->getLHS() == Operand && isNull(Assign->getRHS()))
    return;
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
  // A macro may write `(&text)->bytes`.
  if (isOperator(User, UO_AddrOf) && isa_and_nonnull<MemberExpr>(userOf(User).first))
    User = userOf(User).first;
  if (isa_and_nonnull<MemberExpr>(User))
    return readField(Variable, cast<Expr>(User));
  if (const BinaryOperator *Assign = asAssignment(User); Assign && Assign->getLHS() == Operand)
    readAssignment(Variable, Assign->getRHS());
  if (!isOperator(User, UO_AddrOf) || !readArgument(Variable, cast<Expr>(User), Kind::Fills))
    Lives[Variable].IsHandedOn = true;
  else if (const auto *Query = cast<CallExpr>(userOf(User).first); Query->getNumArgs() == 1)
    noteQuestion(Variable, Query);
}

std::vector<LocalCall> Census::take() {
  forEachStatement(Function, [&](const Stmt *S) {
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
  return judge(Function, Parents, Lives);
}

std::vector<LocalCall> takeCensus(const FunctionDecl *Function, const Conventions &Names) {
  return Census(Function, Names).take();
}

} // namespace rask
