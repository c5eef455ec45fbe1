#include "calls/Constants.h"

#include "calls/Survey.h"

#include "clang/AST/DeclFriend.h"
#include "clang/AST/DeclTemplate.h"

using namespace clang;

namespace rask {

ConstantVariables::ConstantVariables(const ASTContext &Context, SharedSymbols &Shared)
    : Context(Context), Shared(Shared) {}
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
  QualType Type = Variable->getType();
  if (!Type.isConstQualified())
    return std::nullopt;
  const Expr *Init = Variable->getAnyInitializer();
  if (Type->isPointerType() && !Type.isVolatileQualified() && !Variable->isWeak() && Init &&
      Init->IgnoreParenCasts()->isNullPointerConstant(Variable->getASTContext(),
                                                      Expr::NPC_ValueDependentIsNotNull))
    return 0;
  return initialValue(Variable);
}

static bool isExternalInteger(const Decl *D) {
  const auto *Variable = dyn_cast<VarDecl>(D);
  return Variable && Variable->hasGlobalStorage() && !Variable->isTemplated() &&
         !Variable->isStaticLocal() && !Variable->isStaticDataMember() &&
         Variable->getType()->isIntegralOrEnumerationType() && Variable->isExternallyVisible();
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
  if (isExternalInteger(D))
    Externals.insert(cast<VarDecl>(D)->getCanonicalDecl());
  // The initialisers of a function's variables are part of its body.
  if (const auto *Scope = dyn_cast<DeclContext>(D))
    for (const Decl *Member : Scope->decls())
      if (!isa<VarDecl>(Member) || !cast<VarDecl>(Member)->isLocalVarDecl() ||
          Member->isLocalExternDecl())
        scan(Member);
}

void ConstantVariables::scanOnce() {
  if (Uses)
    return;
  Uses = std::make_unique<VariableUses>();
  for (const Decl *D : Context.getTraversalScope())
    scan(D);
}

bool ConstantVariables::isWritten(const VarDecl *Variable) {
  scanOnce();
  return llvm::any_of(Variable->redecls(),
                      [&](const VarDecl *One) { return Uses->isModified(One); });
}

std::optional<int64_t> ConstantVariables::neverWritten(const VarDecl *Variable,
                                                       SummaryLookup SummaryOf) {
  std::optional<int64_t> Value;
  if (const FunctionDecl *StandIn = standInFor(Variable)) {
    const Summary *Returns = SummaryOf(StandIn);
    if (flow::Range Numbers = Returns && Returns->Outcomes.size() == 1
                                  ? Returns->Outcomes.front().Result
                                  : flow::Range();
        Numbers == flow::Range::only(Numbers.Lo))
      Value = Numbers.Lo;
  } else if (!Variable->isExternallyVisible() && !Variable->isStaticDataMember() &&
             !Variable->hasAttrs() &&
             // An editor shows the checker only the main file.
             Context.getSourceManager().isInMainFile(Variable->getLocation())) {
    Value = initialValue(Variable);
  }
  return Value && !isWritten(Variable) ? Value : std::nullopt;
}

const FunctionDecl *ConstantVariables::standInFor(const VarDecl *Variable) {
  return isExternalInteger(Variable) && Variable->hasDefinition() == VarDecl::DeclarationOnly
             ? Shared.importOf(Variable)
             : nullptr;
}

std::vector<const FunctionDecl *> ConstantVariables::exports() {
  scanOnce();
  std::vector<const FunctionDecl *> All;
  for (const VarDecl *Variable : Externals)
    if (Variable->hasDefinition() != VarDecl::DeclarationOnly || isWritten(Variable))
      if (const FunctionDecl *StandIn = Shared.exportOf(Variable))
        All.push_back(StandIn);
  return All;
}

std::optional<int64_t> ConstantVariables::contributedTo(const VarDecl *Variable) {
  return isWritten(Variable) ? std::nullopt : initialValue(Variable->getMostRecentDecl());
}

} // namespace rask
