#include "infer/Suspects.h"

#include "calls/Conventions.h"
#include "calls/Search.h"

#include "clang/AST/ASTContext.h"
#include "clang/AST/DeclCXX.h"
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

/// Whether the function gives an object that stays where it was found. It searches, it is a step
/// from one node to another such as `Node *Node::next() const`, or each call in it that gives such
/// an object is of a function like that.
static bool onlyFinds(const FunctionDecl *Function, QualType Type, unsigned CallsLeft = 3) {
  const auto *Method = dyn_cast<CXXMethodDecl>(Function);
  if (Method && Method->isConst() &&
      declaresSameEntity(Method->getParent(), Type->getPointeeCXXRecordDecl()))
    return true;
  if (!Function->hasBody())
    return false;
  if (searchesFor(Function, Type))
    return true;
  bool CallsFinder = false;
  auto CallsOther = [&](const Stmt *S) {
    const auto *Value = dyn_cast<Expr>(S);
    const auto *Call = Value && !Value->getType().isNull()
                           ? dyn_cast<CallExpr>(Value->IgnoreParenCasts())
                           : nullptr;
    if (!Call || !Function->getASTContext().hasSameUnqualifiedType(Value->getType(), Type))
      return false;
    const FunctionDecl *Callee = Call->getDirectCallee();
    CallsFinder = Callee && onlyFinds(Callee, Type, CallsLeft - 1);
    return !CallsFinder;
  };
  return CallsLeft > 0 && !containsAny(Function->getBody(), CallsOther) && CallsFinder;
}

/// The variable or the field in `name`, `name[index]` or `name + offset`.
static const Decl *storageOf(const Expr *E) {
  for (;;) {
    E = E->IgnoreParenCasts();
    if (const auto *Offset = dyn_cast<BinaryOperator>(E); Offset && Offset->isAdditiveOp())
      E = Offset->getLHS();
    else if (const auto *Element = dyn_cast<ArraySubscriptExpr>(E))
      E = Element->getBase();
    else
      return isa<DeclRefExpr, MemberExpr>(E) ? E->getReferencedDeclOfCallee() : nullptr;
  }
}

/// Whether the text is a literal, lies in a static array, or is one that the function puts in a
/// field or a global and leaves there, as in `pool->slots[n] = grow(...); return pool->slots[n];`.
static bool isStillHeld(const Expr *Text, const FunctionDecl *Function) {
  const auto *Storage = dyn_cast_or_null<ValueDecl>(storageOf(Text));
  if (!Storage || (isa<VarDecl>(Storage) && cast<VarDecl>(Storage)->hasLocalStorage()))
    return isa<StringLiteral>(Text->IgnoreParenCasts());
  const QualType Type = Storage->getType();
  return (Type->isArrayType() && Type->getPointeeOrArrayElementType()->isAnyCharacterType()) ||
         containsAny(Function->getBody(), [&](const Stmt *S) {
           const auto *Store = dyn_cast<BinaryOperator>(S);
           return Store && Store->getOpcode() == BO_Assign &&
                  storageOf(Store->getLHS()) == Storage &&
                  isa<CallExpr>(Store->getRHS()->IgnoreParenCasts());
         });
}

static bool returnsOnlyHeldText(const FunctionDecl *Function) {
  return isWritableText(Function->getReturnType()) &&
         !containsAny(Function->getBody(), [&](const Stmt *S) {
           const Expr *Given = isa<ReturnStmt>(S) ? cast<ReturnStmt>(S)->getRetValue() : nullptr;
           return Given && !isStillHeld(Given, Function) &&
                  !Given->IgnoreParenCasts()->isNullPointerConstant(
                      Function->getASTContext(), Expr::NPC_ValueDependentIsNotNull);
         });
}

void clearFoundResults(const FunctionDecl *Function, const Lowered &Body, Cases &Found) {
  const QualType Type = Function->getReturnType();
  if (!Body.AnyObject || !writableObjectOf(Type))
    return;
  for (Case &One : Found.All)
    if (const auto Result = One.Writes.find(AccessPath::result());
        Result != One.Writes.end() && Result->second.Is == Write::Kind::Received &&
        onlyFinds(Function, Type))
      Result->second.Is = Write::Kind::Unknown;
}

void suspectResults(const FunctionDecl *Function, const Lowered &Body, Cases &Found) {
  if (!Body.AnyObject)
    return;
  auto Suspect = [&](const AccessPath &Path, QualType Type) {
    auto IsListed = [&](const Effect &Receipt) { return Receipt.Operands.front() == Path; };
    if ((writableObjectOf(Type) ? !onlyFinds(Function, Type) : isWritableText(Type)) &&
        llvm::none_of(Found.MayAcquire, IsListed))
      Found.MayAcquire.push_back({Effect::Verb::Receive, {Path}, Body.AnyObject->Name});
  };
  if (!mayReturnArgument(Function) && !returnsOnlyHeldText(Function))
    Suspect(AccessPath::result(), Function->getReturnType());
  for (auto [Index, Parameter] : llvm::enumerate(Function->parameters()))
    if (QualType Type = Parameter->getType();
        Type->isPointerType() && !Type->getPointeeType().isConstQualified())
      Suspect(AccessPath::argument(Index).target(), Type->getPointeeType());
}

} // namespace rask
