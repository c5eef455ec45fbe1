// What is handed to library templates that have no model. Their bodies are not checked, so a value
// that they are given, or that they get from a callable, can be dropped unseen.

#include "lower/calls/Library.h"
#include "lower/values/Transfers.h"

#include "clang/AST/DeclTemplate.h"

using namespace clang;

namespace rask {

/// Whether this is a variable or field whose declaration has a `rask-storage` finding.
bool LibraryChecks::isReportedContainer(const Expr *E) {
  const ValueDecl *Declaration = nullptr;
  E = E ? E->IgnoreParenImpCasts() : nullptr;
  if (const auto *Name = dyn_cast_or_null<DeclRefExpr>(E))
    Declaration = Name->getDecl();
  else if (const auto *Member = dyn_cast_or_null<MemberExpr>(E))
    Declaration = Member->getMemberDecl();
  return Declaration && Types.inContainer(Declaration->getType());
}

/// Whether a template's author could not have known that this parameter is linear.
static bool isGenericParameter(const FunctionDecl *Callee, unsigned Index) {
  const FunctionDecl *Pattern = Callee->getTemplateInstantiationPattern(/*ForDefinition=*/false);
  return Pattern && Pattern->getNumParams() > 0 && marksOfParameter(Callee, Index).empty() &&
         Pattern->getParamDecl(std::min(Index, Pattern->getNumParams() - 1))
             ->getType()
             ->isDependentType();
}

/// Whether the call builds a user's class in place, with a constructor that takes the value, as
/// `make_shared<Session>(std::move(socket))` does.
bool LibraryChecks::buildsOwner(const Call &C, const Operand &Given) {
  for (const TemplateArgument &Argument : templateArguments(C.Object ? C.Object->Type : C.Result)) {
    const CXXRecordDecl *Class = Argument.getKind() == TemplateArgument::Type
                                     ? Argument.getAsType()->getAsCXXRecordDecl()
                                     : nullptr;
    if (!Class || !Class->hasDefinition() || Rules.isInSystemHeader(Class) ||
        Types.of(Argument.getAsType()))
      continue;
    for (const CXXConstructorDecl *Constructor : Class->ctors())
      for (auto [Index, Parameter] : llvm::enumerate(Constructor->parameters()))
        if (QualType Type = Parameter->getType();
            isOrDerivesFrom(Given.Type, Type.getNonReferenceType()) &&
            roleOfParameter(Constructor, Index, Type, Transfers.shapeOf(Given)->IsHandle) ==
                Role::Consume)
          return true;
  }
  return false;
}

bool LibraryChecks::isUnmodelledLibrary(const Call &C) {
  return C.Callee && !C.Model && !StorageReported && Rules.isInSystemHeader(C.Callee) &&
         !(C.Object && isReportedContainer(C.Object->Source));
}

void LibraryChecks::checkGivenAway(const Call &C, unsigned Index) {
  const Operand &Given = C.Arguments[Index];
  const Shape *Is = Transfers.shapeOf(Given);
  if (!Types.strict(Is) || !C.Callee || C.Model || !isGenericParameter(C.Callee, Index))
    return;
  if (Is->IsHandle && !Rules.isInSystemHeader(C.Callee))
    return Code.report({Site::Kind::Incomplete, Given.Loc, Given.V.Where.any(),
                        "a handle into a template, which sees only its underlying type"});
  const auto *Method = dyn_cast<CXXMethodDecl>(C.Callee);
  if (!isUnmodelledLibrary(C) || (Method && isTypeMark(marksOf(Method->getParent()))) ||
      buildsOwner(C, Given))
    return;
  Code.report({Site::Kind::Storage, Given.Loc, Given.V.Where.any(), "", nullptr, C.Callee});
  ReportedStore = C.Source;
}

void LibraryChecks::reportStored(const Shape &Is, const Call &By) {
  Code.report({Site::Kind::Storage, By.Loc, &Own.create(Is, Place::Origin::Temporary, By.Loc), "",
               nullptr, By.Callee});
}

/// Reports a value that the call makes inside a container, as `emplace_back("path")` does.
void LibraryChecks::checkMadeInside(const Call &C) {
  if (!isUnmodelledLibrary(C) || !C.Callee->getPrimaryTemplate() ||
      llvm::any_of(C.Arguments,
                   [&](const Operand &A) { return A.V.Where || Types.inContainer(A.Type); }))
    return;
  const auto *Method = dyn_cast<CXXMethodDecl>(C.Callee);
  const Shape *Element = Types.inContainer(C.Object ? C.Object->Type : C.Result);
  if (Element && (!Method || !Method->isConst()))
    reportStored(*Element, C);
}

/// Reports a callable that the library would call in a way that loses a value: it drops the
/// result, or it passes ownership to a parameter that only borrows.
void LibraryChecks::checkCallable(const Call &C, const Operand &Callable) {
  if ((!Callable.V.Function && !Callable.V.Closure) || Callable.V.shape() ||
      !isUnmodelledLibrary(C) || !C.Callee->isTemplateInstantiation())
    return;
  SmallVector<const FunctionDecl *> Targets = callOperators(Callable.V.Closure);
  if (Callable.V.Function)
    Targets = {Callable.V.Function};
  const FunctionProtoType *Erased = isa<CXXMethodDecl>(C.Callee)
                                        ? erasedSignature(C.Object ? C.Object->Type : C.Result)
                                        : nullptr;
  QualType Wanted = Erased ? Erased->getReturnType() : C.Result;
  for (const FunctionDecl *Target : Targets) {
    QualType Result = Target->getReturnType();
    if (const Shape *Is = Types.strict(Result);
        Is && !Types.of(Wanted) && !isOrDerivesFrom(Result, Wanted))
      return reportStored(*Is, C);
    for (unsigned I = 0; Erased && I < std::min(Erased->getNumParams(), Target->getNumParams());
         ++I) {
      QualType Passed = Erased->getParamType(I);
      const Shape *Is =
          Passed->isLValueReferenceType() ? nullptr : Types.strict(Passed.getNonReferenceType());
      if (Is && !Is->IsHandle && !Target->isCXXInstanceMember() == bool(Callable.V.Function) &&
          roleOfParameter(Target, I, Target->getParamDecl(I)->getType(), false) != Role::Consume)
        return reportStored(*Is, C);
    }
  }
}

} // namespace rask
