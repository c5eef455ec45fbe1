// Compares the solver with a search of every concrete state, on random programs.

#include "flow/Solver.h"

#include <gtest/gtest.h>

#include <random>
#include <set>

namespace rask::flow {
namespace {

using Faults = std::set<std::pair<BlockId, uint32_t>>;
constexpr unsigned ValuesPerCell = 3;

Function randomProgram(unsigned Seed, unsigned CellCount) {
  std::mt19937 Random(Seed);
  auto Below = [&](size_t Limit) { return uint32_t(Random() % Limit); };
  auto SomeValues = [&] { return Below(4) ? bit(Below(ValuesPerCell)) : Mask(1 + Below(7)); };
  Function F;
  for (unsigned I = 0; I < CellCount; ++I)
    F.Cells.push_back({Cell::Kind::Selector, SomeValues()});
  F.Blocks.resize(6 + Below(30));
  for (BlockId Id = 0; Id < F.Blocks.size(); ++Id) {
    constexpr Op Ops[] = {Op::Set, Op::Set, Op::Copy, Op::Assume, Op::Map, Op::Check};
    for (unsigned Left = Below(4); Left > 0; --Left) {
      Op Code = Ops[Below(std::size(Ops))];
      Mask From = Code == Op::Assume ? ~bit(Below(ValuesPerCell)) : SomeValues();
      CellId Source = Code == Op::Copy ? Below(CellCount) : None;
      F.Blocks[Id].Instrs.push_back({Code, Below(CellCount), Source, None, From, SomeValues()});
    }
    if (Id + 1 < F.Blocks.size())
      F.Blocks[Id].Successors = {Id + 1, 1 + Below(F.Blocks.size() - 1)};
  }
  return F;
}

Faults faultsOfEveryRun(const Function &F) {
  using Values = std::vector<Mask>;
  using Point = std::tuple<BlockId, uint32_t, Values>;
  std::set<Point> Seen;
  std::vector<Point> Work;
  auto Reach = [&](const Point &At) {
    if (Seen.insert(At).second)
      Work.push_back(At);
  };
  auto Start = [&](auto &Self, const Values &Chosen) -> void {
    if (Chosen.size() == F.Cells.size())
      return Reach({0, 0, Chosen});
    for (unsigned V = 0; V < ValuesPerCell; ++V)
      if (Values Longer = Chosen; F.Cells[Chosen.size()].Initial & bit(V)) {
        Longer.push_back(bit(V));
        Self(Self, Longer);
      }
  };
  Start(Start, {});

  Faults Found;
  while (!Work.empty()) {
    auto [Id, Index, Now] = Work.back();
    Work.pop_back();
    if (Index == F.Blocks[Id].Instrs.size()) {
      for (BlockId Next : F.Blocks[Id].Successors)
        Reach({Next, 0, Now});
      continue;
    }
    const Instr &I = F.Blocks[Id].Instrs[Index];
    bool Matches = Now[I.Cell] & I.From;
    if (I.Code == Op::Check && Matches)
      Found.emplace(Id, Index);
    Mask After = I.Code == Op::Set || Matches ? I.To : Now[I.Cell];
    if (I.Code == Op::Copy)
      After = Now[I.Source];
    else if (I.Code == Op::Assume)
      After = Now[I.Cell] & I.From;
    for (unsigned V = 0; V < ValuesPerCell; ++V)
      if (After & bit(V)) {
        Now[I.Cell] = bit(V);
        Reach({Id, Index + 1, Now});
      }
  }
  return Found;
}

TEST(Solver, FindsEveryFaultAndConfirmsOnlyRealOnes) {
  size_t Real = 0, Confirmed = 0;
  for (unsigned Seed = 0; Seed < 600; ++Seed) {
    Function F = randomProgram(Seed, 2 + (Seed % 6));
    Faults Expected = faultsOfEveryRun(F), Reported;
    prepare(F);
    Solver Flow(F);
    ASSERT_TRUE(Flow.solve()) << "seed " << Seed;
    for (Fault Where : Flow.faults())
      if (std::optional<Witness> Path = Flow.explain(Where)) {
        Reported.emplace(Where.Block, Where.Index);
        Confirmed += Path->Confirmed;
        EXPECT_TRUE(!Path->Confirmed || Expected.contains({Where.Block, Where.Index}))
            << "seed " << Seed;
      }
    EXPECT_TRUE(std::includes(Reported.begin(), Reported.end(), Expected.begin(), Expected.end()))
        << "seed " << Seed;
    Real += Expected.size();
  }
  EXPECT_GT(Real, 500U);
  EXPECT_GT(Confirmed, Real * 9 / 10);
}

TEST(Solver, RefutesAFaultInABlockThatOnlyAnApproximationReaches) {
  // The parity ties all the bits together, so their combinations are too many to keep.
  constexpr CellId Checked = 0, Parity = 1, Twin = 2, FirstBit = 3, CellCount = 27;
  Function F;
  F.Cells.resize(CellCount, {Cell::Kind::Selector, bit(0)});
  F.Blocks.resize(1);
  auto Add = [&](std::initializer_list<BlockId> After, std::vector<Instr> Instrs) {
    for (BlockId From : After)
      F.Blocks[From].Successors.push_back(F.Blocks.size());
    F.Blocks.emplace_back().Instrs = std::move(Instrs);
    return BlockId(F.Blocks.size() - 1);
  };
  auto Assume = [](CellId Id, unsigned Value) {
    return Instr{Op::Assume, Id, None, None, bit(Value)};
  };
  auto Set = [](CellId Id, unsigned Value) {
    return Instr{Op::Set, Id, None, None, 0, bit(Value)};
  };
  BlockId Last = 0;
  for (CellId Id = FirstBit; Id < CellCount; ++Id) {
    BlockId Odd = Add({Last}, {Assume(Parity, 0), Set(Parity, 1), Set(Id, 1)});
    BlockId Even = Add({Last}, {Assume(Parity, 1), Set(Parity, 0), Set(Id, 1)});
    Last = Add({Last, Odd, Even}, {});
    if (Id == FirstBit)
      F.Blocks[Last].Instrs.push_back({Op::Copy, Twin, Id});
  }
  BlockId Never = Add({Last}, {Assume(FirstBit, 0), Assume(Twin, 1)});
  Add({Never}, {{Op::Check, Checked, None, 0, bit(0), bit(0)}});
  for (CellId Id = Parity; Id < CellCount; ++Id)
    Last = Add({Last}, {{Op::Check, Id, None, Id, bit(2), bit(2)}});

  prepare(F);
  Solver Flow(F);
  ASSERT_TRUE(Flow.solve());
  ASSERT_EQ(Flow.faults().size(), 1U);
  EXPECT_FALSE(Flow.explain(Flow.faults().front()));
}

/// Branches that test a cell both ways, around code of which little concerns the checked cell 0.
Function randomBranches(unsigned Seed) {
  constexpr unsigned CellCount = 7;
  std::mt19937 Random(Seed);
  auto Below = [&](size_t Limit) { return uint32_t(Random() % Limit); };
  Function F;
  F.Cells.resize(CellCount, {Cell::Kind::Selector, bit(0) | bit(1)});
  F.Blocks.resize(1);
  auto Follow = [&](BlockId From) {
    F.Blocks[From].Successors.push_back(F.Blocks.size());
    F.Blocks.emplace_back();
    return BlockId(F.Blocks.size() - 1);
  };
  auto Emit = [&](auto &Self, BlockId At, unsigned Depth) -> BlockId {
    for (unsigned Left = 1 + Below(3); Left > 0; --Left) {
      CellId Id = Below(CellCount);
      if (Depth == 0 || Below(2)) {
        Op Code = Id == 0 ? Op::Check : Below(8) ? Op::Set : Op::Copy;
        F.Blocks[At].Instrs.push_back({Code, Id, Code == Op::Copy ? Below(CellCount) : None,
                                       SiteId(Random()), bit(Below(2)), bit(Below(2))});
        continue;
      }
      BlockId Test = Follow(At), Sides[2];
      for (unsigned Side : {0, 1}) {
        Sides[Side] = Follow(Test);
        F.Blocks.back().Instrs.push_back({Op::Assume, Id, None, None, Side ? ~bit(0) : bit(0)});
        Sides[Side] = Self(Self, Sides[Side], Depth - 1);
      }
      At = Follow(Sides[0]);
      // The other side joins this one, goes round again, or ends the run.
      if (unsigned Way = Below(32); Way > 0)
        F.Blocks[Sides[1]].Successors = {Way < 4 ? Test : At};
    }
    return At;
  };
  Emit(Emit, 0, 3);
  return F;
}

std::set<SiteId> faultySites(const Function &F) {
  std::set<SiteId> Sites;
  for (auto [Id, Index] : faultsOfEveryRun(F))
    Sites.insert(F.Blocks[Id].Instrs[Index].Site);
  return Sites;
}

TEST(Slice, LosesNoFaultAndSeldomAddsOne) {
  size_t Faulty = 0, Same = 0, Shorter = 0;
  constexpr unsigned Programs = 600;
  for (unsigned Seed = 0; Seed < Programs; ++Seed) {
    Function Whole = randomBranches(Seed);
    prepare(Whole);
    Function Sliced = Whole;
    slice(Sliced);
    std::set<SiteId> Before = faultySites(Whole), After = faultySites(Sliced);
    EXPECT_TRUE(std::includes(After.begin(), After.end(), Before.begin(), Before.end()))
        << "seed " << Seed;
    Faulty += !Before.empty();
    Same += Before == After;
    Shorter += Order(Sliced).blocks().size() < Order(Whole).blocks().size();
  }
  EXPECT_GT(Faulty, Programs / 4);
  EXPECT_GT(Shorter, Programs / 12);
  // Only a loop that never ends can make a difference.
  EXPECT_GT(Same, Programs * 95 / 100);
}

} // namespace
} // namespace rask::flow
