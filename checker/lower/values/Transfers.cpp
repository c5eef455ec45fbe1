// Making, moving, copying, assigning and storing values.

#include "lower/values/Transfers.h"
#include "lower/calls/Closures.h"
#include "lower/calls/Guards.h"
#include "lower/values/Owners.h"
#include "lower/values/Storage.h"
#include "lower/values/Variables.h"

using namespace clang;

namespace rask {

const Shape *TransferLowering::shapeOf(const Operand &Given) {
  return Given.V.shape() && Given.V.Where.isVague() ? Types.of(Given.Type) : Given.V.shape();
}

void TransferLowering::copy(Place *To, const Operand &From) {
  Own.copy(To, From.V.Where,
           {Site::Kind::Copy, From.Loc, From.V.Where.any(), "",
            Closures.InCapture ? nullptr : From.Source});
}

void TransferLowering::transfer(Place &To, const Operand &From) {
  const Ref &Source = From.V.Where;
  if (To.Parent && To.isOwnedByPointer() && !From.V.shape() && !From.Type.isNull() &&
      Facts::isScalar(From.Type))
    return Owners.fill(To, From);
  if (To.Is->IsHandle)
    return transferHandle(To, From);
  if (!From.V.shape()) {
    Own.initialize(To, To.Is->IsMustUse ? InitialState::Unowned : InitialState::Unknown, From.Loc);
    if (To.Number != None)
      Known.store(To.Number, From.V.Num);
  } else if (!From.V.Movable) {
    copy(&To, From);
  } else {
    Guards.moveBody(To, Source.only());
    Own.move(To, Source, From.Loc);
  }
}

bool TransferLowering::assign(const Operand &Target, Loc At, Loss How,
                              llvm::function_ref<void(Place &)> Fill) {
  const Shape *Is = shapeOf(Target);
  if (!Is)
    return false;
  // The new value is complete before the old one goes, as in `f = reopen(std::move(f))`.
  Place &New = Own.create(*Is, Place::Origin::Temporary, At);
  Fill(New);
  Own.change(Target.V.Where, At, [&](Place &P) { Own.replace(P, New, How, At); });
  Own.vacate(New);
  return true;
}

void TransferLowering::consume(const Operand &Given) {
  Place *Only = Given.V.Where.only();
  // Whoever gets a guard runs its body at some unknown time.
  if (const GuardBody *Guard = Guards.bodyOf(Only))
    if (const CXXRecordDecl *Body = Guard->Body.V.Closure)
      Closures.borrowClosure(Body, Given.Loc);
  // They take it to be armed, so a dismissed one would lose what its body owns.
  if (Only && Only->Is->Is == Shape::Kind::Guard && !Only->Parts.empty())
    Code.either([&] { Code.assume(Only->Case, Armed); },
                [&] {
                  Code.assume(Only->Case, Disarmed);
                  Own.checkOwesNothing(*Only, Loss::Discard, Given.Loc);
                });
  Own.consume(Given.V.Where, Given.Loc);
}

void TransferLowering::store(const Operand &Given) {
  storeValue(Given);
  Storage.initialize({}, Given.Type, Given);
}

void TransferLowering::storeValue(const Operand &Given) {
  if (Given.V.shape() && Given.V.Movable)
    consume(Given);
  else
    Own.use(Given.V.Where, Given.Loc);
  letGo(Given.V, Given.Loc);
}

/// A handle that goes into a plain `int` field is only read, so its owner still owes it.
void TransferLowering::storeInField(const Operand &Given, const FieldDecl *Field) {
  if (Field && Given.V.IsAddress && Field->hasAttrs() && marksOf(Field).has(Mark::Owner))
    return Own.giveToOwner(Given.V.Where, Given.Loc);
  Operand Stored = Given;
  if (Field && Facts::isScalar(Field->getType()) && !Types.of(Field->getType()) &&
      !Field->getType()->getAs<SubstTemplateTypeParmType>())
    Stored.V.Movable = false;
  storeValue(Stored);
}

/// An RAII owner that is copied member by member, which nobody wrote, would end its fields twice.
void TransferLowering::checkOwnerCopy(const CXXMethodDecl *Operation, const Operand &Source) {
  const auto *Constructor = dyn_cast<CXXConstructorDecl>(Operation);
  checkOwnerCopy({!Constructor, Constructor ? Constructor->isMoveConstructor()
                                            : Operation->isMoveAssignmentOperator()},
                 Operation->getFunctionObjectParameterType(), Source);
}

void TransferLowering::checkOwnerCopy(OwnerCopies::Operation How, QualType Type,
                                      const Operand &Source) {
  const Shape *Inside = Rules.Copies.duplicatedBy(How, Type);
  if (!Inside)
    return;
  Place &Owner = Own.create(*Inside, Place::Origin::Borrowed, Source.Loc);
  Owner.Spelling = Source.Source;
  Code.report({Site::Kind::Copy, Source.Loc, &Owner});
}

void TransferLowering::escape(const Value &V, Loc At) {
  letGo(V, At);
  Memory.escape(V.Num, At);
  Memory.expose(V.At, At);
}

void TransferLowering::letGo(const Value &V, Loc At) {
  Vars.exposeVariable(V, At);
  Own.trust(V.Where, At);
  Own.trust(V.PointsToOwner ? V.Owner : Ref(), At);
  // Through its address, a variable can be given another value.
  if (V.IsAddress)
    Own.expose(V.Where, At);
  if (V.Closure)
    Closures.borrowClosure(V.Closure, At);
  if (V.Function && marksChangeRoles(V.Function))
    Code.report({Site::Kind::Incomplete, At, nullptr,
                 "calls through this pointer, which does not carry the function's marks"});
  for (const Operand &Reference : V.Tied)
    escape(Reference.V, At);
}

void TransferLowering::transferHandle(Place &To, const Operand &From) {
  Own.select(From.V.shape() ? From.V.Where : Ref(), [&](const Ref::Target &T) {
    Place *Source = T.Vague || !T.Where || !T.Where->Is->IsHandle ? nullptr : T.Where;
    if (!Source) {
      if (T.Where)
        From.V.Movable ? consume(From) : copy(nullptr, From);
      Own.initialize(To,
                     From.V.Num.isConstant() || (!T.Where && From.V.Where) ? InitialState::Empty
                                                                           : InitialState::Live,
                     From.Loc);
      // A marked handle takes over what a model's handle holds.
      Memory.escape(From.V.Num, From.Loc);
      Known.store(To.Number, From.V.Num);
    } else if (Source->isTemporary() || From.V.Movable) {
      Own.move(To, Source, From.Loc);
    } else {
      Operand Copied = From;
      Copied.V.Where = Source;
      copy(&To, Copied);
    }
  });
}

void TransferLowering::transferAliased(Place &To, const Operand &From) {
  if (From.V.shape()) {
    transfer(To, From);
  } else {
    bool IsNull = !From.Type.isNull() && From.Type->isNullPtrType();
    Own.initialize(To, IsNull ? InitialState::Empty : InitialState::Live, From.Loc);
  }
  Value Rest = From.V;
  Rest.Where = {};
  Rest.Variable = nullptr;
  escape(Rest, From.Loc);
}

} // namespace rask
