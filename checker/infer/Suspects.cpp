#include "infer/Suspects.h"

#include "calls/Conventions.h"
#include "calls/Search.h"

#include "clang/AST/ASTContext.h"
#include "clang/AST/Expr.h"

using namespace clang;

namespace rask {

/// Whether the function walks a list or a tree with a variable of that type, as `job = job->next`
/// does. What it finds there still belongs to the list.
static bool searchesFor(const FunctionDecl *Function, QualType Type) {
  return containsAny(Function->getBody(), [&](const Stmt *S) {
    const auto *Step = dyn_cast<BinaryOperator>(S);
    const auto *Cursor = Step && Step->getOpcode() == BO_Assign
                             ? dyn_cast<DeclRefExpr>(Step->getLHS()->IgnoreParens())
                             : nullptr;
    return Cursor && Function->getASTContext().hasSameUnqualifiedType(Cursor->getType(), Type) &&
           containsAny(Step->getRHS(), [&](const Stmt *Part) {
             const auto *Name = dyn_cast<DeclRefExpr>(Part);
             return Name && Name->getDecl() == Cursor->getDecl();
           });
  });
}

void suspectResults(const FunctionDecl *Function, const Lowered &Body, Cases &Found) {
  if (!Body.AnyObject)
    return;
  auto Suspect = [&](const AccessPath &Path, QualType Type) {
    auto IsListed = [&](const Effect &Receipt) { return Receipt.Operands.front() == Path; };
    if ((writableObjectOf(Type) ? !searchesFor(Function, Type) : isWritableText(Type)) &&
        llvm::none_of(Found.MayAcquire, IsListed))
      Found.MayAcquire.push_back({Effect::Verb::Receive, {Path}, Body.AnyObject->Name});
  };
  if (!mayReturnArgument(Function))
    Suspect(AccessPath::result(), Function->getReturnType());
  for (auto [Index, Parameter] : llvm::enumerate(Function->parameters()))
    if (QualType Type = Parameter->getType();
        Type->isPointerType() && !Type->getPointeeType().isConstQualified())
      Suspect(AccessPath::argument(Index).target(), Type->getPointeeType());
}

} // namespace rask
