// Decides where a function owes the buffer that a callee has grown for it.
//
//   struct text t = {0};
//   append(&t, name);                    grow $0->bytes
//   if (!is_known(t.bytes)) return;      a leak
//
// The callee may have allocated nothing, and the function may know when that is. So it owes nothing
// after a failure, or if it tests a number that could say so, as in `if (t.length == 0) return;`.
// If it never releases the buffer or hands it on, it owes it whatever it tests.
#pragma once

#include "own/Tracking.h"

namespace rask {

/// Whether a branch depends on another field of the object that the slot is in.
bool isToldByNeighbour(NodeId Slot, const PointsTo &Memory, const Tracking &Cells);

/// Turns the receipts that are owed into acquisitions. own/MainPath.h may settle the others.
void weighGrowth(Lowered &Code);

} // namespace rask
