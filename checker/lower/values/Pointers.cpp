// Local pointers to places, and the borrowed places that stand for what other pointers reach.

#include "lower/control/Bodies.h"
#include "lower/control/Scopes.h"
#include "lower/values/Expressions.h"
#include "lower/values/Owners.h"
#include "lower/values/Paths.h"
#include "lower/values/Variables.h"

using namespace clang;

namespace rask {

/// A target is a bit of a selector, and bit 0 means null.
constexpr size_t MaxTargets = 60;

Ref VariableTable::snapshot(Ref Where) {
  for (const Ref::Target &T : Where.Targets)
    if (T.Where)
      T.Where->root().HasAlias = true;
  if (Where.Selector != None) {
    CellId Copy = Code.selector();
    Code.copy(Copy, Where.Selector);
    Where.Selector = Copy;
  }
  return Where;
}

void VariableTable::bindPointer(const VarDecl *Variable, const Shape &Pointee,
                                const Operand &Init) {
  Loc At = Variable->getLocation();
  bool IsUnknown = Init.Source && !Init.V.Where && !Init.V.Num.isConstant();
  Operand Address{Value::of(Init.V.Num), {}, At};
  if (!Uses.isModified(Variable) && !Owners.pointsToOwned(Init.V)) {
    Ref Where = snapshot(IsUnknown ? Paths.pointee(Init) : Init.V.Where);
    bindPlain(Variable, &Address);
    Bindings[Variable].V.Where = Where;
    Bindings[Variable].V.IsAddress = true;
    return;
  }

  // The first target stands for every object that is not a place of this function.
  Place &Elsewhere = Own.create(Pointee, Place::Origin::Borrowed, At);
  Elsewhere.Declaration = Variable;
  Bodies.Borrowed.push_back(&Elsewhere);
  Binding Pointer;
  Pointer.Selector = Code.selector();
  Pointer.Targets.push_back({&Elsewhere, flow::bit(1)});
  if (!Pointee.IsHolder && !Pointee.IsMustUse) {
    Pointer.Owned = &Own.create(Pointee, Place::Origin::Local, At);
    Pointer.Owned->Declaration = Variable;
    Pointer.Owned->IsPointee = true;
    Pointer.Targets.push_back({Pointer.Owned, flow::bit(2)});
  }
  // In a loop, a read can come before the assignment that gives it its target.
  BlockId Resume = Code.current();
  Code.stop();
  SmallVector<const Expr *> Sources(Uses.assignedTo(Variable));
  // If it is swapped, or copied from another pointer, any address of its type may come its way.
  if (Sources.empty() || llvm::any_of(Sources, [](const Expr *E) {
        return isa<DeclRefExpr>(E->IgnoreParenImpCasts());
      }))
    for (const UnaryOperator *Take : Uses.addresses())
      if (Types.of(Take->getSubExpr()->getType()) == &Pointee)
        Sources.push_back(Take);
  for (const Expr *Later : Sources) {
    const auto *Take = dyn_cast<UnaryOperator>(Later->IgnoreParenImpCasts());
    const Expr *Object = Take && Take->getOpcode() == UO_AddrOf ? Take->getSubExpr() : nullptr;
    while (const auto *Member = dyn_cast_or_null<MemberExpr>(Object))
      Object = Member->getBase();
    if (const auto *Name = dyn_cast_or_null<DeclRefExpr>(Object);
        Name && Bindings.contains(Name->getDecl()))
      retarget(Pointer, Exprs.eval(Later).Where, At);
  }
  // So can the assignment that makes it point to what another local owns.
  for (const Expr *Later : Uses.assignedTo(Variable))
    if (const auto *Name = dyn_cast<DeclRefExpr>(Later->IgnoreParenImpCasts());
        Name && Bindings.contains(Name->getDecl()) && Bindings[Name->getDecl()].Owned)
      retarget(Pointer, Bindings[Name->getDecl()].Owned, At);
  Code.resume(Resume);

  bindPlain(Variable, &Address);
  Pointer.V = Bindings[Variable].V;
  Pointer.V.IsAddress = true;
  Bindings[Variable] = Pointer;
  Owners.point(Variable, IsUnknown ? &Elsewhere : Init.V.Where, At);
}

void VariableTable::retarget(Binding &Pointer, const Ref &To, Loc At) {
  Place &Elsewhere = *Pointer.Targets.front().Where;
  Own.select(To, [&](Ref::Target T) {
    if (!T.Where)
      return Code.set(Pointer.Selector, flow::bit(0));
    const Place &Root = T.Where->root();
    if (T.Where == &Elsewhere ||
        (Root.Spelling && !Root.HasAlias && Root.From == Place::Origin::Borrowed)) {
      Own.becomeAnother(Elsewhere, At);
      T = Pointer.Targets.front();
    }
    size_t Index = llvm::find_if(Pointer.Targets,
                                 [&](const Ref::Target &Held) {
                                   return Held.Where == T.Where && Held.Vague == T.Vague;
                                 }) -
                   Pointer.Targets.begin();
    if (Index == Pointer.Targets.size() && Index < MaxTargets)
      Pointer.Targets.push_back({T.Where, flow::bit(Index + 1), T.Vague});
    Code.set(Pointer.Selector, flow::bit(Index + 1));
  });
}

/// Turns an lvalue into the value that it holds.
Value VariableTable::read(Value Object, const Expr *From) {
  if (Object.Variable && Object.IsAddress && Object.Where.Selector != None &&
      Bindings[Object.Variable].Selector != None) {
    Site Lost{Site::Kind::Incomplete, From->getExprLoc(), nullptr, "what this pointer points to"};
    Code.check(Object.Where.Selector, Object.Where.Targets.back().When & ~flow::bit(0),
               flow::bit(0), Code.site(Lost));
  }
  Object.ReadFrom = dyn_cast<DeclRefExpr>(From->IgnoreParenImpCasts());
  Object.Variable = nullptr;
  if (!Object.PointsToOwner)
    Object.Owner = {};
  Object.IsPart = false;
  if (Facts::isScalar(From->getType()))
    Object.At = {};
  return Object;
}

void VariableTable::endWithScope(const VarDecl *Variable) {
  if (Place *Owned = Bindings[Variable].Owned)
    Scopes.pushCleanup({Cleanup::Kind::DropPointee, Owned, Variable});
}

} // namespace rask
