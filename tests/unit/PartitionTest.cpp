#include "flow/IR.h"

#include <gtest/gtest.h>

namespace rask::flow {
namespace {

TEST(Partition, SeparatesTheRangesThatItWasCutAround) {
  Partition P;
  P.cutAround(Range::only(0));
  P.cutAround({3, Range::Max});
  EXPECT_EQ(P.overlapping(Range::only(0)) & P.overlapping(!Range::only(0)), 0U);
  EXPECT_EQ(P.overlapping({3, Range::Max}) & P.overlapping({Range::Min, 2}), 0U);
  EXPECT_EQ(P.overlapping(Range::only(1)), P.overlapping(Range::only(2)));
}

TEST(Partition, KeepsEveryValuePastItsLimit) {
  Partition P;
  for (int64_t Value = 0; Value < 500; ++Value)
    P.cutAround(Range::only(Value));
  EXPECT_NE(P.overlapping(Range::only(400)), 0U);
  // 400 shares an interval with 401, so neither side of a test may rule it out.
  EXPECT_NE(P.overlapping(Range::only(400)) & P.overlapping(!Range::only(400)), 0U);
}

TEST(Partition, AddsExactlyAndWrapsBelowAnUnsignedZero) {
  const Range Unsigned{0, Range::Max};
  Partition P;
  P.cutAround(Range::only(0));
  P.cutAround(Range::only(1));
  Mask Zero = P.overlapping(Range::only(0));
  EXPECT_EQ(P.afterAdding(Zero, 1, Unsigned), P.overlapping(Range::only(1)));
  EXPECT_EQ(P.afterAdding(Zero, -1, Unsigned), P.overlapping(Unsigned));
  EXPECT_EQ(P.afterAdding(Zero, -1, Range()), P.overlapping(Range::only(-1)));
}

} // namespace
} // namespace rask::flow
