// Conditions, and what each side of a branch learns from them.
#pragma once

#include "lower/Lowering.h"
#include "lower/control/OwnershipTests.h"
#include "lower/control/PointerTests.h"

namespace rask {

class ConditionLowering : Lowering {
public:
  explicit ConditionLowering(const Lowering &Parts) : Lowering(Parts) {}

  void branch(const clang::Expr *E, BlockId True, BlockId False);
  /// The same for a full expression, whose temporaries end on both sides.
  void branchFull(const clang::Expr *E, BlockId True, BlockId False);
  void forkOnComparison(clang::BinaryOperatorKind Operator, const Operand &Left,
                        const Operand &Right, llvm::function_ref<void(bool)> Then);
  void assumeValue(const Value &V, const Test &Condition);
  /// Ends the runs in which the result of a call does not stand for success, or for failure.
  void assumeSuccess(const Operand &Result, bool Succeeds);
  /// Whether there is any telling if this result stands for success.
  bool showsSuccess(const Operand &Result);
  Value evalAsFlag(const clang::Expr *E);
  /// Trusts the values that the function does not take for its own on this side of the branch.
  void trustDisowned(const clang::IfStmt *Branch, bool Holds);

private:
  void branchOnTest(const clang::Expr *E, BlockId True, BlockId False);
  std::optional<bool> successAsWritten(const Operand &Result);
  Value evalBitTest(const clang::BinaryOperator *E, BlockId &True, BlockId &False);
  void branchOnComparison(const clang::BinaryOperator *E, BlockId True, BlockId False);
  void assumeSameAddress(const Operand &LeftSide, const Operand &RightSide, bool Same);

  PointerTests Tests{Unit};
  OwnershipTests Asked{Unit, Rules};
};

} // namespace rask
