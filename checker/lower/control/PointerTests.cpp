#include "lower/control/PointerTests.h"

#include "calls/Search.h"

#include "clang/AST/ASTContext.h"
#include "clang/AST/ExprCXX.h"

using namespace clang;

namespace rask {

/// The field in `--object->field` or `object->field -= 1`.
static const MemberExpr *decrementedBy(const Stmt *S) {
  const Expr *Target = nullptr;
  if (const auto *Unary = dyn_cast<UnaryOperator>(S); Unary && Unary->isDecrementOp())
    Target = Unary->getSubExpr();
  else if (const auto *Binary = dyn_cast<BinaryOperator>(S);
           Binary && Binary->getOpcode() == BO_SubAssign) {
    if (const auto *Step = dyn_cast<IntegerLiteral>(Binary->getRHS()->IgnoreParenImpCasts());
        Step && Step->getValue() == 1)
      Target = Binary->getLHS();
  } else if (const auto *Overloaded = dyn_cast<CXXOperatorCallExpr>(S);
             Overloaded && Overloaded->getOperator() == OO_MinusMinus)
    Target = Overloaded->getArg(0);
  return Target ? dyn_cast<MemberExpr>(Target->IgnoreParenImpCasts()) : nullptr;
}

/// The field in `atomic_load(&object->field)` or `__sync_sub_and_fetch(&object->field, 1)`.
static const MemberExpr *accessedAtomicallyBy(const Expr *E, const ASTContext &Context) {
  const Expr *Address = nullptr;
  if (const auto *Atomic = dyn_cast<AtomicExpr>(E))
    Address = Atomic->getPtr();
  else if (const auto *Call = dyn_cast<CallExpr>(E);
           Call && Call->getNumArgs() > 0 && Call->getBuiltinCallee() &&
           StringRef(Context.BuiltinInfo.getName(Call->getBuiltinCallee())).starts_with("__sync_"))
    Address = Call->getArg(0);
  const auto *Taken = Address ? dyn_cast<UnaryOperator>(Address->IgnoreParenCasts()) : nullptr;
  return Taken && Taken->getOpcode() == UO_AddrOf
             ? dyn_cast<MemberExpr>(Taken->getSubExpr()->IgnoreParens())
             : nullptr;
}

bool PointerTests::isDecremented(const ValueDecl *Field) {
  if (!Decremented) {
    Decremented.emplace();
    containsAny(Function->getBody(), [&](const Stmt *S) {
      if (const MemberExpr *Member = decrementedBy(S))
        Decremented->insert(Member->getMemberDecl());
      return false;
    });
  }
  return Decremented->contains(Field);
}

/// The pointer to the object whose count of references `Number` reads, if it looks like one.
const Expr *PointerTests::countedObject(const Expr *Number) {
  const MemberExpr *Count = decrementedBy(Number);
  if (!Count)
    Count = accessedAtomicallyBy(Number, Function->getASTContext());
  if (const auto *Read = dyn_cast<MemberExpr>(Number); Read && isDecremented(Read->getMemberDecl()))
    Count = Read;
  while (Count && !Count->isArrow())
    Count = dyn_cast<MemberExpr>(Count->getBase()->IgnoreParenImpCasts());
  return Count ? Count->getBase() : nullptr;
}

std::optional<Doubt> PointerTests::doubtFrom(const Expr *Condition) {
  const ASTContext &Context = Function->getASTContext();
  const Expr *Tested = Condition;
  BinaryOperatorKind Operator = BO_NE;
  llvm::APSInt Bound = llvm::APSInt::get(0);
  if (const auto *Comparison = dyn_cast<BinaryOperator>(Condition);
      Comparison && (Comparison->isEqualityOp() || Comparison->isRelationalOp())) {
    if (!Comparison->getLHS()->getType()->isIntegerType())
      return std::nullopt;
    Expr::EvalResult Constant;
    bool IsOnRight = Comparison->getRHS()->EvaluateAsInt(Constant, Context);
    if (!IsOnRight && !Comparison->getLHS()->EvaluateAsInt(Constant, Context))
      return std::nullopt;
    Tested = IsOnRight ? Comparison->getLHS() : Comparison->getRHS();
    Operator = IsOnRight ? Comparison->getOpcode()
                         : BinaryOperator::reverseComparisonOp(Comparison->getOpcode());
    Bound = Constant.Val.getInt();
  } else if (!Condition->getType()->isIntegerType()) {
    return std::nullopt;
  }

  const Expr *Pointer = nullptr;
  bool IsErrorCode =
      Bound.isUnsigned() && Bound.isSignBitSet() && BinaryOperator::isRelationalOp(Operator);
  if (IsErrorCode)
    Pointer = Tested->IgnoreParenCasts();
  else if (Bound == 0 || Bound == 1)
    Pointer = countedObject(Tested->IgnoreParenCasts());
  if (!Pointer || !Pointer->getType()->isPointerType() || Pointer->HasSideEffects(Context))
    return std::nullopt;
  // Both idioms leave the doubt on the side that a very large number takes.
  return Doubt{Pointer, Operator == BO_GT || Operator == BO_GE || Operator == BO_NE, IsErrorCode};
}

} // namespace rask
