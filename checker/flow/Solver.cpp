#include "flow/Solver.h"

#include "flow/Liveness.h"

#include "llvm/ADT/STLExtras.h"

#include <set>

namespace rask::flow {

/// A loop head that changes more often than this stops relating the cells that change.
constexpr unsigned ExactIterations = 70;
/// Bounds both time and memory; a unit is about a hundred bytes or a tenth of a microsecond.
constexpr size_t WorkLimit = 12'000'000;

bool Solver::solve(bool MustBeExact) {
  In.resize(F.Blocks.size());
  Out.resize(F.Blocks.size());
  const Liveness Live(F, Blocks);
  std::vector<unsigned> Iterations(F.Blocks.size());
  std::set<uint32_t> Pending = {0};
  In[0] = State();
  while (!Pending.empty()) {
    if (Space.work() > WorkLimit || (MustBeExact && Space.approximated()))
      return false;
    BlockId Id = Blocks.blocks()[Pending.extract(Pending.begin()).value()];
    State S = *In[Id];
    if (!llvm::all_of(F.Blocks[Id].Instrs, [&](const Instr &I) { return Space.apply(S, I); }))
      continue;
    Out[Id] = S;
    for (BlockId Next : F.Blocks[Id].Successors) {
      auto IsDead = [&](CellId Cell) { return Live.isDead(Cell, Next); };
      if (!In[Next] || Blocks.predecessors(Next).size() == 1)
        In[Next] = S;
      else if (!Space.join(*In[Next], S, IsDead, Iterations[Next] > ExactIterations))
        continue;
      Iterations[Next] += Blocks.isBackEdge(Id, Next);
      Pending.insert(Blocks.rank(Next));
    }
  }
  return true;
}

std::vector<Fault> Solver::faults() {
  auto CanFail = [](const Instr &I) { return I.Code == Op::Check || I.Code == Op::Report; };
  std::vector<Fault> Found;
  for (BlockId Id : Blocks.blocks()) {
    const std::vector<Instr> &Instrs = F.Blocks[Id].Instrs;
    if (!In[Id] || llvm::none_of(Instrs, CanFail))
      continue;
    State S = *In[Id];
    for (uint32_t Index = 0; Index < Instrs.size(); ++Index) {
      const Instr &I = Instrs[Index];
      if (I.Code == Op::Report || (I.Code == Op::Check && (Space.values(S, I.Cell) & I.From)))
        Found.push_back({Id, Index});
      if (!Space.apply(S, I))
        break;
    }
  }
  return Found;
}

std::optional<Relation> Solver::valuesAfter(BlockId Id, llvm::ArrayRef<CellId> Cells,
                                            bool &IsExact) const {
  constexpr size_t MaxRows = 64;
  if (!Out[Id])
    return std::nullopt;
  IsExact &= !Space.approximated();
  return Space.project(*Out[Id], Cells, MaxRows, IsExact);
}

} // namespace rask::flow
