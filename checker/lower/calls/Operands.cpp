// What a call does to its object and its arguments, by the role that the signature gives each.

#include "lower/calls/Calls.h"
#include "lower/calls/Closures.h"
#include "lower/calls/Library.h"
#include "lower/values/Expressions.h"
#include "lower/values/Paths.h"
#include "lower/values/Transfers.h"
#include "lower/values/Variables.h"

using namespace clang;

namespace rask {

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

/// Returns whether the call consumes an operand that it takes by rvalue reference.
bool CallLowering::passOperands(const Call &C, llvm::function_ref<bool(int)> Skip) {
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

void CallLowering::passObject(const Call &C, Role As) {
  const auto *Method = cast<CXXMethodDecl>(C.Callee);
  Operand Object = *C.Object;
  Ref Where = Object.V.Where = objectOf(C);
  if (As != Role::Read && As != Role::Test && !isAccessOperator(Method)) {
    Vars.overwriteVariable(Object.V, C.Loc);
    Paths.mayChangeThrough(Object.V);
  }
  if (Object.V.Closure)
    Closures.borrowClosure(Object.V.Closure, C.Loc);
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
    return Transfers.consume(Object);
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

void CallLowering::passArgument(const Call &C, unsigned Index, Role As) {
  Operand Given = C.Arguments[Index];
  QualType Type = C.parameterType(Index);
  bool ByReference = Type.isNull() || !Type->getPointeeType().isNull();
  bool Writable = ByReference && (Type.isNull() || !Type->getPointeeType().isConstQualified());
  if (Given.V.Variable && Writable) {
    Vars.overwriteVariable(Given.V, Given.Loc);
    // A constructor, a wrapper such as `std::ref`, or a function given an address may keep it.
    bool IsLibrary = C.Callee && Rules.isInSystemHeader(C.Callee);
    bool IsAddress = Type.isNull() || Type->isPointerType();
    if (isa_and_nonnull<CXXConstructorDecl>(C.Callee) ||
        (IsLibrary ? C.Result->isRecordType() : IsAddress && !Options.Unmarked))
      Vars.exposeVariable(Given.V, Given.Loc);
  }
  if (Writable && !Type.isNull() &&
      (Type->isReferenceType() || !C.Callee || !Rules.isInSystemHeader(C.Callee)))
    Paths.mayChangeThrough(Given.V);
  Library.checkCallable(C, Given);
  Value Unowned = Given.V;
  Unowned.Where = {};
  Unowned.Variable = nullptr;
  Transfers.escape(Unowned, Given.Loc);

  bool IsPointer = !Type.isNull() && Type->isPointerType() && !Given.V.shape();
  if (IsPointer && As != Role::Read && As != Role::Modify)
    Given.V.Where = Paths.pointee(Given);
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
      return Transfers.reportCopy(Given);
    // An RAII owner is whole again after whatever it is moved into.
    if (Place *Owner = Where.only(); Owner && Owner->IsMoveSource && !Owner->IsThis) {
      Own.use(Where, Given.Loc);
      return Own.modify(Where, Given.Loc, false);
    }
    Library.checkGivenAway(C, Index);
    return Transfers.consume(Given);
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
Number CallLowering::finishOperands(const Call &C, llvm::function_ref<bool(int)> Skip) {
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
      Finish(As, Given.V.Where ? Given.V.Where : Paths.pointee(Given), Given.Loc);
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

} // namespace rask
