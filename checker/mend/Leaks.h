// Gives leaks the edits that mend them.
//
//   if (failed) goto out;     The leak is at the `return`, but a `close` there would be the second
//   close(fd);                on the other path. So the search goes back along the path that leaks,
//   out: return status;       and takes the last spot at which a trial shows the release sound.
#pragma once

#include "calls/Contract.h"
#include "own/Lowered.h"
#include "report/Finding.h"

namespace rask {

/// `Code` is `Unit` lowered with its statements noted, and `Findings` are those of `Unit`. An edit
/// goes in Finding::Fixes. If the user has to choose among several, each goes in a note.
void mendLeaks(llvm::MutableArrayRef<Finding> Findings, const Lowered &Code,
               const clang::Decl *Unit, Contract &Rules);

} // namespace rask
