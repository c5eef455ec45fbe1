// Finds marks that a compiler dropped before the checker could see them.
#pragma once

#include "llvm/Support/Error.h"

namespace clang {
class ASTContext;
} // namespace clang

namespace rask {

/// Fails if a declaration from a module or a precompiled header is written with a raw
/// `[[rask::...]]` attribute that it does not have. Clang drops those unless the plugin is loaded,
/// and a linear type would then pass for a plain one.
llvm::Error checkNoMarkIsLost(clang::ASTContext &Context);

} // namespace rask
