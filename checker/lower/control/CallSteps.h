// A call that is a statement of its own, or whose result such a statement stores.
//
//   status = load(path, &text);      writes `status` and `text`
#pragma once

#include "clang/AST/Expr.h"

namespace rask {

using Variables = llvm::SmallVector<const clang::VarDecl *, 1>;

struct CallStep {
  /// Null if the statement is no such step.
  const clang::CallExpr *Call = nullptr;
  /// The local scalars that get its result, or that it is handed to fill.
  Variables Written = {};
  /// The same for the variables of a class or a struct, such as a status.
  Variables Objects = {};
  bool SetsErrno = false;
};

CallStep stepIn(const clang::Stmt *S, const clang::ASTContext &Context);

/// The variable that the expression names, or null.
const clang::VarDecl *variableIn(const clang::Expr *E);

/// The variable that an argument lets the callee write, as `&name` or by reference. Null if none.
const clang::VarDecl *filledThrough(const clang::Expr *Argument);

/// `Variable` may be null.
bool isLocalScalar(const clang::VarDecl *Variable);

} // namespace rask
