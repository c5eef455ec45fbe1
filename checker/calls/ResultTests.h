// Reads from the text of a caller which results of a call it takes for success.
//
//   if (load(&config) < 0) return;          goes on after 0 or more, and stops after less
//   if (find(&entry)) { show(entry); }      goes on unless it is 0
#pragma once

#include "summary/Habits.h"

#include "clang/AST/Expr.h"
#include "clang/AST/ParentMap.h"

namespace rask {

struct ResultTest {
  /// A sign is in neither if the text does not show what follows it.
  Signs GoesOn, Stops;
};

/// `Variable` is what the call works on.
ResultTest testOf(const clang::CallExpr *Call, const clang::VarDecl *Variable,
                  const clang::ParentMap &Parents);

/// Whether the statement is a `return`, `goto`, `break` or `continue`, or a block that ends in one.
bool endsInJump(const clang::Stmt *S);

bool mentions(const clang::Stmt *S, const clang::VarDecl *Variable);

/// The `if` in whose condition the expression stands, or that follows `status = expression;`. Null
/// if there is neither.
const clang::IfStmt *branchOn(const clang::Expr *Part, const clang::ParentMap &Parents);

} // namespace rask
