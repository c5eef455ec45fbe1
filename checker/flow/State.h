// What the cells can hold at one point of a function: a product of independent relations.
//
//   if (a) x.close();      (a, x) and (b, y) are two relations of two rows each. A hundred such
//   if (b) y.close();      lines give a hundred small relations, not 2^100 combinations.
//
// A state is a persistent trie from each cell to the relation that it is in. Copying one is free,
// and joining two costs only their differences.
#pragma once

#include "flow/Relation.h"

#include "llvm/Support/Allocator.h"

#include <array>
#include <utility>

namespace rask::flow {

/// Demands that each of some cells is in a set.
using Constraints = llvm::SmallVector<std::pair<CellId, Mask>, 4>;

class StateSpace {
public:
  /// The default state has every cell at its initial value.
  struct State {
    const void *Root = nullptr;
  };

  explicit StateSpace(const Function &F);

  Mask values(State S, CellId Id) const;
  bool satisfiable(State S, const Constraints &Wanted) const;
  /// The combinations that `Cells` can hold. Clears `IsExact` if they had to be widened to fit.
  Relation project(State S, llvm::ArrayRef<CellId> Cells, size_t MaxRows, bool &IsExact) const;

  /// Runs an instruction. Returns false if no run gets past it.
  bool apply(State &S, const Instr &I);

  /// Adds the runs of `From` to `Into`, and says whether that changed it. Facts about the numbers
  /// that `IsDead` accepts are dropped. `Widen` drops the relations that differ.
  bool join(State &Into, State From, llvm::function_ref<bool(CellId)> IsDead, bool Widen);

  /// Whether a relation outgrew its limit, so that states may hold runs that cannot happen.
  bool approximated() const { return Approximated; }
  /// Grows with the time and memory spent.
  size_t work() const { return Work; }

private:
  static constexpr unsigned BitsPerLevel = 3, Fanout = 1U << BitsPerLevel;
  struct Node {
    std::array<const void *, Fanout> Slots = {};
  };
  struct Factor {
    llvm::ArrayRef<CellId> Cells;
    llvm::ArrayRef<Mask> Entries;
  };
  /// A group of cells, and what they hold on each side of a join.
  struct Difference {
    Relation Old, New;
  };

  static bool fits(size_t Rows, size_t Width);

  const Factor *factorOf(State S, CellId Id) const;
  Relation relationOf(State S, CellId Id) const;
  const void *insert(const void *At, unsigned Level, CellId Id, const Factor *Leaf);
  void storeFactor(State &S, llvm::ArrayRef<CellId> Cells, llvm::ArrayRef<Mask> Entries);
  /// Stores `R`, with the cells that no longer depend on the rest split off.
  void store(State &S, Relation R);
  void assign(State &S, CellId Id, Mask Values);
  void copy(State &S, CellId Id, CellId Source);
  bool transform(State &S, CellId Id, llvm::function_ref<Mask(Mask)> Change);

  void differingCells(const void *A, const void *B, unsigned Level, CellId Prefix,
                      std::vector<CellId> &Found) const;
  bool gather(State S, llvm::ArrayRef<CellId> Cells, llvm::function_ref<bool(CellId)> IsDead,
              Relation &Product);
  void storeUnion(State &S, std::vector<Difference> &Differences, bool Widen);

  const Function &F;
  unsigned Levels = 1;
  llvm::BumpPtrAllocatorImpl<llvm::MallocAllocator, 32 << 10> Arena;
  bool Approximated = false;
  size_t Work = 0;
};

using State = StateSpace::State;

} // namespace rask::flow
