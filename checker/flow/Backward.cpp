// Reasons backward from a failing check to what must hold earlier for it to fail.
//
// The forward states forget how values go together when a relation grows too large. Going backward
// from one check involves only the few cells that it depends on, so it can still show that no run
// trips the check.

#include "flow/Solver.h"

#include "llvm/ADT/STLExtras.h"

#include <map>

namespace rask::flow {

/// More alternatives than this at one point end a recheck without a verdict.
constexpr size_t MaxAlternatives = 64;
/// Past this many, constraints are left out. A block may ask about many more cells than matter at
/// its start, as a check that no other variable holds a value does.
constexpr size_t MaxConstraints = 96, MaxConstraintsInBlock = 256;
/// A function in which this many searches for one run have failed is not searched that way again.
constexpr unsigned MaxFruitlessSearches = 24;

static Mask take(Constraints &Wanted, CellId Id) {
  auto *It = llvm::find_if(Wanted, [Id](const auto &One) { return One.first == Id; });
  if (It == Wanted.end())
    return AnyValue;
  Mask Values = It->second;
  Wanted.erase(It);
  return Values;
}

static bool demand(Constraints &Wanted, CellId Id, Mask Values) {
  Values &= take(Wanted, Id);
  if (Values != AnyValue)
    Wanted.emplace_back(Id, Values);
  return Values != 0;
}

/// Turns what must hold after `I` into what must hold before it. Returns false if nothing can.
static bool undo(const Function &F, const Instr &I, Constraints &Wanted) {
  if (I.Cell == None || I.Code == Op::Observe)
    return true;
  Mask After = take(Wanted, I.Cell);
  switch (I.Code) {
  case Op::Set:
    return After & I.To;
  case Op::Copy:
    return demand(Wanted, I.Source, After);
  case Op::Assume:
    return demand(Wanted, I.Cell, After & I.From);
  case Op::Add: {
    Mask Before = ~F.Partitions[F.Cells[I.Cell].Partition].overlapping({});
    for (size_t Index = 0; Index < 64; ++Index)
      if (F.afterAdding(I, bit(Index)) & After)
        Before |= bit(Index);
    return demand(Wanted, I.Cell, Before);
  }
  default:
    return demand(Wanted, I.Cell, (After & I.To) ? After | I.From : After & ~I.From);
  }
}

bool Solver::undoBlock(BlockId Id, size_t Length, Constraints &Wanted, bool &IsExact) const {
  BackwardWork += 1 + Wanted.size();
  auto KeepAtMost = [&](size_t Limit) {
    IsExact &= Wanted.size() <= Limit;
    Wanted.resize(std::min(Wanted.size(), Limit));
  };
  for (size_t At = Length; At-- > 0;) {
    if (!undo(F, F.Blocks[Id].Instrs[At], Wanted))
      return false;
    KeepAtMost(MaxConstraintsInBlock);
  }
  if (!Space.satisfiable(*In[Id], Wanted))
    return false;
  llvm::erase_if(
      Wanted, [&](const auto &One) { return !(Space.values(*In[Id], One.first) & ~One.second); });
  KeepAtMost(MaxConstraints);
  llvm::sort(Wanted);
  return true;
}

/// Both are sorted by cell, as undoBlock() leaves them.
static bool implies(const Constraints &Narrow, const Constraints &Wide) {
  const auto *Next = Narrow.begin();
  return llvm::all_of(Wide, [&](const auto &One) {
    while (Next != Narrow.end() && Next->first < One.first)
      ++Next;
    Mask Allowed = Next != Narrow.end() && Next->first == One.first ? Next->second : AnyValue;
    return !(Allowed & ~One.second);
  });
}

/// The index of the one constraint in which the two differ, if both have it.
static std::optional<size_t> onlyDifference(const Constraints &A, const Constraints &B) {
  if (A.size() != B.size())
    return std::nullopt;
  auto [Left, Right] = std::ranges::mismatch(A, B);
  bool IsOnly =
      Left != A.end() && Left->first == Right->first && std::equal(Left + 1, A.end(), Right + 1);
  return IsOnly ? std::optional<size_t>(Left - A.begin()) : std::nullopt;
}

/// Adds an alternative, merged with any that differs from it in one cell, as the two sides of an
/// unrelated branch do.
static void addAlternative(std::vector<Constraints> &All, Constraints New) {
  for (size_t I = All.size(); I-- > 0;) {
    const Constraints &Old = All[I];
    if (implies(New, Old))
      return;
    if (std::optional<size_t> Odd = onlyDifference(Old, New))
      New[*Odd].second |= Old[*Odd].second;
    else if (!implies(Old, New))
      continue;
    All.erase(All.begin() + I);
    I = All.size();
  }
  All.push_back(std::move(New));
}

Solver::Verdict Solver::searchBroadly(Fault Where, size_t Budget) const {
  // What is wanted at the end of each block, by rank: still to be undone, and undone already.
  std::map<uint32_t, std::vector<Constraints>> Pending, Done;
  bool IsExact = true;
  auto Undo = [&](BlockId Id, size_t Length, Constraints Wanted) {
    if (!undoBlock(Id, Length, Wanted, IsExact))
      return false;
    for (BlockId Previous : Blocks.predecessors(Id))
      if (Out[Previous] && Space.satisfiable(*Out[Previous], Wanted))
        addAlternative(Pending[Blocks.rank(Previous)], Wanted);
    return Wanted.empty() || Id == 0;
  };

  if (Undo(Where.Block, Where.Index, {{at(Where).Cell, at(Where).From}}))
    return IsExact ? Verdict::Happens : Verdict::Unknown;
  for (; !Pending.empty(); --Budget) {
    auto Latest = Pending.extract(std::prev(Pending.end()));
    std::vector<Constraints> &Seen = Done[Latest.key()];
    if (Budget == 0 || Latest.mapped().size() + Seen.size() > MaxAlternatives)
      return Verdict::Unknown;
    BlockId Id = Blocks.blocks()[Latest.key()];
    for (const Constraints &Wanted : Latest.mapped()) {
      if (llvm::any_of(Seen, [&](const Constraints &Old) { return implies(Wanted, Old); }))
        continue;
      addAlternative(Seen, Wanted);
      if (Undo(Id, F.Blocks[Id].Instrs.size(), Wanted))
        return IsExact ? Verdict::Happens : Verdict::Unknown;
    }
  }
  return Verdict::CannotHappen;
}

bool Solver::findRun(Fault Where) const {
  // The start of a block, and what must hold there.
  std::vector<std::pair<BlockId, Constraints>> Open;
  IdMap<BlockId, std::vector<Constraints>> Seen;
  auto Enter = [&](BlockId Id, size_t Length, Constraints Wanted) {
    if (bool IsExact = true; !undoBlock(Id, Length, Wanted, IsExact) || !IsExact)
      return;
    std::vector<Constraints> &Tried = Seen[Id];
    if (Tried.size() < MaxAlternatives &&
        llvm::none_of(Tried, [&](const Constraints &Old) { return implies(Wanted, Old); }))
      Open.emplace_back(Id, Tried.emplace_back(std::move(Wanted)));
  };
  Enter(Where.Block, Where.Index, {{at(Where).Cell, at(Where).From}});
  for (size_t Budget = searchBudget() / 4; !Open.empty() && Budget > 0; --Budget) {
    auto [Id, Wanted] = std::move(Open.back());
    Open.pop_back();
    if (Wanted.empty() || Id == 0)
      return true;
    // The predecessor that is nearest to the entry is tried first.
    llvm::SmallVector<BlockId> Before(Blocks.predecessors(Id));
    llvm::sort(Before, [&](BlockId A, BlockId B) { return Blocks.rank(A) > Blocks.rank(B); });
    for (BlockId Previous : Before)
      if (Out[Previous] && Space.satisfiable(*Out[Previous], Wanted))
        Enter(Previous, F.Blocks[Previous].Instrs.size(), Wanted);
  }
  return false;
}

Solver::Verdict Solver::recheck(Fault Where) const {
  // Once the searches in a function have taken some seconds, the broad ones are cut short.
  constexpr size_t MuchWork = 10'000'000, ShortSearch = 400;
  const size_t Budget = BackwardWork < MuchWork ? searchBudget() : ShortSearch;
  Verdict Found = searchBroadly(Where, Budget);
  if (Found != Verdict::Unknown || FruitlessSearches == MaxFruitlessSearches)
    return Found;
  if (findRun(Where))
    return Verdict::Happens;
  ++FruitlessSearches;
  return Verdict::Unknown;
}

} // namespace rask::flow
