// Compares the operations on ranges with the same operations on sets of numbers.

#include "flow/IR.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>

namespace rask::flow {
namespace {

constexpr std::array<int64_t, 6> Bounds = {Range::Min, -1, 0, 1, 3, Range::Max};
/// Each bound, and a number from each gap between two bounds.
constexpr std::array<int64_t, 9> Samples = {Range::Min, -2, -1, 0, 1, 2, 3, 4, Range::Max};

/// The samples that are in the range, one bit each.
Mask members(Range Numbers) {
  Mask Found = 0;
  for (size_t I = 0; I < Samples.size(); ++I)
    if (Numbers.contains(Samples[I]))
      Found |= bit(I);
  return Found;
}

/// Every range between two of the bounds, and its complement unless that is empty.
std::vector<Range> allRanges() {
  std::vector<Range> All;
  for (int64_t Lo : Bounds)
    for (int64_t Hi : Bounds)
      for (bool Outside : {false, true})
        if (Range One{Lo, Hi, Outside}; Lo <= Hi && members(One))
          All.push_back(One);
  return All;
}

testing::Message describe(Range A, Range B) {
  testing::Message Text;
  for (Range One : {A, B})
    Text << (One.Outside ? " !=" : " ") << One.Lo << ".." << One.Hi;
  return Text;
}

TEST(Range, OverlapsAndCoversAsSetsDo) {
  for (Range A : allRanges())
    for (Range B : allRanges()) {
      EXPECT_EQ(A.overlaps(B), (members(A) & members(B)) != 0) << describe(A, B);
      EXPECT_EQ(A.covers(B), (members(B) & ~members(A)) == 0) << describe(A, B);
    }
}

TEST(Range, AUnionLosesNothingAndIsExactWheneverItCanBe) {
  const std::vector<Range> All = allRanges();
  for (Range A : All)
    for (Range B : All) {
      const Mask Both = members(A) | members(B);
      bool IsExact = true;
      const Range United = A.unite(B, &IsExact);
      EXPECT_EQ(Both & ~members(United), 0U) << describe(A, B);
      EXPECT_EQ(IsExact, members(United) == Both) << describe(A, B);
      EXPECT_EQ(United, B.unite(A)) << describe(A, B);
      if (std::ranges::any_of(All, [&](Range One) { return members(One) == Both; })) {
        EXPECT_TRUE(IsExact) << describe(A, B);
      }
    }
}

TEST(Range, UnitesNeighboursAndTheTwoSidesOfAGap) {
  EXPECT_EQ(Range::only(0).unite({1, 5}), (Range{0, 5}));
  EXPECT_EQ((Range{Range::Min, -1}).unite({1, Range::Max}), !Range::only(0));
  EXPECT_EQ(Range::only(0).unite(!Range::only(0)), Range());
  EXPECT_EQ(Range::only(-1).unite(Range::only(3)), (Range{-1, 3}));
}

TEST(Range, AnExactUnionDoesNotHideAnEarlierInexactOne) {
  bool IsExact = true;
  Range::only(0).unite(Range::only(2), &IsExact).unite(Range::only(3), &IsExact);
  EXPECT_FALSE(IsExact);
}

} // namespace
} // namespace rask::flow
