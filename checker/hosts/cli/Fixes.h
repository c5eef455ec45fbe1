// --fix.
#pragma once

#include "hosts/cli/Runner.h"

namespace rask {

struct FixCount {
  size_t Applied = 0, Refused = 0;
};

/// Applies each fix of `Reports` with which every unit that reads the file still compiles, and
/// uses no more consumed values than before. The trials are made in memory, and no file is written
/// before they are over.
llvm::Expected<FixCount> applyFixes(llvm::ArrayRef<Report> Reports, llvm::ArrayRef<Unit> Units,
                                    const Results &Checked, WorkerLimits Limits);

} // namespace rask
