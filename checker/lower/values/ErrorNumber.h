// The C library's `errno`, which code reads after a failure, as in `return -errno;`.
#pragma once

#include <optional>

namespace clang {
class Decl;
class Expr;
} // namespace clang

namespace rask {

bool namesErrno(const clang::Expr *E, const clang::ASTContext &Context);

class ErrorNumber {
public:
  explicit ErrorNumber(const clang::Decl *Function) : Function(Function) {}

  /// Whether `E` names it, in a function that never sets it to 0 or tests it against 0. Such a
  /// function reads the number only where a failure has made it positive.
  bool isPositive(const clang::Expr *E);

private:
  const clang::Decl *Function;
  std::optional<bool> MayBeZero;
};

} // namespace rask
