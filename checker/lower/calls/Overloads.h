// Finds the function that a library calls on the user's behalf, as `std::visit` and `emplace` do.
#pragma once

#include "lower/Value.h"

namespace rask {

/// The overload that a call with these arguments most likely selects, or null.
const clang::FunctionDecl *pickOverload(llvm::ArrayRef<const clang::FunctionDecl *> Candidates,
                                        llvm::ArrayRef<Operand> Arguments);

} // namespace rask
