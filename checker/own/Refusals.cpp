// A call that takes an argument over leaves it with the caller when it fails. That failure counts
// only where the program provides for it and then goes on.
//
//   p = realloc(p, n);                        never tested, so it is taken to succeed
//   p = realloc(p, n); if (!p) exit(1);       the old block is lost, but so is the process
//   p = realloc(p, n); if (!p) return -1;     a leak

#include "own/Expansion.h"

namespace rask {

using Kind = MemoryOp::Kind;
using namespace flow::own;

void Expansion::findRefusals() {
  llvm::SetVector<CellId> Results;
  for (auto [Op, IsInLoop] : Memory.operations())
    if (Op->Does == Kind::Refuse)
      Results.insert(Op->Cell);
  if (Results.empty())
    return;

  flow::IdMap<CellId, llvm::SmallVector<CellId, 1>> CopiedTo;
  for (auto [To, From] : Memory.copies())
    CopiedTo[From].push_back(To);
  flow::IdSet<CellId> Examined;
  for (const flow::Block &B : Source.IR.Blocks)
    for (const flow::Instr &I : B.Instrs)
      if (I.Code == flow::Op::Assume)
        Examined.insert(I.Cell);
  // The caller may look at what is returned.
  for (const Node &Root : Source.Nodes)
    if (Root.isResult() && Root.Value != None)
      Examined.insert(Root.Value);

  for (CellId Result : Results) {
    llvm::SetVector<CellId> Copies;
    Copies.insert(Result);
    for (size_t I = 0; I < Copies.size(); ++I)
      for (CellId Next : CopiedTo.lookup(Copies[I]))
        Copies.insert(Next);
    if (llvm::any_of(Copies, [&](CellId Id) { return Examined.contains(Id); }))
      Refused.insert(Copies.begin(), Copies.end());
  }
}

bool Expansion::postponeLoss(NodeId Slot, NodeId Root) {
  // The value of a variable that is stored again is not the call's result any more.
  if (Current->Does != Kind::Store || Current->Cell == None || !Refused.contains(Current->Cell) ||
      (SlotOf.contains(Current->Cell) && !Memory[SlotOf[Current->Cell]].Name.empty()))
    return false;
  CellId Value = Memory[Slot].Value, Lost = Code.cell({flow::Cell::Kind::Ownership});
  Postponed.emplace_back(Lost, Code.site(siteAbout(Site::Kind::Leak, Root, Slot)));
  Code.either([] {},
              [&] {
                Code.assume(Cells.selectorOf(Value), Cells.codesWithin(Value, Root));
                assumeNoOtherHolder(Slot, Root);
                Code.assume(Cells.stateOf(Root), Live);
                Code.copy(Lost, Cells.stateOf(Root));
              });
  return true;
}

void Expansion::checkPostponedLosses() {
  for (auto [Lost, At] : Postponed)
    for (BlockId Exit : {Source.Returned, Source.Unwound}) {
      Code.resume(Ends[Exit]);
      Code.check(Lost, Live, Silenced, At);
    }
}

} // namespace rask
