// What the text of a database statement says that it does.
//
//   tx.exec("SELECT name FROM " + table);                       only reads
//   auto id = tx.exec("INSERT INTO log ... RETURNING id");      writes
#pragma once

namespace clang {
class Expr;
} // namespace clang

namespace rask {

enum class StatementKind { Unknown, Reads, Writes };

/// Goes by the first word of the first string literal in `Argument`.
StatementKind kindOfStatement(const clang::Expr *Argument);

} // namespace rask
