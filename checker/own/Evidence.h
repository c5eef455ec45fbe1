// Reads a function for what it shows about callees that are out of sight.
//
//   watch(loop, fd);           may keep `fd`, but this caller closes it afterwards, so it does not
//   DIR *d = open_album();     may return a borrow, but this caller closes it, so it is owed
#pragma once

#include "own/Lowered.h"

namespace rask {

/// Turns each loan that some path releases afterwards into a borrow, and makes each received value
/// that some path releases owed.
void weighEvidence(Lowered &Code);

} // namespace rask
