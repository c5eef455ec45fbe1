// In unmarked code, a question that is asked twice gets the same answer twice.
//
//   if (path != "-") in = fopen(...);       if (job.is_piped()) pipe(ends);
//   if (path != "-") fclose(in);            if (job.is_piped()) close(ends[0]);
//
// The answer is a number that derives from the operands, so it is forgotten when one may change.

#include "lower/calls/Calls.h"
#include "lower/values/Paths.h"

#include "clang/AST/Attr.h"
#include "llvm/Support/xxhash.h"

using namespace clang;

namespace rask {

/// Each operand makes the chain of derived numbers longer.
constexpr size_t MaxOperands = 3;

static bool comparesForEquality(const FunctionDecl *Callee) {
  return llvm::is_contained({OO_EqualEqual, OO_ExclaimEqual}, Callee->getOverloadedOperator());
}

/// It is declared pure, or it is a `const` member or a comparison that can write to no operand. A
/// function object may do anything, though its operator is `const`.
static bool isQuestion(const FunctionDecl *Callee) {
  if (Callee->hasAttr<PureAttr>())
    return Callee->getReturnType()->isIntegerType();
  const auto *Method = dyn_cast<CXXMethodDecl>(Callee);
  auto IsOnlyRead = [](const ParmVarDecl *One) {
    const QualType Target = One->getType()->getPointeeType();
    return Target.isNull() || Target.isConstQualified();
  };
  return (Method ? Method->isConst() && !Method->isVolatile() : comparesForEquality(Callee)) &&
         Callee->getOverloadedOperator() != OO_Call && !Callee->isVariadic() &&
         llvm::all_of(Callee->parameters(), IsOnlyRead);
}

/// A number that is the same for two operands which are sure to be equal. Unknown if there is none.
Number CallLowering::identityOf(const Operand &Given) {
  const Expr *Written = Given.Source ? Given.Source->IgnoreUnlessSpelledInSource() : nullptr;
  if (const auto *Literal = dyn_cast_or_null<StringLiteral>(Written))
    return Number::constant(llvm::xxh3_64bits(Literal->getBytes()));
  // In `found == table.end()` only the first operand can change the answer.
  if (const auto *Bound = dyn_cast_or_null<CXXMemberCallExpr>(Written);
      Bound && Bound->getNumArgs() == 0 && Bound->getMethodDecl() && Given.Type->isRecordType() &&
      Bound->getMethodDecl()->getIdentifier() && Bound->getMethodDecl()->getName() == "end")
    return Number::constant(0);
  return !Given.Type.isNull() && Facts::isScalar(Given.Type) ? Given.V.Num : Paths.stateOf(Given.V);
}

Number CallLowering::answerTo(const Call &C) {
  const size_t Count = C.Arguments.size() + C.Object.has_value();
  if (!Memory.enabled() || !C.Callee || !Facts::isScalar(C.Result) || Count == 0 ||
      Count > MaxOperands || !isQuestion(C.Callee))
    return {};
  const Range Domain = Known.domain(C.Result);
  // `a != b` is the same question as `a == b`.
  const bool Compares = comparesForEquality(C.Callee) && C.Result->isBooleanType();
  constexpr uintptr_t Equality = 0x101;
  const uintptr_t Question =
      Compares ? Equality : reinterpret_cast<uintptr_t>(C.Callee->getCanonicalDecl());
  SmallVector<Number, MaxOperands> Operands;
  if (C.Object)
    Operands.push_back(identityOf(*C.Object));
  for (const Operand &Given : C.Arguments)
    Operands.push_back(identityOf(Given));
  if (llvm::none_of(Operands, [](const Number &One) { return One.Cell != None; }))
    return {};
  if (Operands.size() == 1)
    Operands.push_back(Number::constant(0));
  Number Answer = Operands.front();
  for (const Number &Next : llvm::drop_begin(Operands))
    Answer = Known.derive(Question, Answer, Next, Domain);
  if (Answer.Cell == None)
    return {};
  // A loop may wait for the answer to change.
  Paths.noteFactRead(Answer.Cell);
  if (!Compares || C.Callee->getOverloadedOperator() == OO_EqualEqual)
    return Answer;
  const CellId Opposite = Code.number(Domain);
  Code.fork(2, [&](size_t IsEqual) {
    Code.assume(Answer.Cell, Range::only(IsEqual));
    Code.set(Opposite, Range::only(!IsEqual));
  });
  return Number::in(Opposite);
}

} // namespace rask
