// A function whose operations on memory have been replaced by instructions that can be solved.
//
//   release fd      if fd holds the open:  check it, consumed;  map it, live => consumed
//   end fd          if fd holds the open, and no other slot does:  check it, live
#pragma once

#include "own/OwnTests.h"
#include "own/Tracking.h"

#include "llvm/ADT/SetVector.h"

namespace rask {

class Expansion {
public:
  /// `Source` must outlive it. Blocks, cells and sites keep their numbers.
  Expansion(const Lowered &Source, Detail Wanted);

  Lowered &code() { return Out; }
  const PointsTo &memory() const { return Memory; }
  const Tracking &tracking() const { return Cells; }
  const OwnTests &tests();
  /// The block in which what was the block `Id` now ends.
  BlockId endOf(BlockId Id) const { return Ends[Id]; }

private:
  using NodeAction = llvm::function_ref<void(NodeId)>;

  // Expansion.cpp: loads, stores and pointers.
  void expand(const flow::Instr &I);
  void expand(const MemoryOp &Op);
  /// Emits `Act` for each node that the cell can hold, and with None for whatever else it can.
  void forEachHeld(CellId Id, NodeAction Act);
  void forEachAt(const Location &At, NodeAction Act);
  bool matters(CellId Id) const { return Cells.isTested(Id) || Cells.selectorOf(Id) != None; }
  void copySelector(CellId To, CellId From);
  void load(const MemoryOp &Op);
  void store(const MemoryOp &Op);
  bool advancesTail(NodeId Slot) const;
  /// The node that the present store takes out of a list, or None.
  NodeId unlinkedBy(NodeId Written) const;
  /// Whether the function writes to a neighbour of the caller's object, as unlinking it does.
  bool isUnlinked(NodeId Element) const;
  /// The slots outside the function, but for `Written`, may no longer hold the element.
  void forgetHolders(NodeId Element, NodeId Written = None);
  void addressOf(const MemoryOp &Op);
  void assumeDifferent(CellId Left, CellId Right);
  void assumeNotNull(CellId Pointer);
  void assumeSame(const MemoryOp &Op);
  /// The cell has proved to hold a null pointer or a failed handle.
  void noteNull(CellId Id);
  /// Visits the state of the caller's value, and those of the values that it leads to, where the
  /// function releases them.
  void forEachReleasedState(NodeId Given, llvm::function_ref<void(CellId)> Visit) const;
  /// Unknown code reaches the storage. With `Writes` it may change it.
  void expose(NodeId Id, bool Writes);
  void exposeSlot(NodeId Slot, bool Writes);
  bool trySparing(NodeId Slot);
  bool isSetting(NodeId Slot);
  bool isGlobalSetting(const MemoryOp &Op, NodeId Slot);
  /// Whether the present operation may only borrow the resource, and so leave it where it is.
  bool mayStayInSlot(NodeId Held) const;
  bool leadsBack(NodeId Slot, NodeId Held) const;
  /// Exposes all that the slot can hold, without asking which of it the slot holds now.
  void exposeTargets(NodeId Slot, bool Writes);
  void reachFar(NodeId Id, bool Writes);
  void exposeFarReached(bool Writes);
  void forget(NodeId Slot);
  void forgetContents(NodeId Old);
  /// What is known of the slots in an object goes, as if it had just been met.
  void reset(NodeId Id);
  void runUnknownCode(MemoryOp::Kind Runs);

  // Refusals.cpp: calls that fail to take an argument over.
  void findRefusals();
  /// Keeps a loss back until the function ends. Returns false if it is to be checked at once.
  bool postponeLoss(NodeId Slot, NodeId Root);
  /// The same for the block that the slot held on entry.
  void postponeLossOfGiven(NodeId Slot);
  bool storesResult() const;
  bool storesReplacement(const MemoryOp &Release);
  void checkPostponedLosses();

  // Resources.cpp: what happens to a resource.
  void acquire(const MemoryOp &Op);
  void receiveInto(const MemoryOp &Op);
  void retire(NodeId Latest);
  void use(NodeId Held);
  void checkFamily(const MemoryOp &Op, NodeId Held);
  void release(const MemoryOp &Op, NodeId Held);
  void escape(NodeId Held, const MemoryOp *By);
  /// Whether the present operation is known to leave the resource with this function.
  bool onlyBorrows(NodeId Root) const;
  /// Gives up the duty to release a root, and no more.
  void trust(NodeId Root, NodeId Slot, Site::Kind Why);
  /// Checks that nothing is lost when `Overwrite` takes the values of `Slots`.
  void checkLost(llvm::ArrayRef<NodeId> Slots, Builder::Action Overwrite, unsigned Depth = 0);
  void checkLost(NodeId Slot, NodeId Root, Builder::Action Overwrite, unsigned Depth);
  /// Lets only the runs go on in which no slot but `Slot` holds `Root`.
  void assumeNoOtherHolder(NodeId Slot, NodeId Root);
  bool endsProgram(NodeId Root) const;
  bool freesAnyMemory() const;
  bool isCountedOut(NodeId Slot) const;
  bool isSeenToElsewhere(NodeId Slot) const;
  void end(NodeId Id);
  /// Empties a slot whose storage ends.
  void vacate(NodeId Slot);
  void trustAll(const Shape *Family);
  llvm::SmallVector<NodeId, 4> slotsIn(NodeId Id) const;
  /// The present operation's site, as a step or a check about a resource.
  Site siteAbout(Site::Kind What, NodeId Root, NodeId Slot = None);
  Place &subject(NodeId Root, NodeId Slot);
  SiteId wholeArraySite(const Site &Element, NodeId Slot);

  const Lowered &Source;
  Detail Wanted;
  Lowered Out;
  Builder Code;
  flow::Order Blocks;
  PointsTo Memory;
  Tracking Cells;
  std::optional<OwnTests> Tests;
  std::vector<BlockId> Ends;
  /// The roots that unknown code can reach without being handed them.
  std::vector<NodeId> Shared;
  flow::IdMap<CellId, NodeId> SlotOf;
  /// The cells that are counted up or down, which changes them with no store.
  flow::IdSet<CellId> Stepped;
  /// The slots that the function writes, and that some call has been taken not to change.
  flow::IdSet<NodeId> Spared;
  llvm::DenseMap<std::pair<NodeId, const Shape *>, Place *> Subjects;
  std::deque<Shape> ArrayShapes;
  flow::IdMap<NodeId, Place *> Arrays;
  /// The cells that can hold the result of a refusal which some code looks at.
  flow::IdSet<CellId> Refused;
  /// For each loss that was kept back: a cell that is live if it has happened, and its site.
  std::vector<std::pair<CellId, SiteId>> Postponed;

  // For the operation being expanded.
  const MemoryOp *Current = nullptr;
  /// Its place among PointsTo::operations().
  size_t Position = 0;
  /// The object that unknown code is handed, and how many pointers have been followed from it.
  NodeId ExposedRoot = None;
  unsigned ExposureDepth = 0;
  /// The objects that unknown code may reach through a longer chain of pointers.
  struct FarReach {
    llvm::SetVector<NodeId> Nodes;
    /// Says whether the present run has come to one of them.
    CellId IsTaken = None;
  };
  /// One for code that only reads them, and one for code that may write.
  std::array<FarReach, 2> FarReaches;
  SiteId WholeArray = None;
};

} // namespace rask
