#include "flow/IR.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/Support/MathExtras.h"

namespace rask::flow {

void Partition::cutAt(int64_t Start) {
  auto *At = llvm::lower_bound(Starts, Start);
  // Past 64 intervals they stay wide, which loses facts but no runs.
  if (Starts.size() < 64 && (At == Starts.end() || *At != Start))
    Starts.insert(At, Start);
}

void Partition::cutAround(Range Numbers) {
  cutAt(Numbers.Lo);
  if (Numbers.Hi != Range::Max)
    cutAt(Numbers.Hi + 1);
}

Range Partition::interval(size_t Index) const {
  return {Starts[Index], Index + 1 < Starts.size() ? Starts[Index + 1] - 1 : Range::Max};
}

Mask Partition::overlapping(Range Numbers) const {
  Mask Result = 0;
  for (size_t I = 0; I < Starts.size(); ++I) {
    Range Part = interval(I);
    if (Numbers.Outside ? Part.Lo < Numbers.Lo || Part.Hi > Numbers.Hi
                        : Part.Lo <= Numbers.Hi && Part.Hi >= Numbers.Lo)
      Result |= bit(I);
  }
  return Result;
}

Mask Partition::afterAdding(Mask Before, int64_t Amount, Range Domain) const {
  auto Shift = [Amount](int64_t Bound) {
    int64_t Sum = 0;
    if (Bound == Range::Min || Bound == Range::Max || llvm::AddOverflow(Bound, Amount, Sum))
      return Bound;
    return Sum;
  };
  Mask Result = 0;
  for (size_t I = 0; I < Starts.size(); ++I) {
    if (!(Before & bit(I)))
      continue;
    Range Shifted{Shift(interval(I).Lo), Shift(interval(I).Hi)};
    // An unsigned value wraps below zero.
    Result |= overlapping(Shifted.Lo < Domain.Lo ? Domain : Shifted);
  }
  return Result;
}

llvm::SmallVector<Range, 2> Partition::numbersOf(Mask Intervals) const {
  llvm::SmallVector<Range, 2> Runs;
  for (size_t I = 0; I < Starts.size(); ++I) {
    if (!(Intervals & bit(I)))
      continue;
    if (I > 0 && (Intervals & bit(I - 1)))
      Runs.back().Hi = interval(I).Hi;
    else
      Runs.push_back(interval(I));
  }
  if (Runs.size() == 2 && Runs.front().Lo == Range::Min && Runs.back().Hi == Range::Max)
    return {!Range{Runs.front().Hi + 1, Runs.back().Lo - 1}};
  return Runs;
}

} // namespace rask::flow
