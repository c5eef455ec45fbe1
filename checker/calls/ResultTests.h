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

/// Whether the condition holds if the variable is -1, and fails if it is 0.
bool testsForFailure(const clang::Expr *Condition, const clang::VarDecl *Status);

/// The statement itself, or for a block its last one. `S` may be null.
const clang::Stmt *lastOf(const clang::Stmt *S);
bool endsInJump(const clang::Stmt *S);

bool mentions(const clang::Stmt *S, const clang::VarDecl *Variable);

/// The `if` in whose condition the expression stands, or that follows `status = expression;`. Null
/// if there is neither.
const clang::IfStmt *branchOn(const clang::Expr *Part, const clang::ParentMap &Parents);

} // namespace rask
