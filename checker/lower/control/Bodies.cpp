// What a function owns on entry, and what it must have done by each exit.

#include "lower/control/Bodies.h"
#include "calls/Conventions.h"
#include "lower/calls/Calls.h"
#include "lower/calls/Closures.h"
#include "lower/calls/Guards.h"
#include "lower/calls/Library.h"
#include "lower/control/Conditions.h"
#include "lower/control/Scopes.h"
#include "lower/control/Statements.h"
#include "lower/control/Unwinding.h"
#include "lower/values/Expressions.h"
#include "lower/values/Owners.h"
#include "lower/values/Storage.h"
#include "lower/values/Transfers.h"
#include "lower/values/Variables.h"
#include "support/Limits.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace clang;

namespace rask {

using namespace flow::own;

/// The first `return` of a body that no branch or loop encloses. Null if there is none.
static const Stmt *mainReturnOf(const Stmt *Body) {
  for (const Stmt *Child : Body->children()) {
    if (const Stmt *Plain = Child ? Child->stripLabelLikeStatements() : nullptr;
        isa_and_nonnull<ReturnStmt>(Plain))
      return Plain;
  }
  return nullptr;
}

void BodyLowering::run() {
  Frame Whole;
  Whole.Function = dyn_cast<FunctionDecl>(Unit);
  if (Whole.Function) {
    if (QualType Type = Whole.Function->getReturnType(); Storage.isFollowed(Type))
      Whole.ResultAt = Memory.create(
          {.From = Node::Origin::Outside,
           .Value = Facts::isScalar(Type) ? Known.cellFor(Type) : None,
           .Interface = AccessPath::result(),
           .IsText = Type->isPointerType() && Type->getPointeeType()->isAnyCharacterType(),
           .FailsAtZero = failsAtZero(Type) || Known.domain(Type) == Range{0, Range::Max}});
    Whole.MainReturn = mainReturnOf(Whole.Function->getBody());
    lowerBody(Whole, {});
  } else {
    Frames.push_back(&Whole);
    Vars.declare(cast<VarDecl>(Unit));
    leaveBody(Loss::ScopeEnd, Unit->getLocation(), {});
  }
  checkExits();
}

void BodyLowering::checkExits() {
  llvm::erase_if(Borrowed, [](const Place *P) { return !P->Released; });
  Code.output().Unwound = Unwinding.exit();
  BlockId Returned = Code.output().Returned = Code.block();
  if (Memory.enabled())
    for (auto [Block, At] : Exits) {
      Code.resume(Block);
      Code.edge(Returned);
    }
  Exits.emplace_back(Unwinding.exit(), Loc());
  for (auto [Block, At] : Exits) {
    Code.resume(Block);
    for (Place *P : Borrowed)
      if (!Code.exhausted())
        Own.checkRefilled(*P, At);
  }
}

static bool canFollowMember(const FunctionDecl *Definition, Contract &Rules) {
  Survey Found = survey(Definition, Rules);
  return !Found.Invalid && Found.Depth < MaxHelperNesting && Found.Lambdas.empty();
}

/// Whether an RAII owner's destructor or move assignment calls a member such as `reset()`. No
/// signature can say that it leaves the fields empty, so its body is followed.
bool BodyLowering::releasesOwnFields(const Call &C) {
  const auto *Caller = dyn_cast<CXXMethodDecl>(Unit);
  if (!Caller || !This || Memory.enabled() || Types.of(This->Is->Type) || !C.Object ||
      C.Object->V.Where.only() != This ||
      (!isa<CXXDestructorDecl>(Caller) && !Caller->isMoveAssignmentOperator()))
    return false;
  const FunctionDecl *Definition = readableBody(C.Callee);
  if (!Definition || Frames.size() > 2 ||
      rask::roleOfObject(cast<CXXMethodDecl>(C.Callee)) != Role::Modify ||
      llvm::any_of(Definition->parameters(),
                   [&](const ParmVarDecl *P) {
                     return roleOfParameter(Definition, P->getFunctionScopeIndex(), P->getType(),
                                            false) > Role::Consume;
                   }) ||
      marksOf(Definition).has(Mark::Unchecked) || Definition == frame().Function ||
      !declaresSameEntity(cast<CXXMethodDecl>(Definition)->getParent(), Caller->getParent()))
    return false;
  return canFollowMember(Definition, Rules);
}

/// Whether a member calls one such as `bool is_open() const { return bool(socket); }`, which is
/// followed for what its result says about the fields.
bool BodyLowering::testsOwnFields(const Call &C) {
  if (!This || Memory.enabled() || !C.Object || C.Object->V.Where.only() != This ||
      !C.Arguments.empty() || !C.Result->isBooleanType() ||
      rask::roleOfObject(cast<CXXMethodDecl>(C.Callee)) != Role::Read || Frames.size() > 2)
    return false;
  const FunctionDecl *Definition = readableBody(C.Callee);
  if (!Definition || Definition == frame().Function || marksOf(Definition).has(Mark::Unchecked) ||
      cast<CompoundStmt>(Definition->getBody())->size() != 1 || This->Parts.empty() ||
      !declaresSameEntity(cast<CXXMethodDecl>(Definition)->getParent(), This->Is->asClass()) ||
      !mayUseLinearFields(cast<CXXMethodDecl>(Definition), Types))
    return false;
  return canFollowMember(Definition, Rules);
}

void BodyLowering::lowerInitializers(const CXXConstructorDecl *Constructor, Place *Object,
                                     bool IsThis) {
  for (const CXXCtorInitializer *Init : Constructor->inits()) {
    Place *Target = nullptr;
    if (Object && Init->isDelegatingInitializer()) {
      Target = Object;
    } else if (Object) {
      Target =
          Object->partFor(Init->isBaseInitializer()
                              ? static_cast<const Decl *>(Init->getBaseClass()->getAsRecordDecl())
                              : Init->getMember());
    }
    llvm::SaveAndRestore Reported(Library.StorageReported,
                                  Init->getMember() &&
                                      Types.inContainer(Init->getMember()->getType()));
    Scopes.inFullExpression([&] {
      Operand Given = Exprs.initializer(Init->getInit());
      if (Target)
        Transfers.transfer(*Target, Given);
      else
        Transfers.storeInField(Given, Init->getAnyMember());
      const FieldDecl *Field = Init->getAnyMember();
      Location Into = IsThis ? ThisObject : Location();
      // A base is built as a temporary, so the address that its constructor keeps is not yet
      // `this`.
      if (Into && !Field && Rules.Models.models().definesMemory() &&
          Calls.mayKeepThis(dyn_cast<CXXConstructExpr>(Init->getInit()->IgnoreImplicit())))
        Memory.escape(Memory.addressOf(Into), Init->getSourceLocation());
      Storage.initialize(Field ? Into.field(Storage.stepTo(Field)) : Into,
                         Field ? Field->getType() : Given.Type, Given);
    });
    // Once it has delegated, an RAII owner is whole and its destructor will run.
    bool OwnerIsWhole = Target && Target == Object && !Types.of(Object->Is->Type);
    if (Target && IsThis && !OwnerIsWhole && !(Target == Object && Object->Is->IsHolder))
      Scopes.pushCleanup({Cleanup::Kind::DropOnUnwind, Target});
  }
  // A constructor that throws has made no object for a destructor to run on, unless it has
  // delegated.
  if (IsThis && ThisObject && !Constructor->isDelegatingConstructor())
    Scopes.pushCleanup({Cleanup::Kind::EndOnUnwind, nullptr, nullptr, nullptr, None,
                        Constructor->getLocation(), ThisObject,
                        Constructor->getFunctionObjectParameterType(), Object});
}

void BodyLowering::lowerBody(Frame &Body, ArrayRef<Operand> Arguments) {
  const FunctionDecl *Function = Body.Function;

  Body.Depth = Scopes.depth();
  Frames.push_back(&Body);
  bool CanThrow =
      isa<CoroutineBodyStmt>(Function->getBody()) || isPotentiallyThrowing(Function, nullptr);
  Unwinding.inNewFunction(CanThrow,
                          [&] { Stmts.inNewFunction([&] { lowerContents(Arguments); }); });
  Scopes.truncate(Body.Depth);
  Frames.pop_back();
}

void BodyLowering::lowerContents(ArrayRef<Operand> Arguments) {
  const FunctionDecl *Function = frame().Function;
  const Stmt *Statements = Function->getBody();
  if (const auto *Coroutine = dyn_cast<CoroutineBodyStmt>(Statements))
    Statements = Coroutine->getBody();

  if (const auto *Method = dyn_cast<CXXMethodDecl>(Function)) {
    if (Frames.size() == 1)
      bindThis(Method);
    if (Method->getParent()->isLambda())
      Closures.bindOwnedCaptures(Method->getParent());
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
    Unwinding.lowerTry(Try, Initialize, isa<CXXConstructorDecl, CXXDestructorDecl>(Function));
  } else {
    Initialize();
    Stmts.lowerStmt(Statements);
  }
  // Running off the end of a function that returns a value is undefined, so no run does.
  if (Function->getReturnType()->isVoidType() || Function->hasImplicitReturnZero() ||
      !Context.getLangOpts().CPlusPlus || Statements != Function->getBody())
    leaveBody(Loss::ScopeEnd, Statements->getEndLoc(), {});
  Code.stop();
}

void BodyLowering::leaveBody(Loss How, Loc At, Number Result, CellId Succeeded,
                             const Expr *Returned) {
  Frame &Body = frame();
  const size_t Before = Memory.position();
  Scopes.runCleanups(Body.Depth, How, At);
  // A `cleanup` function or a destructor may have freed what is being returned.
  if (Returned && Returned->getType()->isPointerType() && Memory.releasesSince(Before))
    Memory.use(Memory.load(Body.ResultAt, {}, {}, true), Returned->getExprLoc(), Returned);
  for (Place *P : Body.Promised)
    Code.check(P->State, Empty, Silenced, Code.site({Site::Kind::NotAcquired, At, P}));
  if (!Body.Conditional.empty() && Succeeded != None)
    Code.fork(2, [&](size_t Fails) {
      Code.assume(Succeeded, Range::only(!Fails));
      for (auto [P, As] : Body.Conditional)
        if (As == Role::TryConsume)
          Fails ? Own.checkRefilled(*P, At) : Own.drop(*P, Loss::Accepted, At);
        else if (Fails)
          Own.checkOwesNothing(*P, Loss::Refused, At);
        else if (mustBeGivenValue(*P))
          Code.check(P->State, Empty, Silenced, Code.site({Site::Kind::NotAcquired, At, P}));
    });
  if (This && Frames.size() == 1 && isa<CXXConstructorDecl>(Body.Function) &&
      marksOf(Body.Function).has(Mark::Empty))
    for (Place *Part : This->Parts)
      if (Part && !Part->isBase())
        Own.drop(*Part, Loss::EmptyResult, At);

  if (Body.Done != None) {
    if (Body.Result.Num.Cell != None && !Body.Result.Where && !Body.ResultAt)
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

void BodyLowering::giveResult(const Operand &Result, Loc At) {
  const FunctionDecl *Function = frame().Function;
  QualType Type = Function->getReturnType();
  const Shape *Is = Result.V.shape();
  Place *Given = Result.V.Where.any();
  bool GivesUp =
      Types.of(Type) || (Is && Is->IsCallback && Own.goesByBodies(Is)) ||
      (Type->isRValueReferenceType() && Given && Given->root().From != Place::Origin::Borrowed);
  Operand Taken = Result;
  Taken.V.Movable |= Is && (Is->IsHandle || !Is->asClass() || ReturnedName);

  bool GivesObject = giveOwnedObject(Result);
  if (Place *Into = frame().Result.Where.only()) {
    Transfers.transfer(*Into, Taken);
  } else if (Is && GivesUp && !Is->IsMustUse && marksOf(Function).has(Mark::Empty)) {
    Place &Dropped = Own.create(*Is, Place::Origin::Temporary, At);
    Transfers.transfer(Dropped, Taken);
    Own.drop(Dropped, Loss::EmptyResult, At);
  } else if (Is && GivesUp) {
    Transfers.consume(Taken);
  } else if (Given && !GivesObject) {
    Own.use(Result.V.Where, Result.Loc);
  }
  if (!GivesObject)
    Transfers.letGo(Result.V, At);
  if (Type->isPointerType())
    Memory.use(Result.V.Num, Result.Loc, Result.Source);
  Operand Stored = Result;
  Stored.Loc = At;
  Storage.initialize(frame().ResultAt, Type, Stored);
}

/// A cell that says whether the function succeeds by returning this, if a mark depends on that.
CellId BodyLowering::successFlag(const Operand &Result) {
  if (frame().Conditional.empty() || !Conds.showsSuccess(Result))
    return None;
  CellId Flag = Code.number({0, 1});
  std::optional<Range> Named = successOf(frame().Function);
  Code.fork(2, [&](size_t Fails) {
    Named ? Known.assume({Result.V.Num, Fails ? !*Named : *Named})
          : Conds.assumeSuccess(Result, !Fails);
    Code.set(Flag, Range::only(!Fails));
  });
  return Flag;
}

/// Returns false, and does nothing, unless the result hands an object to the caller.
bool BodyLowering::giveOwnedObject(const Operand &Result) {
  bool IsMarked = marksOf(frame().Function).has(Mark::Owner);
  if (!Result.V.IsAddress || !frame().Function->getReturnType()->isPointerType() ||
      (!IsMarked &&
       !(Own.goesByBodies(Result.V.Where) && Owners.pointsToOwned(Result.V) && Frames.size() == 1)))
    return false;
  Ref Whole = Result.V.Where.map([](Place &P) { return &P.mostDerived(); });
  if (IsMarked) {
    Own.consume(Whole, Result.Loc);
    return true;
  }
  CellId &Flag = Code.output().ReturnsOwner;
  Flag = Flag == None ? Code.selector() : Flag;
  Own.select(Whole, [&](const Ref::Target &T) {
    if (!T.Where || T.Vague || !T.Where->IsPointee || T.Where->State == None)
      return Own.trust(T.Where, Result.Loc);
    Code.either([&] { Code.assume(T.Where->State, ~Live); },
                [&] {
                  Code.assume(T.Where->State, Live);
                  Code.set(Flag, flow::bit(1));
                });
    T.Where->Released = true;
    Own.mapStates(*T.Where, Live, Escaped);
  });
  return true;
}

void BodyLowering::lowerReturn(const ReturnStmt *S) {
  if (Memory.enabled() && Frames.size() == 1 && S != frame().MainReturn)
    Code.enter(Code.output().Detours.emplace_back(Code.block()));
  Number Result;
  CellId Succeeded = None;
  if (const Expr *E = S->getRetValue())
    Scopes.inFullExpression([&] {
      llvm::SaveAndRestore Name(ReturnedName, returnedName(E));
      llvm::SaveAndRestore Whole(Exprs.SummarisedResult,
                                 Options.For == LoweringOptions::Purpose::Summary ? E : nullptr);
      Operand Given = Exprs.initializer(E);
      Succeeded = successFlag(Given);
      giveResult(Given, S->getReturnLoc());
      if (frame().Done != None)
        Result = Known.snapshot(Given.V.Num);

      // With copy elision the local is the result, so a guard must leave it alone.
      if (ReturnedName && !isa<ParmVarDecl>(ReturnedName->getDecl()) && Guards.any())
        if (Place *Local = Vars.lookUp(ReturnedName->getDecl(), Given.Loc).Where.only();
            Local && Local->Is->asClass() && Local->From == Place::Origin::Local)
          Own.mapStates(*Local, Consumed | Empty, Returned);
    });
  if (Options.NotesStatements)
    Code.note({Site::Kind::After, S->getEndLoc(), nullptr, "", S});
  leaveBody(Loss::Return, S->getReturnLoc(), Result, Succeeded, S->getRetValue());
}

Value BodyLowering::inlineHelper(Call C) {
  // What it would do with a constant is not the caller's to know.
  for (Operand &Given : C.Arguments)
    Given.V.Num.Known = {};
  const Site Origin{Site::Kind::Throw, C.Loc, nullptr, "call", nullptr, C.Callee};
  llvm::SaveAndRestore Inside(HelperCall, &Origin);
  Uses.add(readableBody(C.Callee));
  return inlineBody(readableBody(C.Callee), C);
}

Value BodyLowering::inlineBody(const FunctionDecl *Definition, const Call &C) {
  Frame Body;
  Body.Function = Definition;
  Body.Done = Code.block();
  if (const Shape *Is = Types.of(C.Result))
    Body.Result = Value::at(&Own.create(*Is, Place::Origin::Temporary, C.Loc), true);
  else if (Facts::isScalar(C.Result))
    Body.Result.Num = Number::in(Known.cellFor(C.Result));
  if (Body.Result.Num.Cell != None && !Body.Result.Where)
    Body.ResultAt = Storage.temporary(Body.Result.Num.Cell, C.Loc);
  llvm::SaveAndRestore<const DeclRefExpr *> NotReturned(ReturnedName, nullptr);
  lowerBody(Body, C.Arguments);
  Code.resume(Body.Done);
  if (Place *Returned = Body.Result.Where.only())
    Scopes.pushCleanup({Cleanup::Kind::Drop, Returned});
  return Body.Result;
}

} // namespace rask
