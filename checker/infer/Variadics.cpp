#include "infer/Variadics.h"

#include "calls/Search.h"

#include "clang/AST/ASTContext.h"
#include "clang/AST/Expr.h"
#include "llvm/ADT/SetVector.h"

using namespace clang;

namespace rask {

static bool isObjectPointer(QualType Type) {
  if (!Type->isPointerType())
    return false;
  QualType Target = Type->getPointeeType();
  return Target->isVoidType() || (Target->isRecordType() && !Target.isConstQualified());
}

static bool hasListParameter(const FunctionDecl *Function) {
  const ASTContext &Context = Function->getASTContext();
  QualType List = Context.getBuiltinVaListType();
  return llvm::any_of(Function->parameters(), [&](const ParmVarDecl *Parameter) {
    QualType Type = Parameter->getOriginalType();
    return Context.hasSameUnqualifiedType(Type, List) ||
           (Type->isPointerType() && Context.hasSameUnqualifiedType(Type->getPointeeType(), List));
  });
}

bool takesExtraObjects(const FunctionDecl *Function) {
  if (!Function->isVariadic())
    return false;
  llvm::SmallSetVector<const Stmt *, 4> Bodies;
  Bodies.insert(Function->getBody());
  auto Takes = [&](const Stmt *S) {
    if (const auto *Call = dyn_cast<CallExpr>(S))
      if (const FunctionDecl *Callee = Call->getDirectCallee(); Callee && hasListParameter(Callee))
        Bodies.insert(Callee->getBody());
    const auto *Next = dyn_cast<VAArgExpr>(S);
    return Next && isObjectPointer(Next->getType());
  };
  // The set grows meanwhile.
  for (size_t Done = 0; Done < Bodies.size();)
    if (containsAny(Bodies[Done++], Takes))
      return true;
  return false;
}

} // namespace rask
