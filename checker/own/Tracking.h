// Decides which nodes and slots are worth following, and gives them cells.
//
// A resource has a cell for its state. A slot that can hold a resource, or point to memory that
// matters, has a selector that says which node it holds now.
#pragma once

#include "own/PointsTo.h"

#include "llvm/ADT/IntEqClasses.h"

namespace rask {

/// How much of what a caller can see is followed, besides what checking needs.
/// An outline follows nothing from path to path, and is not solved.
enum class Detail { None, Outline, FewResources, Resources, Everything };

class Tracking {
public:
  /// What any operation may do to a node, on whichever path.
  struct Treatment {
    /// The operation that releases it or that hands it to another resource.
    const MemoryOp *Release = nullptr;
    /// The first operation that stores to it.
    const MemoryOp *Store = nullptr;
    /// For a slot of the caller's: the places among PointsTo::operations() of its loads and stores,
    /// and which are the loads.
    llvm::SmallVector<std::pair<size_t, bool>, 0> Accesses;
    /// It can be stored to after unknown code has got hold of it.
    bool IsStoredLate = false;
    /// Some other operation releases it as another type.
    bool ReleasesDiffer = false;
    bool Escapes = false, IsUsed = false;
    /// The place among PointsTo::operations() of the first at which it escapes.
    size_t EscapesFrom = SIZE_MAX;
    /// For a scalar variable: the same for the first at which an object keeps its address.
    size_t ReferredFrom = SIZE_MAX;
    /// Unknown code is handed this very node, to write or only to read.
    bool IsExposed = false, IsRevealed = false;
    /// For a value on entry: a variable or a field other than its own slot can hold it.
    bool HasOtherHolder = false;
    /// It is released as a type that is owed.
    bool IsReported = false;
    /// The operation that hands it to a callee which may release it.
    const MemoryOp *PossibleRelease = nullptr;
    /// For a slot: a receipt of what may be a new resource.
    const MemoryOp *Receipt = nullptr;
    /// For a slot: a callee grows its buffer.
    bool IsGrown = false;
  };

  Tracking(const Lowered &Source, const PointsTo &Memory, Detail Wanted, Builder &Code);

  const Treatment &treatmentOf(NodeId Id) const { return Treatments[Id]; }
  /// Whether `Held` has to be trusted once it has proved equal to what the cell `Other` holds.
  bool gainsName(NodeId Held, CellId Other) const;
  /// Whether the slot's value on entry is released, and a variable or an object can hold it too.
  bool isKeptElsewhere(NodeId Slot) const {
    return Memory[Slot].OnEntry != None && Treatments[Memory[Slot].OnEntry].Release &&
           Treatments[Memory[Slot].OnEntry].HasOtherHolder;
  }
  /// Whether the slot is read both before and after that operation, with no store in between.
  bool isBetweenReads(NodeId Slot, size_t Position) const;
  /// Whether a branch depends on the number.
  bool isTested(CellId Id) const { return Id < Tested.size() && Tested[Id]; }
  /// The selector that says what a cell holds, or None if it never holds anything that matters.
  CellId selectorOf(CellId Id) const { return Selectors.contains(Id) ? Selectors.at(Id) : None; }
  /// The state of a root, or None if it is no resource.
  CellId stateOf(NodeId Root) const { return States.contains(Root) ? States.at(Root) : None; }
  /// The value of a cell's selector when it holds `Target`; 0 if that is not followed.
  Mask codeOf(CellId Id, NodeId Target) const;
  /// The values of a cell's selector for a root and all that is inside it.
  Mask codesWithin(CellId Id, NodeId Root) const;
  /// The slots that can hold a root or point into it. Other cells are only copies of these.
  llvm::ArrayRef<NodeId> holdersOf(NodeId Root) const;

  /// The slots whose final values go into the summary.
  llvm::ArrayRef<NodeId> outputs() const { return Outputs; }
  /// The entry values whose fates go into it outcome by outcome.
  llvm::ArrayRef<NodeId> inputs() const { return Inputs; }

  /// The value of a selector that holds null, or something that is not followed.
  static constexpr Mask Nothing = flow::bit(0);

private:
  void surveyOperations();
  void markEscaping(NodeId Root);
  /// Marks all that unknown code can reach from the node as escaping.
  void markReached(NodeId Id);
  void chooseInterface(Detail Wanted);
  void findTested(const Lowered &Source, Detail Wanted);
  void findRelevant();
  void assignCodes();
  void makeCells(const Lowered &Source);
  bool isResource(NodeId Root) const;

  const PointsTo &Memory;
  Builder &Code;
  std::vector<Treatment> Treatments;
  /// The place of the operation that is being surveyed.
  size_t Position = 0;
  std::vector<bool> Tested, Relevant, Reached;
  std::vector<NodeId> Outputs, Inputs;
  /// Cells that are copied to one another number their targets alike.
  llvm::IntEqClasses Groups;
  llvm::DenseMap<std::pair<unsigned, NodeId>, Mask> Codes;
  flow::IdMap<CellId, CellId> Selectors;
  flow::IdMap<NodeId, CellId> States;
  flow::IdMap<NodeId, llvm::SmallVector<NodeId, 2>> Holders;
};

} // namespace rask
