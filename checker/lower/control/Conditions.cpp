// Conditions, and what each side of a branch learns from them.

#include "lower/control/Conditions.h"
#include "calls/Callees.h"
#include "lower/control/Safeguards.h"
#include "lower/control/Scopes.h"
#include "lower/values/Expressions.h"
#include "lower/values/Variables.h"
#include "lower/values/Wrappers.h"

#include "clang/Basic/Builtins.h"

using namespace clang;

namespace rask {

/// Skips what cannot change whether a value is zero.
static const Expr *truthOf(const Expr *E) {
  for (;;) {
    E = E->IgnoreParens();
    const auto *Cast = dyn_cast<CastExpr>(E);
    const auto *Hint = dyn_cast<CallExpr>(E);
    if (const auto *Full = dyn_cast<ExprWithCleanups>(E))
      E = Full->getSubExpr();
    else if (const auto *Rewritten = dyn_cast<CXXRewrittenBinaryOperator>(E))
      E = Rewritten->getSemanticForm();
    else if (Hint && Hint->getBuiltinCallee() == Builtin::BI__builtin_expect)
      E = Hint->getArg(0);
    else if (Cast && (Cast->getCastKind() == CK_IntegralToBoolean ||
                      Cast->getCastKind() == CK_PointerToBoolean ||
                      (Cast->getCastKind() == CK_NoOp && Cast->isPRValue()) ||
                      (Cast->getCastKind() == CK_IntegralCast &&
                       Cast->getSubExpr()->getType()->isBooleanType())))
      E = Cast->getSubExpr();
    else
      return E;
  }
}

void ConditionLowering::branch(const Expr *E, BlockId True, BlockId False) {
  E = truthOf(E);
  const auto *Binary = dyn_cast<BinaryOperator>(E);
  if (const auto *Unary = dyn_cast<UnaryOperator>(E); Unary && Unary->getOpcode() == UO_LNot)
    return branch(Unary->getSubExpr(), False, True);
  if (Binary && Binary->isLogicalOp()) {
    BlockId Next = Code.block();
    bool IsAnd = Binary->getOpcode() == BO_LAnd;
    branch(Binary->getLHS(), IsAnd ? Next : True, IsAnd ? False : Next);
    Code.resume(Next);
    return branch(Binary->getRHS(), True, False);
  }
  if (std::optional<bool> Holds =
          Memory.enabled() ? valueWithoutOverflow(E, Context) : std::nullopt) {
    BlockId Overflows = Code.block();
    return branchOnTest(E, *Holds ? True : Overflows, *Holds ? Overflows : False);
  }
  std::optional<Doubt> Doubted = Memory.enabled() ? Tests.doubtFrom(E) : std::nullopt;
  if (!Doubted)
    return branchOnTest(E, True, False);
  BlockId Side = Code.block();
  branchOnTest(E, Doubted->IfTrue ? Side : True, Doubted->IfTrue ? False : Side);
  Code.resume(Side);
  Value Pointer = Exprs.eval(Doubted->Pointer);
  if (Doubted->Pointer->isGLValue())
    Pointer = Vars.read(Pointer, Doubted->Pointer);
  if (Doubted->IsErrorCode)
    Known.assume({Pointer.Num});
  Memory.record(
      MemoryOp::Kind::Escape, Pointer.Num,
      {.Is = Site::Kind::Trust, .Loc = E->getExprLoc(), .MayRelease = Doubted->IsErrorCode});
  Code.jump(Doubted->IfTrue ? True : False);
}

/// It counts as a possible release, so that a release on the other side does not overrule it.
void ConditionLowering::trustDisowned(const IfStmt *Branch, bool Holds) {
  if (!Memory.enabled() || !Branch->getCond())
    return;
  const Loc At = Branch->getCond()->getExprLoc();
  for (const VarDecl *Variable : Asked.excusedBy(Branch, Holds))
    Memory.record(MemoryOp::Kind::Escape, Vars.lookUp(Variable, At).Num,
                  {.Is = Site::Kind::Trust, .Loc = At, .MayRelease = true});
}

void ConditionLowering::branchOnTest(const Expr *E, BlockId True, BlockId False) {
  const auto *Binary = dyn_cast<BinaryOperator>(E);
  if (Binary && (Binary->isEqualityOp() || Binary->isRelationalOp()))
    return branchOnComparison(Binary, True, False);

  Value V =
      Binary && Binary->getOpcode() == BO_And ? evalBitTest(Binary, True, False) : Exprs.eval(E);
  Test NonZero{Facts::isScalar(E->getType()) ? V.Num : Number()};
  Code.fork(2, [&](size_t Fails) {
    assumeValue(V, Fails ? !NonZero : NonZero);
    Code.jump(Fails ? False : True);
  });
}

/// `~flags & Bit` is `flags & Bit` with the branches the other way round.
Value ConditionLowering::evalBitTest(const BinaryOperator *E, BlockId &True, BlockId &False) {
  const auto *Inverted = dyn_cast<UnaryOperator>(E->getLHS()->IgnoreParens());
  std::optional<int64_t> Bit =
      Inverted && Inverted->getOpcode() == UO_Not ? Exprs.constantOf(E->getRHS()) : std::nullopt;
  if (!Bit || !llvm::isPowerOf2_64(*Bit) || E->getRHS()->HasSideEffects(Context))
    return Exprs.eval(E);
  std::swap(True, False);
  return Value::of(
      Known.mask(Exprs.eval(Inverted->getSubExpr()).Num, *Bit, Known.domain(E->getType())));
}

void ConditionLowering::branchFull(const Expr *E, BlockId True, BlockId False) {
  size_t Depth = Scopes.depth();
  BlockId Sides[] = {Code.block(), Code.block()};
  branch(E, Sides[0], Sides[1]);
  for (bool Holds : {true, false}) {
    Code.resume(Sides[!Holds]);
    Scopes.runCleanups(Depth, Loss::Discard, {});
    Code.jump(Holds ? True : False);
  }
  Scopes.truncate(Depth);
}

void ConditionLowering::branchOnComparison(const BinaryOperator *E, BlockId True, BlockId False) {
  std::vector<Operand> Sides = Exprs.evalInAnyOrder(
      {E->getLHS(), E->getRHS()}, [&](const Expr *Side) { return Exprs.operand(Side); });
  forkOnComparison(E->getOpcode(), Sides[0], Sides[1],
                   [&](bool Holds) { Code.jump(Holds ? True : False); });
}

void ConditionLowering::forkOnComparison(BinaryOperatorKind Operator, const Operand &Left,
                                         const Operand &Right,
                                         llvm::function_ref<void(bool)> Then) {
  for (const Operand *Side : {&Left, &Right})
    if (const Shape *Is = Side->V.shape(); Is && !Is->IsHandle && !Is->IsCallback)
      Own.use(Side->V.Where, Side->Loc);
  Test Holds;
  if (Facts::isScalar(Left.Type) && Facts::isScalar(Right.Type))
    Holds = Known.compare(Operator, Left.V.Num, Right.V.Num);

  Code.fork(2, [&](size_t Fails) {
    Test Condition = Fails ? !Holds : Holds;
    if (Left.V.Num.isConstant() || Right.V.Num.isConstant()) {
      assumeValue(Right.V.Num.isConstant() ? Left.V : Right.V, Condition);
    } else {
      Known.assume(Condition);
      if (BinaryOperator::isEqualityOp(Operator))
        assumeSameAddress(Left, Right, (Operator == BO_EQ) != bool(Fails));
    }
    Then(!Fails);
  });
}

/// Besides the number, learns that a null pointer or a failed handle holds nothing.
void ConditionLowering::assumeValue(const Value &V, const Test &Condition) {
  Known.assume(Condition);
  Own.look(V.IsAddress ? Ref() : V.Where);
  const Range &In = Condition.In;
  bool IsNull = !In.Outside && In.Lo <= 0 && In.Hi == 0;
  bool IsNegative = In.Outside ? In.Lo <= 0 && In.Hi == Range::Max : In.Hi < 0;
  auto HoldsNothing = [&](const Place &P) {
    if (V.IsAddress)
      return IsNull && (P.isOwnedByPointer() || (!P.Parent && P.From == Place::Origin::Parameter));
    return (P.Is->IsHandle || (P.Is->IsCallback && !P.Is->asClass())) &&
           (P.Is->Type->isPointerType() ? IsNull : IsNegative);
  };
  if (llvm::any_of(V.Where.Targets, [&](const Ref::Target &T) {
        return T.Where && HoldsNothing(T.Where->mostDerived());
      }))
    Own.select(V.Where, [&](const Ref::Target &T) {
      if (T.Where && !T.Vague && HoldsNothing(T.Where->mostDerived()))
        Own.mapStates(T.Where->mostDerived(),
                      flow::own::Live | (V.IsAddress ? flow::own::Unowned : 0), flow::own::Empty);
    });
}

void ConditionLowering::assumeSameAddress(const Operand &LeftSide, const Operand &RightSide,
                                          bool Same) {
  // A handle that was just opened differs from every other, as in `if (out != stdout) fclose(out)`.
  if (Same)
    for (const Operand *Side : {&LeftSide, &RightSide})
      if (fitsHandle(Side->Type) && !(Side->V.IsAddress && Side->V.Where)) {
        Memory.noteSame(Side->V.Num, (Side == &LeftSide ? RightSide : LeftSide).V.Num, Side->Loc);
        Own.trust(Side->V.Where, Side->Loc);
      }
  const Value &Left = LeftSide.V, &Right = RightSide.V;
  if (!Same && fitsHandle(LeftSide.Type))
    Memory.assumeDifferent(Left.Num, Right.Num);
  if (!Left.IsAddress || !Right.IsAddress || !Left.Where || !Right.Where)
    return;
  Own.select(Left.Where, [&](const Ref::Target &A) {
    Own.select(Right.Where, [&](const Ref::Target &B) {
      if (!A.Where || !B.Where || A.Vague || B.Vague)
        return;
      // Two borrowed places may be one object. What a function owns has no other name.
      auto IsBorrowed = [](const Place *P) { return P->root().From == Place::Origin::Borrowed; };
      bool IsSame = &A.Where->mostDerived() == &B.Where->mostDerived();
      if (IsSame != Same && !(IsBorrowed(A.Where) && IsBorrowed(B.Where)))
        Code.stop();
    });
  });
}

Value ConditionLowering::evalAsFlag(const Expr *E) {
  // A library may define `TRUE` as `!0`.
  if (const auto *Not = dyn_cast<UnaryOperator>(E);
      Not && isa<IntegerLiteral>(Not->getSubExpr()->IgnoreParenImpCasts()))
    if (const std::optional<int64_t> Constant = Exprs.constantOf(E))
      return Value::of(Number::constant(*Constant));
  CellId Flag = Code.number({0, 1});
  BlockId Sides[] = {Code.block(), Code.block()}, After = Code.block();
  branch(E, Sides[1], Sides[0]);
  for (int Holds : {0, 1}) {
    Code.resume(Sides[Holds]);
    Code.set(Flag, Range::only(Holds));
    Code.edge(After);
  }
  Code.resume(After);
  return Value::of(Number::in(Flag));
}

/// Whether an object that is made right here stands for success, as `std::error_code()` does.
std::optional<bool> ConditionLowering::successAsWritten(const Operand &Result) {
  const auto *Made =
      Result.Source ? dyn_cast<CXXConstructExpr>(
                          Result.Source->IgnoreImplicit()->IgnoreParenCasts()->IgnoreImplicit())
                    : nullptr;
  const TypeModel *Model = Wrappers.modelOf(Result.Type);
  if (!Made || !Model || Made->getConstructor()->isCopyOrMoveConstructor())
    return std::nullopt;
  if (Model->Is == TypeModel::Kind::ErrorCode)
    return Made->getNumArgs() == 0;
  if (Made->getNumArgs() == 0)
    return Model->DefaultCase == Model->ValueCase;
  QualType First = Made->getArg(0)->getType();
  for (auto [Case, Part] : llvm::enumerate(Model->Parts))
    if (llvm::is_contained(Part.Tags, modelName(First)))
      return Case == Model->ValueCase;
  return Wrappers.modelOf(First) == Model || Model->OwnsPointer ? std::nullopt
                                                                : std::optional(true);
}

bool ConditionLowering::showsSuccess(const Operand &Result) {
  const Shape *Is = Result.V.shape();
  return Facts::isScalar(Result.Type) || Result.V.Variable ||
         (Is && Is->Is == Shape::Kind::Choice) || successAsWritten(Result) ||
         (Result.V.Num.Cell != None && !Is);
}

void ConditionLowering::assumeSuccess(const Operand &Result, bool Succeeds) {
  const Shape *Is = Result.V.shape();
  if (Is && Is->Is == Shape::Kind::Choice && Is->Model->ValueCase)
    return Own.select(Result.V.Where, [&](const Ref::Target &T) {
      if (Mask Value = flow::bit(*Is->Model->ValueCase); T.Where && !T.Vague)
        Own.assumeCase(*T.Where, Succeeds ? Value : ~Value);
    });
  if (std::optional<bool> Evident = successAsWritten(Result))
    return *Evident == Succeeds ? void() : Code.stop();
  // The number that stands for an object is 0 on success.
  Test Success = Facts::isScalar(Result.Type) ? Test{Result.V.Num} : !Test{Result.V.Num};
  Known.assume(Succeeds ? Success : !Success);
}

} // namespace rask
