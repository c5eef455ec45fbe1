// Ranges, iterators and callables that are handed to a library template. Unless a model says what
// it does with the elements, it may move from them, assign to them or drop them.

#include "lower/calls/Library.h"
#include "types/Signature.h"

using namespace clang;

namespace rask {

using Access = Elements::Access;

/// The constant that a call such as `std::ranges::sort(files)` names, or null.
static const VarDecl *functionObjectOf(const Call &C) {
  const Expr *Object =
      C.Object && C.Callee->getOverloadedOperator() == OO_Call ? C.Object->Source : nullptr;
  const auto *Name = Object ? dyn_cast<DeclRefExpr>(Object->IgnoreParenImpCasts()) : nullptr;
  const auto *Variable = Name ? dyn_cast<VarDecl>(Name->getDecl()) : nullptr;
  return Variable && Variable->isFileVarDecl() ? Variable : nullptr;
}

/// A function template or a function object, and not an operator or a member of some collection.
bool LibraryChecks::isAlgorithm(const Call &C) {
  if (!isUnmodelledLibrary(C) || !C.Callee->getPrimaryTemplate())
    return false;
  return functionObjectOf(C) ||
         (!C.Callee->isCXXInstanceMember() && !C.Callee->isOverloadedOperator());
}

ElementUse LibraryChecks::elementUseOf(const Call &C) {
  const NamedDecl *Called = functionObjectOf(C);
  return Rules.Models.models().elementUse(modelName(Called ? Called : C.Callee));
}

Elements LibraryChecks::elementsPassed(const Call &C, unsigned Index) {
  const Operand &Given = C.Arguments[Index];
  if (Given.Type.isNull() || genericType(C.Callee, Index).isNull() ||
      isReportedContainer(Given.Source))
    return {};
  // A lone pointer is the address of one value, and two are a range.
  auto IsItsLike = [&](const Operand &Other) {
    return !Other.Type.isNull() && Context.hasSameUnqualifiedType(Other.Type, Given.Type);
  };
  if (Given.Type->isPointerType() && !Given.V.Where.isVague() &&
      llvm::count_if(C.Arguments, IsItsLike) < 2)
    return {};
  return elementsOf(Given.Type, Types);
}

void LibraryChecks::reportElements(const Call &C, const Operand &Given) {
  // The two ends of a range are one mistake.
  if (C.Source && std::exchange(ReportedAlgorithm, C.Source) == C.Source &&
      !Own.goesByBodies(Given.V.Where))
    return Own.silence(Given.V.Where);
  Own.reject(Given.V.Where, {Site::Kind::Incomplete, C.Loc, Given.V.Where.any(),
                             "what this call does with the elements"});
}

bool LibraryChecks::checkLost(const Call &C, const Operand &Given) {
  if (StorageReported || isReportedContainer(Given.Source) ||
      elementsOf(Given.Type, Types).How == Access::Reads)
    return false;
  reportElements(C, Given);
  return true;
}

static bool takesOwnership(const FunctionDecl *Target, const Shape &Element, Shapes &Types) {
  return llvm::any_of(Target->parameters(), [&](const ParmVarDecl *Parameter) {
    QualType Type = Parameter->getType();
    return Types.of(Type.getNonReferenceType()) == &Element &&
           roleOfParameter(Target, Parameter->getFunctionScopeIndex(), Type, Element.IsHandle) >=
               Role::Consume;
  });
}

void LibraryChecks::checkElements(const Call &C, unsigned Index) {
  Elements Reached = elementsPassed(C, Index);
  if (!Reached)
    return;
  // What its callables do with an element: whether some take it over, and whether all do.
  bool SomeTake = false, AllTake = true;
  for (unsigned I = 0; I < C.Arguments.size(); ++I)
    for (const FunctionDecl *Target : targetsOf(C, I)) {
      bool Takes = takesOwnership(Target, *Reached.Is, Types);
      SomeTake |= Takes;
      AllTake &= Takes;
    }
  const auto *Constructor = dyn_cast<CXXConstructorDecl>(C.Callee);
  OverloadedOperatorKind Operator = C.Callee->getOverloadedOperator();
  bool OnlyCompares = (Constructor && Constructor->isCopyOrMoveConstructor()) ||
                      llvm::is_contained({OO_EqualEqual, OO_ExclaimEqual, OO_Equal}, Operator);
  ElementUse Use = isAlgorithm(C) ? elementUseOf(C)
                   : OnlyCompares ? ElementUse::Ignore
                                  : ElementUse::Borrow;
  bool IsSafe = Reached.How == Access::Yields
                    ? Use == ElementUse::Pass && SomeTake && AllTake
                    : !SomeTake && (Use != ElementUse::Unknown || Reached.How == Access::Reads);
  if (!IsSafe && Use != ElementUse::Ignore)
    reportElements(C, C.Arguments[Index]);
}

/// The functions that the library runs if it calls the argument.
SmallVector<const FunctionDecl *> LibraryChecks::targetsOf(const Call &C, unsigned Index) {
  const Operand &Callable = C.Arguments[Index];
  if (Callable.V.Function)
    return {Callable.V.Function};
  if (Callable.V.Closure)
    return callOperators(Callable.V.Closure);
  // Any other object that happens to have `operator()` may just be data to the library.
  const CXXRecordDecl *Class = definitionOf(Callable.Type);
  QualType Parameter = C.parameterType(Index);
  bool IsCalled = isAlgorithm(C) ? !Parameter.isNull() && !Parameter->isReferenceType()
                                 : isa<CXXMethodDecl>(C.Callee) &&
                                       erasedSignature(C.Object ? C.Object->Type : C.Result);
  return Class && IsCalled && !Rules.isInSystemHeader(Class) ? callOperators(Class)
                                                             : SmallVector<const FunctionDecl *>();
}

/// Reports a callable that the library would call in a way that loses a value: it drops the result,
/// or it passes ownership to a parameter that only borrows, or the other way round.
void LibraryChecks::checkCallable(const Call &C, unsigned Index) {
  const Operand &Callable = C.Arguments[Index];
  if (Callable.V.shape())
    return;
  const FunctionProtoType *Erased = isa<CXXMethodDecl>(C.Callee)
                                        ? erasedSignature(C.Object ? C.Object->Type : C.Result)
                                        : nullptr;
  QualType Wanted = Erased ? Erased->getReturnType() : C.Result;
  for (const FunctionDecl *Target : targetsOf(C, Index)) {
    QualType Result = Target->getReturnType();
    if (const Shape *Is = Types.strict(Result);
        Is && !Types.of(Wanted) && !isOrDerivesFrom(Result, Wanted))
      return reportStored(*Is, C);
    if (!Erased || Target->isCXXInstanceMember() == bool(Callable.V.Function))
      continue;
    for (unsigned I = 0; I < std::min(Erased->getNumParams(), Target->getNumParams()); ++I) {
      QualType Passed = Erased->getParamType(I), Declared = Target->getParamDecl(I)->getType();
      const Shape *Is = Types.strict(Passed.getNonReferenceType());
      if (!Is || Is->IsHandle)
        continue;
      // The marks of a plain function are reported where its address is taken.
      bool Takes = roleOfParameter(Target, I, Declared, false) == Role::Consume;
      if (Passed->isLValueReferenceType() ? Takes && !Callable.V.Function : !Takes)
        return reportStored(*Is, C);
    }
  }
}

} // namespace rask
