// Recognises the functions that fill a buffer of their caller's, or make room in it.
//
//   void put(struct text *t, char c) {
//     if (t->length == t->size) t->bytes = xrealloc(t->bytes, t->size += 64);
//     t->bytes[t->length++] = c;
//   }
//
// A caller cannot tell whether the block moves. It need not, since either way `t->bytes` is the
// only pointer to a block that it has to free.
#pragma once

#include "own/Tracking.h"

namespace rask {

/// Whether the function puts only new blocks in the slot, and keeps the slot's blocks nowhere else.
/// The order of the operations plays no part.
bool isSoleHolder(NodeId Slot, const Lowered &Body, const PointsTo &Memory, const Tracking &Cells);

} // namespace rask
