#include "types/Elements.h"

#include "clang/AST/ASTContext.h"

using namespace clang;

namespace rask {

/// The result of the member with this name and no parameters that the object would call.
static QualType resultOf(const CXXRecordDecl *Class, DeclarationName Name, bool IsConst) {
  QualType Result;
  for (const NamedDecl *D : Class->lookup(Name))
    if (const auto *Method = dyn_cast<CXXMethodDecl>(D->getUnderlyingDecl());
        Method && Method->param_empty() && !Method->getReturnType()->isUndeducedType() &&
        (Result.isNull() || Method->isConst() == IsConst))
      Result = Method->getReturnType();
  for (const CXXBaseSpecifier &Base : Class->bases())
    if (const CXXRecordDecl *Parent = Result.isNull() ? definitionOf(Base.getType()) : nullptr)
      Result = resultOf(Parent, Name, IsConst);
  return Result;
}

static Elements referredTo(QualType Element, Shapes &Types) {
  const Shape *Is = Types.strict(Element);
  return {Is,
          !Is || Element.isConstQualified() ? Elements::Access::Reads : Elements::Access::Writes};
}

static Elements elementsOfIterator(QualType Type, Shapes &Types) {
  if (!Type.isNull() && Type->isPointerType())
    return referredTo(Type->getPointeeType(), Types);
  const CXXRecordDecl *Class = definitionOf(Type);
  // An `optional` has `operator*` too, but it is a value of its own.
  if (!Class || Types.of(Type))
    return {};
  QualType Item =
      resultOf(Class, Class->getASTContext().DeclarationNames.getCXXOperatorName(OO_Star),
               Type.isConstQualified());
  if (!Item.isNull() && Item->isReferenceType())
    return referredTo(Item->getPointeeType(), Types);
  return Types.strict(Item) ? Elements{Types.strict(Item), Elements::Access::Yields} : Elements();
}

Elements elementsOf(QualType Type, Shapes &Types) {
  if (Type.isNull() || Type->isDependentType())
    return {};
  if (const ArrayType *Array = Type->getAsArrayTypeUnsafe())
    return referredTo(Array->getElementType().withCVRQualifiers(Type.getCVRQualifiers()), Types);
  if (Elements Reached = elementsOfIterator(Type, Types))
    return Reached;
  const CXXRecordDecl *Class = definitionOf(Type);
  if (!Class)
    return {};
  return elementsOfIterator(
      resultOf(Class, &Class->getASTContext().Idents.get("begin"), Type.isConstQualified()), Types);
}

} // namespace rask
