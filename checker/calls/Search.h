// Looks through a statement as it is written. It does not recurse, so it is safe at any depth.
#pragma once

#include "clang/AST/Stmt.h"
#include "llvm/ADT/STLExtras.h"

namespace rask {

/// Whether `S`, or anything inside it, satisfies `Test`. `S` may be null.
inline bool containsAny(const clang::Stmt *S, llvm::function_ref<bool(const clang::Stmt *)> Test) {
  for (llvm::SmallVector<const clang::Stmt *> Work = {S}; !Work.empty();)
    if (const clang::Stmt *Next = Work.pop_back_val()) {
      if (Test(Next))
        return true;
      llvm::append_range(Work, Next->children());
    }
  return false;
}

} // namespace rask
