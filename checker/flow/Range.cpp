#include "flow/IR.h"

#include "llvm/ADT/STLExtras.h"

namespace rask::flow {

static Partition cutAround(Range A, Range B) {
  Partition Pieces;
  Pieces.cutAround(A);
  Pieces.cutAround(B);
  return Pieces;
}

bool Range::overlaps(Range Other) const {
  Partition Pieces = cutAround(*this, Other);
  return Pieces.overlapping(*this) & Pieces.overlapping(Other);
}

bool Range::covers(Range Other) const { return !(!*this).overlaps(Other); }

Range Range::unite(Range Other, bool *IsExact) const {
  Partition Pieces = cutAround(*this, Other);
  llvm::SmallVector<Range, 2> Runs =
      Pieces.numbersOf(Pieces.overlapping(*this) | Pieces.overlapping(Other));
  assert(!Runs.empty() && "a range is never empty");
  if (Runs.size() == 1)
    return Runs.front();
  if (IsExact)
    *IsExact = false;
  return {Runs.front().Lo, Runs.back().Hi};
}

} // namespace rask::flow
