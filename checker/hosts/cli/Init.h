// --init.
#pragma once

#include "hosts/cli/Plan.h"

namespace rask {

/// Writes `.rask.json` at the top of the project, with the models that its code has a use for, and
/// prints what to run next. Fails, and writes nothing, if the project has such a file.
llvm::Error initialize(const Options &Given, const Plan &Planned);

} // namespace rask
