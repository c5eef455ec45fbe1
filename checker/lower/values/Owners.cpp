#include "lower/values/Owners.h"
#include "lower/control/Scopes.h"
#include "lower/values/Paths.h"
#include "lower/values/Variables.h"
#include "lower/values/Wrappers.h"

using namespace clang;

namespace rask {

Place &OwningPointers::temporary(const Shape &Is, StringRef LeftBy, Loc At) {
  Place &Object = Scopes.temporary(Is, At);
  Object.IsPointee = true;
  Object.LeftBy = LeftBy;
  return Object;
}

Value OwningPointers::pointerTo(Place &Object, Number Address) {
  Value Pointer = Value::of(Address);
  Pointer.Where = &Object;
  Pointer.IsAddress = true;
  return Pointer;
}

bool OwningPointers::pointsToOwned(const Value &V) {
  return V.IsAddress && llvm::any_of(V.Where.Targets, [](const Ref::Target &T) {
           return T.Where && !T.Vague && T.Where->mostDerived().isOwnedByPointer();
         });
}

/// The values of the pointer's selector that lead to `Object`.
static Mask leadingTo(const Binding &Pointer, const Place &Object) {
  Mask When = 0;
  for (const Ref::Target &T : Pointer.Targets)
    When |= T.Where == &Object && !T.Vague ? T.When : 0;
  return When;
}

void OwningPointers::relocate(Place &To, Place &From, size_t Depth, Loc At) {
  Own.copyState(To, From, Code.site({Site::Kind::Moved, At, &From}));
  Own.vacate(From);
  From.root().Released = true;
  for (const VarDecl *Other : Scopes.pointersBelow(Depth))
    if (Binding &Pointer = Vars.binding(Other); Mask When = leadingTo(Pointer, From))
      Code.either([&] { Code.assume(Pointer.Selector, ~When); },
                  [&] {
                    Code.assume(Pointer.Selector, When);
                    Vars.retarget(Pointer, &To, At);
                  });
}

void OwningPointers::drop(Place &Owner, Loss How, Loc At, size_t Depth) {
  BlockId Done = Code.block();
  for (const VarDecl *Other : Scopes.pointersBelow(Depth)) {
    Binding &Heir = Vars.binding(Other);
    Mask When = leadingTo(Heir, Owner);
    if (!When || Heir.Owned == &Owner || !sameStructure(*Heir.Owned->Is, *Owner.Is))
      continue;
    Code.either([&] { Code.assume(Heir.Selector, ~When); },
                [&] {
                  Code.assume(Heir.Selector, When);
                  Own.drop(*Heir.Owned, Loss::Overwrite, At);
                  relocate(*Heir.Owned, Owner, Depth, At);
                  Code.jump(Done);
                });
  }
  Own.drop(Owner, How, At);
  Code.enter(Done);
}

void OwningPointers::point(const VarDecl *Pointer, const Ref &To, Loc At) {
  Own.select(To, [&](const Ref::Target &T) {
    Place *Owned = Vars.binding(Pointer).Owned,
          *Object = T.Where && !T.Vague ? &T.Where->mostDerived() : nullptr;
    Ref Target(T.Where);
    if (Owned && Object && Object->isTemporary() && Object->IsPointee) {
      drop(*Owned, Loss::Overwrite, At, Scopes.depth());
      Wrappers.construct(Owned, Owned->Is->Type,
                         Operand{Value::at(Object, true), Object->Is->Type, At}, Call());
      Target = Owned;
    } else if (Owned && !Owned->HasAlias && (!T.Where || &T.Where->root() != Owned)) {
      drop(*Owned, Loss::Overwrite, At, Scopes.depth());
    }
    Vars.retarget(Vars.binding(Pointer), T.Vague ? Target.vague() : Target, At);
  });
}

void OwningPointers::fill(Place &Owner, const Operand &Pointer) {
  Own.select(Pointer.V.Num.isConstant() ? Ref() : Paths.pointee(Pointer),
             [&](const Ref::Target &T) {
               if (!T.Where)
                 return Own.initialize(Owner, InitialState::Empty, Pointer.Loc);
               Place &Object = T.Where->mostDerived();
               // A local that owned the object goes on pointing to it.
               if (!T.Vague && Object.IsPointee && Object.From == Place::Origin::Local &&
                   sameStructure(*Object.Is, *Owner.Is) && !Owner.isTemporary())
                 return relocate(Owner, Object, Scopes.depth(), Pointer.Loc);
               Ref Source(&Object);
               Wrappers.construct(&Owner, Owner.Is->Type,
                                  Operand{Value::at(T.Vague ? Source.vague() : Source, true),
                                          Object.Is->Type, Pointer.Loc},
                                  Call());
             });
}

bool OwningPointers::assign(const Operand &Target, const Operand &Source) {
  if (Target.V.Owner && !Target.V.PointsToOwner) {
    Own.change(Target.V.Owner, Target.Loc, [&](Place &Owner) {
      if (Source.V.Where.only() == &Owner)
        return;
      drop(Owner, Loss::Overwrite, Target.Loc, Scopes.depth());
      fill(Owner, Source);
      Own.refilled(Owner);
    });
    return true;
  }
  // The class is not followed from here, but it owes the field.
  const auto *Member =
      Target.Source ? dyn_cast<MemberExpr>(Target.Source->IgnoreParens()) : nullptr;
  if (!Member || !Member->getMemberDecl()->hasAttrs() ||
      !marksOf(Member->getMemberDecl()).has(Mark::Owner) || !Source.V.IsAddress)
    return false;
  Own.giveToOwner(Source.V.Where.map([](Place &P) { return &P.mostDerived(); }), Source.Loc);
  return true;
}

Ref OwningPointers::outParameter(const Operand &Given, bool Points) {
  Ref Owner = Given.V.Owner;
  Binding *Local = Given.V.Variable && !Given.V.IsPart && Vars.isBound(Given.V.Variable)
                       ? &Vars.binding(Given.V.Variable)
                       : nullptr;
  if (!Owner && Local && Local->Owned)
    Owner = Local->Owned;
  Own.change(Owner, Given.Loc,
             [&](Place &P) { drop(P, Loss::Overwrite, Given.Loc, Scopes.depth()); });
  if (Local && Local->Owned) {
    Vars.retarget(*Local, Points ? Owner : Ref(), Given.Loc);
    if (Points && Local->V.Num.Cell != None)
      Known.store(Local->V.Num.Cell, Number::nonNull());
  }
  return Owner;
}

} // namespace rask
