#include "lower/control/CallSteps.h"

#include "calls/Search.h"
#include "lower/values/ErrorNumber.h"

#include "clang/AST/ExprCXX.h"

using namespace clang;

namespace rask {

const VarDecl *variableIn(const Expr *E) {
  const auto *Name = dyn_cast<DeclRefExpr>(E->IgnoreParenCasts());
  return Name ? dyn_cast<VarDecl>(Name->getDecl()) : nullptr;
}

const VarDecl *filledThrough(const Expr *Argument) {
  if (Argument->isLValue())
    return Argument->getType().isConstQualified() ? nullptr : variableIn(Argument);
  const auto *Address = dyn_cast<UnaryOperator>(Argument->IgnoreParenCasts());
  return Address && Address->getOpcode() == UO_AddrOf ? variableIn(Address->getSubExpr()) : nullptr;
}

bool isLocalScalar(const VarDecl *Variable) {
  return Variable && Variable->hasLocalStorage() && !isa<ParmVarDecl>(Variable) &&
         Variable->getType()->isScalarType();
}

/// The call in `load()`, `Status(load())`, `!load()` or `load().ok()`.
static const CallExpr *callIn(const Expr *E) {
  for (;;) {
    E = E->IgnoreUnlessSpelledInSource()->IgnoreParenCasts()->IgnoreImplicit();
    const auto *Wraps = dyn_cast<CXXConstructExpr>(E);
    const auto *Asks = dyn_cast<CXXMemberCallExpr>(E);
    const auto *Not = dyn_cast<UnaryOperator>(E);
    if (Wraps && Wraps->getNumArgs() == 1)
      E = Wraps->getArg(0);
    else if (Asks && Asks->getNumArgs() == 0 && Asks->getImplicitObjectArgument() &&
             isa<CallExpr>(Asks->getImplicitObjectArgument()->IgnoreImplicit()))
      E = Asks->getImplicitObjectArgument();
    else if (Not && Not->getOpcode() == UO_LNot)
      E = Not->getSubExpr();
    else
      return dyn_cast<CallExpr>(E);
  }
}

CallStep stepIn(const Stmt *S, const ASTContext &Context) {
  CallStep Found;
  const auto *Value = dyn_cast_or_null<Expr>(S);
  const Expr *Bare = Value ? Value->IgnoreImplicit() : nullptr;
  const VarDecl *Target = nullptr;
  if (const auto *Group = dyn_cast_or_null<DeclStmt>(S)) {
    Target = dyn_cast<VarDecl>(*std::prev(Group->decl_end()));
    Value = Target ? Target->getInit() : nullptr;
  } else if (const auto *Assign = dyn_cast_or_null<BinaryOperator>(Bare);
             Assign && Assign->getOpcode() == BO_Assign) {
    Target = variableIn(Assign->getLHS());
    Value = Assign->getRHS();
    Found.SetsErrno = namesErrno(Assign->getLHS(), Context);
  } else if (const auto *Operator = dyn_cast_or_null<CXXOperatorCallExpr>(Bare);
             Operator && Operator->getOperator() == OO_Equal) {
    Target = variableIn(Operator->getArg(0));
    Value = Operator->getArg(1);
  }
  // In `errno = -make(&context);` the call stands inside the value.
  if (Found.SetsErrno)
    containsAny(Value, [&](const Stmt *Part) { return Found.Call = dyn_cast<CallExpr>(Part); });
  else if (Value)
    Found.Call = callIn(Value);
  if (!Found.Call)
    return Found;
  auto Add = [&](const VarDecl *One) {
    if (isLocalScalar(One))
      Found.Written.push_back(One);
    else if (One && One->getType().getNonReferenceType()->isRecordType())
      Found.Objects.push_back(One);
  };
  Add(Target);
  for (const Expr *Argument : Found.Call->arguments())
    Add(filledThrough(Argument));
  return Found;
}

} // namespace rask
