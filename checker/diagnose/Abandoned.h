// Finds work on a value with a fallback that can never be consumed.
//
//   Work w;                         The destructor rolls back, so an early exit is no mistake.
//   if (a) { w.exec(x); return; }   But no path from this change commits.
//   w.exec(y); w.commit();
#pragma once

#include "flow/Solver.h"
#include "own/Lowered.h"

namespace rask {

class AbandonedWork {
public:
  AbandonedWork(const Lowered &Code, flow::Solver &Flow) : Code(Code), Flow(Flow) {}

  /// The exit that drops the value after this change; null if some path consumes it or hands it on.
  const Site *exitAfter(flow::Fault Change);

private:
  /// Notes in `Exit` the first place that drops the value. Finishes at one that consumes it.
  flow::Solver::Next step(const flow::Instr &I, flow::CellId Cell, const Site *&Exit) const;
  /// The same answer from the edges alone, without asking which branches go together.
  const Site *exitByEdges(flow::Fault Change);

  const Lowered &Code;
  flow::Solver &Flow;
  /// What is left of the solver's steps for following the runs from each change of a function.
  size_t Budget = 1'000'000;
  /// The blocks from whose start a search has already reached a consumption of the value in a cell.
  llvm::DenseSet<std::pair<flow::CellId, flow::BlockId>> LeadToConsumption;
};

} // namespace rask
