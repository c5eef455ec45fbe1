// Solves a lowered body with an eye on what its caller can see, and reads a case off each
// combination of values that can hold where the body is left.
#pragma once

#include "flow/Relation.h"
#include "infer/Cases.h"
#include "own/Expansion.h"

namespace rask {

class ExitStates {
public:
  ExitStates(const Lowered &Body, Detail Wanted)
      : Body(Body), Wanted(Wanted), Expanded(Body, Wanted), Memory(Expanded.memory()),
        Cells(Expanded.tracking()), IR(Expanded.code().IR) {}

  enum class Precision {
    Exact,
    /// Exact for a body in which only the tests of handles and results decide anything.
    HandlesOnly,
    Any,
  };

  /// Returns nothing if the body is past a limit, or cannot be solved with that precision.
  std::optional<Cases> read(Precision Least);
  /// After read(): whether each case can really happen.
  bool isExact() const { return IsExact; }
  bool isTooLarge() { return Expanded.code().TooLarge; }

private:
  /// One value set for each observed cell.
  using Row = llvm::SmallVector<Mask, 16>;

  // ExitStates.cpp: choosing what to watch.
  Cases outline();
  void chooseSubjects();
  void findUnwatchedState(const std::vector<bool> &IsWritten);
  void observe(CellId Id);
  void observeInterface();
  void forgetOtherNumbers();
  void split(Outcome::Exit Way, Row Values, size_t Column, size_t &Budget);
  llvm::SmallVector<Mask, 4> alternatives(CellId Id, Mask Values) const;

  // Describe.cpp: from values to fates and writes.
  Mask valuesOf(const Row &Values, CellId Id) const;
  Range numbersOf(CellId Id, Mask Values) const;
  Case describe(Outcome::Exit Way, const Row &Values) const;
  std::optional<Fate> fateOf(NodeId Input, Mask States) const;
  std::optional<Fate> fateOf(Place &Borrowed, const Row &Values) const;
  /// The roots that a case has acquired, and the slots that it has described.
  struct Reached {
    flow::IdMap<NodeId, AccessPath> Roots{};
    flow::IdSet<NodeId> Slots{};
    /// The roots that a described slot holds in a way that no effect can say.
    flow::IdSet<NodeId> HeldOtherwise{};
    /// The roots that are not handed to the caller, since they have a holder that it cannot see.
    flow::IdSet<NodeId> Shared{};
  };
  Case describe(Outcome::Exit Way, const Row &Values, Reached &Seen) const;
  /// Adds to `Seen.Shared`, and says whether it has.
  bool findUnnamedHolders(const Row &Values, Reached &Seen) const;
  std::optional<AccessPath> pointeeOf(NodeId Slot, Mask Held) const;
  void describeSlot(NodeId Slot, const AccessPath &Path, const Row &Values, Reached &Seen,
                    Case &Into) const;
  void describeResource(NodeId Held, const AccessPath &Path, Write &Written, const Row &Values,
                        Reached &Seen, Case &Into) const;
  bool isNewHolder(NodeId Slot, NodeId Held) const;
  void escapeHeld(NodeId Slot, Mask Held, Case &Into) const;
  /// Whether an effect on this path would reach a linear value that is followed as a place.
  bool namesPlace(const AccessPath &Path) const;
  /// What the caller calls the value or the object that a root is.
  std::optional<AccessPath> valuePathOf(NodeId Root) const;
  std::vector<Effect> describeUnwatched() const;
  std::optional<Effect> receiptIn(NodeId Slot) const;
  void describeGrowth(NodeId Slot, Effect &Receipt);
  /// Adds what is said without regard to paths, and gives up the result.
  Cases finish();
  uint32_t firstSite(Place &Lent, Site::Kind What) const;

  const Lowered &Body;
  Detail Wanted;
  Expansion Expanded;
  const PointsTo &Memory;
  const Tracking &Cells;
  flow::Function &IR;

  Cases Found;
  /// The cell of each subject, and every cell that is watched.
  std::vector<CellId> SubjectCells, Observed;
  bool IsExact = true;
};

} // namespace rask
