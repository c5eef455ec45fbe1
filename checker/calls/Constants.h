// The values of the globals that never change.
#pragma once

#include "calls/SharedSymbols.h"

#include "llvm/ADT/SetVector.h"

#include <memory>

namespace rask {

class VariableUses;

class ConstantVariables {
public:
  ConstantVariables(const clang::ASTContext &Context, SharedSymbols &Shared);
  ~ConstantVariables();

  /// The value of a `const` integer whose initialiser is anywhere in the unit.
  std::optional<int64_t> declared(const clang::VarDecl *Variable) const;
  /// The value of an integer that nothing can write: in this unit if it has internal linkage, and
  /// in the whole program if another unit defines it.
  std::optional<int64_t> neverWritten(const clang::VarDecl *Variable, SummaryLookup SummaryOf);

  /// The stand-in that returns the value of an integer which another unit defines, or null.
  const clang::FunctionDecl *standInFor(const clang::VarDecl *Variable);
  /// The stand-ins for the external integers that this unit defines or writes.
  std::vector<const clang::FunctionDecl *> exports();
  /// The value of one of those, if this unit defines it and does not write it.
  std::optional<int64_t> contributedTo(const clang::VarDecl *Variable);

private:
  std::optional<int64_t> initialValue(const clang::VarDecl *Variable) const;
  void scanOnce();
  void scan(const clang::Decl *D);
  bool isWritten(const clang::VarDecl *Variable);

  const clang::ASTContext &Context;
  SharedSymbols &Shared;
  llvm::SetVector<const clang::VarDecl *> Externals;
  /// For the whole unit. It is made on the first question that needs it.
  std::unique_ptr<VariableUses> Uses;
};

} // namespace rask
