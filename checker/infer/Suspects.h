// A string or an object may be the caller's to release though it is not seen to be new: it comes
// out of a growing buffer, a queue or a pool, or it is a counted reference. So any that comes from
// a function which deals in resources is suspected of it, and the callers show whether it is.
#pragma once

#include "infer/Cases.h"
#include "own/Lowered.h"

namespace clang {
class FunctionDecl;
} // namespace clang

namespace rask {

/// Adds a receipt for a result such as `char *`, and for an out-parameter such as `struct job **`.
void suspectResults(const clang::FunctionDecl *Function, const Lowered &Body, Cases &Found);

/// A search gives nothing new, even if its steps are calls of code that is out of sight.
void clearFoundResults(const clang::FunctionDecl *Function, const Lowered &Body, Cases &Found);

} // namespace rask
