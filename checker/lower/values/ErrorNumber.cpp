#include "lower/values/ErrorNumber.h"

#include "calls/Survey.h"

#include "clang/Lex/Lexer.h"

using namespace clang;

namespace rask {

/// The standard makes it a macro, and each library has its own function behind that.
bool namesErrno(const Expr *E, const ASTContext &Context) {
  const auto *Target = dyn_cast<UnaryOperator>(E->IgnoreParens());
  return Target && Target->getOpcode() == UO_Deref && Target->getOperatorLoc().isMacroID() &&
         isa<CallExpr>(Target->getSubExpr()->IgnoreParens()) &&
         Lexer::getImmediateMacroName(Target->getOperatorLoc(), Context.getSourceManager(),
                                      Context.getLangOpts()) == "errno";
}

/// The operands that the statement sets to 0, or tests against 0.
static SmallVector<const Expr *, 2> heldAgainstZero(const Stmt *S, const ASTContext &Context) {
  if (const auto *Branch = dyn_cast<IfStmt>(S); Branch && Branch->getCond())
    return {Branch->getCond()};
  if (const auto *Choice = dyn_cast<AbstractConditionalOperator>(S))
    return {Choice->getCond()};
  if (const auto *Not = dyn_cast<UnaryOperator>(S); Not && Not->getOpcode() == UO_LNot)
    return {Not->getSubExpr()};
  const auto *Binary = dyn_cast<BinaryOperator>(S);
  if (!Binary || Binary->isValueDependent())
    return {};
  if (Binary->isLogicalOp())
    return {Binary->getLHS(), Binary->getRHS()};
  Expr::EvalResult Other;
  if ((Binary->getOpcode() == BO_Assign || Binary->isComparisonOp()) &&
      Binary->getRHS()->EvaluateAsInt(Other, Context) && Other.Val.getInt().isZero())
    return {Binary->getLHS()};
  return {};
}

bool ErrorNumber::isPositive(const Expr *E) {
  const ASTContext &Context = Function->getASTContext();
  if (!namesErrno(E, Context))
    return false;
  if (!MayBeZero) {
    MayBeZero = false;
    forEachStatement(Function, [&](const Stmt *S) {
      for (const Expr *Operand : heldAgainstZero(S, Context))
        if (namesErrno(Operand->IgnoreParenImpCasts(), Context))
          MayBeZero = true;
    });
  }
  return !*MayBeZero;
}

} // namespace rask
