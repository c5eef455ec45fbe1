// The order in which the solver visits blocks, and the stretch of it in which each fact matters.
#pragma once

#include "flow/IR.h"

namespace rask::flow {

class Order {
public:
  explicit Order(const Function &F);

  /// The reachable blocks in reverse postorder.
  llvm::ArrayRef<BlockId> blocks() const { return Blocks; }
  uint32_t rank(BlockId Id) const { return Ranks[Id]; }
  bool isBackEdge(BlockId From, BlockId To) const { return Ranks[To] <= Ranks[From]; }
  bool isReachable(BlockId Id) const { return Ranks[Id] != None; }
  /// May be true of a block that only leaves a loop.
  bool isInLoop(BlockId Id) const { return InLoop[Ranks[Id]]; }
  /// In the order of the source, with back edges last.
  llvm::ArrayRef<BlockId> predecessors(BlockId Id) const { return Predecessors[Id]; }

  /// Whether a block comes before the first write to a number, or after its last read. It may be
  /// wrong across a `goto`, which costs a fact but never hides a fault.
  bool isOutsideSpan(CellId Id, BlockId At) const {
    return Spans[Id].First != None && (Ranks[At] <= Spans[Id].First || Ranks[At] > Spans[Id].Last);
  }

private:
  struct Span {
    uint32_t First = None, Last = 0;
  };
  void sortBlocks(const Function &F);
  void findSpans(const Function &F);
  void extendSpansOverLoops(const Function &F);

  std::vector<BlockId> Blocks;
  std::vector<uint32_t> Ranks;
  std::vector<llvm::SmallVector<BlockId, 2>> Predecessors;
  std::vector<Span> Spans;
  /// By rank.
  std::vector<bool> InLoop;
};

} // namespace rask::flow
