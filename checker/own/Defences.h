// A callee's test for null or zero is a defence, and no sign that a caller ever passes that.
//
//   void drop(struct temp *t) { if (!t->path) return; close(t->fd); }
//
// So a value that is not known, and that only such tests look at, is taken to be positive. It is
// taken to be zero if the callee releases more then, as after `if (t->is_borrowed) return;`. One
// that the caller sets, tests itself or gets by chance is left as it is. But an allocation that
// only such tests look at is taken to succeed.
#pragma once

#include "own/Lowered.h"

namespace rask {

/// `Expanded` is the expansion of `Source`, and has not been prepared.
void presumeDefencesIdle(const Lowered &Source, flow::Function &Expanded);

} // namespace rask
