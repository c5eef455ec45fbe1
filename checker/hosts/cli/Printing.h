// What rask-check prints at the end of a run.
#pragma once

#include "hosts/cli/Outcome.h"

namespace rask {

/// Writes the findings to standard output. Errors, notices and the summary go to standard error.
void printOutcome(const Options &Given, const Plan &Planned, const Results &Checked,
                  const RunOutcome &Run);

/// Names a file as the user did, or else from the working directory.
PathNamer namerFor(const Options &Given);

/// Such as `1 unit` or `2 units`.
std::string counted(size_t Count, llvm::StringRef Noun);

} // namespace rask
