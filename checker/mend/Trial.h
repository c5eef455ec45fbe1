// Tries releases out on the IR, before any text is written.
//
// They go where lowering has noted their statements. A release is sound if every run that reaches
// it holds a live value there, and none goes on to use that value or leave it with the caller.
#pragma once

#include "flow/Solver.h"
#include "mend/Release.h"
#include "own/Expansion.h"

namespace rask {

/// Whether a path takes the false side of the `if` at this step.
bool isElseOf(const Site &Step, const clang::IfStmt *If);

class Trial {
public:
  /// A check that fails.
  struct Fault {
    const Site *Check;
    /// The place whose state is wrong.
    const Place *Culprit;
    /// The array that it is reported with, or null.
    const Place *Array;
    flow::Fault Where;
  };

  /// `Original` must have its statements noted, and must outlive the trial.
  Trial(const Body &Source, const Lowered &Original, llvm::ArrayRef<Release> Added);

  /// Whether the function could be solved, and each release is sound.
  bool isSound() const { return IsSound; }
  /// What it cost to solve, in the solver's steps.
  size_t work() const { return Flow ? Flow->work() : 0; }
  llvm::ArrayRef<Fault> faults() const { return Faults; }
  /// The steps of a run from the birth of the value to the fault.
  std::vector<const Site *> pathTo(const Fault &Found);

private:
  void insert(llvm::ArrayRef<Release> Added);
  /// With `IsProbe`, checks that the value could be released here, but leaves it alone.
  void releasePlace(Builder &Code, const Release &One, bool IsProbe) const;
  void releaseHandle(Builder &Code, const Release &One, bool IsProbe);
  /// Adds the checks on handles, for which there were no cells before the expansion.
  void guardHandles();
  void guardExit(Builder &Code, flow::BlockId Exit) const;
  Lowered &solved() { return Expanded ? Expanded->code() : Edited; }

  /// A cell that has to hold a live handle of a type, or with none, point to an object.
  struct Probe {
    flow::CellId Cell;
    const Shape *Family;
  };

  const Body &Source;
  Lowered Edited;
  /// The site of every check that makes a release unsound.
  flow::SiteId Unsound;
  /// By the site of the note that stands for it until the expansion.
  flow::IdMap<flow::SiteId, Probe> Probes;
  std::optional<Expansion> Expanded;
  std::optional<flow::Solver> Flow;
  std::vector<Fault> Faults;
  bool IsSound = false;
};

} // namespace rask
