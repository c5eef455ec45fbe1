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
  for (auto [Op, IsInLoop] : Memory.operations())
    if (Op->Does == Kind::Refuse && !Refused.contains(Op->Cell) && tests().mayExamine(Op->Cell)) {
      const llvm::SetVector<CellId> Copies = Memory.copiesOf(Op->Cell);
      Refused.insert(Copies.begin(), Copies.end());
    }
}

const OwnTests &Expansion::tests() {
  if (!Tests)
    Tests.emplace(Source, Memory);
  return *Tests;
}

/// The value of a variable that is stored again is not the call's result any more.
bool Expansion::storesResult() const {
  auto Variable = SlotOf.find(Current->Cell);
  return Current->Does == Kind::Store && Current->Cell != None &&
         (Variable == SlotOf.end() || Memory[Variable->second].Name.empty());
}

/// Whether the result that is stored is examined, and comes from the callee that does `Release`.
bool Expansion::storesReplacement(const MemoryOp &Release) {
  const clang::NamedDecl *Callee = Source.Sites[Release.Site].Declaration;
  auto ComesFromCallee = [&](NodeId New) {
    return Memory[New].Family && Source.Sites[Memory[New].MadeBy->Site].Declaration == Callee;
  };
  return storesResult() && Callee &&
         llvm::any_of(Memory.of(Current->Cell).Nodes, ComesFromCallee) &&
         (Refused.contains(Current->Cell) || tests().examine(Current->Cell));
}

/// `list->items = realloc(list->items, n);` shows that the field owns its block, though the
/// allocation is not in sight. A summary trusts the block, so that no caller is blamed as well.
void Expansion::postponeLossOfGiven(NodeId Slot) {
  NodeId Given = Memory[Slot].OnEntry;
  const MemoryOp *Release = Given == None ? nullptr : Cells.treatmentOf(Given).Release;
  if (!Release || !Release->Family || !Release->Family->Owed ||
      Memory[Slot].From == Node::Origin::Local || Memory[Slot].From == Node::Origin::Received ||
      !storesReplacement(*Release))
    return;
  CellId Value = Memory[Slot].Value, State = Cells.stateOf(Given);
  Mask Held = Cells.codeOf(Value, Given);
  if (!Held)
    return;
  if (Wanted != Detail::None)
    return forEachHeld(Value, [&](NodeId One) {
      if (One == Given)
        Code.map(State, Unowned | Used, Escaped);
    });
  CellId Lost = Code.cell({flow::Cell::Kind::Ownership});
  Postponed.emplace_back(Lost, Code.site(siteAbout(Site::Kind::Leak, Given, Slot)));
  Code.either([] {},
              [&] {
                Code.assume(Current->Cell, Range::only(0));
                Code.assume(Cells.selectorOf(Value), Held);
                if (Cells.isTested(Value))
                  Code.assume(Value, !Range::only(0));
                assumeNoOtherHolder(Slot, Given);
                Code.assume(State, Unowned);
                Code.set(Lost, Live);
              });
}

bool Expansion::postponeLoss(NodeId Slot, NodeId Root) {
  if (!storesResult() || !Refused.contains(Current->Cell))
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
