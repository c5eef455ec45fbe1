// Expressions in general: dispatch, operators, and the order of evaluation.

#include "lower/values/Expressions.h"
#include "lower/calls/Calls.h"
#include "lower/calls/Closures.h"
#include "lower/control/Conditions.h"
#include "lower/control/Scopes.h"
#include "lower/control/Statements.h"
#include "lower/control/Unwinding.h"
#include "lower/values/Paths.h"
#include "lower/values/Storage.h"
#include "lower/values/Transfers.h"
#include "lower/values/Variables.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace clang;

namespace rask {

/// Operands are tried in a second order only this deep, since each level doubles the code.
constexpr unsigned MaxReorderDepth = 4;

static bool writesOperand(const Expr *E) {
  const auto *Binary = dyn_cast<BinaryOperator>(E);
  const auto *Unary = dyn_cast<UnaryOperator>(E);
  return (Binary && Binary->isAssignmentOp()) || (Unary && Unary->isIncrementDecrementOp());
}

Value ExpressionLowering::eval(const Expr *E) {
  if (!E || Code.exhausted())
    return {};
  Value V = evalByKind(E);
  // In C, `a = b` and `++a` give the value and not the variable.
  if (V.Variable && E->isPRValue() && writesOperand(E) && Facts::isScalar(E->getType()))
    V = Vars.read(V, E);
  bool IsTemporary = isa<MaterializeTemporaryExpr>(E);
  if (const Shape *Is =
          V.Where || IsTemporary || V.Num.isConstant() ? nullptr : Types.of(E->getType())) {
    if (E->isGLValue()) {
      V.Where = Paths.borrow(Is, V.Path, E, E->getExprLoc());
      if (Is->IsHandle && V.Where)
        V.Num = Value::at(V.Where, false).Num;
    } else if (E->getType()->isRecordType() && !isa<CXXThrowExpr>(E)) {
      Place &Made = Scopes.temporary(*Is, E->getExprLoc());
      Own.initialize(Made, InitialState::Unknown, Made.Loc);
      V.Where = &Made;
      V.Movable = true;
    }
  }
  // A copy of a handle is not the handle's to give away, whatever reference it binds to.
  if (E->isGLValue() && !isa<ParenExpr, FullExpr, CXXDefaultArgExpr>(E))
    V.Movable = E->isXValue() && !E->getType().isConstQualified() && (V.Movable || !IsTemporary);
  return V;
}

Operand ExpressionLowering::initializer(const Expr *E) {
  const Expr *Built = E;
  while (isa<FullExpr, ParenExpr, MaterializeTemporaryExpr, CastExpr>(Built))
    Built = cast<Expr>(*Built->child_begin());
  llvm::SaveAndRestore InPlace(Elided, Built);
  return operand(E);
}

bool ExpressionLowering::isDiscarded(const Expr *Call) const {
  for (const Expr *E = Statement; E;) {
    E = E->IgnoreUnlessSpelledInSource()->IgnoreParenCasts()->IgnoreImplicit();
    if (E == Call)
      return true;
    const auto *Member = dyn_cast<CXXMemberCallExpr>(E);
    E = Member && Member->getNumArgs() == 0 ? Member->getImplicitObjectArgument() : nullptr;
  }
  return false;
}

void ExpressionLowering::discard(const Expr *E) {
  llvm::SaveAndRestore Whole(Statement, E);
  Scopes.inFullExpression([&] { eval(E); });
}

std::vector<Operand>
ExpressionLowering::evalInAnyOrder(ArrayRef<const Expr *> Operands,
                                   llvm::function_ref<Operand(const Expr *)> Eval) {
  BlockId Start = Code.current();
  size_t Depth = Scopes.depth(), WithEffects = 0;
  if (Operands.size() > 1)
    Code.enter(Code.block());
  std::vector<Operand> Values;
  for (const Expr *E : Operands) {
    size_t Before = Code.effects();
    Values.push_back(Eval(E));
    WithEffects += Code.effects() != Before;
  }
  if (WithEffects < 2 || ReorderDepth >= MaxReorderDepth)
    return Values;

  // The reverse order puts every pair the other way round. It is there only for its checks and
  // its exceptions, so it leads nowhere.
  llvm::SaveAndRestore Deeper(ReorderDepth, ReorderDepth + 1);
  BlockId Onward = Code.current();
  Code.resume(Start);
  Code.enter(Code.block());
  Scopes.withoutCleanupsAbove(Depth, [&] {
    Closures.tentatively([&] {
      Stmts.noteBranch(Operands.back()->getBeginLoc(),
                       "may be evaluated first, since the order is unspecified", Operands.back());
      for (const Expr *E : llvm::reverse(Operands))
        Eval(E);
    });
  });
  Code.resume(Onward);
  return Values;
}

std::optional<int64_t> ExpressionLowering::constantOf(const Expr *E) const {
  Expr::EvalResult Result;
  if (E->isValueDependent() || !E->getType()->isIntegralOrEnumerationType() ||
      !E->EvaluateAsInt(Result, Context))
    return std::nullopt;
  std::optional<int64_t> Fitting = Result.Val.getInt().tryExtValue();
  return Fitting == Range::Max ? std::nullopt : Fitting;
}

/// The expression that a wrapper node stands for.
static const Expr *unwrap(const Expr *E) {
  if (const auto *Paren = dyn_cast<ParenExpr>(E))
    return Paren->getSubExpr();
  if (const auto *Full = dyn_cast<ExprWithCleanups>(E))
    return Full->getSubExpr();
  if (const auto *Temporary = dyn_cast<MaterializeTemporaryExpr>(E))
    return Temporary->getSubExpr();
  if (const auto *Default = dyn_cast<CXXDefaultArgExpr>(E))
    return Default->getExpr();
  if (const auto *Default = dyn_cast<CXXDefaultInitExpr>(E))
    return Default->getExpr();
  if (const auto *Rewritten = dyn_cast<CXXRewrittenBinaryOperator>(E))
    return Rewritten->getSemanticForm();
  if (const auto *Parameter = dyn_cast<SubstNonTypeTemplateParmExpr>(E))
    return Parameter->getReplacement();
  if (const auto *Indexed = dyn_cast<PackIndexingExpr>(E))
    return Indexed->getSelectedExpr();
  if (const auto *Choose = dyn_cast<ChooseExpr>(E))
    return Choose->getChosenSubExpr();
  if (const auto *Generic = dyn_cast<GenericSelectionExpr>(E))
    return Generic->getResultExpr();
  if (const auto *Literal = dyn_cast<CompoundLiteralExpr>(E))
    return Literal->getInitializer();
  if (const auto *List = dyn_cast<InitListExpr>(E);
      List && List->getNumInits() == 1 &&
      (List->getType()->isScalarType() || List->isTransparent()))
    return List->getInit(0);
  return nullptr;
}

Value ExpressionLowering::evalByKind(const Expr *E) {
  if (const Expr *Inner = unwrap(E)) {
    Value V = eval(Inner);
    // In C a compound literal lives to the end of its block.
    if (isa<CompoundLiteralExpr>(E) && E->isLValue() && E != Elided)
      Memory.expose(V.At, E->getExprLoc());
    return V;
  }
  if (const auto *Cast = dyn_cast<CastExpr>(E))
    return evalCast(Cast);
  if (const auto *Called = dyn_cast<CallExpr>(E))
    return Calls.evalCall(Called);
  if (const auto *Construct = dyn_cast<CXXConstructExpr>(E))
    return evalConstruct(Construct);
  if (const auto *Binary = dyn_cast<BinaryOperator>(E))
    return evalBinary(Binary);
  if (const auto *Conditional = dyn_cast<AbstractConditionalOperator>(E))
    return evalConditional(Conditional, false);
  if (const auto *Suspend = dyn_cast<CoroutineSuspendExpr>(E))
    return evalSuspend(Suspend);

  switch (E->getStmtClass()) {
  case Stmt::DeclRefExprClass:
    return evalName(cast<DeclRefExpr>(E));
  case Stmt::MemberExprClass:
    return evalMember(cast<MemberExpr>(E));
  case Stmt::ArraySubscriptExprClass:
    return evalSubscript(cast<ArraySubscriptExpr>(E));
  case Stmt::UnaryOperatorClass:
    return evalUnary(cast<UnaryOperator>(E));
  case Stmt::CXXThisExprClass:
    return thisPointer();
  case Stmt::CXXBindTemporaryExprClass: {
    bool IsElided = E == Elided;
    Value V = eval(cast<CXXBindTemporaryExpr>(E)->getSubExpr());
    if (!IsElided)
      Scopes.pushDestructor(E->getType(), E->getExprLoc());
    return V;
  }
  case Stmt::ConstantExprClass:
    if (std::optional<int64_t> Constant = constantOf(E))
      return Value::of(Number::constant(*Constant));
    return eval(cast<ConstantExpr>(E)->getSubExpr());
  case Stmt::OpaqueValueExprClass: {
    const auto *Opaque = cast<OpaqueValueExpr>(E);
    return Opaque->isUnique() ? eval(Opaque->getSourceExpr()) : Opaques.lookup(Opaque);
  }
  case Stmt::InitListExprClass:
    return evalAggregate(E, cast<InitListExpr>(E)->inits(),
                         cast<InitListExpr>(E)->getArrayFiller());
  case Stmt::CXXParenListInitExprClass: {
    const auto *List = cast<CXXParenListInitExpr>(E);
    return evalAggregate(E, List->getInitExprs(), List->getArrayFiller());
  }
  case Stmt::ImplicitValueInitExprClass:
  case Stmt::CXXScalarValueInitExprClass:
    return evalAggregate(E, {}, nullptr);
  case Stmt::ArrayInitLoopExprClass: {
    Operand Source = operand(cast<ArrayInitLoopExpr>(E)->getCommonExpr()->getSourceExpr());
    const Shape *Is = Types.of(E->getType());
    Transfers.checkOwnerCopy({.Moves = Source.V.Movable}, E->getType(), Source);
    if (!Is)
      return {};
    Place &Copy = Scopes.temporary(*Is, E->getExprLoc());
    Transfers.transfer(Copy, Source);
    return Value::at(&Copy, true);
  }
  case Stmt::CXXNewExprClass:
    return evalNew(cast<CXXNewExpr>(E));
  case Stmt::CXXDeleteExprClass:
    return evalDelete(cast<CXXDeleteExpr>(E));
  case Stmt::LambdaExprClass:
    return Closures.evalLambda(cast<LambdaExpr>(E));
  case Stmt::StmtExprClass:
    return evalStatements(cast<StmtExpr>(E));
  case Stmt::CXXThrowExprClass:
    Unwinding.lowerThrow(cast<CXXThrowExpr>(E));
    return {};
  case Stmt::StringLiteralClass:
  case Stmt::PredefinedExprClass:
    return {};
  case Stmt::CXXNullPtrLiteralExprClass:
  case Stmt::GNUNullExprClass:
    return Value::of(Number::constant(0));
  default:
    return evalUnknown(E);
  }
}

void ExpressionLowering::passOver(const Operand &Given, Handling How) {
  Own.use(Given.V.Where, Given.Loc);
  if (How == Handling::Unknown && Given.V.Where)
    Own.reject(Given.V.Where,
               {Site::Kind::Incomplete, Given.Loc, Given.V.Where.any(), "this kind of expression"});
  Transfers.escape(Given.V, Given.Loc);
}

/// Borrows the operands. A temporary among them is then lost, and reported as a leak.
Value ExpressionLowering::evalUnknown(const Expr *E) {
  if (std::optional<int64_t> Constant = constantOf(E))
    return Value::of(Number::constant(*Constant));
  if (isUnevaluated(E))
    return {};
  Handling How = handlingOf(E->getStmtClass());
  assert(How != Handling::Lowered && "an expression that has a lowering of its own has missed it");
  // Its code is not among its children, and can reach whatever is in scope.
  if (How == Handling::Hidden)
    Code.report({Site::Kind::Incomplete, E->getExprLoc(), nullptr, "this kind of expression"});
  for (const Stmt *Child : E->children())
    if (const auto *Inner = dyn_cast_or_null<Expr>(Child))
      passOver(operand(Inner), How);
  if (!E->children().empty())
    Known.clobberMemory();
  return {};
}

Value ExpressionLowering::evalUnary(const UnaryOperator *E) {
  if (E->getOpcode() == UO_LNot)
    return Conds.evalAsFlag(E);
  bool IsLent = E == LentAddress;
  Operand Inner = operand(E->getSubExpr());
  switch (E->getOpcode()) {
  case UO_AddrOf:
    return addressOf(Inner.V, Inner.Loc, !IsLent);
  case UO_Deref:
    return dereference(Inner);
  case UO_Extension:
  case UO_Plus:
    return Inner.V;
  default:
    break;
  }
  if (E->isIncrementDecrementOp()) {
    Number Before = E->isPostfix() ? Known.snapshot(Inner.V.Num) : Number();
    Value After = evalUpdate(E, Inner, E->isIncrementOp() ? 1 : -1);
    if (E->isPostfix()) {
      After.Num = Before;
      After.Variable = nullptr;
      // What `*cursor++` reaches is not what `*cursor` will.
      After.Path = 0;
    }
    return After;
  }
  if (std::optional<int64_t> Constant = Inner.V.Num.isConstant() ? constantOf(E) : std::nullopt)
    return Value::of(Number::constant(*Constant));
  constexpr uintptr_t FirstUnary = BO_Comma + 1;
  Number Result = Known.derive(FirstUnary + E->getOpcode(), Inner.V.Num, Number::constant(0),
                               Known.domain(E->getType()));
  if (E->getOpcode() == UO_Minus && Memory.enabled() && E->getType()->isSignedIntegerType())
    Result = Known.withOppositeSign(Result, Inner.V.Num);
  return Value::of(Result);
}

/// A counter that starts at a constant is taken never to get as far as its greatest value.
static bool mayWrapAround(const VarDecl *Variable) {
  return Variable->getType()->isUnsignedIntegerType() &&
         (isa<ParmVarDecl>(Variable) ||
          (Variable->hasInit() && !Variable->getInit()->isEvaluatable(Variable->getASTContext())));
}

/// `++x`, `x += n` and the like. `Amount` is set if that adds a constant.
Value ExpressionLowering::evalUpdate(const Expr *E, const Operand &Target,
                                     std::optional<int64_t> Amount) {
  const Value &V = Target.V;
  Paths.noteWrite(V);
  if (const Shape *Is = V.shape(); Is && Is->IsHandle) {
    Own.trust(V.Where, Target.Loc);
    Own.change(V.Where, Target.Loc, [&](Place &P) { Code.set(P.Number, Range()); });
  } else if (V.At && !V.IsAddress && (Target.Type->isPointerType() || !Vars.isInMemory(V))) {
    // A pointer that is stepped still keeps hold of its object.
    Operand Stepped{{}, Target.Type, Target.Loc};
    if (Target.Type->isPointerType())
      Stepped.V.Num = stepInside(V.Num, Target.Loc);
    // A count that has just gone up is not 0.
    else if (Amount > 0 && Target.Type->isIntegerType() && Context.getIntWidth(Target.Type) >= 32)
      Stepped.V.Num = {Range{1, Known.domain(Target.Type).Hi}};
    return Vars.assignScalar(Target, Stepped);
  } else if (!V.Variable) {
    Known.clobberMemory();
    if (V.Num.Cell != None)
      Code.set(V.Num.name(), Range());
  } else if (Amount && !V.IsPart && V.Num.Cell != None && Target.Type->isIntegerType() &&
             Context.getIntWidth(Target.Type) >= 32) {
    if (*Amount > 0 && mayWrapAround(V.Variable))
      Code.either([&] { Code.add(V.Num.Cell, *Amount); },
                  [&] {
                    int64_t Greatest = Known.domain(Target.Type).Hi;
                    Code.assume(V.Num.Cell, Range{Greatest - *Amount + 1, Greatest});
                    Code.set(V.Num.Cell, Range{0, *Amount - 1});
                  });
    else
      Code.add(V.Num.Cell, *Amount);
  } else if (V.IsAddress && V.Where.isVague()) {
    // Stepping through an array stays inside it.
    Code.set(V.Num.Cell, Number::nonNull().Known);
  } else {
    Vars.overwrite(V, E->getExprLoc());
  }
  return V;
}

Number ExpressionLowering::stepInside(Number Pointer, Loc At) {
  Location Object = Memory.deref(Pointer);
  Memory.expose(Object, At);
  return Object ? Memory.addressOf(Object.field(Location::Anywhere)) : Number();
}

Value ExpressionLowering::evalBinary(const BinaryOperator *E) {
  if (E->isLogicalOp() || E->isEqualityOp() || E->isRelationalOp())
    return Conds.evalAsFlag(E);
  if (E->isCommaOp()) {
    eval(E->getLHS());
    return eval(E->getRHS());
  }
  if (E->isAssignmentOp()) {
    llvm::SaveAndRestore Whole(Assignment, E);
    Operand Source = operand(E->getRHS()), Target = operand(E->getLHS());
    if (E->getOpcode() == BO_Assign)
      return Vars.assignScalar(Target, Source);
    if (std::optional<Value> Combined = Vars.combineFlags(E, Target, Source))
      return *Combined;
    std::optional<int64_t> Amount;
    if (Source.V.Num.isConstant() && llvm::isInt<16>(Source.V.Num.Known.Lo) &&
        (E->getOpcode() == BO_AddAssign || E->getOpcode() == BO_SubAssign))
      Amount = E->getOpcode() == BO_AddAssign ? Source.V.Num.Known.Lo : -Source.V.Num.Known.Lo;
    const Value Updated = evalUpdate(E, Target, Amount);
    Vars.noteBitsSet(E, Target);
    return Updated;
  }

  auto Eval = [&](const Expr *Side) { return operand(Side); };
  std::vector<Operand> Sides = E->isShiftOp() || E->isPtrMemOp()
                                   ? std::vector<Operand>{Eval(E->getLHS()), Eval(E->getRHS())}
                                   : evalInAnyOrder({E->getLHS(), E->getRHS()}, Eval);
  const Value &Left = Sides[0].V, &Right = Sides[1].V;
  Own.look(Left.Where);
  Own.look(Right.Where);
  if (E->isPtrMemOp() || E->getType()->isPointerType()) {
    Vars.exposeVariable(Left, E->getExprLoc());
    const Ref &Object = Left.Where ? Left.Where : Right.Where;
    Value Inside;
    if (E->isPtrMemOp())
      Memory.escape(Left.At ? Memory.addressOf(Left.At) : Left.Num, E->getExprLoc());
    else
      Inside.Num = stepInside((Sides[0].Type->isPointerType() ? Left : Right).Num, E->getExprLoc());
    if (E->isPtrMemOp() ? Types.of(E->getType()) != nullptr : Object.isVague()) {
      Inside.Where = Object.vague();
      Inside.IsAddress = !E->isPtrMemOp();
    } else if (E->isPtrMemOp()) {
      Own.use(Object, E->getExprLoc());
    }
    return Inside;
  }
  // An address may live on in the result, as it does when it is aligned, but not in its low bits.
  bool TakesLowBits =
      E->getOpcode() == BO_And && Right.Num.isConstant() && llvm::isUInt<16>(Right.Num.Known.Lo);
  if (Rules.Models.models().definesMemory() && !TakesLowBits &&
      Context.hasSameType(E->getType(), Context.getUIntPtrType()) && !E->isMultiplicativeOp() &&
      !Left.Num.isConstant())
    Memory.escape(Left.Num, E->getExprLoc());
  if (E->getOpcode() == BO_And && Right.Num.isConstant())
    return Value::of(Known.mask(Left.Num, Right.Num.Known.Lo, Known.domain(E->getType())));
  if (Left.Num.isConstant() && Right.Num.isConstant()) {
    std::optional<int64_t> Constant = constantOf(E);
    return Value::of(Constant ? Number::constant(*Constant) : Number());
  }
  Number Result = Known.derive(E->getOpcode(), Left.Num, Right.Num, Known.domain(E->getType()));
  // `-code - 1` makes an error of every code that is not negative.
  const auto *Negation = dyn_cast<UnaryOperator>(E->getLHS()->IgnoreParenImpCasts());
  if (E->getOpcode() == BO_Sub && Negation && Negation->getOpcode() == UO_Minus &&
      Memory.enabled() && E->getType()->isSignedIntegerType() && Right.Num.Known.Lo > 0)
    Result = Known.lessThan(Result, Left.Num);
  return Value::of(Result);
}

/// With `Reads`, the result is an lvalue that is read at once.
Value ExpressionLowering::evalConditional(const AbstractConditionalOperator *E, bool Reads) {
  if (const auto *Short = dyn_cast<BinaryConditionalOperator>(E))
    Opaques[Short->getOpaqueValue()] = eval(Short->getCommon());
  const Shape *Class =
      E->isPRValue() && E->getType()->isRecordType() ? Types.of(E->getType()) : nullptr;
  Value Result = Class ? Value::at(&Scopes.temporary(*Class, E->getExprLoc()), true) : Value();
  Ref Either;
  Either.Selector = Code.selector();
  if (Facts::isScalar(E->getType()))
    Result.Num = Number::in(Known.cellFor(E->getType()));
  if (E->isPRValue())
    Result.At = Storage.temporary(E->getType(), E->getExprLoc(), Result.Where.only());
  Result.Movable = true;

  BlockId Arms[] = {Code.block(), Code.block()}, After = Code.block();
  Conds.branch(E->getCond(), Arms[0], Arms[1]);
  for (bool Holds : {true, false}) {
    Code.resume(Arms[!Holds]);
    Stmts.noteBranch(E->getCond()->getBeginLoc(), Holds ? "is true" : "is false", E->getCond());
    const Expr *Chosen = Holds ? E->getTrueExpr() : E->getFalseExpr();
    Operand Arm = E->isPRValue() ? initializer(Chosen) : operand(Chosen);
    if (Reads)
      Arm.V = Vars.read(Arm.V, Chosen);
    if (Result.Num.Cell != None)
      Known.store(Result.Num.Cell, Arm.V.Num);
    if (Result.At || !Facts::isScalar(E->getType()) || Arm.V.At || Arm.V.Num.CastFrom != None)
      Storage.initialize(Result.At,
                         Result.At || !Arm.V.At ? E->getType()
                                                : Context.getLValueReferenceType(E->getType()),
                         Arm);
    if (Class) {
      Transfers.transfer(*Result.Where.only(), Arm);
    } else {
      bool IsAddress = Arm.V.IsAddress || (!Arm.V.Where && E->isPRValue() && Paths.pointee(Arm));
      Ref Where = IsAddress ? Paths.pointee(Arm) : Arm.V.Where;
      Result.IsAddress |= IsAddress;
      Result.Movable &= Arm.V.Movable || !Where;
      Own.select(Where, [&](const Ref::Target &T) {
        Mask When = flow::bit(Either.Targets.size() % 64);
        Code.set(Either.Selector, When);
        Either.Targets.push_back({T.Where, When, T.Vague});
      });
      Arm.V.Where = {};
      Transfers.letGo(Arm.V, Arm.Loc);
    }
    Code.edge(After);
  }
  Code.resume(After);
  if (Either)
    Result.Where = Either;
  if (E->isPRValue() && E != Elided)
    Scopes.pushDestructor(E->getType(), E->getExprLoc());
  return Result;
}

Value ExpressionLowering::evalStatements(const StmtExpr *E) {
  const CompoundStmt *Body = E->getSubStmt();
  const auto *Last = Body->body_empty() ? nullptr : dyn_cast<ValueStmt>(Body->body_back());
  const auto *Yielded = E->getType()->isVoidType() || !Last ? nullptr : Last->getExprStmt();
  Value Result;
  Place *Owned = nullptr;
  CellId Kept =
      Memory.enabled() && Facts::isScalar(E->getType()) ? Known.cellFor(E->getType()) : None;
  if (Kept != None)
    Storage.temporary(Kept, E->getExprLoc());
  Scopes.inScope(Body, [&] {
    for (const Stmt *Child : Body->body())
      if (Child != Yielded && (Child != Last || !Yielded))
        Stmts.lowerStmt(Child);
    if (const auto *Labelled = dyn_cast_or_null<LabelStmt>(Yielded ? Last : nullptr))
      Code.enter(Stmts.label(Labelled->getDecl()).Block);
    if (!Yielded)
      return;
    Scopes.inFullExpression([&] {
      Operand Given = initializer(Yielded);
      Result = Given.V;
      Result.At = {};
      if (Kept != None)
        Known.store(Kept, Result.Num);
      if (Kept == None || Result.Num.CastFrom != None)
        Storage.initialize({}, Given.Type, Given);
      Result.Num = Kept != None ? Number::in(Kept) : Known.snapshot(Result.Num);
      Result.Where = Vars.snapshot(Result.Where);
      if (const Shape *Is = Transfers.shapeOf(Given)) {
        Owned = &Own.create(*Is, Place::Origin::Temporary, E->getExprLoc());
        Given.V.Movable |= Given.V.ReadFrom && Uses.isLastUse(Given.V.ReadFrom);
        Transfers.transfer(*Owned, Given);
        Result = Value::at(Owned, true);
      }
    });
  });
  if (Owned)
    Scopes.pushCleanup({Cleanup::Kind::Drop, Owned});
  return Result;
}

Value ExpressionLowering::evalSuspend(const CoroutineSuspendExpr *E) {
  Opaques[E->getOpaqueValue()] = eval(E->getCommonExpr());
  BlockId Ready = Code.block(), Waits = Code.block();
  Conds.branch(E->getReadyExpr(), Ready, Waits);
  Code.resume(Waits);
  eval(E->getSuspendExpr());
  Code.enter(Ready);
  return eval(E->getResumeExpr());
}

} // namespace rask
