// Joins two states. The relations on which they agree are kept as they are. The others become one
// relation, which is exact. When that is too large, the cells that matter most stay related and
// the rest are joined apart: that forgets how values go together, but never a value.

#include "flow/State.h"

#include "llvm/ADT/DenseSet.h"
#include "llvm/ADT/STLExtras.h"

namespace rask::flow {

void StateSpace::differingCells(const void *A, const void *B, unsigned Level, CellId Prefix,
                                std::vector<CellId> &Found) const {
  if (A == B)
    return;
  if (Level == 0) {
    Found.push_back(Prefix);
    return;
  }
  auto Slot = [](const void *At, unsigned I) {
    return At ? static_cast<const Node *>(At)->Slots[I] : nullptr;
  };
  for (unsigned I = 0; I < Fanout; ++I)
    differingCells(Slot(A, I), Slot(B, I), Level - 1, (Prefix * Fanout) + I, Found);
}

/// Multiplies the relations that `Cells` are in, without the dead cells. Returns false if the
/// product had to be widened to fit.
bool StateSpace::gather(State S, llvm::ArrayRef<CellId> Cells,
                        llvm::function_ref<bool(CellId)> IsDead, Relation &Product) {
  bool Exact = true;
  for (CellId Id : Cells) {
    if (const Factor *Of = factorOf(S, Id); Of && Of->Cells.front() != Id)
      continue;
    Relation R = relationOf(S, Id);
    R.removeColumns([&](size_t Column) { return IsDead(R.cells()[Column]); });
    if (R.rows() > 1 && !fits(Product.rows() * R.rows(), Cells.size())) {
      Exact = false;
      R = R.hull();
    }
    Product.multiply(R);
  }
  Work += Cells.size() + (Product.entries().size() / 16);
  Approximated |= !Exact;
  return Exact;
}

void StateSpace::storeUnion(State &S, std::vector<Difference> &Differences, bool Widen) {
  // Ownership comes first, with the cells that tell the two sides apart.
  llvm::partition(Differences, [&](const Difference &D) {
    return llvm::any_of(D.Old.cells(), [&](CellId Id) {
      return F.Cells[Id].Holds != Cell::Kind::Number ||
             !(D.Old.values(D.Old.columnOf(Id)) & D.New.values(D.New.columnOf(Id)));
    });
  });
  Difference Joint;
  for (Difference &D : Differences) {
    size_t Rows = (Joint.Old.rows() * D.Old.rows()) + (Joint.New.rows() * D.New.rows());
    size_t Width = Joint.Old.cells().size() + D.Old.cells().size();
    if (!Widen && (Differences.size() == 1 || fits(Rows, Width))) {
      Joint.Old.multiply(D.Old);
      Joint.New.multiply(D.New);
      continue;
    }
    Approximated = true;
    D.Old.unite(D.New);
    store(S, Widen ? D.Old.hull() : D.Old);
  }
  Joint.Old.unite(Joint.New);
  store(S, std::move(Joint.Old));
}

bool StateSpace::join(State &Into, State From, llvm::function_ref<bool(CellId)> IsDead,
                      bool Widen) {
  const State Old = Into;
  std::vector<CellId> Differing;
  differingCells(Old.Root, From.Root, Levels, 0, Differing);

  bool Changed = false, OldCoversNew = true, NewCoversOld = true;
  std::vector<Difference> Differences;
  llvm::SmallDenseSet<CellId, 16, IdKeys> Seen;
  llvm::SmallDenseSet<const Factor *, 16> Expanded;
  for (CellId First : Differing) {
    if (!Seen.insert(First).second)
      continue;
    // The cells that either side relates to First, directly or not.
    llvm::SmallVector<CellId> Group = {First};
    for (size_t I = 0; I < Group.size(); ++I)
      for (const Factor *Of : {factorOf(Old, Group[I]), factorOf(From, Group[I])})
        if (Of && Expanded.insert(Of).second)
          llvm::copy_if(Of->Cells, std::back_inserter(Group),
                        [&](CellId Id) { return Seen.insert(Id).second; });

    Difference D;
    bool OldIsExact = gather(Old, Group, IsDead, D.Old);
    gather(From, Group, IsDead, D.New);
    for (CellId Id : Group)
      if (IsDead(Id) && factorOf(Old, Id)) {
        assign(Into, Id, F.Cells[Id].Initial);
        Changed = true;
      }
    bool Covered = OldIsExact && D.Old.covers(D.New), Covers = D.New.covers(D.Old);
    OldCoversNew &= Covered;
    NewCoversOld &= Covers;
    if (!Covered || !Covers)
      Differences.push_back(std::move(D));
  }

  if (OldCoversNew)
    return Changed;
  if (NewCoversOld && !Widen)
    for (Difference &D : Differences)
      store(Into, std::move(D.New));
  else
    storeUnion(Into, Differences, Widen);
  return true;
}

} // namespace rask::flow
