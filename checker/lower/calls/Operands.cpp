// What a call does to its object and its arguments, by the role that the signature gives each.

#include "calls/Callees.h"
#include "lower/calls/Calls.h"
#include "lower/calls/Closures.h"
#include "lower/calls/Library.h"
#include "lower/calls/SummaryRunner.h"
#include "lower/values/Owners.h"
#include "lower/values/Paths.h"
#include "lower/values/Transfers.h"
#include "lower/values/Variables.h"

using namespace clang;

namespace rask {

void SummaryRunner::passOperands() {
  // Consumptions come first: a callee must not get a borrow of what it also consumes.
  for (bool Consuming : {true, false}) {
    for (auto [Index, As] : llvm::enumerate(Does.Arguments))
      if (As && (As == Role::Consume) == Consuming) {
        passArgument(Index, *As);
        ConsumedReference |=
            Consuming && C.Arguments[Index].V.Where && C.parameterType(Index)->isReferenceType();
      }
    if (Does.Object && (Does.Object == Role::Consume) == Consuming) {
      passObject(*Does.Object);
      ConsumedReference |= Consuming && C.Object->V.Where;
    }
  }
}

bool SummaryRunner::bodyChanges(const AccessPath &Operand) const {
  bool Changes = false;
  Does.forEachPath([&](const Effect &E, const AccessPath &Path) {
    Changes |= Path == Operand && llvm::is_contained({Verb::Consume, Verb::Settle, Verb::Refill,
                                                      Verb::Trust, Verb::Lend, Verb::Expose},
                                                     E.Does);
  });
  return Changes;
}

void SummaryRunner::prepareToAcquire(const Ref &Where, Role As, Loc At) {
  Own.change(Where, At, [&](Place &P) {
    Own.checkOwesNothing(P, Loss::Overwrite, At);
    // An attempt that fails leaves a consumed value so.
    if (As == Role::TryAcquire && P.Case == None)
      return Own.mapStates(P, ~flow::own::Consumed, flow::own::Empty);
    Own.initialize(P, InitialState::Empty, At);
  });
}

/// An `&&` member of a base that is not linear knows nothing of the fields that a class adds to it.
bool SummaryRunner::isGetterOfPlainBase(const CXXMethodDecl *Method, const Shape &Object) {
  return !Object.Model && !Object.IsAlias && !C.IsVirtual && !Types.insideOf(Method->getParent()) &&
         !marksOf(Method).has(Mark::Consumes) && !forwardsToDerived(Method) &&
         llvm::any_of(Object.Parts,
                      [&](const Shape::Part &Part) { return Types.strict(Part.Inner); }) &&
         (!Method->getParent()->getTemplateInstantiationPattern() ||
          !mayUseLinearFields(Method, Types));
}

/// As in `spare.swap(pipe)`, a member can fill its object from another of its class.
bool SummaryRunner::mayTakeFromArgument(const Shape &Object) {
  return llvm::any_of(llvm::zip(C.Arguments, Does.Arguments), [&](const auto &Each) {
    const auto &[Given, As] = Each;
    return (As == Role::Modify || As == Role::Consume) && Given.V.Where &&
           isOrDerivesFrom(Given.V.Where.shape()->Type, Object.Type);
  });
}

void SummaryRunner::passObject(Role As) {
  const auto *Method = cast<CXXMethodDecl>(C.Callee);
  Operand Object = *C.Object;
  Ref Where = Object.V.Where = Calls.objectOf(C);
  if (As != Role::Read && As != Role::Test && !isAccessOperator(Method)) {
    Vars.forgetFacts(Object.V, C.Loc);
    Paths.mayChangeThrough(Object.V);
  }
  if (Object.V.Closure)
    Closures.borrowClosure(Object.V.Closure, C.Loc);
  Own.look(Where);
  if (!Where || Method->isStatic() || C.IsImplicit || As == Role::Ignore)
    return;
  if (isa<CXXDestructorDecl>(Method))
    return Own.destroy(Where, C.Loc);

  const Shape &Is = *Where.shape();
  bool IsWrapper =
      Is.Model && (!Is.HasState || Is.Folded) && !Is.IsArray && Is.Is != Shape::Kind::Guard;
  if (IsWrapper && !C.Model && Is.Owes && !Where.isVague() && As != Role::Read)
    return Own.reject(Where, {Site::Kind::Incomplete, C.Loc, Where.any(),
                              "what this member does, as it has no model"});
  Object.Loc = C.Loc;
  switch (As) {
  case Role::Consume:
    if (!isGetterOfPlainBase(Method, Is))
      return Transfers.consume(Object);
    return Own.useWithoutFields(Where, C.Loc);
  case Role::Acquire:
  case Role::TryAcquire:
    return prepareToAcquire(Where, As, C.Loc);
  case Role::Test:
    return;
  default:
    break;
  }
  if (As == Role::Modify)
    noteChange(Where, AccessPath(), C.Loc);
  if (Own.goesByBodies(Where) && As <= Role::Modify)
    return Does.IsInferred && As == Role::Modify && bodyChanges({})
               ? void()
               : Own.useWithoutFields(Where, C.Loc);
  if (As == Role::Modify && !IsWrapper && Is.MayBeEmpty && mayTakeFromArgument(Is)) {
    Own.use(Where, C.Loc);
    return Own.modify(Where, C.Loc, false);
  }
  bool Inherited = !Types.insideOf(Method->getParent());
  if (As != Role::TryConsume && !Is.Parts.empty() && !C.IsVirtual &&
      (Inherited || !mayUseLinearFields(Method, Types)))
    return Own.useWithoutFields(Where, C.Loc);
  Own.use(Where, C.Loc);
  if (As == Role::Modify && !IsWrapper)
    Own.modify(Where, C.Loc, true);
}

void SummaryRunner::forgetWhatMayChange(unsigned Index) {
  const Operand &Given = C.Arguments[Index];
  QualType Type = C.parameterType(Index);
  bool ByReference = Type.isNull() || !Type->getPointeeType().isNull();
  bool Writable = ByReference && (Type.isNull() || !Type->getPointeeType().isConstQualified());
  if (Given.V.Variable && Writable) {
    Vars.forgetFacts(Given.V, Given.Loc);
    // A constructor, a wrapper such as `std::ref`, or a function given an address may keep it.
    bool IsLibrary = C.Callee && Rules.isInSystemHeader(C.Callee);
    bool IsAddress = Type.isNull() || Type->isPointerType();
    if (isa_and_nonnull<CXXConstructorDecl>(C.Callee) ||
        (IsLibrary ? C.Result->isRecordType() : IsAddress && !Memory.enabled()))
      Vars.exposeVariable(Given.V, Given.Loc);
  }
  // What the program's own function gets by pointer keeps its settings, as in own/Expansion.cpp.
  if (Writable && !Type.isNull() && Type->isReferenceType())
    Paths.mayChangeThrough(Given.V);
}

/// A callee that takes `Fd *` or `Fd &` can put a live handle into a plain `int`.
void SummaryRunner::checkPlainHandle(const Operand &Given, QualType Parameter) {
  const Shape *Is = Parameter.isNull() || Types.of(Parameter) || Parameter->isRValueReferenceType()
                        ? nullptr
                        : Types.strict(Parameter->getPointeeType());
  if (!Is || !Is->IsHandle || Given.V.Where || !Given.Source || Library.StorageReported)
    return;
  const Expr *Written = Given.Source->IgnoreParenImpCasts();
  QualType Object = Parameter->isReferenceType() ? Written->getType()
                    : Written->getType()->isArrayType()
                        ? Context.getBaseElementType(Written->getType())
                        : Written->getType()->getPointeeType();
  if (!Object.isNull() && !Types.of(Object))
    Code.report({Site::Kind::Incomplete, Given.Loc, nullptr,
                 "a handle that is kept in a variable of its underlying type"});
}

void SummaryRunner::passArgument(unsigned Index, Role As) {
  Operand Given = C.Arguments[Index];
  QualType Type = C.parameterType(Index);
  forgetWhatMayChange(Index);
  Library.checkLent(C, Index, As);
  // An address may travel as a number, of which summaries say nothing.
  if (!Type.isNull() && Rules.Models.models().definesMemory() && Type->isUnsignedIntegerType() &&
      Context.getTypeSize(Type) >= Context.getTypeSize(Context.VoidPtrTy))
    Memory.escape(Given.V.Num, Given.Loc);
  if (As != Role::Read && As != Role::Test && As != Role::Ignore)
    checkPlainHandle(Given, Type);
  Value Unowned = Given.V;
  Unowned.Where = {};
  Unowned.Variable = nullptr;
  Unowned.PointsToOwner &= As <= Role::Modify;
  Transfers.letGo(Unowned, Given.Loc);

  if ((As == Role::Acquire || As == Role::TryAcquire) &&
      Owners.outParameter(Given, /*Points=*/false))
    return;
  Own.look(Given.V.Where);
  if (As == Role::Modify && !Type.isNull())
    noteChange(Given.V.Where, AccessPath::argument(Index), Given.Loc);

  bool IsPointer = !Type.isNull() && Type->isPointerType() && !Given.V.shape();
  if (IsPointer && As != Role::Read && As != Role::Modify)
    Given.V.Where = Paths.pointee(Given);
  // The whole of an owned object is handed on, whichever base the parameter names.
  if (As == Role::Consume && Owners.pointsToOwned(Given.V))
    Given.V.Where = Given.V.Where.map([](Place &P) { return &P.mostDerived(); });
  const Ref &Where = Given.V.Where;
  // `File *&` lends the pointer, not the file.
  if (Given.V.IsAddress && (Given.V.Variable || Given.V.Owner) && !Type.isNull() &&
      Type->isReferenceType())
    return Own.trust(Where, Given.Loc);
  // An unmarked function may refill what it is lent, and a handle may only be logged.
  if (!Where ||
      (Own.goesByBodies(Where) &&
       (As == Role::Modify
            ? !Does.IsInferred || bodyChanges(AccessPath::argument(Index))
            : As == Role::Read && (Type.isNull() || bodyChanges(AccessPath::argument(Index))))))
    return;

  switch (As) {
  case Role::Consume:
    if (Given.V.IsAddress && !IsPointer) {
      Own.use(Where, Given.Loc);
      return Own.trust(Where, Given.Loc);
    }
    if (Type->isRecordType() && !Given.V.Movable)
      return Transfers.copy(nullptr, Given);
    // An RAII owner is whole again after whatever it is moved into.
    if (Place *Owner = Where.only(); Owner && Owner->IsMoveSource && !Owner->IsThis) {
      Own.use(Where, Given.Loc);
      return Own.modify(Where, Given.Loc, false);
    }
    // A callback is only in safe hands with a parameter that is promised one call too.
    if (Where.shape()->IsCallback && !takesCallback(C.Callee, C.Model, Index) &&
        !Types.of(Type.getNonReferenceType()) && !Library.StorageReported)
      return Own.reject(Where, {C.Callee ? Site::Kind::Storage : Site::Kind::Incomplete, Given.Loc,
                                Where.any(), C.Callee ? "" : "which function it is passed to",
                                nullptr, C.Callee});
    Library.checkGivenAway(C, Index);
    return Transfers.consume(Given);
  case Role::Acquire:
  case Role::TryAcquire:
    return prepareToAcquire(Where, As, Given.Loc);
  case Role::Test:
  case Role::Ignore:
    return;
  case Role::Modify:
    Own.use(Where, Given.Loc);

    return Own.modify(Where, Given.Loc, false);
  case Role::Read:
  case Role::TryConsume:
    return Own.use(Where, Given.Loc);
  }
}

} // namespace rask
