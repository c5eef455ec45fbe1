// How lowering treats each kind of node that Clang has. The lists name every kind, so a new version
// of Clang stops the build until someone has decided what its new kinds do to a linear value.
#pragma once

#include "clang/AST/OperationKinds.h"
#include "clang/AST/Stmt.h"

namespace rask {

enum class Handling {
  /// It has a lowering of its own.
  Lowered,
  /// It only reads its operands, if it has any.
  Reads,
  /// A linear operand gets `rask-incomplete`.
  Unknown,
  /// It runs code that lowering does not see, so it always gets `rask-incomplete`.
  Hidden,
};

Handling handlingOf(clang::Stmt::StmtClass Kind);
Handling handlingOf(clang::CastKind Kind);

} // namespace rask
