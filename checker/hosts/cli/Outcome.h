// Draws a run's conclusions from the results of its units.
#pragma once

#include "hosts/cli/Plan.h"
#include "hosts/cli/Runner.h"
#include "report/Formats.h"

namespace rask {

/// The merged findings, the failures, and the NOLINT comments that this run shows to be unused.
RunOutcome gatherOutcome(const Plan &Planned, const Results &Checked);

/// Notes the entries of model files that name a declaration in no unit.
void noteUnmatchedModels(const Plan &Planned, const Results &Checked, RunOutcome &Run);

/// The canonical paths of the project's sources and of the files that the units have read.
std::set<std::string> knownFiles(const Plan &Planned, const Results &Checked);

} // namespace rask
