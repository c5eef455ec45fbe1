#include "own/Buffers.h"

#include "own/Expansion.h"

namespace rask {

using Origin = Node::Origin;

bool isToldByNeighbour(NodeId Slot, const PointsTo &Memory, const Tracking &Cells) {
  bool IsTold = false;
  Memory.walk(Memory[Slot].Root, [&](NodeId Other) {
    IsTold |= Other != Slot && Cells.isTested(Memory[Other].Value);
  });
  return IsTold;
}

/// A callee that is given a buffer of someone else's, or an array, may have no need of a new one.
static bool holdsOnlyOwnBlocks(NodeId Slot, const PointsTo &Memory) {
  auto IsAcquired = [&](NodeId Id) { return Memory[Id].From == Origin::Acquired; };
  return (Memory[Slot].From == Origin::Local || IsAcquired(Slot)) && !Memory[Slot].isVague() &&
         llvm::all_of(Memory.of(Memory[Slot].Value).Nodes, IsAcquired);
}

/// Supposes that the first call which grows a slot of the function's own fills it. Returns those
/// operations for which the function may know better.
static std::vector<const MemoryOp *> supposeFilled(Lowered &Code) {
  Expansion Outline(Code, Detail::Outline);
  const PointsTo &Memory = Outline.memory();
  flow::IdMap<NodeId, clang::SourceLocation> FirstCalls;
  std::vector<const MemoryOp *> Doubtful;
  for (auto [Op, IsInLoop] : Memory.operations()) {
    if (!Op->Grows || !Op->HasSucceeded)
      continue;
    llvm::SmallVector<NodeId, 2> Slots;
    Memory.forEachNodeAt(Op->At, [&](NodeId Slot) { Slots.push_back(Slot); });
    clang::SourceLocation Call = Code.Sites[Op->Site].Loc;
    if (Slots.empty() || !llvm::all_of(Slots, [&](NodeId Slot) {
          return holdsOnlyOwnBlocks(Slot, Memory) &&
                 FirstCalls.try_emplace(Slot, Call).first->second == Call;
        }))
      continue;
    Code.Operations[Op - Code.Operations.data()].Family = Op->Suspected;
    // The length of a lone pointer's buffer is in another variable, and there is no telling which.
    if (llvm::any_of(Slots, [&](NodeId Slot) {
          return Memory[Slot].Parent == None || isToldByNeighbour(Slot, Memory, Outline.tracking());
        }))
      Doubtful.push_back(Op);
  }
  return Doubtful;
}

static bool isLeftAlone(NodeId Block, const PointsTo &Memory, const Tracking &Cells) {
  const Tracking::Treatment &Does = Cells.treatmentOf(Block);
  return !Does.Release && !Does.Escapes && llvm::all_of(Cells.holdersOf(Block), [&](NodeId Holder) {
    return Memory[Holder].From == Origin::Local;
  });
}

void weighGrowth(Lowered &Code) {
  if (llvm::none_of(Code.Operations, std::mem_fn(&MemoryOp::Grows)))
    return;
  if (std::vector<const MemoryOp *> Doubtful = supposeFilled(Code); !Doubtful.empty()) {
    Expansion Outline(Code, Detail::Outline);
    for (const MemoryOp *Op : Doubtful)
      if (!isLeftAlone(Outline.memory().madeBy(*Op), Outline.memory(), Outline.tracking()))
        Code.Operations[Op - Code.Operations.data()].Family = nullptr;
  }
  for (MemoryOp &One : Code.Operations)
    if (One.Grows && One.Family)
      One.Suspected = nullptr;
}

} // namespace rask
