// Rebuilds the history of a fault, which the solver does not keep. The search carries what must
// hold for the check to fail backward through the instructions, and enters only the predecessors
// whose state allows it.

#include "flow/Solver.h"

#include "llvm/ADT/STLExtras.h"

#include <set>
#include <tuple>

namespace rask::flow {
namespace {

/// A point of the search: the start of a block, and what must hold there.
struct Visit {
  BlockId Block;
  /// How many of the block's instructions are on the path.
  size_t Length;
  Constraints Wanted;
  /// The cell that holds the value at fault; None before the value is born.
  CellId Value;
  size_t NextPredecessor = 0;
};

} // namespace

constexpr size_t MaxConstraints = 32;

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
  if (Values != AnyValue && Wanted.size() < MaxConstraints)
    Wanted.emplace_back(Id, Values);
  return Values != 0;
}

/// Turns what must hold after `I` into what must hold before it. Returns false if nothing can.
static bool undo(const Function &F, const Instr &I, Constraints &Wanted) {
  if (I.Cell == None)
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

/// The cell that held the value of `Value` before `I`.
static CellId holderBefore(const Instr &I, CellId Value) {
  return I.Cell == Value && I.writes() ? I.Source : Value;
}

static Witness narrate(const Function &F, const Order &Blocks, llvm::ArrayRef<Visit> Path,
                       CellId Value) {
  Witness Story;
  unsigned Iterations = 0;
  for (size_t Index = 0; Index < Path.size() && Value != None; ++Index) {
    if (Index > 0)
      Iterations += Blocks.isBackEdge(Path[Index].Block, Path[Index - 1].Block);
    for (size_t At = Path[Index].Length; At-- > 0 && Value != None;) {
      const Instr &I = F.Blocks[Path[Index].Block].Instrs[At];
      if (I.Site != None && (I.Code == Op::Note || I.Cell == Value))
        Story.Steps.push_back({&I, I.Cell == Value, Iterations});
      Value = holderBefore(I, Value);
    }
  }
  std::reverse(Story.Steps.begin(), Story.Steps.end());
  return Story;
}

std::optional<Witness> Solver::explain(Fault Where) {
  const Instr &Check = at(Where);
  if (Check.Code == Op::Report)
    return Witness();

  std::vector<Visit> Path;
  std::set<std::tuple<BlockId, CellId, Constraints>> Seen;
  auto Enter = [&](Visit V) {
    for (size_t At = V.Length; At-- > 0;) {
      const Instr &I = F.Blocks[V.Block].Instrs[At];
      if (!undo(F, I, V.Wanted))
        return;
      V.Value = holderBefore(I, V.Value);
    }
    State Start = *In[V.Block];
    if (!Space.satisfiable(Start, V.Wanted))
      return;
    llvm::erase_if(
        V.Wanted, [&](const auto &One) { return !(Space.values(Start, One.first) & ~One.second); });
    llvm::sort(V.Wanted);
    if (Seen.emplace(V.Block, V.Value, V.Wanted).second)
      Path.push_back(std::move(V));
  };

  Enter({Where.Block, Where.Index, {{Check.Cell, Check.From}}, Check.Cell});
  size_t Budget = 20'000 + (8 * F.Blocks.size());
  while (!Path.empty()) {
    Visit &Last = Path.back();
    bool Explained = Last.Value == None && (Last.Wanted.empty() || !Space.approximated());
    if (Last.Block == 0 || Explained || --Budget == 0) {
      Witness Story = narrate(F, Blocks, Path, Check.Cell);
      Story.Confirmed = Budget > 0 || !Space.approximated();
      return Story;
    }
    llvm::ArrayRef<BlockId> Before = Blocks.predecessors(Last.Block);
    if (Last.NextPredecessor == Before.size()) {
      Path.pop_back();
      continue;
    }
    BlockId Previous = Before[Last.NextPredecessor++];
    if (Out[Previous] && Space.satisfiable(*Out[Previous], Last.Wanted))
      Enter({Previous, F.Blocks[Previous].Instrs.size(), Last.Wanted, Last.Value});
  }
  return std::nullopt;
}

} // namespace rask::flow
