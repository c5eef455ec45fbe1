// Closures. A lambda that is called where its captures are in sight is lowered in place. Any other
// is checked alone, and handing it to unknown code counts as a borrow of what it captures.

#include "lower/calls/Closures.h"
#include "lower/calls/Calls.h"
#include "lower/calls/Overloads.h"
#include "lower/control/Bodies.h"
#include "lower/control/Scopes.h"
#include "lower/control/Statements.h"
#include "lower/values/Expressions.h"
#include "lower/values/Storage.h"
#include "lower/values/Transfers.h"
#include "lower/values/Variables.h"
#include "support/Limits.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace clang;

namespace rask {

/// A copy of a scalar, which the body sees as a variable of its own.
Binding ClosureTable::capturedCopy(const VarDecl *Variable, const Operand &Given) {
  Value Copy = Given.V;
  Copy.Where = Vars.snapshot(Copy.Where);
  if (!Facts::isScalar(Given.Type) || Given.V.Num.CastFrom != None)
    Storage.initialize({}, Given.Type, Given);
  Copy.At = {};
  if (!Given.V.shape() && Facts::isScalar(Given.Type)) {
    Copy.Num = Number::in(Known.cellFor(Given.Type));
    Known.store(Copy.Num.Cell, Given.V.Num);
    Copy.Variable = Variable;
  }
  return {Copy};
}

Value ClosureTable::evalLambda(const LambdaExpr *E) {
  const Shape *Is = Types.of(E->getType());
  Place *Object = Is ? &Own.create(*Is, Place::Origin::Temporary, E->getExprLoc()) : nullptr;
  Closure Made{E, {}};
  SmallVector<std::pair<Place *, Operand>, 2> Owned;
  for (auto [Capture, Init] : llvm::zip(E->captures(), E->capture_inits())) {
    const ValueDecl *Name = Capture.capturesVariable() ? Capture.getCapturedVar() : nullptr;
    bool IsNew = E->isInitCapture(&Capture);
    if (!Init || Capture.getCaptureKind() == LCK_This ||
        (Capture.getCaptureKind() == LCK_ByRef && !IsNew))
      continue;
    llvm::SaveAndRestore Capturing(InCapture, !IsNew);
    Operand Given = Exprs.initializer(Init);
    const auto *Variable = dyn_cast_or_null<VarDecl>(Name);
    const Shape *Held = Given.V.shape();
    if (Place *Part = Object ? Object->partFor(Name) : nullptr) {
      Owned.emplace_back(Part, Given);
    } else if (IsNew && Variable->getType()->isReferenceType()) {
      Vars.bindReference(Variable, Given);
      Storage.allocate(Variable, &Given);
    } else if (!Name || (Held && (!Held->IsHandle || Given.V.Movable))) {
      Transfers.store(Given);
    } else {
      Made.Own.emplace_back(Name, capturedCopy(Variable, Given));
    }
  }
  Met.insert_or_assign(E->getLambdaClass(), std::move(Made));

  Value Result;
  if (Object) {
    Own.initialize(*Object, InitialState::Live, Object->Loc);
    for (const auto &[Part, Given] : Owned)
      Transfers.transfer(*Part, Given);
    Scopes.pushCleanup({Cleanup::Kind::Drop, Object});
    Result = Value::at(Object, true);
  }
  Result.Closure = E->getLambdaClass();
  return Result;
}

/// In a lambda's body: it owes what it captured by move. A copy has been reported already.
void ClosureTable::bindOwnedCaptures(const CXXRecordDecl *Lambda) {
  const Shape *Whole = Types.of(Context.getTypeDeclType(cast<TypeDecl>(Lambda)));
  for (const LambdaCapture &Capture : Lambda->captures()) {
    const auto *Variable =
        Capture.capturesVariable() ? dyn_cast<VarDecl>(Capture.getCapturedVar()) : nullptr;
    if (!Variable || Capture.getCaptureKind() != LCK_ByCopy)
      continue;
    const Shape *Is = Variable->getType()->isReferenceType() && !Types.of(Variable)
                          ? Types.of(Variable->getType().getNonReferenceType())
                          : Types.of(Variable);
    bool IsOwned = Whole && llvm::any_of(Whole->Parts, [&](const Shape::Part &Part) {
                     return Part.Declaration == Variable;
                   });
    if (!Is || ((Is->IsHandle || Is->IsMustUse || Own.goesByBodies(Is)) && !IsOwned))
      continue;
    Place &P = Own.create(*Is, Place::Origin::Parameter, Capture.getLocation());
    P.Declaration = Variable;
    Vars.bindPlace(Variable, P);
    if (IsOwned)
      Bodies.enterObject(P, Role::Consume, false);
    else
      Own.initialize(P, InitialState::Silenced, P.Loc);
  }
}

/// Visits what a closure borrows or has a plain copy of, and whether it is by reference.
void ClosureTable::forEachCapture(
    const Closure &Of, llvm::function_ref<void(const ValueDecl *, const Value &, bool)> Visit) {
  for (const auto &[Name, Copy] : Of.Own)
    Visit(Name, Copy.V, false);
  for (const LambdaCapture &Capture : Of.Lambda->captures()) {
    if (Capture.getCaptureKind() == LCK_This)
      Visit(nullptr, Exprs.dereferenceThis(), true);
    else if (Capture.getCaptureKind() == LCK_ByRef)
      Visit(Capture.getCapturedVar(), Vars.lookUp(Capture.getCapturedVar(), Capture.getLocation()),
            true);
  }
}

void ClosureTable::borrowClosure(const CXXRecordDecl *Lambda, Loc At) {
  auto It = Met.find(Lambda);
  if (It == Met.end())
    return;
  Code.output().Lent.insert(Lambda);
  // Taken out meanwhile, since a closure can capture the variable that holds it.
  Closure Lent = std::move(It->second);
  Met.erase(It);
  std::optional<VariableUses> Inside;
  forEachCapture(Lent, [&](const ValueDecl *Name, const Value &V, bool ByReference) {
    if (V.Closure)
      borrowClosure(V.Closure, At);
    if (!V.Where && !V.At && !(ByReference && V.Variable))
      return Memory.escape(V.Num, At);
    if (!Inside)
      Inside.emplace(Lambda->getLambdaCallOperator());
    bool Changes = !Name || V.IsAddress || Inside->isModified(Name) || Lambda->isGenericLambda();
    // The closure may release what it captures, whenever it runs.
    if (V.At && (Changes || !Vars.isInMemory(V) || (ByReference && Uses.isModified(Name))))
      Memory.escape(Memory.addressOf(V.At), At);
    else
      Memory.escape(V.Num, At);
    if (ByReference && V.Variable && (Inside->isModified(Name) || Lambda->isGenericLambda())) {
      Vars.exposeVariable(V, At);
      Vars.overwrite(V, At);
    }
    if (!V.Where)
      return;
    if (Own.goesByBodies(V.Where)) {
      Own.trust(V.Where, At);
      if (ByReference && Changes)
        Own.expose(V.Where, At);
    } else if (!Memory.enabled() && Others.consumesCapture(Lambda, Name)) {
      Own.silence(V.Where);
    } else {
      Name ? Own.use(V.Where, At) : Own.useWithoutFields(V.Where, At);
      if (Changes)
        Own.modify(V.Where, At, !Name);
    }
  });
  Met.try_emplace(Lambda, std::move(Lent));
}

bool ClosureTable::shouldInline(const Call &C) {
  const auto *Method = dyn_cast_or_null<CXXMethodDecl>(C.Callee);
  auto It = Method ? Met.find(Method->getParent()) : Met.end();
  if (It == Met.end() || Method->getOverloadedOperator() != OO_Call || !Method->getBody() ||
      isa<CoroutineBodyStmt>(Method->getBody()) || marksOf(Method).has(Mark::Unchecked) ||
      (!C.InPlace && !C.Source) || Bodies.Frames.size() > (C.InPlace ? MaxInlineDepth : 3) ||
      llvm::any_of(Bodies.Frames, [&](const Frame *F) { return F->Function == Method; }))
    return false;
  bool Matters = C.InPlace && C.Source, BreaksRule = false;
  forEachCapture(Closure(It->second), [&](const ValueDecl *Name, const Value &V, bool ByReference) {
    Matters |= V.Where || Memory.enabled() || V.Closure ||
               (ByReference && V.Variable && Uses.isModified(V.Variable));
    BreaksRule |= !C.InPlace && !Own.Guard && V.Where && !Memory.enabled() &&
                  !Own.goesByBodies(V.Where) && Others.consumesCapture(Method->getParent(), Name);
  });
  return Matters && !BreaksRule;
}

Value ClosureTable::inlineCall(const Call &C) {
  const auto *Method = cast<CXXMethodDecl>(C.Callee);
  Code.output().Inlined.insert(Method);
  const Closure Called = Met.lookup(Method->getParent());
  std::vector<std::pair<const ValueDecl *, Binding>> Shadowed;
  for (const LambdaCapture &Capture : Called.Lambda->captures())
    if (Capture.getCaptureKind() == LCK_ByCopy && Vars.isBound(Capture.getCapturedVar()))
      Shadowed.emplace_back(Capture.getCapturedVar(), Vars.binding(Capture.getCapturedVar()));
  for (const auto &[Name, Copy] : Called.Own)
    Vars.binding(Name) = Copy;

  if (!C.InPlace)
    Stmts.noteBranch(C.Loc, "the lambda is called here");
  Value Result = Bodies.inlineBody(Method, C);
  for (const auto &[Name, Outer] : Shadowed)
    Vars.binding(Name) = Outer;
  return Result;
}

Value ClosureTable::invoke(const Operand &Callable, std::vector<Operand> Arguments, Loc At,
                           bool InPlace) {
  Call C;
  C.Loc = At;
  C.InPlace = InPlace;
  C.Callee = Callable.V.Function;
  QualType Type = Callable.Type.isNull() ? Context.VoidTy : Callable.Type;
  if (const auto *Method = dyn_cast_or_null<CXXMethodDecl>(C.Callee);
      Method && Method->isImplicitObjectMemberFunction() && !Arguments.empty()) {
    C.Object = Arguments.front();
    C.IsVirtual = Method->isVirtual();
    if (!C.Object->Type.isNull() && C.Object->Type->isPointerType())
      C.Object->V = Exprs.dereference(*C.Object);
    Arguments.erase(Arguments.begin());
  } else if (const CXXRecordDecl *Class = Type->getAsCXXRecordDecl()) {
    C.Callee = pickOverload(callOperators(Class), Arguments);
    if (!C.Callee) {
      // `std::jthread` may put a stop token first.
      Arguments.insert(Arguments.begin(), Operand{{}, {}, At});
      C.Callee = pickOverload(callOperators(Class), Arguments);
    }
    if (C.Callee && C.Callee->hasCXXExplicitFunctionObjectParameter())
      Arguments.insert(Arguments.begin(), Callable);
    else
      C.Object = Callable;
  } else if (!Type->isMemberPointerType()) {
    C.Type = (Type->isPointerType() ? Type->getPointeeType() : Type)->getAs<FunctionProtoType>();
  }
  if (!C.Callee && !C.Type) {
    Arguments.push_back(Callable);
    for (const Operand &Given : Arguments) {
      if (const Shape *Is = Given.V.shape(); Is && Given.V.Movable)
        Own.reject(Given.V.Where, {Site::Kind::Incomplete, At, Given.V.Where.any(),
                                   "which function it is passed to"});
      Own.use(Given.V.Where, At);
      Transfers.escape(Given.V, At);
    }
    return {};
  }
  C.Result = C.Callee ? C.Callee->getReturnType() : C.Type->getReturnType();
  C.Arguments = std::move(Arguments);
  return Calls.perform(C);
}

void ClosureTable::tentatively(Action Body) {
  llvm::SaveAndRestore Same(Met);
  Body();
}

} // namespace rask
