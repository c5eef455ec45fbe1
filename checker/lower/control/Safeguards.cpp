#include "lower/control/Safeguards.h"

#include "calls/Conventions.h"
#include "calls/Search.h"
#include "lower/values/Spelling.h"

#include "clang/AST/ASTContext.h"
#include "clang/AST/Expr.h"
#include "clang/Basic/SourceManager.h"
#include "clang/Lex/Lexer.h"

using namespace clang;

namespace rask {

/// The code in a macro's argument is its user's, so only the bodies of macros count.
static bool isInAssertion(SourceLocation At, const ASTContext &Context) {
  const SourceManager &Sources = Context.getSourceManager();
  for (; At.isMacroID(); At = Sources.getImmediateMacroCallerLoc(At)) {
    if (Sources.isMacroArgExpansion(At))
      continue;
    const StringRef Name = Lexer::getImmediateMacroName(At, Sources, Context.getLangOpts());
    if (hasWord(Name, {"assert", "precondition"}) || Name.ends_with_insensitive("_if_fail"))
      return true;
  }
  return false;
}

static bool leaves(const Stmt *Branch) {
  if (const auto *Block = dyn_cast_or_null<CompoundStmt>(Branch))
    return !Block->body_empty() && leaves(Block->body_back());
  return isa_and_nonnull<ReturnStmt, GotoStmt>(Branch);
}

const Stmt *failureOfAssertion(const IfStmt *Test, const ASTContext &Context) {
  const Stmt *Then = Test->getThen(), *Else = Test->getElse(), *Failure = nullptr;
  if (leaves(Then) != leaves(Else))
    Failure = leaves(Then) ? Then : Else;
  else if (isa<NullStmt>(Then))
    Failure = Else;
  else if (isa<CallExpr>(Then) && !Else)
    Failure = Then;
  return Failure && isInAssertion(Test->getIfLoc(), Context) ? Failure : nullptr;
}

bool mendsItsCondition(const IfStmt *Test, const ASTContext &Context) {
  const auto *Comparison =
      dyn_cast_or_null<BinaryOperator>(Test->getCond() ? Test->getCond()->IgnoreParens() : nullptr);
  if (Test->getElse() || !Comparison || !Comparison->isRelationalOp() ||
      Comparison->HasSideEffects(Context))
    return false;
  const Expr *Left = Comparison->getLHS()->IgnoreParenImpCasts(),
             *Right = Comparison->getRHS()->IgnoreParenImpCasts();
  if (!Left->isLValue() || !Right->isLValue() || !Left->getType()->isIntegerType())
    return false;
  return containsAny(Test->getThen(), [&](const Stmt *S) {
    const auto *Write = dyn_cast<BinaryOperator>(S);
    return Write && Write->getOpcode() == BO_Assign &&
           (areSpeltAlike(Write->getLHS(), Left, Context) ||
            areSpeltAlike(Write->getLHS(), Right, Context));
  });
}

/// Whether it is what is left of the largest size after a subtraction or a division.
static bool isRoomLeft(const Expr *E, const ASTContext &Context) {
  const auto *Step = dyn_cast<BinaryOperator>(E->IgnoreParenCasts());
  if (!Step || (Step->getOpcode() != BO_Sub && Step->getOpcode() != BO_Div) ||
      !isWideSize(Step->getType(), Context) || Step->isValueDependent())
    return false;
  if (isRoomLeft(Step->getLHS(), Context))
    return true;
  Expr::EvalResult Largest;
  return Step->getLHS()->EvaluateAsInt(Largest, Context) &&
         (Largest.Val.getInt().isAllOnes() || Largest.Val.getInt().isMaxSignedValue());
}

std::optional<bool> valueWithoutOverflow(const Expr *Test, const ASTContext &Context) {
  const auto *Comparison = dyn_cast<BinaryOperator>(Test);
  if (!Comparison || !Comparison->isRelationalOp())
    return std::nullopt;
  bool IsOnLeft = isRoomLeft(Comparison->getLHS(), Context);
  if (IsOnLeft == isRoomLeft(Comparison->getRHS(), Context))
    return std::nullopt;
  return IsOnLeft == (Comparison->getOpcode() == BO_GT || Comparison->getOpcode() == BO_GE);
}

} // namespace rask
