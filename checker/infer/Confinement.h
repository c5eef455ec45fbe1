// Shows that a result is new by showing that nothing else can have it.
//
//   for (end = &all; more(); end = &(*end)->next) *end = malloc(sizeof **end);
//   return all;
//
// Which node `all` holds is lost on the way round the loop. But every node is made here, and none
// is put where the caller or a library could find it, so the caller gets the only pointer.
#pragma once

#include "own/Tracking.h"

namespace rask {

/// Whether the slot only ever holds what the function acquires, or a failure, and the function
/// keeps those values nowhere else. The order of the operations plays no part.
bool holdsOnlyConfined(NodeId Slot, const Lowered &Body, const PointsTo &Memory,
                       const Tracking &Cells);

/// Whether the call releases the value in another of its outcomes, as `realloc` does.
bool isAlsoReleased(const MemoryOp &Escape, const Lowered &Body, const PointsTo &Memory);

} // namespace rask
