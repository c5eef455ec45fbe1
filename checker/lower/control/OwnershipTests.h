// Branches with which a function asks whether it owns a value, without testing the value itself.
//
//   text = print(item, &is_new);      name = intern(table, word);
//   if (is_new)                       if (!table_owns(table, name))
//     free(text);                       free(name);
//
// No summary may tie such a test to the acquisition. But the function has thought of the case, so
// the value is trusted on the side that does not release it.
#pragma once

#include "lower/control/FailureTests.h"

namespace rask {

class OwnershipTests {
public:
  OwnershipTests(const clang::Decl *Function, Contract &Rules)
      : Function(Function), Rules(Rules), Failures(Rules) {}

  /// The local variables that need no release once the condition has proved to be `Holds`.
  Variables excusedBy(const clang::IfStmt *Branch, bool Holds);

private:
  void readFunction();
  Variables guardedBy(const clang::IfStmt *Branch) const;

  const clang::Decl *Function;
  Contract &Rules;
  bool IsRead = false;
  /// Each pair is a variable, and a number that one call writes together with it.
  llvm::DenseSet<std::pair<const clang::Decl *, const clang::Decl *>> Flags;
  FailureTests Failures;
};

} // namespace rask
