// Calls: evaluates the operands, chooses how to follow the callee, and makes the result.
#pragma once

#include "calls/Callees.h"
#include "lower/Lowering.h"
#include <deque>

namespace rask {

class CallLowering : Lowering {
public:
  explicit CallLowering(const Lowering &Parts) : Lowering(Parts) {}

  Value evalCall(const clang::CallExpr *E);
  Operand argument(const clang::Expr *E, const Call &To, unsigned Index);
  Value perform(Call &C);
  Value resultOf(const Call &C, bool ConsumedOperand);
  Ref objectOf(const Call &C);
  /// Whether the constructor may give the address of its object to something that keeps it.
  bool mayKeepThis(const clang::CXXConstructExpr *Construct);

  // Answers.cpp: calls that only ask a question.
  /// What the call returns each time, while its operands stay as they are. Unknown for other calls.
  Number answerTo(const Call &C);

  /// The out-parameters that calls have been given, in order.
  std::vector<Place *> OutParameters;
  /// The variables that have been given a value which only a habit makes owed.
  llvm::SmallPtrSet<const clang::VarDecl *, 4> OwedByHabit;

private:
  /// What the bodies that the call can reach do; null if that is not known.
  const Summary *inferredFor(const Call &C);
  Operand object(const clang::Expr *E);
  Role roleOf(const Call &C, unsigned Index);
  Role roleOfObject(const Call &C);
  CallSite describe(const Call &C);
  Value apply(const Call &C);
  Value inlineOrApply(Call &C);
  Value assignByOperator(const Call &C);
  Value evalMemberPointerCall(const clang::CallExpr *E, const clang::BinaryOperator *Bound,
                              Call &C);
  clang::QualType resultAsWritten(const Call &C);
  Number identityOf(const Operand &Given);

  std::deque<Summary> Agreements;
};

} // namespace rask
