#include "flow/State.h"

#include "llvm/ADT/STLExtras.h"

#include <bit>

namespace rask::flow {

StateSpace::StateSpace(const Function &F) : F(F) {
  while ((uint64_t(1) << (Levels * BitsPerLevel)) < F.Cells.size())
    ++Levels;
}

bool StateSpace::fits(size_t Rows, size_t Width) {
  return Rows <= 2 || (Rows <= 64 && Rows * Width <= 1024);
}

const StateSpace::Factor *StateSpace::factorOf(State S, CellId Id) const {
  const void *At = S.Root;
  for (unsigned Level = Levels; At && Level-- > 0;)
    At = static_cast<const Node *>(At)->Slots[(Id >> (Level * BitsPerLevel)) % Fanout];
  return static_cast<const Factor *>(At);
}

Relation StateSpace::relationOf(State S, CellId Id) const {
  if (const Factor *Of = factorOf(S, Id))
    return {Of->Cells, Of->Entries};
  return {Id, F.Cells[Id].Initial};
}

Mask StateSpace::values(State S, CellId Id) const {
  const Factor *Of = factorOf(S, Id);
  if (!Of)
    return F.Cells[Id].Initial;
  Mask All = 0;
  size_t Column = llvm::find(Of->Cells, Id) - Of->Cells.begin();
  for (size_t I = Column; I < Of->Entries.size(); I += Of->Cells.size())
    All |= Of->Entries[I];
  return All;
}

bool StateSpace::satisfiable(State S, const Constraints &Wanted) const {
  llvm::SmallVector<const Factor *, 8> Factors;
  for (const auto &One : Wanted)
    Factors.push_back(factorOf(S, One.first));
  llvm::SmallVector<std::pair<size_t, Mask>, 8> Columns;
  for (auto [First, Of] : llvm::enumerate(Factors)) {
    if (!Of && !(F.Cells[Wanted[First].first].Initial & Wanted[First].second))
      return false;
    if (!Of || llvm::is_contained(llvm::ArrayRef(Factors).take_front(First), Of))
      continue;
    Columns.clear();
    for (size_t I = First; I < Wanted.size(); ++I)
      if (Factors[I] == Of)
        Columns.emplace_back(llvm::find(Of->Cells, Wanted[I].first) - Of->Cells.begin(),
                             Wanted[I].second);
    llvm::ArrayRef<Mask> Rows = Of->Entries;
    while (!Rows.empty() &&
           !llvm::all_of(Columns, [&](const auto &One) { return Rows[One.first] & One.second; }))
      Rows = Rows.drop_front(Of->Cells.size());
    if (Rows.empty())
      return false;
  }
  return true;
}

Relation StateSpace::project(State S, llvm::ArrayRef<CellId> Cells, size_t MaxRows,
                             bool &IsExact) const {
  Relation Product;
  for (CellId Id : Cells) {
    if (llvm::is_contained(Product.cells(), Id))
      continue;
    Relation R = relationOf(S, Id);
    R.removeColumns([&](size_t Column) { return !llvm::is_contained(Cells, R.cells()[Column]); });
    bool Fits = Product.rows() * R.rows() <= MaxRows;
    IsExact &= Fits;
    Product.multiply(Fits ? R : R.hull());
  }
  return Product;
}

const void *StateSpace::insert(const void *At, unsigned Level, CellId Id, const Factor *Leaf) {
  if (Level == 0)
    return Leaf;
  Node Copy = At ? *static_cast<const Node *>(At) : Node();
  const void *&Slot = Copy.Slots[(Id >> ((Level - 1) * BitsPerLevel)) % Fanout];
  Slot = insert(Slot, Level - 1, Id, Leaf);
  return Copy.Slots == Node().Slots ? nullptr : new (Arena) Node(Copy);
}

void StateSpace::storeFactor(State &S, llvm::ArrayRef<CellId> Cells, llvm::ArrayRef<Mask> Entries) {
  const Factor *Old = factorOf(S, Cells.front());
  bool IsInitial = Cells.size() == 1 && Entries.front() == F.Cells[Cells.front()].Initial;
  if (Old ? Old->Cells == Cells && Old->Entries == Entries : IsInitial)
    return;
  const Factor *Leaf =
      IsInitial ? nullptr : new (Arena) Factor{Cells.copy(Arena), Entries.copy(Arena)};
  for (CellId Id : Cells)
    S.Root = insert(S.Root, Levels, Id, Leaf);
  Work += Cells.size() + (Entries.size() / 16);
}

void StateSpace::store(State &S, Relation R) {
  R.simplify();
  if (!fits(R.rows(), R.cells().size())) {
    Approximated = true;
    R = R.hull();
  }
  R.dropColumns([&](size_t Column) {
    if (!R.isUniform(Column))
      return false;
    storeFactor(S, R.cells()[Column], R.at(0, Column));
    return true;
  });
  if (!R.cells().empty())
    storeFactor(S, R.cells(), R.entries());
}

void StateSpace::assign(State &S, CellId Id, Mask Values) {
  if (const Factor *Of = factorOf(S, Id); Of && Of->Cells.size() > 1) {
    Relation Rest = relationOf(S, Id);
    Rest.removeColumns([&](size_t Column) { return Rest.cells()[Column] == Id; });
    store(S, std::move(Rest));
  }
  storeFactor(S, Id, Values);
}

void StateSpace::copy(State &S, CellId Id, CellId Source) {
  if (Id == Source)
    return;
  Mask Values = values(S, Source);
  assign(S, Id, Values);
  if (std::has_single_bit(Values))
    return;
  Relation R = relationOf(S, Source);
  R.duplicateColumn(R.columnOf(Source), Id);
  if (fits(R.rows(), R.cells().size()))
    store(S, std::move(R));
  else
    Approximated = true;
}

bool StateSpace::transform(State &S, CellId Id, llvm::function_ref<Mask(Mask)> Change) {
  Relation R = relationOf(S, Id);
  R.transform(R.columnOf(Id), Change);
  if (R.rows() == 0)
    return false;
  store(S, std::move(R));
  return true;
}

bool StateSpace::apply(State &S, const Instr &I) {
  ++Work;
  switch (I.Code) {
  case Op::Set:
    assign(S, I.Cell, I.To);
    return true;
  case Op::Copy:
    copy(S, I.Cell, I.Source);
    return true;
  case Op::Assume:
    return !(values(S, I.Cell) & ~I.From) ||
           transform(S, I.Cell, [&](Mask Values) { return Values & I.From; });
  case Op::Map:
  case Op::Check:
    return !(values(S, I.Cell) & I.From) || transform(S, I.Cell, [&](Mask Values) {
      return (Values & I.From) ? (Values & ~I.From) | I.To : Values;
    });
  case Op::Add:
    return transform(S, I.Cell, [&](Mask Values) { return F.afterAdding(I, Values); });
  case Op::Report:
  case Op::Note:
  case Op::Observe:
    return true;
  case Op::Pending:
    break;
  }
  llvm_unreachable("unknown instruction");
}

} // namespace rask::flow
