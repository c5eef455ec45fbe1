#include "types/Signature.h"

#include "clang/AST/DeclTemplate.h"
#include "clang/AST/ExprCXX.h"

using namespace clang;

namespace rask {

static std::optional<Role> markedRole(Marks On) {
  if (On.has(Mark::Consumes) || On.has(Mark::CallsOnce))
    return Role::Consume;
  if (On.has(Mark::TryAcquires))
    return Role::TryAcquire;
  if (On.has(Mark::AnyState))
    return Role::Ignore;
  if (On.has(Mark::TryConsumes))
    return Role::TryConsume;
  if (On.has(Mark::Acquires))
    return Role::Acquire;
  if (On.has(Mark::TestsLive))
    return Role::Test;
  return std::nullopt;
}

static Role roleOfType(QualType Type, bool IsHandle) {
  if (IsHandle && !Type->isReferenceType())
    return Role::Read;
  QualType Pointee = Type->getPointeeType();
  if (Pointee.isNull())
    return Role::Consume;
  if (Pointee.isConstQualified())
    return Role::Read;
  return Type->isRValueReferenceType() ? Role::Consume : Role::Modify;
}

Role roleOfParameter(const FunctionDecl *Function, unsigned Index, QualType Type, bool IsHandle) {
  std::optional<Role> Marked;
  if (Function)
    Marked = markedRole(marksOfParameter(Function, Index));
  if (!Marked && Function && Index == 0 && Function->hasCXXExplicitFunctionObjectParameter())
    Marked = markedRole(marksOf(Function));
  // What is passed by value is gone, whatever a misplaced mark says.
  if (Marked && !IsHandle && Type->getPointeeType().isNull())
    return Role::Consume;
  return Marked.value_or(roleOfType(Type, IsHandle));
}

Role roleOfObject(const CXXMethodDecl *Method) {
  if (Method->isExplicitObjectMemberFunction())
    return roleOfParameter(Method, 0, Method->getParamDecl(0)->getType(), false);
  if (std::optional<Role> Marked = markedRole(marksOf(Method)))
    return *Marked;
  if (Method->getRefQualifier() == RQ_RValue)
    return Role::Consume;
  return Method->isConst() ? Role::Read : Role::Modify;
}

/// Whether it is `*this`, under casts, `std::move` and accessors such as `derived()`.
static bool isOwnObject(const Expr *E) {
  E = E->IgnoreImplicit()->IgnoreParenCasts();
  if (const auto *Deref = dyn_cast<UnaryOperator>(E))
    return isOwnObject(Deref->getSubExpr());
  if (const auto *Accessor = dyn_cast<CXXMemberCallExpr>(E)) {
    const CXXRecordDecl *Reached = Accessor->getType()->getAsCXXRecordDecl();
    return Accessor->isGLValue() && Reached && Reached->hasDefinition() &&
           Reached->isDerivedFrom(Accessor->getRecordDecl()) &&
           isOwnObject(Accessor->getImplicitObjectArgument());
  }
  if (const auto *Move = dyn_cast<CallExpr>(E))
    return Move->isCallToStdMove() && isOwnObject(Move->getArg(0));
  return isa<CXXThisExpr>(E);
}

static bool mayReturn(const Stmt *Root) {
  SmallVector<const Stmt *> Work = {Root};
  while (!Work.empty()) {
    const Stmt *S = Work.pop_back_val();
    if (isa_and_nonnull<ReturnStmt, GotoStmt>(S))
      return true;
    if (S && !isa<LambdaExpr>(S))
      llvm::append_range(Work, S->children());
  }
  return false;
}

bool forwardsToDerived(const CXXMethodDecl *Method) {
  const auto *Body = roleOfObject(Method) == Role::Consume
                         ? dyn_cast_or_null<CompoundStmt>(Method->getBody())
                         : nullptr;
  if (!Body)
    return false;
  for (const Stmt *S : Body->body()) {
    const auto *Return = dyn_cast<ReturnStmt>(S);
    const auto *Group = dyn_cast<DeclStmt>(S);
    const auto *Variable = Group ? dyn_cast<VarDecl>(*Group->decl_begin()) : nullptr;
    const Expr *E = Return     ? Return->getRetValue()
                    : Variable ? Variable->getInit()
                               : dyn_cast<Expr>(S);
    const auto *Call = E ? dyn_cast<CXXMemberCallExpr>(E->IgnoreImplicit()) : nullptr;
    if (const CXXMethodDecl *Next = Call ? Call->getMethodDecl() : nullptr;
        Next && roleOfObject(Next) == Role::Consume &&
        isOwnObject(Call->getImplicitObjectArgument())) {
      const auto *Name = dyn_cast<MemberExpr>(Call->getCallee()->IgnoreParens());
      return (Next->isVirtual() && Name && !Name->hasQualifier()) ||
             Next->getParent()->isDerivedFrom(Method->getParent());
    }
    if (mayReturn(S))
      break;
  }
  return false;
}

bool marksChangeRoles(const FunctionDecl *Function) {
  auto Changes = [](Marks On) { return markedRole(On).value_or(Role::Test) < Role::Test; };
  if (isa<CXXMethodDecl>(Function) && Changes(marksOf(Function)))
    return true;
  for (unsigned I = 0; I < Function->getNumParams(); ++I)
    if (!Function->getParamDecl(I)->getType()->isRecordType() &&
        Changes(marksOfParameter(Function, I)))
      return true;
  return false;
}

static SmallVector<const CXXMethodDecl *> membersWith(const CXXRecordDecl *Class, Role Wanted) {
  SmallVector<const CXXMethodDecl *> Members;
  if (const CXXRecordDecl *Definition = Class->getDefinition())
    for (const Decl *D : Definition->decls())
      if (const auto *Method = dyn_cast_or_null<CXXMethodDecl>(D->getAsFunction());
          Method && Method->isInstance() && !Method->isDeleted() && roleOfObject(Method) == Wanted)
        Members.push_back(Method);
  return Members;
}

bool hasMember(const CXXRecordDecl *Class, Role Wanted) {
  return Class && Class->hasDefinition() &&
         (!membersWith(Class, Wanted).empty() ||
          llvm::any_of(Class->bases(), [&](const CXXBaseSpecifier &Base) {
            return hasMember(Base.getType()->getAsCXXRecordDecl(), Wanted);
          }));
}

SmallVector<const CXXMethodDecl *> consumingMembers(const CXXRecordDecl *Class) {
  return membersWith(Class, Role::Consume);
}

bool isAccessOperator(const FunctionDecl *Callee) {
  OverloadedOperatorKind Operator = Callee ? Callee->getOverloadedOperator() : OO_None;
  return Operator == OO_Arrow || Operator == OO_Subscript ||
         (Operator == OO_Star && Callee->getNumParams() == 0);
}

SmallVector<const FunctionDecl *> callOperators(const CXXRecordDecl *Class) {
  SmallVector<const FunctionDecl *> All;
  if (!Class || !Class->hasDefinition())
    return All;
  for (const Decl *D : Class->getDefinition()->decls()) {
    const FunctionDecl *Function = D->getAsFunction();
    if (!Function || Function->getOverloadedOperator() != OO_Call)
      continue;
    if (const auto *Template = dyn_cast<FunctionTemplateDecl>(D))
      llvm::append_range(All, Template->specializations());
    else
      All.push_back(Function);
  }
  for (const CXXBaseSpecifier &Base : Class->bases())
    All.append(callOperators(Base.getType()->getAsCXXRecordDecl()));
  return All;
}

const CXXMethodDecl *okMemberOf(const CXXRecordDecl *Class) {
  if (!Class || !Class->hasDefinition())
    return nullptr;
  for (const CXXMethodDecl *Method : Class->getDefinition()->methods())
    if (isOkMember(Method))
      return Method;
  for (const CXXBaseSpecifier &Base : Class->bases())
    if (const CXXMethodDecl *Inherited = okMemberOf(Base.getType()->getAsCXXRecordDecl()))
      return Inherited;
  return nullptr;
}

bool isOkMember(const FunctionDecl *Function) {
  const auto *Method = dyn_cast_or_null<CXXMethodDecl>(Function);
  return Method && Method->getIdentifier() && Method->getName() == "ok" && Method->isConst() &&
         Method->param_empty() && Method->getReturnType()->isBooleanType();
}

std::optional<flow::Range> successOf(const FunctionDecl *Function) {
  StringRef Text = successTextOf(Function);
  return Text.empty() ? std::nullopt : parseRange(Text);
}

} // namespace rask
