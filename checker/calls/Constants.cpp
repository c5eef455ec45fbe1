#include "calls/Constants.h"

#include "calls/Survey.h"

#include "clang/AST/DeclFriend.h"
#include "clang/AST/DeclTemplate.h"

using namespace clang;

namespace rask {

ConstantVariables::ConstantVariables(const ASTContext &Context) : Context(Context) {}
ConstantVariables::~ConstantVariables() = default;

std::optional<int64_t> ConstantVariables::initialValue(const VarDecl *Variable) const {
  QualType Type = Variable->getType();
  if (Variable->hasLocalStorage() || Variable->isWeak() || Type.isVolatileQualified() ||
      !Type->isIntegralOrEnumerationType())
    return std::nullopt;
  const Expr *Init = Variable->getAnyInitializer();
  Expr::EvalResult Result;
  if (!Init)
    return Variable->isExternallyVisible() ? std::nullopt : std::optional<int64_t>(0);
  if (Init->isValueDependent() || !Init->getType()->isIntegralOrEnumerationType() ||
      !Init->EvaluateAsInt(Result, Context))
    return std::nullopt;
  std::optional<int64_t> Value = Result.Val.getInt().tryExtValue();
  return Value == flow::Range::Max ? std::nullopt : Value;
}

std::optional<int64_t> ConstantVariables::declared(const VarDecl *Variable) const {
  return Variable->getType().isConstQualified() ? initialValue(Variable) : std::nullopt;
}

void ConstantVariables::scan(const Decl *D) {
  if (const auto *Friend = dyn_cast<FriendDecl>(D))
    D = Friend->getFriendDecl();
  if (const auto *Template = dyn_cast_or_null<TemplateDecl>(D))
    D = Template->getTemplatedDecl();
  if (!D || Context.getSourceManager().isInSystemHeader(D->getLocation()))
    return;
  if (isa<FunctionDecl, VarDecl, FieldDecl>(D))
    Uses->add(D);
  // A function's own declarations are its parameters and its local classes.
  if (const auto *Scope = dyn_cast<DeclContext>(D))
    for (const Decl *Member : Scope->decls())
      if (!isa<VarDecl>(Member) || !cast<VarDecl>(Member)->isLocalVarDecl())
        scan(Member);
}

std::optional<int64_t> ConstantVariables::neverWritten(const VarDecl *Variable) {
  // An editor shows the checker only the main file.
  std::optional<int64_t> Value =
      Variable->isExternallyVisible() || Variable->isStaticDataMember() || Variable->hasAttrs() ||
              !Context.getSourceManager().isInMainFile(Variable->getLocation())
          ? std::nullopt
          : initialValue(Variable);
  if (Value && !Uses) {
    Uses = std::make_unique<VariableUses>();
    for (const Decl *D : Context.getTraversalScope())
      scan(D);
  }
  return Value && llvm::none_of(Variable->redecls(),
                                [&](const VarDecl *One) { return Uses->isModified(One); })
             ? Value
             : std::nullopt;
}

} // namespace rask
