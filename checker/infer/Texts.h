// A string that a function builds is seldom seen to be new, since it comes out of a growing buffer
// or a queue. So any string that comes from a function which deals in resources is suspected of it,
// and the callers show whether it is.
#pragma once

#include "infer/Cases.h"
#include "own/Lowered.h"

namespace clang {
class FunctionDecl;
} // namespace clang

namespace rask {

/// Adds a receipt for a result such as `char *`, and for an out-parameter such as `uint8_t **`.
void suspectTexts(const clang::FunctionDecl *Function, const Lowered &Body, Cases &Found);

} // namespace rask
