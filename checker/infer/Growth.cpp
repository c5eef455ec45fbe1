#include "infer/Growth.h"

#include "infer/Confinement.h"

namespace rask {

using Kind = MemoryOp::Kind;
using Origin = Node::Origin;

static bool isInUnknownHands(NodeId Slot, const PointsTo &Memory, const Tracking &Cells) {
  for (NodeId Around = Slot; Around != None; Around = Memory[Around].Parent)
    if (Cells.treatmentOf(Around).IsExposed || Cells.treatmentOf(Around).IsRevealed)
      return true;
  return Cells.treatmentOf(Memory[Slot].Root).Escapes;
}

/// Whether the store goes anywhere but to the slot or a variable.
static bool storesElsewhere(const MemoryOp &Store, NodeId Slot, const PointsTo &Memory) {
  const PointsTo::Targets &Pointer = Memory.of(Store.At.Pointer);
  bool IsElsewhere = Store.At.Root == None && (Pointer.MayBeUnknown || Pointer.Nodes.empty());
  Memory.forEachNodeAt(Store.At, [&](NodeId Into) {
    IsElsewhere |= Into != Slot && (Memory[Into].From != Origin::Local || Memory[Into].isVague());
  });
  return IsElsewhere;
}

bool isSoleHolder(NodeId Slot, const Lowered &Body, const PointsTo &Memory, const Tracking &Cells) {
  llvm::ArrayRef<NodeId> Blocks = Memory.of(Memory[Slot].Value).Nodes;
  auto IsForeign = [&](NodeId Held) {
    return Memory[Held].IsUnlisted || (!Memory[Held].Family && Held != Memory[Slot].OnEntry);
  };
  if (Memory[Slot].From != Origin::Entry || llvm::any_of(Blocks, IsForeign) ||
      isInUnknownHands(Slot, Memory, Cells))
    return false;
  return llvm::none_of(Memory.operations(), [&](const PointsTo::Occurrence &At) {
    const MemoryOp &Op = *At.Op;
    if (llvm::none_of(Memory.of(Op.Cell).Nodes,
                      [&](NodeId Held) { return llvm::is_contained(Blocks, Held); }))
      return false;
    return Op.stores()               ? storesElsewhere(Op, Slot, Memory)
           : Op.Does == Kind::Escape ? !isAlsoReleased(Op, Body, Memory)
                                     : Op.Does == Kind::Lend || Op.Does == Kind::Adopt;
  });
}

} // namespace rask
