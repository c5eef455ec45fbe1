#include "lower/values/Paths.h"
#include "lower/control/Bodies.h"

using namespace clang;

namespace rask {

CellId PathTable::writtenCell(PathId Pointer) {
  CellId &Written = Infos[Pointer].Written;
  return Written = Written == None ? Code.number() : Written;
}

void PathTable::noteWrite(const Value &V) {
  // A path that starts at a whole variable depends on that variable's own cell.
  if (V.Path && (!V.Variable || V.IsPart))
    Code.set(writtenCell(V.Path), Range());
}

PathId PathTable::path(PathId Base, uintptr_t Step, CellId DependsOn) {
  if (!Base)
    return 0;
  auto [It, IsNew] = PathIds.try_emplace({Base, Step, DependsOn}, Infos.size());
  if (IsNew) {
    PathInfo Longer = Infos[Base];
    Longer.Object = nullptr;
    Longer.Fact = Longer.Written = None;
    if (Step == '*')
      Longer.DependsOn.push_back(writtenCell(Base));
    if (DependsOn != None && !llvm::is_contained(Longer.DependsOn, DependsOn))
      Longer.DependsOn.push_back(DependsOn);
    Infos.push_back(Longer);
  }
  return It->second;
}

PathId PathTable::path(const NamedDecl *Root, CellId DependsOn) {
  auto [It, IsNew] =
      PathIds.try_emplace({0, reinterpret_cast<uintptr_t>(Root), DependsOn}, Infos.size());
  if (IsNew) {
    Infos.emplace_back().Root = Root;
    Infos.back().Changed = Memory.enabled() ? Code.number() : None;
    if (DependsOn != None)
      Infos.back().DependsOn.push_back(DependsOn);
  }
  return It->second;
}

Ref PathTable::borrow(const Shape *Is, PathId Path, const Expr *E, Loc At) {
  if (!Is || Is->IsMustUse || Is->Is == Shape::Kind::Guard)
    return {};
  if (Place *Met = Infos[Path].Object; Met && sameStructure(*Met->Is, *Is))
    return Met;
  Place &P = Own.create(*Is, Place::Origin::Borrowed, At);
  P.Spelling = E;
  P.Declaration = Infos[Path].Root;
  Bodies.Borrowed.push_back(&P);
  auto BecomeAnother = [&] { Own.becomeAnother(P, At); };
  if (!Path) {
    BecomeAnother();
    return &P;
  }
  Infos[Path].Object = &P;
  Own.initializeOnEntry(P, Infos[Path].Silenced ? InitialState::Silenced : InitialState::Borrowed);
  if (!Infos[Path].Silenced)
    for (CellId Cell : Infos[Path].DependsOn)
      Code.afterWrite(Cell, BecomeAnother);
  // Unmarked code may refill it in any call.
  if (Own.goesByBodies(Is) && Memory.enabled())
    Code.afterWrite(Called, BecomeAnother);
  return &P;
}

Number PathTable::factAt(PathId Path, QualType Type) {
  bool IsFixed = Type.isConstQualified();
  if (!Path || !Facts::isScalar(Type) || Type.isVolatileQualified() ||
      (!IsFixed && !Memory.enabled()))
    return {};
  PathInfo &At = Infos[Path];
  if (At.Fact == None) {
    At.Fact = Known.cellFor(Type);
    for (CellId Cell : At.DependsOn)
      Code.afterWrite(Cell, [&] { Code.set(At.Fact, Range()); });
    if (!IsFixed)
      Code.afterWrite(At.Changed, [&] { Code.set(At.Fact, Range()); });
  }
  if (!IsFixed)
    FactsRead.push_back(At.Fact);
  return Number::in(At.Fact);
}

Number PathTable::stateOf(const Value &Object) {
  if (Object.Variable && !Object.IsPart)
    return Object.Num;
  constexpr uintptr_t Whole = '=';
  return factAt(path(path(Object.Path, '*'), Whole), Context.IntTy);
}

void PathTable::forgetFactsRead(size_t First) {
  llvm::SmallDenseSet<CellId, 16, flow::IdKeys> Forgotten;
  for (CellId Cell : ArrayRef(FactsRead).drop_front(First))
    if (Forgotten.insert(Cell).second)
      Code.set(Cell, Range());
}

void PathTable::mayChangeThrough(const Value &V) {
  if (Infos[V.Path].Changed != None)
    Code.set(Infos[V.Path].Changed, Range());
}

Ref PathTable::pointee(const Operand &Pointer) {
  if (Pointer.V.IsAddress && Pointer.V.Where)
    return Pointer.V.Where;
  if (Pointer.Type.isNull() || !Pointer.Type->isPointerType() || Pointer.V.Num.isConstant())
    return {};
  return borrow(Types.of(Pointer.Type->getPointeeType()), path(Pointer.V.Path, '*'), Pointer.Source,
                Pointer.Loc);
}

} // namespace rask
