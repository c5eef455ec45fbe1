// Calls: evaluates the operands, chooses how to follow the callee, and makes the result.
#pragma once

#include "lower/Lowering.h"

namespace rask {

class CallLowering : Lowering {
public:
  explicit CallLowering(const Lowering &Parts) : Lowering(Parts) {}

  Value evalCall(const clang::CallExpr *E);
  Operand argument(const clang::Expr *E);
  Value perform(Call &C);
  Value resultOf(const Call &C, bool ConsumedOperand);
  Role roleOf(const Call &C, unsigned Index);
  Role roleOfObject(const Call &C);
  Ref objectOf(const Call &C);
  /// Applies the call to its operands, except those that `Skip` accepts (-1 is the object).
  bool passOperands(const Call &C, llvm::function_ref<bool(int)> Skip);
  Number finishOperands(const Call &C, llvm::function_ref<bool(int)> Skip);
  Ref learnHandle(const Value &V, const Shape &Handle);
  Ref storedHandle(const Value &V, const clang::Expr *E, const Shape &Handle);

  /// The out-parameters that calls have been given, in order.
  std::vector<Place *> OutParameters;

private:
  Operand object(const clang::Expr *E);
  Value callBySignature(Call &C);
  Number resultOfPure(const Call &C);
  Value assignByOperator(const Call &C);
  Value evalMemberPointerCall(const clang::CallExpr *E, const clang::BinaryOperator *Bound,
                              Call &C);
  clang::QualType resultAsWritten(const Call &C);
  void passObject(const Call &C, Role As);
  void passArgument(const Call &C, unsigned Index, Role As);
  void passTrusted(const Call &C, unsigned Index, Role As);
  bool mayTake(const Call &C, unsigned Index);
  bool couldKeep(const Call &C, unsigned Index);
  bool testsHandle(const Call &C);
  Value callByModel(const Call &C);

  llvm::DenseMap<CellId, Place *> StoredHandles;
  CellId UnseenCall = Code.number();
};

} // namespace rask
