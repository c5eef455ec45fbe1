#include "own/Defences.h"

using namespace rask::flow;

namespace rask {

void presumeDefencesIdle(const Lowered &Source, Function &Expanded) {
  if (Source.Defences.empty())
    return;
  IdMap<CellId, unsigned> Tests;
  for (const Block &B : Source.IR.Blocks)
    for (const Instr &I : B.Instrs)
      if (I.Code == Op::Assume)
        ++Tests[I.Cell];
  std::vector<bool> IsDefended(Expanded.Cells.size()), IsOpen(Expanded.Cells.size());
  for (auto [Id, Count] : Tests)
    (Count == Source.Defences.lookup(Id) ? IsDefended : IsOpen)[Id] = true;
  spreadOverCopies(Expanded, IsDefended, /*Backward=*/true);
  spreadOverCopies(Expanded, IsOpen, /*Backward=*/true);

  auto IsPresumed = [&](CellId Id) {
    return IsDefended[Id] && !IsOpen[Id] && !Source.Chance.contains(Id);
  };
  constexpr Range NotZero = !Range::only(0);
  for (Block &B : Expanded.Blocks)
    for (Instr &I : B.Instrs)
      if (I.Code == Op::Set && I.Numbers == Range() && IsPresumed(I.Cell))
        I.Numbers = NotZero;
  // A signed parameter that is handed on is a flag more often than a count.
  for (const Node &Root : Source.Nodes)
    if (Root.From == Node::Origin::Local && Root.Value != None &&
        Expanded.Cells[Root.Value].Domain.Lo < 0)
      IsOpen[Root.Value] = true;
  std::vector<Instr> OnEntry;
  for (CellId Id = 0; Id < Expanded.Cells.size(); ++Id)
    if (IsPresumed(Id))
      OnEntry.push_back({Op::Assume, Id, None, None, 0, 0, NotZero});
  std::vector<Instr> &First = Expanded.Blocks.front().Instrs;
  First.insert(First.begin(), OnEntry.begin(), OnEntry.end());
}

} // namespace rask
