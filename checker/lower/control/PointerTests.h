// Conditions that say more about a pointer than the checker's facts can hold.
#pragma once

#include "llvm/ADT/SmallPtrSet.h"

#include <optional>

namespace clang {
class Decl;
class Expr;
class ValueDecl;
} // namespace clang

namespace rask {

/// On one side of a branch, the function may have nothing to release through `Pointer`.
struct Doubt {
  /// It has no side effects.
  const clang::Expr *Pointer;
  bool IfTrue;
  /// It is then no object at all, so no later release can show that the function owes one.
  bool IsErrorCode;
};

/// Recognises two tests. After `--object->count != 0`, another reference keeps the object. After
/// `(uintptr_t)pointer > (uintptr_t)-4096`, the pointer is an error code and no object at all.
class PointerTests {
public:
  explicit PointerTests(const clang::Decl *Function) : Function(Function) {}

  /// `Condition` is a number or a comparison, with no logical operator around it.
  std::optional<Doubt> doubtFrom(const clang::Expr *Condition);

private:
  const clang::Expr *countedObject(const clang::Expr *Number);
  bool isDecremented(const clang::ValueDecl *Field);

  const clang::Decl *Function;
  std::optional<llvm::SmallPtrSet<const clang::ValueDecl *, 4>> Decremented;
};

} // namespace rask
