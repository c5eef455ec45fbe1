// Tests that a program makes only to be safe, and that every ordinary run passes. The gradual
// discipline does not follow the runs that fail them.
#pragma once

#include <optional>

namespace clang {
class ASTContext;
class Expr;
class IfStmt;
class Stmt;
} // namespace clang

namespace rask {

/// The branch that a failed assertion takes, or null. An assertion is an `if` in a macro with
/// "assert", "precondition" or "if_fail" in its name, such as `if (!(c)) return -1` or `if (c);
/// else complain()`.
const clang::Stmt *failureOfAssertion(const clang::IfStmt *Test, const clang::ASTContext &Context);

/// Whether it compares two variables or fields and then assigns one of them, as
/// `if (list->room <= list->size) list->room = list->size + 8;` does. The test would then fail.
bool mendsItsCondition(const clang::IfStmt *Test, const clang::ASTContext &Context);

/// The value that a test for the overflow of a 64-bit size has when there is none. The test is
/// `length > SIZE_MAX - extra` or `count > SIZE_MAX / size`, whichever way round.
std::optional<bool> valueWithoutOverflow(const clang::Expr *Test, const clang::ASTContext &Context);

} // namespace rask
