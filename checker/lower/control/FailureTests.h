// Branches that ask whether the call before them has failed, in a way that no summary can follow.
//
//   text = pop(stack);        Status status = load(&text);      file = open_log(error_code);
//   if (stack->error)         if (!status.ok())                 if (error_code)
//     return;                   return status;                    return;
//
// A call that has failed has given nothing, so on that side the value is trusted.
#pragma once

#include "calls/Contract.h"
#include "lower/control/CallSteps.h"

#include "llvm/ADT/MapVector.h"

namespace rask {

class FailureTests {
public:
  explicit FailureTests(Contract &Rules) : Rules(Rules) {}

  /// Takes all the statements and expressions of a function, in source order.
  void read(const clang::Stmt *S);
  /// The local variables that a call has not filled, if the condition has proved to be `Holds`.
  Variables leftEmptyBy(const clang::IfStmt *Branch, bool Holds) const;

private:
  void readAfter(const CallStep &Step, llvm::ArrayRef<clang::Stmt *> Following);
  bool asksAboutFailure(const clang::IfStmt *Branch, const CallStep &Before) const;
  void followErrorObjects(const clang::Stmt *S);
  bool isModelled(const CallStep &Step) const;

  Contract &Rules;
  /// Each branch, with what the call before it gives.
  llvm::DenseMap<const clang::IfStmt *, Variables> Found;
  /// Each error object that a call has been handed and no branch has asked about, with the results.
  llvm::MapVector<const clang::VarDecl *, Variables> Unasked;
};

} // namespace rask
