// Compares expressions as they are written, without asking what values they have.
#pragma once

#include "clang/AST/Expr.h"
#include "llvm/ADT/FoldingSet.h"

namespace rask {

/// Whether both are the same code, as `list->size` and `(list->size)` are. Parentheses and
/// implicit casts around the whole do not count.
inline bool areSpeltAlike(const clang::Expr *One, const clang::Expr *Other,
                          const clang::ASTContext &Context) {
  llvm::FoldingSetNodeID OneId, OtherId;
  One->IgnoreParenImpCasts()->Profile(OneId, Context, /*Canonical=*/true);
  Other->IgnoreParenImpCasts()->Profile(OtherId, Context, /*Canonical=*/true);
  return OneId == OtherId;
}

} // namespace rask
