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

/// The cell that held the value of `Value` before `I`.
static CellId holderBefore(const Instr &I, CellId Value) {
  return I.Cell == Value && I.writes() ? I.Source : Value;
}

/// `Earlier` is what happened before the last block of the path.
static Witness narrate(const Function &F, const Order &Blocks, llvm::ArrayRef<Visit> Path,
                       CellId Value, const Witness &Earlier) {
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
  for (Witness::Step Step : llvm::reverse(Earlier.Steps))
    Story.Steps.push_back({Step.What, Step.OnValue, Step.IterationsBefore + Iterations});
  std::reverse(Story.Steps.begin(), Story.Steps.end());
  return Story;
}

/// A long path is remembered at every so many blocks, and with only so many steps beside those on
/// its value. Then a thousand faults do not each walk back to the birth.
constexpr size_t Stride = 64;

static void shorten(Witness &Story) {
  size_t Aside =
      llvm::count_if(Story.Steps, [](const Witness::Step &Step) { return !Step.OnValue; });
  llvm::erase_if(Story.Steps,
                 [&](const Witness::Step &Step) { return !Step.OnValue && Aside-- > Stride; });
}

std::optional<Witness> Solver::explain(Fault Where, bool MustConfirm) {
  const Instr &Check = at(Where);
  if (Check.Code == Op::Report)
    return Witness();

  Verdict Checked = Space.approximated() ? recheck(Where) : Verdict::Happens;
  const bool GivesUp = MustConfirm && Checked == Verdict::Unknown;
  HasGivenUp |= GivesUp;
  if (Checked == Verdict::CannotHappen || GivesUp)
    return std::nullopt;

  std::vector<Visit> Path;
  std::set<Point> Seen;
  Witness Earlier;
  auto Enter = [&](Visit V) {
    if (bool IsExact = true; !undoBlock(V.Block, V.Length, V.Wanted, IsExact))
      return;
    for (size_t At = V.Length; At-- > 0;)
      V.Value = holderBefore(F.Blocks[V.Block].Instrs[At], V.Value);
    if (Seen.emplace(V.Block, V.Value, V.Wanted).second)
      Path.push_back(std::move(V));
  };

  Enter({Where.Block, Where.Index, {{Check.Cell, Check.From}}, Check.Cell});
  for (size_t Budget = searchBudget(); !Path.empty(); --Budget) {
    Visit &Last = Path.back();
    if (Last.Block == 0 || Last.Value == None || Budget == 0)
      break;
    if (auto Known = Histories.find({Last.Block, Last.Value, Last.Wanted});
        Known != Histories.end()) {
      Earlier = Known->second;
      break;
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
  // Every way back has met a contradiction. An approximation can take such a block for reachable.
  if (Path.empty())
    return std::nullopt;
  while (Path.size() > Stride + 1) {
    size_t First = Path.size() - Stride - 1;
    Visit Start = Path[First];
    Path[First].Length = 0;
    Earlier = narrate(F, Blocks, llvm::ArrayRef(Path).drop_front(First), Start.Value, Earlier);
    shorten(Earlier);
    Histories.try_emplace({Start.Block, Start.Value, Start.Wanted}, Earlier);
    Path.resize(First);
    Path.push_back(std::move(Start));
  }
  Witness Story = narrate(F, Blocks, Path, Check.Cell, Earlier);
  Story.Confirmed = Checked == Verdict::Happens;
  return Story;
}

} // namespace rask::flow
