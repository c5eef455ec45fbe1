// What a library function with a `scanf` format returns, and which strings it allocates.
//
//   sscanf(line, "%d %ms", &id, &name)      returns -1..1
//                                           returns 2: acquire $3.target
#pragma once

#include "calls/Callees.h"

namespace rask {

/// Whether the format of such a call has the modifier `m`, which asks for a new string.
bool scansIntoNewText(const clang::CallExpr *Call);

/// Empty for any other kind of call.
std::vector<Outcome> outcomesOfScan(const CallSite &Site, Contract &Rules);

} // namespace rask
