#include "lower/values/ErrorNumber.h"

#include "calls/Survey.h"

#include "clang/Lex/Lexer.h"

using namespace clang;

namespace rask {

/// The standard makes it a macro, and each library has its own function behind that.
static bool namesErrno(const Expr *E, const ASTContext &Context) {
  const auto *Target = dyn_cast<UnaryOperator>(E->IgnoreParens());
  return Target && Target->getOpcode() == UO_Deref && Target->getOperatorLoc().isMacroID() &&
         isa<CallExpr>(Target->getSubExpr()->IgnoreParens()) &&
         Lexer::getImmediateMacroName(Target->getOperatorLoc(), Context.getSourceManager(),
                                      Context.getLangOpts()) == "errno";
}

bool ErrorNumber::isPositive(const Expr *E) {
  const ASTContext &Context = Function->getASTContext();
  if (!namesErrno(E, Context))
    return false;
  if (!IsCleared) {
    IsCleared = false;
    forEachStatement(Function, [&](const Stmt *S) {
      const auto *Assign = dyn_cast<BinaryOperator>(S);
      Expr::EvalResult Stored;
      if (Assign && Assign->getOpcode() == BO_Assign && namesErrno(Assign->getLHS(), Context) &&
          Assign->getRHS()->EvaluateAsInt(Stored, Context) && Stored.Val.getInt().isZero())
        IsCleared = true;
    });
  }
  return !*IsCleared;
}

} // namespace rask
