// Runs a function to its fixpoint, then finds the checks that fail and a path to each.
#pragma once

#include "flow/Order.h"
#include "flow/State.h"
#include <map>

#include <optional>

namespace rask::flow {

/// A Check or Report that some run trips.
struct Fault {
  BlockId Block;
  uint32_t Index;
};

/// One run from the birth of a value to a fault.
struct Witness {
  struct Step {
    const Instr *What;
    /// Whether it acts on the value at fault, which is followed through moves.
    bool OnValue;
    /// How many back edges lie between this step and the fault.
    unsigned IterationsBefore;
  };
  /// The instructions that have a site, in execution order, without the check itself.
  std::vector<Step> Steps;
  /// False if the search gave up, so that the fault may be an artefact of a forgotten fact.
  bool Confirmed = true;
};

class Solver {
public:
  /// `F` must have been prepared.
  explicit Solver(const Function &F) : F(F), Blocks(F), Space(F) {}

  /// Returns false if the fixpoint takes too much work to reach, or with `MustBeExact`, as soon
  /// as a state is approximated.
  bool solve(bool MustBeExact = false, size_t WorkLimit = MostWork);
  /// Bounds both time and memory; a unit is about a hundred bytes or a tenth of a microsecond.
  static constexpr size_t MostWork = 12'000'000;
  /// A limit for work that can be done without, which grows with the function.
  size_t modestWork() const { return 200'000 + (20 * F.Blocks.size()); }
  std::vector<Fault> faults();
  /// The steps taken so far.
  size_t work() const { return Space.work(); }
  const Instr &at(Fault Where) const { return F.Blocks[Where.Block].Instrs[Where.Index]; }

  /// The combinations that `Cells` can hold at the end of a block; nothing if no run gets there.
  /// Clears `IsExact` if some of them may not happen.
  std::optional<Relation> valuesAfter(BlockId Id, llvm::ArrayRef<CellId> Cells,
                                      bool &IsExact) const;
  /// Whether some run gets to the end of the block.
  bool passes(BlockId Id) const { return Out[Id].has_value(); }
  /// Whether some run is known to trip the check, and not only a state that was approximated.
  bool isCertain(Fault Where) const {
    return !Space.approximated() || recheck(Where) == Verdict::Happens;
  }

  /// Whether some run may trip it.
  bool isPossible(Fault Where) const {
    return !Space.approximated() || recheck(Where) != Verdict::CannotHappen;
  }

  enum class Next { GoOn, EndRun, Finish };
  /// Shows `Visit` each instruction that a run can execute after it has been at `Start`, some more
  /// than once. Takes its work from `Budget`, and returns false if that runs out.
  bool follow(Fault Start, size_t &Budget, llvm::function_ref<Next(const Instr &)> Visit);

  /// Searches backward from the fault. Returns nothing if the fault proves to be an artefact
  /// of states that were approximated, or with `MustConfirm`, if it may be one.
  std::optional<Witness> explain(Fault Where, bool MustConfirm = false);
  /// Whether explain() has returned nothing for a fault that may be real.
  bool hasLeftUnconfirmed() const { return HasGivenUp; }

private:
  enum class Verdict { Happens, CannotHappen, Unknown };

  Verdict recheck(Fault Where) const;
  /// These search all runs at once, which can refute a fault, and one run at a time, which soon
  /// finds one that trips it even where there are too many to list.
  Verdict searchBroadly(Fault Where, size_t Budget) const;
  bool findRun(Fault Where) const;
  /// Turns what must hold after the first `Length` instructions of a block into what must hold on
  /// entry to it. Returns false if no run that arrives there can. Clears `IsExact` if it has to
  /// leave a constraint out.
  bool undoBlock(BlockId Id, size_t Length, Constraints &Wanted, bool &IsExact) const;
  size_t searchBudget() const { return 20'000 + (8 * F.Blocks.size()); }

  const Function &F;
  Order Blocks;
  StateSpace Space;
  mutable unsigned FruitlessSearches = 0;
  /// The constraints that all the searches have carried over a block.
  mutable size_t BackwardWork = 0;
  bool HasGivenUp = false;
  /// Nothing where no run arrives.
  std::vector<std::optional<State>> In, Out;
  /// The start of a block, the cell that holds a value there, and what must hold.
  using Point = std::tuple<BlockId, CellId, Constraints>;
  /// How a value got to some points that explain() has passed.
  std::map<Point, Witness> Histories;
};

} // namespace rask::flow
