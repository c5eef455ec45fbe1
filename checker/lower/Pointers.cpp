// Local pointers to places, and the borrowed places that stand for what other pointers reach.

#include "lower/Lowerer.h"

using namespace clang;

namespace rask {

/// A target is a bit of a selector, and bit 0 means null.
constexpr size_t MaxTargets = 60;

Ref Lowerer::snapshot(Ref Where) {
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

void Lowerer::bindPointer(const VarDecl *Variable, const Shape &Pointee, const Operand &Init) {
  Loc At = Variable->getLocation();
  bool IsUnknown = Init.Source && !Init.V.Where && !Init.V.Num.isConstant();
  Operand Address{Value::of(Init.V.Num), {}, At};
  if (!Uses.isModified(Variable)) {
    Ref Where = snapshot(IsUnknown ? pointee(Init) : Init.V.Where);
    bindPlain(Variable, &Address);
    Variables[Variable].V.Where = Where;
    Variables[Variable].V.IsAddress = true;
    return;
  }

  // The first target stands for every object that is not a place of this function.
  Place &Elsewhere = Own.create(Pointee, Place::Origin::Borrowed, At);
  Elsewhere.Declaration = Variable;
  Borrowed.push_back(&Elsewhere);
  Binding Pointer;
  Pointer.Selector = Code.selector();
  Pointer.Targets.push_back({&Elsewhere, flow::bit(1)});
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
        Name && Variables.contains(Name->getDecl()))
      retarget(Pointer, eval(Later).Where, At);
  }
  Code.resume(Resume);
  retarget(Pointer, IsUnknown ? &Elsewhere : Init.V.Where, At);

  bindPlain(Variable, &Address);
  Pointer.V = Variables[Variable].V;
  Pointer.V.IsAddress = true;
  Variables[Variable] = Pointer;
}

void Lowerer::retarget(Binding &Pointer, const Ref &To, Loc At) {
  Place &Elsewhere = *Pointer.Targets.front().Where;
  Own.select(To, [&](Ref::Target T) {
    if (!T.Where)
      return Code.set(Pointer.Selector, flow::bit(0));
    const Place &Root = T.Where->root();
    if (T.Where == &Elsewhere ||
        (Root.Spelling && !Root.HasAlias && Root.From == Place::Origin::Borrowed)) {
      Own.checkRefilled(Elsewhere, At);
      Own.bear(Elsewhere, Elsewhere.Is->Trusted ? Birth::Unowned : Birth::Unknown, At);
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
Value Lowerer::read(Value Object, const Expr *From) {
  if (Object.Variable && Object.IsAddress && Object.Where.Selector != None &&
      Variables[Object.Variable].Selector != None) {
    Site Lost{Site::Kind::Incomplete, From->getExprLoc(), nullptr, "what this pointer points to"};
    Code.check(Object.Where.Selector, Object.Where.Targets.back().When & ~flow::bit(0),
               flow::bit(0), Code.site(Lost));
  }
  Object.ReadFrom = dyn_cast<DeclRefExpr>(From->IgnoreParenImpCasts());
  Object.Variable = nullptr;
  Object.IsPart = false;
  return Object;
}

PathId Lowerer::path(PathId Base, uintptr_t Step, CellId DependsOn) {
  if (!Base)
    return 0;
  auto [It, IsNew] = PathIds.try_emplace({Base, Step, DependsOn}, Paths.size());
  if (IsNew) {
    PathInfo Longer = Paths[Base];
    Longer.Object = nullptr;
    Longer.Fact = None;
    if (DependsOn != None && !llvm::is_contained(Longer.DependsOn, DependsOn))
      Longer.DependsOn.push_back(DependsOn);
    Paths.push_back(Longer);
  }
  return It->second;
}

PathId Lowerer::path(const NamedDecl *Root, CellId DependsOn) {
  auto [It, IsNew] =
      PathIds.try_emplace({0, reinterpret_cast<uintptr_t>(Root), DependsOn}, Paths.size());
  if (IsNew) {
    Paths.emplace_back().Root = Root;
    Paths.back().Changed = Options.Unmarked ? Code.number() : None;
    if (DependsOn != None)
      Paths.back().DependsOn.push_back(DependsOn);
  }
  return It->second;
}

Ref Lowerer::borrow(const Shape *Is, PathId Path, const Expr *E, Loc At) {
  if (!Is || Is->Trusted || Is->Is == Shape::Kind::Guard)
    return {};
  if (Place *Met = Paths[Path].Object; Met && sameStructure(*Met->Is, *Is))
    return Met;
  Place &P = Own.create(*Is, Place::Origin::Borrowed, At);
  P.Spelling = E;
  P.Declaration = Paths[Path].Root;
  Borrowed.push_back(&P);
  auto BecomeAnother = [&] {
    Own.checkRefilled(P, At);
    Own.bear(P, Birth::Unknown, At);
  };
  if (!Path) {
    BecomeAnother();
    return &P;
  }
  Paths[Path].Object = &P;
  Own.bearOnEntry(P, Paths[Path].Excused ? Birth::Excused : Birth::Unknown);
  if (!Paths[Path].Excused)
    for (CellId Cell : Paths[Path].DependsOn)
      Code.afterWrite(Cell, BecomeAnother);
  return &P;
}

Number Lowerer::factAt(PathId Path, QualType Type) {
  bool IsFixed = Type.isConstQualified();
  if (!Path || !Facts::isScalar(Type) || Type.isVolatileQualified() ||
      (!IsFixed && !Options.Unmarked))
    return {};
  PathInfo &At = Paths[Path];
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

void Lowerer::forgetFactsRead(size_t First) {
  llvm::SmallDenseSet<CellId, 16> Forgotten;
  for (CellId Cell : ArrayRef(FactsRead).drop_front(First))
    if (Forgotten.insert(Cell).second)
      Code.set(Cell, Range());
}

void Lowerer::mayChangeThrough(const Value &V) {
  if (Paths[V.Path].Changed != None)
    Code.set(Paths[V.Path].Changed, Range());
}

Ref Lowerer::pointee(const Operand &Pointer) {
  if (Pointer.V.IsAddress && Pointer.V.Where)
    return Pointer.V.Where;
  if (Pointer.Type.isNull() || !Pointer.Type->isPointerType() || Pointer.V.Num.isConstant())
    return {};
  return borrow(Types.of(Pointer.Type->getPointeeType()), path(Pointer.V.Path, '*'), Pointer.Source,
                Pointer.Loc);
}

} // namespace rask
