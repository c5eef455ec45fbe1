// Recognises a project's own wrappers of `close`, in code that has no marks to say so.
#pragma once

#include "calls/Contract.h"

namespace rask {

/// Whether the function's body is at hand, and plainly releases the handle that it gets for a
/// parameter, or that the parameter points to, whenever that handle is valid.
bool releasesArgument(const clang::FunctionDecl *Function, unsigned Index, bool ThroughPointer,
                      Contract &Rules, unsigned Depth = 3);

} // namespace rask
