#include "own/Defences.h"

using namespace rask::flow;

namespace rask {

/// Marks the cells, and all that are copied to them.
template <typename Cells>
static std::vector<bool> sourcesOf(const Cells &Marked, const Function &Expanded) {
  std::vector<bool> IsSource(Expanded.Cells.size());
  for (CellId Id : Marked)
    IsSource[Id] = true;
  spreadOverCopies(Expanded, IsSource, /*Backward=*/true);
  return IsSource;
}

/// For each cell, whether callees' defences test its value, and nothing else does.
static std::vector<bool> findDefended(const Lowered &Source, const Function &Expanded) {
  std::vector<CellId> Defended, Open;
  for (auto [Id, Count] : Source.countTests())
    (Count == Source.Defences.lookup(Id) ? Defended : Open).push_back(Id);
  std::vector<bool> IsDefended = sourcesOf(Defended, Expanded);
  const std::vector<bool> IsOpen = sourcesOf(Open, Expanded);
  for (CellId Id = 0; Id < IsOpen.size(); ++Id)
    IsDefended[Id] = IsDefended[Id] && !IsOpen[Id];
  return IsDefended;
}

/// Ends the runs in which a block that only defences look at could not be allocated.
static void presumeAllocated(const Lowered &Source, const std::vector<bool> &IsDefended,
                             Function &Expanded) {
  const std::vector<bool> MayBeNull = sourcesOf(Source.MayBeNull, Expanded);
  IdSet<CellId> Untested;
  for (const MemoryOp &One : Source.Operations)
    if (One.Does == MemoryOp::Kind::Acquire && One.Family && One.Family->Model->IsMemory &&
        IsDefended[One.Cell] && !MayBeNull[One.Cell])
      Untested.insert(One.Cell);
  for (Block &B : Expanded.Blocks)
    for (auto I = B.Instrs.begin(); I != B.Instrs.end(); ++I)
      if (I->Code == Op::Set && I->Numbers == Range::only(0) && Untested.contains(I->Cell))
        I = B.Instrs.insert(I + 1, {Op::Assume, I->Cell, None, None, 0, 0, !Range::only(0)});
}

void presumeDefencesIdle(const Lowered &Source, Function &Expanded) {
  if (Source.Defences.empty())
    return;
  std::vector<bool> IsDefended = findDefended(Source, Expanded);
  presumeAllocated(Source, IsDefended, Expanded);

  // A pointer that the function follows is not null, whatever a callee would do then.
  std::vector<CellId> Followed;
  for (const MemoryOp &One : Source.Operations)
    if (One.Does == MemoryOp::Kind::Dereference)
      Followed.push_back(One.Cell);
  const std::vector<bool> IsFollowed = sourcesOf(Followed, Expanded),
                          IsZero = sourcesOf(Source.ReleasesAtZero, Expanded);
  auto IsPresumed = [&](CellId Id) { return IsDefended[Id] && !Source.Chance.contains(Id); };
  auto Presumed = [&](CellId Id) {
    return IsZero[Id] && !IsFollowed[Id] ? Range::only(0) : Range{1, Range::Max};
  };
  for (Block &B : Expanded.Blocks)
    for (Instr &I : B.Instrs)
      if (I.Code == Op::Set && I.Numbers == Range() && IsPresumed(I.Cell))
        I.Numbers = Presumed(I.Cell);
  // A signed parameter that is handed on is a flag more often than a count.
  for (const Node &Root : Source.Nodes)
    if (Root.From == Node::Origin::Local && Root.Value != None &&
        Expanded.Cells[Root.Value].Domain.Lo < 0)
      IsDefended[Root.Value] = false;
  std::vector<Instr> OnEntry;
  for (CellId Id = 0; Id < Expanded.Cells.size(); ++Id)
    if (IsPresumed(Id))
      OnEntry.push_back({Op::Assume, Id, None, None, 0, 0, Presumed(Id)});
  std::vector<Instr> &First = Expanded.Blocks.front().Instrs;
  First.insert(First.begin(), OnEntry.begin(), OnEntry.end());
}

} // namespace rask
