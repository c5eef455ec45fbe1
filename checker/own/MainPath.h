// Reads a function's main path for what it shows about the steps that the checker is unsure of.
//
//   struct config *c = load(path);       may be new, or may be kept in a cache too
//   if (apply(c) < 0) return -1;         may keep `c`, since it calls through a pointer
//   config_free(c);
//   return 0;
//
// Every run that ends in `return 0` releases `c` after both calls. So `load` gave it away, `apply`
// only borrowed it, and the early return leaks it.
//
// The main path is all the runs that succeed by the first `return` that no branch encloses, or else
// by the closing brace, and take no `continue`. This asks more of a caller than own/Evidence.h
// does, because here a body is in sight that may really keep the value.
//
// A constructor's main path hands the value on, by its result or by a later step. There a release
// on a run that fails is the evidence.
#pragma once

#include "own/Lowered.h"

namespace rask {

/// Fills Lowered::Borrows, and makes each suspected receipt owed that the function shows to be.
void weighMainPath(Lowered &Code);

} // namespace rask
