// Finds, without regard to order, which nodes each cell can point to or hold.
//
//   int fd = open(...);     fd:      {the open}
//   job->in = fd;           job:     {job on entry}
//                           job->in: {job->in on entry, the open}
//
// Nodes for fields, and for the values that they have on entry, are made as they are met.
#pragma once

#include "flow/Order.h"
#include "own/Builder.h"

#include "llvm/ADT/SetVector.h"

namespace rask {

class PointsTo {
public:
  /// A node, with its place among the others.
  struct Object : Node {
    NodeId Root = None, Parent = None;
    llvm::StringRef Step = {};
    llvm::SmallVector<NodeId, 2> Children = {};
    /// An entry value and its slot refer to each other.
    NodeId HeldBy = None, OnEntry = None;
    /// What an earlier run of the same operation acquired.
    NodeId Older = None;
    /// The type of handle that it is acquired as.
    const Shape *Family = nullptr;
    /// The Acquire or Receive that makes it.
    const MemoryOp *MadeBy = nullptr;
    /// A slot that is too far from the parameters for its value on entry to get a node.
    bool IsTooDeep = false;
    /// The operation that makes it can run more than once.
    bool IsMadeInLoop = false;
    /// Some cell can hold it, or point into it, that has too many targets to list it.
    bool IsUnlisted = false;
    /// A pointer that walks a list can reach it, and can also be set to another list's head.
    /// Whether the walk comes back to it then depends on the shape of the lists, which is not
    /// known.
    bool MayBeRevisited = false;

    /// Whether it is acquired here, as a type that has to be released.
    bool isOwed() const { return Family && Family->Owed; }
    bool isVague() const { return Step == Location::Anywhere; }
    /// Whether it is some element of an object, as `text + length` is. A pointer to a field is not:
    /// it may be kept in the object's place, as the link of a list is.
    bool isCursor() const { return isVague() && Parent == Root; }
  };
  struct Targets {
    llvm::SmallVector<NodeId, 2> Nodes;
    /// It may also hold a value other than null that is not followed.
    bool MayBeUnknown = false;
  };
  /// An operation that some run may reach.
  struct Occurrence {
    const MemoryOp *Op;
    bool IsInLoop;
  };

  /// Makes the cells for fields with `Code`.
  PointsTo(const Lowered &Source, const flow::Order &Blocks, Builder &Code);

  const Object &operator[](NodeId Id) const { return Objects[Id]; }
  size_t size() const { return Objects.size(); }
  const Targets &of(CellId Id) const;
  llvm::ArrayRef<Occurrence> operations() const { return Operations; }
  /// Each pair is a cell and one that it can be copied from.
  llvm::ArrayRef<std::pair<CellId, CellId>> copies() const { return Copies; }
  /// The cell, and all that can come to hold its value.
  llvm::SetVector<CellId> copiesOf(CellId Id) const;
  /// The node that an Acquire or a Receive makes.
  NodeId madeBy(const MemoryOp &Op) const { return Made.at(&Op); }

  /// The node at the end of `Steps`. The analysis must have met it.
  NodeId follow(NodeId From, llvm::ArrayRef<llvm::StringRef> Steps) const;
  void forEachNodeAt(const Location &At, llvm::function_ref<void(NodeId)> Visit) const;
  /// Visits the node and its descendants.
  void walk(NodeId Id, llvm::function_ref<void(NodeId)> Visit) const;
  /// What an operation releases through a pointer to `Held`. That is the whole block in
  /// `free((char *)data - sizeof(struct header))`, and else the node itself.
  NodeId releasedAt(NodeId Held, const MemoryOp &Op) const;
  /// What the caller calls the storage, if it can reach it.
  std::optional<AccessPath> pathOf(NodeId Id) const;
  /// How many pointers that path follows.
  unsigned pointersTo(NodeId Id) const;
  /// An expression for the storage, such as `job->in`. Empty for a temporary.
  std::string nameOf(NodeId Id) const;

private:
  NodeId add(Object Made);
  NodeId child(NodeId Parent, llvm::StringRef Step);
  CellId valueOf(NodeId Slot, Range Domain);
  void giveEntryValue(NodeId Slot);
  llvm::SmallVector<NodeId, 2> resolve(const Location &At);
  Targets &targets(CellId Id);
  void include(CellId Id, NodeId Target);
  void includeUnknown(CellId Id);
  void flowInto(CellId To, CellId From);
  void seed(const Occurrence &At);
  void propagate(const MemoryOp &Op);
  void findRevisits();

  Builder &Code;
  unsigned MaxPointerDepth;
  std::deque<Object> Objects;
  std::vector<Targets> Sets;
  std::vector<Occurrence> Operations;
  std::vector<std::pair<CellId, CellId>> Copies;
  llvm::DenseSet<std::pair<CellId, CellId>> KnownCopies;
  /// The copies by their source, once they have been asked for.
  mutable flow::IdMap<CellId, llvm::SmallVector<CellId, 1>> CopiedTo;
  llvm::DenseMap<const MemoryOp *, NodeId> Made;
  bool Changed = false;
};

} // namespace rask
