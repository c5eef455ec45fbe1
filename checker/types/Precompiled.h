// Tells whether any of a unit's declarations come from a module or a precompiled header.
#pragma once

#include "clang/AST/ASTContext.h"
#include "clang/Basic/SourceManager.h"

namespace rask {

/// An external source is no sign of that, since every C++20 unit has one in case it imports.
inline bool hasPrecompiledCode(const clang::ASTContext &Context) {
  return Context.getSourceManager().loaded_sloc_entry_size() > 0;
}

} // namespace rask
