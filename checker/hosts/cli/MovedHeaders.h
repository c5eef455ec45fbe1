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
class NamedDecl;
} // namespace clang

namespace rask {

class TokenTrace;

/// Something that the user's code names or redeclares, and that is declared only later if its files
/// are placed as they are `Written`. Null if there is none.
const clang::NamedDecl *firstMovedName(clang::ASTContext &Context, const TokenTrace &Trace,
                                       llvm::ArrayRef<Placement> Written);

} // namespace rask
