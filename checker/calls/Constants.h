// The values of the globals that never change.
#pragma once

#include "clang/AST/Decl.h"

#include <memory>

namespace rask {

class VariableUses;

class ConstantVariables {
public:
  explicit ConstantVariables(const clang::ASTContext &Context);
  ~ConstantVariables();

  /// The value of a `const` integer whose initialiser is anywhere in the unit.
  std::optional<int64_t> declared(const clang::VarDecl *Variable) const;
  /// The value of an integer with internal linkage that nothing in the unit can write.
  std::optional<int64_t> neverWritten(const clang::VarDecl *Variable);

private:
  std::optional<int64_t> initialValue(const clang::VarDecl *Variable) const;
  void scan(const clang::Decl *D);

  const clang::ASTContext &Context;
  /// For the whole unit. It is made on the first question that needs it.
  std::unique_ptr<VariableUses> Uses;
};

} // namespace rask
