// What a function owns on entry, and what it must have done by each exit.

#include "lower/Limits.h"
#include "lower/Lowerer.h"

#include "llvm/ADT/Sequence.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace clang;

namespace rask {

using namespace flow::own;

std::unique_ptr<Lowered> lower(const Decl *Unit, Contract &Rules, OtherBodies &Others,
                               LoweringOptions Options) {
  // A variable turns out to hold a handle only where it is given one, which in a loop can come
  // after code that depends on it. So lowering starts over until it learns of no new one.
  Options.Unmarked = Rules.Models.models().definesLinearTypes();
  for (;;) {
    size_t HandlesKnown = Options.Handles.size();
    auto Out = std::make_unique<Lowered>();
    Lowerer(Unit, Rules, Others, Options, *Out).run();
    bool WasUnmarked = Options.Unmarked;
    Options.Unmarked &=
        llvm::all_of(Out->Places, [](const Place &P) { return P.Is->Trusted || !P.Is->HasState; });
    if ((Options.Handles.size() == HandlesKnown && Options.Unmarked == WasUnmarked) ||
        Out->TooLarge)
      return Out;
  }
}

Lowerer::Lowerer(const Decl *Unit, Contract &Rules, OtherBodies &Others, LoweringOptions &Options,
                 Lowered &Out)
    : Unit(Unit), Rules(Rules), Context(Rules.Context), Types(Rules.Types), Others(Others),
      Options(Options), Code(Out), Own(Code), Known(Code, Context), Uses(Unit),
      Unwound(Code.block()) {}

void Lowerer::run() {
  Frame Whole;
  Whole.Function = dyn_cast<FunctionDecl>(Unit);
  if (Whole.Function) {
    lowerBody(Whole, {});
  } else {
    Frames.push_back(&Whole);
    declare(cast<VarDecl>(Unit));
    leaveBody(Loss::ScopeEnd, Unit->getLocation(), {});
  }
  checkExits();
}

void Lowerer::checkExits() {
  llvm::erase_if(Borrowed, [](const Place *P) { return !P->Released; });
  Exits.emplace_back(Unwound, Loc());
  for (auto [Block, At] : Exits) {
    Code.resume(Block);
    for (Place *P : Borrowed)
      if (!Code.exhausted())
        Own.checkRefilled(*P, At);
  }
}

static bool isMoveOperation(const FunctionDecl *Function) {
  const auto *Constructor = dyn_cast<CXXConstructorDecl>(Function);
  const auto *Method = dyn_cast<CXXMethodDecl>(Function);
  return Constructor ? Constructor->isMoveConstructor()
                     : Method && Method->isMoveAssignmentOperator();
}

/// Whether ending a derived object leaves this base to be consumed, by a member of its own.
static bool baseIsOwed(const Shape &Base) {
  const CXXRecordDecl *Class = Base.asClass();
  if (!Class)
    return true;
  SmallVector<const CXXMethodDecl *> Members = consumingMembers(Class);
  return !Members.empty() && llvm::none_of(Members, [](const CXXMethodDecl *M) {
    return M->isVirtual() || forwardsToDerived(M);
  });
}

/// The function is what ends the object, so it owes only what the object holds.
static void endObject(Place &P, Builder &Code, bool OwesDischarge) {
  if (P.State != None && P.Is->Owed && !(OwesDischarge && P.Is->NeedsDischarge) &&
      (!P.isBase() || !baseIsOwed(*P.Is)))
    Code.map(P.State, Live, Unowned);
  for (Place *Part : P.Parts)
    if (Part && Part->isBase())
      endObject(*Part, Code, OwesDischarge);
}

/// Gives a parameter or `*this` its state on entry, and the duty that goes with its role.
void Lowerer::enterObject(Place &P, Role As, bool EndsObject) {
  bool Owned = As == Role::Consume || As == Role::TryConsume;
  P.From = Owned ? Place::Origin::Parameter : Place::Origin::Borrowed;
  if (!Owned && Frames.size() > 1)
    Own.checkRefilled(P, P.Loc);
  Birth Borrow = P.Is->Trusted ? Birth::Unowned : Birth::Unknown;
  Own.bear(P, Owned ? Birth::Unknown : As == Role::Acquire ? Birth::Empty : Borrow, P.Loc);
  if (EndsObject && Owned)
    endObject(P, Code, !isMoveOperation(frame().Function));

  if (As == Role::Consume)
    pushCleanup({Cleanup::Kind::Drop, &P});
  else if (As == Role::TryConsume)
    frame().Offered.push_back(&P);
  else
    Borrowed.push_back(&P);
  // A caller that gets an exception takes it that nothing was acquired.
  if (As == Role::Acquire)
    pushCleanup({Cleanup::Kind::DropOnUnwind, &P});
  // A type with no empty state would leave the caller consuming what is not there.
  if (As == Role::Acquire && !P.IsThis && P.Is->Owed && !P.Is->MayBeEmpty && !P.Is->IsHandle)
    frame().Promised.push_back(&P);
}

void Lowerer::bindParameter(const FunctionDecl *Function, unsigned Index, const Operand *Argument) {
  const ParmVarDecl *Parameter = Function->getParamDecl(Index);
  QualType Type = Parameter->getType();
  const auto *Method = dyn_cast<CXXMethodDecl>(Function);
  bool IsSelf = Index == 0 && Parameter->isExplicitObjectParameter();
  bool IsMoved = Index == 0 && isMoveOperation(Function);
  const Shape *Is =
      IsMoved ? Types.insideOf(Method->getParent()) : Types.of(Type.getNonReferenceType());
  bool IsPointer = !Is && Type->isPointerType();
  if (IsPointer)
    Is = Types.of(Type->getPointeeType());
  if (IsSelf && Method->getParent()->isLambda())
    Is = nullptr;
  if (!Is || Is->Is == Shape::Kind::Guard) {
    Operand Given;
    if (Argument && !Type->isReferenceType())
      Given.V.Num = Argument->V.Num;
    bindVariable(Parameter, &Given);
    if (Given.V.Num.isConstant() && !Uses.isModified(Parameter))
      Variables[Parameter].V.Num = Given.V.Num;
    return;
  }

  Place &P = Own.create(*Is, Place::Origin::Parameter, Parameter->getLocation());
  P.Declaration = Parameter;
  Role As = roleOfParameter(Function, Index, Type, Is->IsHandle && !IsPointer);
  // The destructor of an RAII owner still runs after it has been moved from.
  P.IsMoveSource = IsMoved && !Types.of(Is->Type);
  if (P.IsMoveSource)
    As = Role::Modify;
  bindPlace(Parameter, P, IsPointer);
  enterObject(P, As, IsSelf || IsMoved);
  // A constant such as -1 stands for no resource.
  if (Argument && Argument->V.Num.isConstant() && Is->IsHandle && !IsPointer) {
    Own.bear(P, Birth::Empty, P.Loc);
    Known.store(P.Number, Argument->V.Num);
  }
}

void Lowerer::bindThis(const CXXMethodDecl *Method) {
  const CXXRecordDecl *Class = Method->getParent();
  bool InLambda = Class->isLambda();
  const CXXMethodDecl *Enclosing = Method;
  while (Enclosing && Enclosing->getParent()->isLambda())
    Enclosing = dyn_cast<CXXMethodDecl>(Enclosing->getParent()->getDeclContext());
  if (!Enclosing || !Enclosing->isImplicitObjectMemberFunction())
    return;
  const Shape *Is = Types.insideOf(Enclosing->getParent());
  // A plain mixin's consuming member may end the derived object that `this` really is.
  if (!Is && !InLambda && rask::roleOfObject(Method) == Role::Consume)
    Paths[path(Method, None)].Excused = true;
  if (!Is)
    return;
  Place &P = *(This = &Own.create(*Is, Place::Origin::Borrowed, Method->getLocation()));
  P.IsThis = true;
  P.Declaration = Method;
  bool IsLinear = Types.of(Is->Type) != nullptr;

  if (InLambda && llvm::any_of(Class->captures(), [](const LambdaCapture &C) {
        return C.getCaptureKind() == LCK_StarThis;
      })) {
    Own.bear(P, Birth::Excused, P.Loc);
  } else if (InLambda) {
    enterObject(P, Role::Modify, false);
  } else if (isa<CXXConstructorDecl>(Method)) {
    if (P.State != None)
      Code.set(P.State, Unowned);
    Borrowed.push_back(&P);
  } else if (isa<CXXDestructorDecl>(Method)) {
    // A linear object has been consumed by now. Any other class owns its fields by RAII.
    enterObject(P, Role::Consume, true);
    if (IsLinear)
      Own.bear(P, Birth::Unowned, P.Loc);
  } else if (IsLinear &&
             (Method->isMoveAssignmentOperator() || Method->isCopyAssignmentOperator())) {
    // The caller has shown that the target owes nothing.
    Own.bear(P, Birth::Empty, P.Loc);
    Borrowed.push_back(&P);
  } else if (!IsLinear && rask::roleOfObject(Method) == Role::Consume) {
    // An RAII owner's destructor still runs, so what this member consumes must be left empty.
    P.IsMoveSource = true;
    enterObject(P, Role::Modify, false);
    if (marksOf(Method).has(Mark::Consumes))
      pushCleanup({Cleanup::Kind::OwesNothing, &P});
  } else {
    enterObject(P, rask::roleOfObject(Method), true);
  }
}

static bool canFollowMember(const FunctionDecl *Definition, Contract &Rules) {
  Survey Found = survey(Definition, Rules);
  return !Found.Invalid && Found.Depth < MaxHelperNesting && Found.Lambdas.empty();
}

/// Whether an RAII owner's destructor or move assignment calls a member such as `reset()`. No
/// signature can say that it leaves the fields empty, so its body is followed.
bool Lowerer::releasesOwnFields(const Call &C) {
  const auto *Caller = dyn_cast<CXXMethodDecl>(Unit);
  if (!Caller || !This || Types.of(This->Is->Type) || !C.Object ||
      C.Object->V.Where.only() != This ||
      (!isa<CXXDestructorDecl>(Caller) && !Caller->isMoveAssignmentOperator()))
    return false;
  const FunctionDecl *Definition = readableBody(C.Callee);
  if (!Definition || Frames.size() > 2 || roleOfObject(C) != Role::Modify ||
      llvm::any_of(llvm::seq<unsigned>(C.Arguments.size()),
                   [&](unsigned I) {
                     return roleOf(C, I) == Role::Acquire || roleOf(C, I) == Role::TryConsume;
                   }) ||
      marksOf(Definition).has(Mark::Unchecked) || Definition == frame().Function ||
      !declaresSameEntity(cast<CXXMethodDecl>(Definition)->getParent(), Caller->getParent()))
    return false;
  return canFollowMember(Definition, Rules);
}

/// Whether a member calls one such as `bool is_open() const { return bool(socket); }`, which is
/// followed for what its result says about the fields.
bool Lowerer::testsOwnFields(const Call &C) {
  if (!This || !C.Object || C.Object->V.Where.only() != This || !C.Arguments.empty() ||
      !C.Result->isBooleanType() || roleOfObject(C) != Role::Read || Frames.size() > 2)
    return false;
  const FunctionDecl *Definition = readableBody(C.Callee);
  if (!Definition || Definition == frame().Function || marksOf(Definition).has(Mark::Unchecked) ||
      cast<CompoundStmt>(Definition->getBody())->size() != 1 || This->Parts.empty() ||
      !declaresSameEntity(cast<CXXMethodDecl>(Definition)->getParent(), This->Is->asClass()) ||
      !mayUseLinearFields(cast<CXXMethodDecl>(Definition), Types))
    return false;
  return canFollowMember(Definition, Rules);
}

void Lowerer::lowerInitializers(const CXXConstructorDecl *Constructor, Place *Object, bool IsThis) {
  for (const CXXCtorInitializer *Init : Constructor->inits()) {
    Place *Target = nullptr;
    if (Object && Init->isDelegatingInitializer()) {
      Target = Object;
    } else if (Object) {
      const Decl *Member = Init->isBaseInitializer()
                               ? static_cast<const Decl *>(Init->getBaseClass()->getAsRecordDecl())
                               : Init->getMember();
      for (Place *Part : Object->Parts)
        if (Part && Object->Is->Parts[Part->Index].Declaration == Member)
          Target = Part;
    }
    llvm::SaveAndRestore Reported(
        StorageReported, Init->getMember() && Types.inContainer(Init->getMember()->getType()));
    inFullExpression([&] {
      Operand Given = initializer(Init->getInit());
      if (Target)
        transfer(*Target, Given);
      else
        storeInField(Given, Init->getAnyMember());
    });
    // Once it has delegated, an RAII owner is whole and its destructor will run.
    bool OwnerIsWhole = Target && Target == Object && !Types.of(Object->Is->Type);
    if (Target && IsThis && !OwnerIsWhole)
      pushCleanup({Cleanup::Kind::DropOnUnwind, Target});
  }
}

void Lowerer::lowerBody(Frame &Body, ArrayRef<Operand> Arguments) {
  const FunctionDecl *Function = Body.Function;
  const Stmt *Statements = Function->getBody();
  if (const auto *Coroutine = dyn_cast<CoroutineBodyStmt>(Statements))
    Statements = Coroutine->getBody();
  Body.Depth = Cleanups.size();
  Frames.push_back(&Body);
  size_t OuterCatchers = Catchers.size();
  if (!isa<CoroutineBodyStmt>(Function->getBody()) && !isPotentiallyThrowing(Function, nullptr))
    Catchers.push_back({Body.Depth, {}});

  if (const auto *Method = dyn_cast<CXXMethodDecl>(Function)) {
    if (Frames.size() == 1)
      bindThis(Method);
    if (Method->getParent()->isLambda())
      bindOwnedCaptures(Method->getParent());
  }
  // The parameters of a macro's guard are captures, and were bound when it was armed.
  if (Rules.Models.macroGuardBody(dyn_cast<Decl>(Function->getDeclContext())) != Function)
    for (unsigned I = 0; I < Function->getNumParams(); ++I)
      bindParameter(Function, I, I < Arguments.size() ? &Arguments[I] : nullptr);

  auto Initialize = [&] {
    if (const auto *Constructor = dyn_cast<CXXConstructorDecl>(Function))
      lowerInitializers(Constructor, This, true);
  };
  if (const auto *Try = dyn_cast<CXXTryStmt>(Statements)) {
    lowerTry(Try, Initialize, isa<CXXConstructorDecl, CXXDestructorDecl>(Function));
  } else {
    Initialize();
    lowerStmt(Statements);
  }
  // Running off the end of a function that returns a value is undefined, so no run does.
  if (Function->getReturnType()->isVoidType() || Function->hasImplicitReturnZero() ||
      !Context.getLangOpts().CPlusPlus || Statements != Function->getBody())
    leaveBody(Loss::ScopeEnd, Statements->getEndLoc(), {});
  Code.stop();

  Cleanups.resize(Body.Depth, {Cleanup::Kind::Done});
  Catchers.truncate(OuterCatchers);
  Frames.pop_back();
}

void Lowerer::leaveBody(Loss How, Loc At, Number Result) {
  Frame &Body = frame();
  runCleanups(Body.Depth, How, At);
  for (Place *P : Body.Promised)
    Code.check(P->State, Empty, Excused, Code.site({Site::Kind::NotAcquired, At, P}));
  if (!Body.Offered.empty())
    Code.fork(2, [&](size_t Accepted) {
      Known.assume(Accepted ? Test{Result} : !Test{Result});
      for (Place *P : Body.Offered)
        Accepted ? Own.drop(*P, Loss::Accepted, At) : Own.checkRefilled(*P, At);
    });
  if (This && Frames.size() == 1 && isa<CXXConstructorDecl>(Body.Function) &&
      marksOf(Body.Function).has(Mark::Empty))
    for (Place *Part : This->Parts)
      if (Part && !Part->isBase())
        Own.drop(*Part, Loss::EmptyResult, At);

  if (Body.Done != None) {
    if (Body.Result.Num.Cell != None && !Body.Result.Where)
      Known.store(Body.Result.Num.Cell, Result);
    Code.jump(Body.Done);
    return;
  }
  Exits.emplace_back(Code.current(), At);
  Code.stop();
}

/// The variable in `return name;`.
static const DeclRefExpr *returnedName(const Expr *E) {
  E = E->IgnoreImplicit()->IgnoreParens();
  if (const auto *Construct = dyn_cast<CXXConstructExpr>(E);
      Construct && Construct->getConstructor()->isCopyOrMoveConstructor() &&
      Construct->getParenOrBraceRange().isInvalid())
    E = Construct->getArg(0)->IgnoreParenImpCasts();
  const auto *Name = dyn_cast<DeclRefExpr>(E);
  const auto *Variable = Name ? dyn_cast<VarDecl>(Name->getDecl()) : nullptr;
  return Variable && Variable->hasLocalStorage() && !Variable->getType()->isReferenceType() &&
                 !Name->refersToEnclosingVariableOrCapture()
             ? Name
             : nullptr;
}

void Lowerer::giveResult(const Operand &Result, Loc At) {
  const FunctionDecl *Function = frame().Function;
  QualType Type = Function->getReturnType();
  const Shape *Is = Result.V.shape();
  Place *Given = Result.V.Where.any();
  bool GivesUp = Types.of(Type) || (Type->isRValueReferenceType() && Given &&
                                    Given->root().From != Place::Origin::Borrowed);
  Operand Taken = Result;
  Taken.V.Movable |= Is && (Is->IsHandle || !Is->asClass() || ReturnedName);

  if (Place *Into = frame().Result.Where.only()) {
    transfer(*Into, Taken);
  } else if (Is && GivesUp && marksOf(Function).has(Mark::Empty)) {
    Place &Dropped = Own.create(*Is, Place::Origin::Temporary, At);
    transfer(Dropped, Taken);
    Own.drop(Dropped, Loss::EmptyResult, At);
  } else if (Is && GivesUp) {
    consume(Taken);
  } else if (Given && !(Is && Is->Trusted && Is->IsHandle && !Type->isPointerType())) {
    Own.use(Result.V.Where, Result.Loc);
  }
  escape(Result.V, At);
}

void Lowerer::lowerReturn(const ReturnStmt *S) {
  Number Result;
  if (const Expr *E = S->getRetValue())
    inFullExpression([&] {
      llvm::SaveAndRestore Name(ReturnedName, returnedName(E));
      Operand Given = initializer(E);
      giveResult(Given, S->getReturnLoc());
      if (frame().Done != None || !frame().Offered.empty())
        Result = Known.snapshot(Given.V.Num);

      // With copy elision the local is the result, so a guard must leave it alone.
      if (ReturnedName && !isa<ParmVarDecl>(ReturnedName->getDecl()) && !Guards.empty())
        if (Place *Local = lookUp(ReturnedName->getDecl(), Given.Loc).Where.only();
            Local && Local->Is->asClass() && Local->From == Place::Origin::Local)
          Own.mapStates(*Local, Consumed | Empty, Returned);
    });
  leaveBody(Loss::Return, S->getReturnLoc(), Result);
}

} // namespace rask
