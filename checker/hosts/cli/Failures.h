// Says which units could not be checked, why, and what to do about it.
#pragma once

#include "hosts/cli/Outcome.h"

namespace rask {

/// Each compile error is written once, and the units that fail for one reason are named together.
void writeFailures(const Plan &Planned, const Results &Checked, const PathNamer &NameOf,
                   llvm::raw_ostream &Log);

} // namespace rask
