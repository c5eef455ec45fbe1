// Draws a run's conclusions from the results of its units.
#pragma once

#include "hosts/cli/Plan.h"
#include "hosts/cli/Runner.h"
#include "report/Baseline.h"
#include "report/Formats.h"

namespace rask {

/// The merged findings, the failures, and the NOLINT comments that this run shows to be unused.
RunOutcome gatherOutcome(const Plan &Planned, const Results &Checked);

/// Takes the accepted findings out of `Run`, and notes the entries that it shows to be stale.
void acceptBaseline(const Baseline &Entries, const Plan &Planned, const Results &Checked,
                    RunOutcome &Run);

/// Lists the findings of `Run` in the baseline at `Path`, and takes them out of `Run`. After a run
/// over part of a project, the entries that it could not judge are kept.
llvm::Error recordBaseline(llvm::StringRef Path, const Plan &Planned, const Results &Checked,
                           RunOutcome &Run);

/// Notes the entries of model files that name a declaration in no unit.
void noteUnmatchedModels(const Plan &Planned, const Results &Checked, RunOutcome &Run);

} // namespace rask
