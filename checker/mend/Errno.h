// Decides whether a release has to keep `errno` as it finds it.
#pragma once

#include "mend/Release.h"

namespace rask {

/// Whether the function, or a caller that sees it fail, may read `errno` after the release.
bool mustKeepErrno(const Body &Source, const Release &Added);

/// The statement just ahead of `S`, if it is such as `errno = EINVAL;`. A release can go before it.
const clang::Stmt *errnoSetBefore(const Body &Source, const clang::Stmt *S);

} // namespace rask
