#include "flow/Solver.h"

#include "flow/Liveness.h"

#include "llvm/ADT/STLExtras.h"

#include <set>

namespace rask::flow {

/// A loop head that changes more often than this stops relating the cells that change.
constexpr unsigned ExactIterations = 70;

bool Solver::solve(bool MustBeExact, size_t WorkLimit) {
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

bool Solver::follow(Fault Start, size_t &Budget, llvm::function_ref<Next(const Instr &)> Visit) {
  std::map<BlockId, State> Entered;
  std::set<uint32_t> Pending;
  BlockId Id = Start.Block;
  State S = *In[Id];
  for (size_t Unseen = Start.Index + 1;; Unseen = 0) {
    const size_t Before = Space.work();
    Next Then = Next::GoOn;
    for (auto [Index, I] : llvm::enumerate(F.Blocks[Id].Instrs))
      if (Then == Next::GoOn)
        Then = !Space.apply(S, I) ? Next::EndRun : Index < Unseen ? Next::GoOn : Visit(I);
    for (BlockId Successor : F.Blocks[Id].Successors) {
      if (Then != Next::GoOn)
        break;
      auto [Known, IsNew] = Entered.try_emplace(Successor, S);
      if (IsNew || Space.join(Known->second, S, [](CellId) { return false; }, false))
        Pending.insert(Blocks.rank(Successor));
    }
    Budget -= std::min(Budget, 1 + F.Blocks[Id].Instrs.size() + (Space.work() - Before));
    if (Then == Next::Finish || Pending.empty())
      return true;
    if (Budget == 0)
      return false;
    Id = Blocks.blocks()[Pending.extract(Pending.begin()).value()];
    S = Entered.at(Id);
  }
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
