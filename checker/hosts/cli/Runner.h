// Gets the result of each unit, from the cache or from a worker.
#pragma once

#include "hosts/cli/Cache.h"
#include "hosts/cli/Dispatcher.h"

namespace rask {

struct Results {
  /// In the order of the units, and without their inputs.
  std::vector<UnitResult> Units;
  size_t FromCache = 0;
  WorkCounts Work;
  /// The texts of the summaries that units import, if they were asked for.
  std::vector<std::string> Summaries;
};

/// What a run may learn from outside the units that it checks.
struct ProgramOptions {
  /// The units whose functions can be called. With none, each unit stands alone.
  llvm::ArrayRef<Unit> Units;
  /// Fills Results::Summaries.
  bool ListsSummaries = false;
};

/// Shows progress on standard error. `Store` may be null. With `How.Overlay` it is only read.
Results checkUnits(llvm::ArrayRef<Unit> Units, const ParseOptions &How, WorkerLimits Limits,
                   Cache *Store, ProgramOptions Program = {});

} // namespace rask
