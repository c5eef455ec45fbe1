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
  std::vector<bool> IsDefended(Expanded.Cells.size()), IsOpen(Expanded.Cells.size()),
      IsZero(Expanded.Cells.size());
  for (CellId Id : Source.ReleasesAtZero)
    IsZero[Id] = true;
  spreadOverCopies(Expanded, IsZero, /*Backward=*/true);
  // A pointer that the function follows is not null, whatever a callee would do then.
  std::vector<bool> IsFollowed(Expanded.Cells.size());
  for (const MemoryOp &One : Source.Operations)
    if (One.Does == MemoryOp::Kind::Dereference)
      IsFollowed[One.Cell] = true;
  spreadOverCopies(Expanded, IsFollowed, /*Backward=*/true);
  for (auto [Id, Count] : Tests)
    if (const unsigned Narrowed = Source.Narrowings.lookup(Id); Count > Narrowed)
      (Count - Narrowed == Source.Defences.lookup(Id) ? IsDefended : IsOpen)[Id] = true;
  spreadOverCopies(Expanded, IsDefended, /*Backward=*/true);
  spreadOverCopies(Expanded, IsOpen, /*Backward=*/true);

  auto IsPresumed = [&](CellId Id) {
    return IsDefended[Id] && !IsOpen[Id] && !Source.Chance.contains(Id);
  };
  auto Presumed = [&](CellId Id) {
    return IsZero[Id] && !IsFollowed[Id] ? Range::only(0) : Range{1, Range::Max};
  };
  std::vector<bool> IsAskedAbout(Expanded.Cells.size()), IsAcquired(Expanded.Cells.size());
  for (CellId Id : Source.AskedAbout)
    IsAskedAbout[Id] = true;
  spreadOverCopies(Expanded, IsAskedAbout, /*Backward=*/true);
  for (const MemoryOp &One : Source.Operations)
    if (One.Does == MemoryOp::Kind::Acquire && One.Family && One.Family->Model->IsMemory)
      IsAcquired[One.Cell] = true;
  auto IsUntestedBlock = [&](CellId Id) {
    return IsAcquired[Id] && IsDefended[Id] && !IsOpen[Id] && !IsAskedAbout[Id];
  };
  for (Block &B : Expanded.Blocks)
    for (auto I = B.Instrs.begin(); I != B.Instrs.end(); ++I)
      if (I->Code == Op::Set && I->Numbers == Range() && IsPresumed(I->Cell))
        I->Numbers = Presumed(I->Cell);
      else if (I->Code == Op::Set && I->Numbers == Range::only(0) && IsUntestedBlock(I->Cell))
        I = B.Instrs.insert(I + 1, {Op::Assume, I->Cell, None, None, 0, 0, !Range::only(0)});
  // A signed parameter that is handed on is a flag more often than a count.
  for (const Node &Root : Source.Nodes)
    if (Root.From == Node::Origin::Local && Root.Value != None &&
        Expanded.Cells[Root.Value].Domain.Lo < 0)
      IsOpen[Root.Value] = true;
  std::vector<Instr> OnEntry;
  for (CellId Id = 0; Id < Expanded.Cells.size(); ++Id)
    if (IsPresumed(Id))
      OnEntry.push_back({Op::Assume, Id, None, None, 0, 0, Presumed(Id)});
  std::vector<Instr> &First = Expanded.Blocks.front().Instrs;
  First.insert(First.begin(), OnEntry.begin(), OnEntry.end());
}

} // namespace rask
