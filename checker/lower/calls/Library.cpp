// What is handed to library templates that have no model. Their bodies are not checked, so a value
// that they are given, or that they get from a callable, can be dropped unseen.

#include "lower/calls/Library.h"
#include "lower/values/Transfers.h"

#include "lower/values/Paths.h"
#include "lower/values/Wrappers.h"
#include "clang/AST/DeclTemplate.h"

using namespace clang;

namespace rask {

/// Whether this is a variable or field whose declaration has a `rask-storage` finding.
bool LibraryChecks::isReportedContainer(const Expr *E) {
  const ValueDecl *Declaration = nullptr;
  E = E ? E->IgnoreUnlessSpelledInSource() : nullptr;
  if (const auto *Iterator = dyn_cast_or_null<CXXMemberCallExpr>(E);
      Iterator && elementsOf(E->getType(), Types))
    return isReportedContainer(Iterator->getImplicitObjectArgument());
  if (const auto *Name = dyn_cast_or_null<DeclRefExpr>(E))
    Declaration = Name->getDecl();
  else if (const auto *Member = dyn_cast_or_null<MemberExpr>(E))
    Declaration = Member->getMemberDecl();
  return Declaration && Types.inContainer(Declaration->getType());
}

QualType LibraryChecks::genericType(const FunctionDecl *Callee, unsigned Index) {
  const FunctionDecl *Pattern = Callee->getTemplateInstantiationPattern(/*ForDefinition=*/false);
  if (!Pattern || Pattern->param_empty() || !marksOfParameter(Callee, Index).empty())
    return {};
  QualType Type = Pattern->getParamDecl(std::min(Index, Pattern->getNumParams() - 1))->getType();
  return Type->isDependentType() ? Type.getNonPackExpansionType() : QualType();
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
  if (!Types.strict(Is) || !C.Callee || C.Model || genericType(C.Callee, Index).isNull())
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

/// The linear type that a container's member, or a function that makes one, puts inside it.
const Shape *LibraryChecks::storedBy(const Call &C) {
  QualType Holder = C.Object ? C.Object->Type : C.Result;
  if (const Shape *Element = Types.inContainer(Holder))
    return Element;
  // The type of a `std::any` does not say what it holds, but the call's own does.
  const TypeModel *Model = Wrappers.modelOf(Holder);
  const TemplateArgumentList *Deduced = C.Callee->getTemplateSpecializationArgs();
  if (!Model || Model->Is != TypeModel::Kind::Container || !templateArguments(Holder).empty() ||
      !Deduced || Deduced->size() == 0 || Deduced->get(0).getKind() != TemplateArgument::Type)
    return nullptr;
  return Types.strict(Deduced->get(0).getAsType().getNonReferenceType());
}

/// Reports a value that the call makes inside a container, as `emplace_back("path")` does, or
/// copies into one.
void LibraryChecks::checkMadeInside(const Call &C) {
  const auto *Method = dyn_cast_or_null<CXXMethodDecl>(C.Callee);
  const Shape *Element =
      isUnmodelledLibrary(C) && C.Callee->getPrimaryTemplate() && (!Method || !Method->isConst())
          ? storedBy(C)
          : nullptr;
  if (!Element || C.Source == ReportedStore)
    return;
  for (const Operand &Given : C.Arguments) {
    if (Given.V.shape() && !Given.V.Movable && isOrDerivesFrom(Given.Type, Element->Type))
      return Transfers.copy(nullptr, Given);
    if ((Given.V.shape() && Given.V.Movable) || Types.inContainer(Given.Type) ||
        elementsOf(Given.Type, Types).How == Elements::Access::Yields)
      return;
  }
  reportStored(*Element, C);
}

void LibraryChecks::checkDuplicated(const Call &C, const Shape &Result) {
  if (!Types.strict(&Result) || !isAlgorithm(C) || !C.Source ||
      llvm::any_of(C.Arguments,
                   [](const Operand &Given) { return Given.V.shape() && Given.V.Movable; }))
    return;
  for (auto [Index, Given] : llvm::enumerate(C.Arguments)) {
    if (genericType(C.Callee, Index).isNull())
      continue;
    if (Given.V.shape() && sameStructure(*Given.V.shape(), Result) && !Result.IsHandle) {
      ReportedStore = C.Source;
      return Transfers.copy(nullptr, {Given.V, Given.Type, Given.Loc});
    }
    if (Elements Reached = elementsPassed(C, Index);
        Reached.Is == &Result && Reached.How != Elements::Access::Yields) {
      ReportedStore = C.Source;
      return reportElements(C, Given);
    }
  }
}

void LibraryChecks::checkOwnerCopies(const Call &C) {
  const auto *Constructor = dyn_cast_or_null<CXXConstructorDecl>(C.Callee);
  const auto *Method = dyn_cast_or_null<CXXMethodDecl>(C.Callee);
  if (!C.Callee || !C.Callee->isTemplateInstantiation() ||
      (Constructor && Constructor->isCopyOrMoveConstructor()) || (Method && Method->isConst()) ||
      !Rules.isInSystemHeader(C.Callee))
    return;
  QualType Holder = C.Object ? C.Object->Type : C.Result;
  if (!Wrappers.modelOf(Holder))
    return;
  SmallVector<TemplateArgument, 4> Held = templateArguments(Holder);
  for (auto [Index, Given] : llvm::enumerate(C.Arguments)) {
    QualType Parameter = C.parameterType(Index);
    auto IsItsType = [&](const TemplateArgument &Argument) {
      return Argument.getKind() == TemplateArgument::Type &&
             isOrDerivesFrom(Given.Type, Argument.getAsType());
    };
    // An argument that is passed by value has been checked as it was copied.
    if (!Parameter.isNull() && Parameter->isReferenceType() &&
        !Context.hasSameUnqualifiedType(Parameter.getNonReferenceType(), Holder) &&
        (Held.empty() || erasedSignature(Holder) ? Constructor != nullptr
                                                 : llvm::any_of(Held, IsItsType)))
      Transfers.checkOwnerCopy({.Moves = Given.V.Movable}, Given.Type, Given);
  }
}

/// A C function's writable `void *` that comes with a size, and with no callback to pass it to.
void LibraryChecks::checkBuffer(const Call &C, unsigned Index) {
  const Operand &Given = C.Arguments[Index];
  QualType Parameter = C.parameterType(Index);
  const Place *Object = Given.V.IsAddress ? Given.V.Where.any() : nullptr;
  if (!Object || !Types.strict(Object->Is) || !C.Callee || C.Model || Parameter.isNull() ||
      !Parameter->isVoidPointerType() || Parameter->getPointeeType().isConstQualified() ||
      !(C.Callee->getBuiltinID() || (C.Callee->isExternC() && Rules.isInSystemHeader(C.Callee))))
    return;
  auto IsSize = [](const ParmVarDecl *Other) { return Other->getType()->isIntegerType(); };
  auto IsCallback = [](const ParmVarDecl *Other) {
    return Other->getType()->isFunctionPointerType();
  };
  // A member may clear its own object if that has no linear field.
  if (llvm::any_of(C.Callee->parameters().drop_front(Index + 1), IsSize) &&
      llvm::none_of(C.Callee->parameters(), IsCallback) &&
      !(Object->IsThis && Object->Parts.empty()))
    Own.reject(Given.V.Where,
               {Site::Kind::Incomplete, Given.Loc, Object, "the bytes that are written over it"});
}

void LibraryChecks::checkLent(const Call &C, unsigned Index, Role As) {
  checkBuffer(C, Index);
  if (!isUnmodelledLibrary(C) || !C.Callee->isTemplateInstantiation())
    return;
  checkCallable(C, Index);
  checkElements(C, Index);
  // `template <class T> void exchange(T &a, T &b)` can do anything to what it is lent.
  const Operand &Given = C.Arguments[Index];
  QualType Generic = genericType(C.Callee, Index);
  if (As == Role::Modify && Types.strict(Given.V.shape()) && !Generic.isNull() &&
      Generic->isLValueReferenceType() && Generic->getPointeeType()->isTemplateTypeParmType() &&
      isAlgorithm(C) && elementUseOf(C) == ElementUse::Unknown && !elementsPassed(C, Index))
    Own.reject(Given.V.Where, {Site::Kind::Incomplete, Given.Loc, Given.V.Where.any(),
                               "what this template does to it, as it has no model"});
}

} // namespace rask
