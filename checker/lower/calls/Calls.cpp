// Calls: evaluating the operands, choosing how to follow the callee, and the result.

#include "lower/calls/Calls.h"
#include "calls/Callees.h"
#include "lower/calls/Closures.h"
#include "lower/calls/Library.h"
#include "lower/calls/SummaryRunner.h"
#include "lower/control/Bodies.h"
#include "lower/control/Scopes.h"
#include "lower/control/Unwinding.h"
#include "lower/values/Expressions.h"
#include "lower/values/Paths.h"
#include "lower/values/Storage.h"
#include "lower/values/Transfers.h"
#include "lower/values/Variables.h"

#include "clang/AST/Attr.h"
#include "clang/AST/DeclTemplate.h"
#include "clang/Basic/Builtins.h"
#include "llvm/Support/xxhash.h"

using namespace clang;

namespace rask {

/// The callable that a conversion to `std::function` or its like starts from.
static const Expr *beforeErasure(const Expr *E) {
  const Expr *Inner = E->IgnoreImplicit();
  if (const auto *Cast = dyn_cast<CXXFunctionalCastExpr>(Inner))
    Inner = Cast->getSubExpr()->IgnoreImplicit();
  const auto *Converts = dyn_cast<CXXConstructExpr>(Inner);
  if (!Converts || Converts->getNumArgs() == 0 ||
      callOperators(Converts->getConstructor()->getParent()).empty() ||
      Converts->getConstructor()->getParent()->isLambda())
    return E;
  if (Converts->getConstructor()->isCopyOrMoveConstructor())
    return Converts->isElidable() ? beforeErasure(Converts->getArg(0)) : E;
  return Converts->getArg(0);
}

/// Moving a value that is empty once it is consumed is no fault, so the callee has to see the value
/// itself: `consumeError(std::move(error))`.
static const Expr *beforeMove(const Expr *E, Shapes &Types) {
  const auto *Moves = dyn_cast<CXXConstructExpr>(E->IgnoreImplicit());
  const Shape *Is =
      Moves && Moves->getConstructor()->isMoveConstructor() ? Types.of(E->getType()) : nullptr;
  return Is && Is->Model && Is->Model->IsEmptyOnceConsumed ? Moves->getArg(0) : E;
}

/// Whether an argument is a size such as `(count + 1) * sizeof *all`.
static bool isComputedSize(const Expr *E, const ASTContext &Context) {
  const auto *Computed = dyn_cast<BinaryOperator>(E->IgnoreParenImpCasts());
  return Computed && (Computed->getOpcode() == BO_Mul || Computed->getOpcode() == BO_Add) &&
         Context.hasSameType(E->getType(), Context.getSizeType());
}

Operand CallLowering::argument(const Expr *E, const Call &To, unsigned Index) {
  if (takesCallback(To.Callee, To.Model, Index))
    E = beforeMove(beforeErasure(E), Types);
  Exprs.LentAddress = E->IgnoreParenCasts();
  Operand Given = Exprs.operand(E);
  if (Memory.enabled() && !Given.V.Num.isConstant() && isComputedSize(E, Context))
    Given.V.Num = Number::nonNull();
  return Given;
}

/// The object of a member call, as it was before conversion to the class that declares the member.
Operand CallLowering::object(const Expr *E) {
  const Expr *Whole = E->IgnoreParens();
  for (const auto *Cast = dyn_cast<ImplicitCastExpr>(Whole);
       Cast && llvm::is_contained({CK_NoOp, CK_DerivedToBase, CK_UncheckedDerivedToBase},
                                  Cast->getCastKind());
       Cast = dyn_cast<ImplicitCastExpr>(Whole))
    Whole = Cast->getSubExpr()->IgnoreParens();
  Operand Object = Exprs.operand(Whole);
  if (Whole->getType()->isPointerType()) {
    Object.V = Exprs.dereference(Object);
    Object.Type = Whole->getType()->getPointeeType();
  } else {
    Object.V.Movable = !E->isLValue() && !E->getType().isConstQualified();
  }
  return Object;
}

static bool hasOrderedOperands(OverloadedOperatorKind Operator) {
  return llvm::is_contained({OO_LessLess, OO_GreaterGreater, OO_Subscript, OO_AmpAmp, OO_PipePipe,
                             OO_Comma, OO_ArrowStar},
                            Operator);
}

Value CallLowering::evalCall(const CallExpr *E) {
  // An optimiser may find more constants, but never one that comes from a call.
  if (E->getBuiltinCallee() == Builtin::BI__builtin_constant_p && Memory.enabled())
    return Value::of(Number::constant(Exprs.constantOf(E).value_or(0)));
  if (isUnevaluated(E) || E->getBuiltinCallee() == Builtin::BI__builtin_assume)
    return {};
  if (E->getBuiltinCallee() == Builtin::BI__builtin_expect)
    return Exprs.eval(E->getArg(0));
  Call C;
  C.Callee = E->getDirectCallee();
  C.Type = calleeType(E);
  C.Loc = E->getExprLoc();
  C.Source = E;
  C.Result = C.Callee && C.Callee->getReturnType()->isReferenceType() ? C.Callee->getReturnType()
             : E->isGLValue() ? E->getCallReturnType(Context)
                              : E->getType();
  if (const auto *Bound = dyn_cast<BinaryOperator>(E->getCallee()->IgnoreParens());
      Bound && Bound->isPtrMemOp())
    return evalMemberPointerCall(E, Bound, C);
  SmallVector<const Expr *> Arguments(E->arguments());
  const auto *Method = dyn_cast_or_null<CXXMethodDecl>(C.Callee);
  const auto *Operator = dyn_cast<CXXOperatorCallExpr>(E);
  const auto *Member = dyn_cast<MemberExpr>(E->getCallee()->IgnoreParens());
  const Expr *Object = nullptr;
  if (Method && Member && isa<CXXMemberCallExpr>(E))
    Object = Member->getBase();
  else if (Method && Operator && !Method->isExplicitObjectMemberFunction())
    Object = Arguments.front();
  else if (Operand Pointer = Exprs.operand(E->getCallee());
           Pointer.V.shape() && Pointer.V.shape()->IsCallback)
    Transfers.consume(Pointer);
  else if (!C.Callee)
    C.Callee = Pointer.V.Function;
  C.IsVirtual = Method && Method->isVirtual() && !(Member && Member->hasQualifier());

  // The object of `a.f(x)` and `a(x)` comes first. That of another operator is just an operand.
  if (Object && (!Operator || Operator->getOperator() == OO_Call)) {
    C.Object = object(Object);
    if (Operator)
      Arguments.erase(Arguments.begin());
  }
  if (C.Callee)
    C.Model = Rules.Models.of(C.Callee, Object ? Object->getBestDynamicClassType() : nullptr);

  auto Eval = [&](const Expr *One) {
    return One == Object
               ? object(One)
               : argument(One, C,
                          llvm::find(Arguments, One) - Arguments.begin() - (Object && !C.Object));
  };
  if (Operator && Operator->isAssignmentOp()) {
    Operand Source = Eval(Arguments[1]);
    C.Arguments = {Eval(Arguments[0]), Source};
  } else if (Operator && hasOrderedOperands(Operator->getOperator())) {
    llvm::transform(Arguments, std::back_inserter(C.Arguments), Eval);
  } else {
    C.Arguments = Exprs.evalInAnyOrder(Arguments, Eval);
  }
  if (Object && !C.Object) {
    C.Object = C.Arguments.front();
    C.Arguments.erase(C.Arguments.begin());
  }
  const Expr *Called = Object ? Object : Operator ? E->getArg(0) : nullptr;
  C.InPlace =
      Called && isa<LambdaExpr>(Called->IgnoreImplicit()->IgnoreParenImpCasts()->IgnoreImplicit());

  C.Result = resultAsWritten(C);
  return perform(C);
}

/// The result type, with the handle that `Box<Fd>::get()` or `make<Fd>()` was written with.
QualType CallLowering::resultAsWritten(const Call &C) {
  if (!C.Callee || !C.Callee->isTemplateInstantiation())
    return C.Result;
  if (const FunctionProtoType *Erased = C.Object ? erasedSignature(C.Object->Type) : nullptr;
      Erased && C.Callee->getOverloadedOperator() == OO_Call &&
      Context.hasSameType(Erased->getReturnType(), C.Result))
    return Erased->getReturnType();
  if (C.Model)
    return C.Result;
  QualType Declared = C.Callee->getReturnType(), Written = Declared;
  const auto *Name =
      dyn_cast<DeclRefExpr>(cast<CallExpr>(C.Source)->getCallee()->IgnoreParenImpCasts());
  if (C.Object) {
    Written = Types.asWritten(Declared, C.Object->Type->getAsRecordDecl(),
                              templateArguments(C.Object->Type));
  } else if (Name && C.Callee->getPrimaryTemplate()) {
    SmallVector<TemplateArgument, 2> Explicit;
    for (const TemplateArgumentLoc &Argument : Name->template_arguments())
      Explicit.push_back(Argument.getArgument());
    for (const Decl *Template : {static_cast<const Decl *>(C.Callee),
                                 static_cast<const Decl *>(C.Callee->getPrimaryTemplate())})
      Written = Types.asWritten(Written, Template, Explicit);
  }
  return Written == Declared ? C.Result : Written;
}

Value CallLowering::evalMemberPointerCall(const CallExpr *E, const BinaryOperator *Bound, Call &C) {
  Operand Object = object(Bound->getLHS());
  C.Callee = Exprs.eval(Bound->getRHS()).Function;
  SmallVector<const Expr *> Arguments(E->arguments());
  C.Arguments = Exprs.evalInAnyOrder(Arguments, [&](const Expr *One) {
    return argument(One, C, llvm::find(Arguments, One) - Arguments.begin());
  });
  if (const auto *Method = dyn_cast_or_null<CXXMethodDecl>(C.Callee)) {
    C.Object = Object;
    C.IsVirtual = Method->isVirtual();
    C.Model = Rules.Models.of(Method);
    return perform(C);
  }
  // A pointer to a marked member is reported where it escapes, so the type tells the rest.
  Vars.overwrite(Object.V, C.Loc);
  Own.trust(Object.V.Where, C.Loc);
  if (C.Type && C.Type->getRefQualifier() == RQ_RValue) {
    Transfers.consume(Object);
  } else {
    Own.use(Object.V.Where, C.Loc);
    Own.modify(Object.V.Where, C.Loc, true);
  }
  return perform(C);
}

Role CallLowering::roleOf(const Call &C, unsigned Index) {
  QualType Type = C.parameterType(Index);
  if (Type.isNull())
    return C.Arguments[Index].V.IsAddress ? Role::Modify : Role::Read;
  const Operand &Given = C.Arguments[Index];
  const Shape *Is = Transfers.shapeOf(Given);
  bool IsHandle = Is && Is->IsHandle;
  if (IsHandle && Type->isRValueReferenceType() && !Given.V.Movable)
    return Role::Read;
  return roleOfParameter(C.Callee, Index, Type, IsHandle);
}

Role CallLowering::roleOfObject(const Call &C) {
  const auto *Method = cast<CXXMethodDecl>(C.Callee);
  // One call consumes a closure that owns something.
  if (const Shape *Is = C.Object->V.Where.shape();
      Is && Is->IsCallback && Method->getOverloadedOperator() == OO_Call)
    return Role::Consume;
  if (Method->getParent()->isLambda() && Method->getOverloadedOperator() == OO_Call)
    return C.Object->V.Where ? Role::Consume : Role::Read;
  return Method->isStatic() ? Role::Read : rask::roleOfObject(Method);
}

Ref CallLowering::objectOf(const Call &C) {
  const Ref &Whole = C.Object->V.Where;
  const auto *Method = cast<CXXMethodDecl>(C.Callee);
  return C.IsVirtual || (Whole && forwardsToDerived(Method))
             ? Whole.map([](Place &P) { return &P.mostDerived(); })
             : Exprs.toBase(Whole, Method->getParent());
}

Value CallLowering::perform(Call &C) {
  if (C.Callee && !C.Source)
    C.Model = Rules.Models.of(C.Callee, C.Object && !C.Object->Type.isNull()
                                            ? C.Object->Type->getAsCXXRecordDecl()
                                            : nullptr);
  const auto *Method = dyn_cast_or_null<CXXMethodDecl>(C.Callee);
  bool Assigns = !C.Model && Method && C.Object &&
                 (Method->isMoveAssignmentOperator() || Method->isCopyAssignmentOperator());
  const Shape *Target = C.Object ? C.Object->V.Where.shape() : nullptr;
  if (Target && (Target->IsAlias || Target->IsMustUse
                     ? Method && Method->getOverloadedOperator() == OO_Equal
                     : Assigns && Types.of(C.Object->Type) && C.Arguments.front().V.shape() &&
                           !Target->IsHolder))
    return assignByOperator(C);
  if (Method && C.Object &&
      (Method->isMoveAssignmentOperator() || Method->isCopyAssignmentOperator()))
    Transfers.checkOwnerCopy(Method, C.Arguments.front());
  else
    Library.checkOwnerCopies(C);
  if (Assigns && Method->isTrivial() && Storage.isFollowed(C.Object->Type) && !C.Object->V.Where) {
    Vars.forgetFacts(C.Object->V, C.Loc);
    Paths.mayChangeThrough(C.Object->V);
    Storage.copy(C.Object->V.At, C.Arguments.front().V.At,
                 Method->getFunctionObjectParameterType().getUnqualifiedType(), C.Loc);
    return C.Object->V;
  }
  return C.Model ? apply(C) : inlineOrApply(C);
}

const Summary *CallLowering::inferredFor(const Call &C) {
  if (C.Callee && !C.IsVirtual)
    return Others.summaryOf(Unit, C.Callee, Options.Under);
  const auto *Written = dyn_cast_or_null<CallExpr>(C.Source);
  if (Options.Under == Discipline::Full || (!C.Callee && !Written))
    return nullptr;
  std::optional<Summary> Agreed = Rules.Targets.agreedBy(
      cast_or_null<CXXMethodDecl>(C.Callee), Written, C.Arguments.size(),
      [&](const FunctionDecl *Target) {
        const FunctionModel *Model = C.Callee ? nullptr : Rules.Models.of(Target);
        return Model ? &Model->Does : Others.summaryOf(Unit, Target, Options.Under);
      });
  // Another unit may have an override that does return. But the callers of a global handler, as in
  // `void (*on_fatal)(void) = abort;`, rely on it not to.
  const auto *Handler = Written ? dyn_cast_or_null<VarDecl>(Written->getCalleeDecl()) : nullptr;
  return Agreed && (!Agreed->neverReturns() || (Handler && Handler->isFileVarDecl()))
             ? &Agreements.emplace_back(std::move(*Agreed))
             : nullptr;
}

CallSite CallLowering::describe(const Call &C) {
  CallSite Site{C.Callee, C.Type, C.Model, nullptr, C.Result, {}, {}};
  auto Describe = [&](const Operand &Given, Role As, QualType Parameter) {
    const Shape *Is = Given.V.Where.shape();
    return Passed{As, Parameter, Given.Type, Is, Own.goesByBodies(Is), Given.Source};
  };
  if (C.Object)
    Site.Object = Describe(
        *C.Object, C.Callee && isa<CXXMethodDecl>(C.Callee) ? roleOfObject(C) : Role::Ignore, {});
  for (auto [Index, Given] : llvm::enumerate(C.Arguments))
    Site.Arguments.push_back(Describe(Given, roleOf(C, Index), C.parameterType(Index)));
  if (!C.Model)
    Site.Inferred = inferredFor(C);
  return Site;
}

Value CallLowering::apply(const Call &C) {
  Summary Does = summaryOfCall(describe(C), Options.Under, Rules);
  if (!Options.Habits.empty())
    addReceipts(Does, C, Options.Habits, *Code.output().AnyObject);
  Value Result = SummaryRunner(*this, C, Does).run();
  // A call on a linear value itself does not refill it behind the caller's back.
  bool IsOnValue = C.Object && C.Object->V.Where && !C.Object->V.Where.shape()->IsHolder;
  if (Memory.enabled() && !IsOnValue && !C.Model &&
      !llvm::is_contained(Does.Arguments, Role::Consume) &&
      (!C.Callee || !Rules.isInSystemHeader(C.Callee)))
    Paths.noteCall();
  return Result;
}

/// Whether the argument points to an object that could adopt the new one.
static bool mayBeParent(const Expr *Argument, ASTContext &Context) {
  QualType Target = Argument->getType()->getPointeeType();
  return Argument->getType()->isPointerType() && !Target.isConstQualified() &&
         Target->getAsCXXRecordDecl() && Target->getAsCXXRecordDecl()->hasDefinition() &&
         Target->getAsCXXRecordDecl()->isPolymorphic() && !isa<CXXDefaultArgExpr>(Argument) &&
         !Argument->IgnoreParenImpCasts()->isNullPointerConstant(Context,
                                                                 Expr::NPC_ValueDependentIsNotNull);
}

bool CallLowering::mayKeepThis(const CXXConstructExpr *Construct) {
  const CXXConstructorDecl *Constructor = Construct ? Construct->getConstructor() : nullptr;
  if (!Constructor || Constructor->isTrivial())
    return false;
  if (Rules.isInSystemHeader(Constructor))
    return !Constructor->getParent()->isInStdNamespace() &&
           llvm::any_of(Construct->arguments(),
                        [&](const Expr *One) { return mayBeParent(One, Context); });
  const Summary *Does = Others.summaryOf(Unit, Constructor, Options.Under);
  bool Keeps = !Does && Constructor->isUserProvided();
  if (Does)
    Does->forEachPath([&](const Effect &E, const AccessPath &Path) {
      Keeps |= E.Does == Effect::Verb::Trust && Path == AccessPath();
    });
  return Keeps;
}

Value CallLowering::assignByOperator(const Call &C) {
  Operand Target = *C.Object;
  Target.V.Where = objectOf(C);
  Transfers.assign(Target, C.Loc, Loss::Overwrite, [&](Place &New) {
    New.Is->IsAlias ? Transfers.transferAliased(New, C.Arguments.front())
                    : Transfers.transfer(New, C.Arguments.front());
  });
  Memory.expose(Target.V.At, C.Loc);
  Memory.expose(C.Arguments.front().V.At, C.Loc);
  Unwinding.raiseFromCall(C.Callee, C.Type, C.Loc, Scopes.depth());
  return Target.V;
}

/// Lambdas, and the members that an RAII owner calls on itself, are followed where they are called.
Value CallLowering::inlineOrApply(Call &C) {
  bool ReleasesFields = Bodies.releasesOwnFields(C),
       IsLambda = !ReleasesFields && Closures.shouldInline(C);
  if (!ReleasesFields && !IsLambda && (Bodies.HelperCall || !Bodies.testsOwnFields(C)))
    return apply(C);
  if (IsLambda && C.Object)
    C.Object->V.Closure = nullptr;
  CallSite Site = describe(C);
  Site.IsInlined = true;
  Summary Does = summaryOfCall(Site, Options.Under, Rules);
  if (ReleasesFields)
    Does.Object.reset();
  return SummaryRunner(*this, C, Does).run([&] {
    if (ReleasesFields)
      Uses.add(readableBody(C.Callee));
    return IsLambda         ? Closures.inlineCall(C)
           : ReleasesFields ? Bodies.inlineBody(readableBody(C.Callee), C)
                            : Bodies.inlineHelper(C);
  });
}

Value CallLowering::resultOf(const Call &C, bool ConsumedOperand) {
  QualType Type = C.Result, Object = Type->getPointeeType();
  const auto *Constructor = dyn_cast_or_null<CXXConstructorDecl>(C.Callee);
  // An rvalue reference that comes back from a call that took one gives the value back.
  const Shape *Owned = Types.of(Type->isRValueReferenceType() && ConsumedOperand ? Object : Type);
  if (Owned) {
    Place &P = Scopes.temporary(*Owned, C.Loc);
    Library.checkDuplicated(C, *Owned);
    if (C.Source && C.Source == Library.ReportedStore)
      Own.initialize(P, InitialState::Silenced, C.Loc);
    else if (Constructor)
      Exprs.initializeConstructed(P, Constructor, C.Loc);
    else
      Own.initialize(P,
                     C.Callee && marksOf(C.Callee).has(Mark::Empty) ? InitialState::Empty
                                                                    : InitialState::Unknown,
                     C.Loc);
    if (Owned->Is == Shape::Kind::Guard)
      Code.set(P.Case, Armed);
    return Value::at(&P, true);
  }

  Value Result;
  bool IsLibrary = C.Callee && Rules.isInSystemHeader(C.Callee);
  Library.checkMadeInside(C);
  if (Constructor && IsLibrary && C.Arguments.size() == 1)
    Result.Closure = C.Arguments.front().V.Closure;
  if (Object.isNull())
    return Result;

  if (const auto *Method = dyn_cast_or_null<CXXMethodDecl>(C.Callee);
      C.Object && C.Object->V.Where && Types.of(Object) && returnsItsObject(Method))
    return Value::at(Exprs.toBase(C.Object->V.Where, Object->getAsCXXRecordDecl()), false);
  if (C.Object && Library.isReportedContainer(C.Object->Source)) {
    Result.Path = Paths.path(C.Callee, None);
    Paths.silence(Result.Path);
  } else if (C.Object && isAccessOperator(C.Callee)) {
    const Value &Of = C.Object->V;
    Number Index = C.Arguments.empty() ? Number::constant(0) : C.Arguments.front().V.Num;
    PathId Access = Paths.path(
        Of.Path, C.Callee->getOverloadedOperator() == OO_Subscript ? '[' : '>', Of.Num.name());
    if (Index.isNamed() && C.Arguments.size() < 2)
      Result.Path = Paths.path(Access, Index.Cell == None ? Index.Known.Lo : 0, Index.name());
    if (Type->isReferenceType())
      Result.Path = Paths.path(Result.Path, '*');
  }
  PathId Reached = Type->isPointerType() ? Paths.path(Result.Path, '*') : Result.Path;
  Result.Where = Paths.borrow(Types.of(Object), Reached, C.Source, C.Loc);
  Result.IsAddress = Type->isPointerType();
  if (Place *P = Result.Where.only(); P && !Result.Path)
    P->Declaration = C.Callee;
  return Result;
}

} // namespace rask
