// Tells the exits of a function apart by what leads to them.
#pragma once

#include "clang/Basic/SourceLocation.h"

namespace clang {
class Stmt;
} // namespace clang

namespace rask {

struct Branch {
  /// The `if (...)`, `case ...:` or `catch (...)`, in file locations. Invalid if there is none.
  clang::SourceRange Head;
  bool IsElse = false;
};

/// The innermost branch in `Body` that holds the file location `Loc`. `Body` may be null.
Branch branchAround(clang::SourceLocation Loc, const clang::Stmt *Body,
                    const clang::SourceManager &Sources);

} // namespace rask
