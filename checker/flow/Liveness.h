// Finds where the value of a cell no longer matters, so that a join can forget it.
//
//   rv = step();            `rv` is dead from its test to the next assignment. Otherwise each
//   if (rv) close(fd);      test would add rows to the relation that `fd` is in.
//   rv = step();
#pragma once

#include "flow/Order.h"

#include "llvm/ADT/BitVector.h"

namespace rask::flow {

class Liveness {
public:
  Liveness(const Function &F, const Order &Blocks);

  /// Whether every run from the start of the block writes the cell before it reads it. The state of
  /// a value is never dead, unless its cell is transient.
  bool isDead(CellId Id, BlockId At) const {
    if (LiveIn.empty())
      return Blocks.isOutsideSpan(Id, At);
    return Bits[Id] != None && !LiveIn[At].test(Bits[Id]);
  }

private:
  const Order &Blocks;
  /// For each cell, its index in the sets below, or None if it is never dead.
  std::vector<uint32_t> Bits;
  /// By block. Empty if the function is too large for such sets.
  std::vector<llvm::BitVector> LiveIn;
};

} // namespace rask::flow
