// Branches with which a function asks whether it owns a value, without testing the value itself.
//
//   text = print(item, &is_new);      name = intern(table, word);       text = pop(stack);
//   if (is_new)                       if (!table_owns(table, name))     if (stack->error)
//     free(text);                       free(name);                       return;
//
// No summary may tie such a test to the acquisition. But the function has thought of the case, so
// the value is trusted on the side that does not release it.
#pragma once

#include "calls/Contract.h"

namespace rask {

class OwnershipTests {
public:
  using Variables = llvm::SmallVector<const clang::VarDecl *, 1>;

  OwnershipTests(const clang::Decl *Function, Contract &Rules) : Function(Function), Rules(Rules) {}

  /// The local variables that need no release once the condition has proved to be `Holds`.
  Variables excusedBy(const clang::IfStmt *Branch, bool Holds);

private:
  /// A call that is a whole statement, or whose result such a statement stores.
  struct Step {
    const clang::CallExpr *Call = nullptr;
    /// The locals that get its result, or whose addresses it is handed.
    Variables Written = {};
    bool SetsErrno = false;
  };

  Step stepIn(const clang::Stmt *S) const;
  void readFunction();
  bool asksAboutFailure(const clang::IfStmt *Branch, const Step &Before) const;
  Variables guardedBy(const clang::IfStmt *Branch) const;

  const clang::Decl *Function;
  Contract &Rules;
  bool IsRead = false;
  /// Each pair is a variable, and a number that one call writes together with it.
  llvm::DenseSet<std::pair<const clang::Decl *, const clang::Decl *>> Flags;
  /// The branches that ask whether the call before them has failed, with what that call gives.
  llvm::DenseMap<const clang::IfStmt *, Variables> FailureTests;
};

} // namespace rask
