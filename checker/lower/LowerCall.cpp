// Calls, going by the callee's signature.

#include "lower/Lowerer.h"

#include "clang/AST/Attr.h"
#include "clang/AST/DeclTemplate.h"
#include "clang/Basic/Builtins.h"
#include "llvm/Support/SaveAndRestore.h"
#include "llvm/Support/xxhash.h"

using namespace clang;

namespace rask {

static bool passAll(int /*Operand*/) { return false; }

Operand Lowerer::argument(const Expr *E) {
  LentAddress = E->IgnoreParenCasts();
  return operand(E);
}

/// The object of a member call, as it was before conversion to the class that declares the member.
Operand Lowerer::object(const Expr *E) {
  const Expr *Whole = E->IgnoreParens();
  for (const auto *Cast = dyn_cast<ImplicitCastExpr>(Whole);
       Cast && llvm::is_contained({CK_NoOp, CK_DerivedToBase, CK_UncheckedDerivedToBase},
                                  Cast->getCastKind());
       Cast = dyn_cast<ImplicitCastExpr>(Whole))
    Whole = Cast->getSubExpr()->IgnoreParens();
  Operand Object = operand(Whole);
  if (Whole->getType()->isPointerType()) {
    Object.V = dereference(Object);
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

Value Lowerer::evalCall(const CallExpr *E) {
  if (isUnevaluated(E) || E->getBuiltinCallee() == Builtin::BI__builtin_assume)
    return {};
  if (E->getBuiltinCallee() == Builtin::BI__builtin_expect)
    return eval(E->getArg(0));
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
  else if (const FunctionDecl *Pointed = eval(E->getCallee()).Function; !C.Callee)
    C.Callee = Pointed;
  C.IsVirtual = Method && Method->isVirtual() && !(Member && Member->hasQualifier());

  // The object of `a.f(x)` and `a(x)` comes first. That of another operator is just an operand.
  if (Object && (!Operator || Operator->getOperator() == OO_Call)) {
    C.Object = object(Object);
    if (Operator)
      Arguments.erase(Arguments.begin());
  }
  if (C.Callee)
    C.Model = Rules.Models.of(C.Callee, Object ? Object->getBestDynamicClassType() : nullptr);
  const TypeModel *Owner = Method && C.Model ? Rules.Models.of(Method->getParent()) : nullptr;
  llvm::SaveAndRestore Adopts(Adopted);
  if (Owner && Owner->OwnsPointer && !Arguments.empty())
    Adopted = Arguments.back()->IgnoreParenImpCasts();

  auto Eval = [&](const Expr *One) { return One == Object ? object(One) : argument(One); };
  if (Operator && Operator->isAssignmentOp()) {
    Operand Source = Eval(Arguments[1]);
    C.Arguments = {Eval(Arguments[0]), Source};
  } else if (Operator && hasOrderedOperands(Operator->getOperator())) {
    llvm::transform(Arguments, std::back_inserter(C.Arguments), Eval);
  } else {
    C.Arguments = evalInAnyOrder(Arguments, Eval);
  }
  if (Object && !C.Object) {
    C.Object = C.Arguments.front();
    C.Arguments.erase(C.Arguments.begin());
  }
  const Expr *Called = Object ? Object : Operator ? E->getArg(0) : nullptr;
  C.InPlace =
      Called && isa<LambdaExpr>(Called->IgnoreImplicit()->IgnoreParenImpCasts()->IgnoreImplicit());
  Adopted = Adopts.get();
  C.Result = resultAsWritten(C);
  return perform(C);
}

/// The result type, with the handle that `Box<Fd>::get()` or `make<Fd>()` was written with.
QualType Lowerer::resultAsWritten(const Call &C) {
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

Value Lowerer::evalMemberPointerCall(const CallExpr *E, const BinaryOperator *Bound, Call &C) {
  Operand Object = object(Bound->getLHS());
  C.Callee = eval(Bound->getRHS()).Function;
  SmallVector<const Expr *> Arguments(E->arguments());
  C.Arguments = evalInAnyOrder(Arguments, [&](const Expr *One) { return argument(One); });
  if (const auto *Method = dyn_cast_or_null<CXXMethodDecl>(C.Callee)) {
    C.Object = Object;
    C.IsVirtual = Method->isVirtual();
    C.Model = Rules.Models.of(Method);
    return perform(C);
  }
  // A pointer to a marked member is reported where it escapes, so the type tells the rest.
  overwriteVariable(Object.V, C.Loc);
  if (C.Type && C.Type->getRefQualifier() == RQ_RValue) {
    consume(Object);
  } else {
    Own.use(Object.V.Where, C.Loc);
    Own.modify(Object.V.Where, C.Loc, true);
  }
  return perform(C);
}

Value Lowerer::perform(Call &C) {
  if (C.Callee && !C.Source)
    C.Model = Rules.Models.of(C.Callee, C.Object && !C.Object->Type.isNull()
                                            ? C.Object->Type->getAsCXXRecordDecl()
                                            : nullptr);
  const auto *Method = dyn_cast_or_null<CXXMethodDecl>(C.Callee);
  if (C.Model)
    return callByModel(C);
  if (Method && C.Object && C.Object->V.Where && Types.of(C.Object->Type) &&
      (Method->isMoveAssignmentOperator() || Method->isCopyAssignmentOperator()) &&
      C.Arguments.front().V.shape())
    return assignByOperator(C);
  if (Method && C.Object && !C.Object->V.Where &&
      (Method->isMoveAssignmentOperator() || Method->isCopyAssignmentOperator()))
    checkOwnerCopy(Method, C.Arguments.front());
  return callBySignature(C);
}

Value Lowerer::assignByOperator(const Call &C) {
  Operand Target = *C.Object;
  Target.V.Where = objectOf(C);
  assign(Target, C.Loc, Loss::Overwrite, [&](Place &New) { transfer(New, C.Arguments.front()); });
  raiseFromCall(C.Callee, C.Type, C.Loc, Cleanups.size());
  return Target.V;
}

Value Lowerer::callBySignature(Call &C) {
  if (releasesOwnFields(C)) {
    passOperands(C, [](int Operand) { return Operand < 0; });
    Uses.add(readableBody(C.Callee));
    return inlineBody(readableBody(C.Callee), C);
  }
  bool Inlines = shouldInline(C);
  if (Inlines && C.Object)
    C.Object->V.Closure = nullptr;
  bool ConsumedOperand = passOperands(C, passAll);
  if (Inlines) {
    Value Result = inlineCall(C);
    finishOperands(C, passAll);
    return Result;
  }
  // Logging, which is variadic, reopens nothing.
  if (Options.Unmarked &&
      (!C.Callee || (!Rules.isInSystemHeader(C.Callee) && !C.Callee->isVariadic())))
    Code.set(UnseenCall, Range());
  if (testsHandle(C))
    return inlineHelper(C);
  Known.clobberMemory();
  raiseFromCall(C.Callee, C.Type, C.Loc, Cleanups.size());
  if (C.Callee ? neverReturns(C.Callee, Rules) : C.Type && C.Type->getNoReturnAttr())
    Code.stop();
  Number Outcome = finishOperands(C, passAll);
  Value Result = resultOf(C, ConsumedOperand);
  if (Outcome.Cell != None)
    Result.Num = Outcome;
  else if (!Result.Where)
    Result.Num = resultOfPure(C);
  return Result;
}

/// In unmarked code, two calls such as `strcmp(path, "-")` with the same arguments agree.
Number Lowerer::resultOfPure(const Call &C) {
  if (!Options.Unmarked || !C.Callee || C.Object || !C.Callee->hasAttr<PureAttr>() ||
      !C.Result->isIntegerType() || C.Arguments.size() != 2 || !C.Arguments[1].Source)
    return {};
  const auto *Literal = dyn_cast<StringLiteral>(C.Arguments[1].Source->IgnoreParenImpCasts());
  if (!Literal || C.Arguments[0].V.Num.Cell == None)
    return {};
  Number Result = Known.derive(
      reinterpret_cast<uintptr_t>(C.Callee->getCanonicalDecl()), C.Arguments[0].V.Num,
      Number::constant(llvm::xxh3_64bits(Literal->getBytes())), Known.domain(C.Result));
  // A loop may rewrite the string.
  if (Result.Cell != None)
    FactsRead.push_back(Result.Cell);
  return Result;
}

Role Lowerer::roleOf(const Call &C, unsigned Index) {
  QualType Type = C.parameterType(Index);
  if (Type.isNull())
    return C.Arguments[Index].V.IsAddress ? Role::Modify : Role::Read;
  const Operand &Given = C.Arguments[Index];
  const Shape *Is = shapeOf(Given);
  bool IsHandle = Is && Is->IsHandle;
  if (IsHandle && Type->isRValueReferenceType() && !Given.V.Movable)
    return Role::Read;
  return roleOfParameter(C.Callee, Index, Type, IsHandle);
}

Role Lowerer::roleOfObject(const Call &C) {
  const auto *Method = cast<CXXMethodDecl>(C.Callee);
  // One call consumes a closure that owns something.
  if (Method->getParent()->isLambda() && Method->getOverloadedOperator() == OO_Call)
    return C.Object->V.Where ? Role::Consume : Role::Read;
  return Method->isStatic() ? Role::Read : rask::roleOfObject(Method);
}

Ref Lowerer::objectOf(const Call &C) {
  const Ref &Whole = C.Object->V.Where;
  return C.IsVirtual ? Whole.map([](Place &P) { return &P.mostDerived(); })
                     : toBase(Whole, cast<CXXMethodDecl>(C.Callee)->getParent());
}

/// Returns whether the call consumes an operand that it takes by rvalue reference.
bool Lowerer::passOperands(const Call &C, llvm::function_ref<bool(int)> Skip) {
  bool ConsumesReference = false;
  // Consumptions come first: a callee must not get a borrow of what it also consumes.
  for (bool Consuming : {true, false}) {
    for (unsigned I = 0; I < C.Arguments.size(); ++I)
      if (Role As = roleOf(C, I); !Skip(I) && (As == Role::Consume) == Consuming) {
        passArgument(C, I, As);
        ConsumesReference |=
            Consuming && C.Arguments[I].V.Where && C.parameterType(I)->isReferenceType();
      }
    if (C.Object && !Skip(-1))
      if (Role As = roleOfObject(C); (As == Role::Consume) == Consuming) {
        passObject(C, As);
        ConsumesReference |= Consuming && C.Object->V.Where;
      }
  }
  return ConsumesReference;
}

static bool isAccessOperator(const FunctionDecl *Callee) {
  OverloadedOperatorKind Operator = Callee ? Callee->getOverloadedOperator() : OO_None;
  return Operator == OO_Arrow || Operator == OO_Subscript ||
         (Operator == OO_Star && Callee->getNumParams() == 0);
}

void Lowerer::passObject(const Call &C, Role As) {
  const auto *Method = cast<CXXMethodDecl>(C.Callee);
  Operand Object = *C.Object;
  Ref Where = Object.V.Where = objectOf(C);
  if (As != Role::Read && As != Role::Test && !isAccessOperator(Method)) {
    overwriteVariable(Object.V, C.Loc);
    mayChangeThrough(Object.V);
  }
  if (Object.V.Closure)
    borrowClosure(Object.V.Closure, C.Loc);
  if (!Where || Method->isStatic())
    return;
  if (isa<CXXDestructorDecl>(Method))
    return Own.destroy(Where, C.Loc);

  const Shape &Is = *Where.shape();
  bool IsWrapper = Is.Model && !Is.Trusted && !Is.IsArray && Is.Is != Shape::Kind::Guard;
  if (IsWrapper && !C.Model && Is.Owes && !Where.isVague() && As != Role::Read) {
    Code.report(
        {Site::Kind::Incomplete, C.Loc, Where.any(), "what this member does, as it has no model"});
    return Own.excuse(Where);
  }
  Object.Loc = C.Loc;
  switch (As) {
  case Role::Consume:
    return consume(Object);
  case Role::Acquire:
    return Own.change(Where, C.Loc, [&](Place &P) {
      Own.drop(P, Loss::Overwrite, C.Loc);
      Own.bear(P, Birth::Empty, C.Loc);
    });
  case Role::Test:
    return;
  default:
    break;
  }
  bool Inherited = !Types.insideOf(Method->getParent());
  if (As != Role::TryConsume && !Is.Parts.empty() && !C.IsVirtual &&
      (Inherited || !mayUseLinearFields(Method, Types)))
    return Own.useWithoutFields(Where, C.Loc);
  Own.use(Where, C.Loc);
  if (As == Role::Modify && !IsWrapper)
    Own.modify(Where, C.Loc, true);
}

void Lowerer::passArgument(const Call &C, unsigned Index, Role As) {
  Operand Given = C.Arguments[Index];
  QualType Type = C.parameterType(Index);
  bool ByReference = Type.isNull() || !Type->getPointeeType().isNull();
  bool Writable = ByReference && (Type.isNull() || !Type->getPointeeType().isConstQualified());
  if (Given.V.Variable && Writable) {
    overwriteVariable(Given.V, Given.Loc);
    // A constructor, a wrapper such as `std::ref`, or a function given an address may keep it.
    bool IsLibrary = C.Callee && Rules.isInSystemHeader(C.Callee);
    bool IsAddress = Type.isNull() || Type->isPointerType();
    if (isa_and_nonnull<CXXConstructorDecl>(C.Callee) ||
        (IsLibrary ? C.Result->isRecordType() : IsAddress && !Options.Unmarked))
      exposeVariable(Given.V, Given.Loc);
  }
  if (Writable && !Type.isNull() &&
      (Type->isReferenceType() || !C.Callee || !Rules.isInSystemHeader(C.Callee)))
    mayChangeThrough(Given.V);
  checkCallable(C, Given);
  Value Unowned = Given.V;
  Unowned.Where = {};
  Unowned.Variable = nullptr;
  escape(Unowned, Given.Loc);

  bool IsPointer = !Type.isNull() && Type->isPointerType() && !Given.V.shape();
  if (IsPointer && As != Role::Read && As != Role::Modify)
    Given.V.Where = pointee(Given);
  const Ref &Where = Given.V.Where;
  // `File *&` lends the pointer, not the file.
  if (!Where ||
      (Given.V.IsAddress && Given.V.Variable && !Type.isNull() && Type->isReferenceType()))
    return;
  if (Where.shape()->Trusted &&
      (As == Role::Read || As == Role::Modify ||
       (As == Role::Consume && Where.shape()->IsHandle && Type->isRValueReferenceType())))
    return passTrusted(C, Index, As);

  switch (As) {
  case Role::Consume:
    if (Given.V.IsAddress && !IsPointer)
      return Own.use(Where, Given.Loc);
    if (Type->isRecordType() && !Given.V.Movable)
      return reportCopy(Given);
    checkGivenAway(C, Index);
    return consume(Given);
  case Role::Acquire:
    return Own.change(Where, Given.Loc, [&](Place &P) {
      Own.drop(P, Loss::Overwrite, Given.Loc);
      Own.bear(P, Birth::Empty, Given.Loc);
    });
  case Role::Test:
    return;
  case Role::Modify:
    Own.use(Where, Given.Loc);
    if (Place *P = Where.only(); P && P->Number != None)
      Code.set(P->Number, Range());
    return Own.modify(Where, Given.Loc, false);
  case Role::Read:
  case Role::TryConsume:
    return Own.use(Where, Given.Loc);
  }
}

/// Applies what holds only once the call has returned, and gives its result if that tells which.
Number Lowerer::finishOperands(const Call &C, llvm::function_ref<bool(int)> Skip) {
  SmallVector<std::tuple<Role, Ref, Loc>, 2> Conditional;
  auto Finish = [&](Role As, const Ref &Where, Loc At) {
    if (As == Role::Acquire)
      Own.change(Where, At, [&](Place &P) {
        Own.bear(P, Birth::Live, At);
        Own.refilled(P);
      });
    else if (Where && (As == Role::TryConsume || As == Role::Test))
      Conditional.emplace_back(As, Where, At);
  };
  if (C.Object && C.Object->V.Where && !Skip(-1))
    Finish(roleOfObject(C), objectOf(C), C.Loc);
  for (unsigned I = 0; I < C.Arguments.size(); ++I) {
    const Operand &Given = C.Arguments[I];
    if (Role As = roleOf(C, I);
        !Skip(I) && As != Role::Read && As != Role::Modify && As != Role::Consume)
      Finish(As, Given.V.Where ? Given.V.Where : pointee(Given), Given.Loc);
  }
  if (Conditional.empty())
    return {};

  CellId Result = Code.number({0, 1});
  Code.fork(2, [&](size_t Fails) {
    for (const auto &[As, Where, At] : Conditional) {
      if (As == Role::Test)
        Own.assumeLive(Where, !Fails);
      else if (!Fails)
        Own.consume(Where, At);
    }
    Code.set(Result, Range::only(!Fails));
  });
  return Number::in(Result);
}

Value Lowerer::resultOf(const Call &C, bool ConsumedOperand) {
  QualType Type = C.Result, Object = Type->getPointeeType();
  const auto *Constructor = dyn_cast_or_null<CXXConstructorDecl>(C.Callee);
  // An rvalue reference that comes back from a call that took one gives the value back.
  const Shape *Owned = Types.of(Type->isRValueReferenceType() && ConsumedOperand ? Object : Type);
  if (Owned) {
    Place &P = temporary(*Owned, C.Loc);
    if (C.Source && C.Source == ReportedStore)
      Own.bear(P, Birth::Excused, C.Loc);
    else if (Constructor)
      bearConstructed(P, Constructor, C.Loc);
    else
      Own.bear(P, C.Callee && marksOf(C.Callee).has(Mark::Empty) ? Birth::Empty : Birth::Unknown,
               C.Loc);
    return Value::at(&P, true);
  }

  Value Result;
  bool IsLibrary = C.Callee && Rules.isInSystemHeader(C.Callee);
  checkMadeInside(C);
  if (Constructor && IsLibrary && C.Arguments.size() == 1)
    Result.Closure = C.Arguments.front().V.Closure;
  if (Object.isNull())
    return Result;

  if (const auto *Method = dyn_cast_or_null<CXXMethodDecl>(C.Callee);
      C.Object && C.Object->V.Where && Types.of(Object) && returnsItsObject(Method))
    return Value::at(toBase(C.Object->V.Where, Object->getAsCXXRecordDecl()), false);
  if (C.Object && isReportedContainer(C.Object->Source)) {
    Result.Path = path(C.Callee, None);
    Paths[Result.Path].Excused = true;
  } else if (C.Object && isAccessOperator(C.Callee)) {
    const Value &Of = C.Object->V;
    Number Index = C.Arguments.empty() ? Number::constant(0) : C.Arguments.front().V.Num;
    PathId Access =
        path(Of.Path, C.Callee->getOverloadedOperator() == OO_Subscript ? '[' : '>', Of.Num.Cell);
    if (Index.isNamed() && C.Arguments.size() < 2)
      Result.Path = path(Access, Index.Cell == None ? Index.Known.Lo : 0, Index.Cell);
    if (Type->isReferenceType())
      Result.Path = path(Result.Path, '*');
  }
  PathId Reached = Type->isPointerType() ? path(Result.Path, '*') : Result.Path;
  Result.Where = borrow(Types.of(Object), Reached, C.Source, C.Loc);
  Result.IsAddress = Type->isPointerType();
  if (Place *P = Result.Where.only(); P && !Result.Path)
    P->Declaration = C.Callee;
  return Result;
}

} // namespace rask
