// A system header that a shared prefix has moved forward must not change what the user's code
// means. The tokens are the same, but a name can find another declaration:
//
//   void put(long);
//   inline void f() { put(1); }   // would call put(int) if <lib.h> came first
//   #include <lib.h>              // declares put(int)
#pragma once

#include "hosts/cli/Outline.h"
#include "llvm/ADT/ArrayRef.h"

namespace clang {
class ASTContext;
} // namespace clang

namespace rask {

class TokenTrace;

/// Whether the user's code names or redeclares something that, with its files placed as they are
/// `Written`, is declared only later.
bool seesMovedHeader(clang::ASTContext &Context, const TokenTrace &Trace,
                     llvm::ArrayRef<Placement> Written);

} // namespace rask
