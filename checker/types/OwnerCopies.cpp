#include "types/OwnerCopies.h"

#include "clang/AST/ASTContext.h"
#include "clang/Basic/SourceManager.h"

using namespace clang;

namespace rask {

/// Whether the class has a body of its own for the operation, or cannot do it.
static bool isWrittenOrDeleted(OwnerCopies::Operation How, const CXXRecordDecl *Class) {
  return llvm::any_of(Class->methods(), [&](const CXXMethodDecl *Method) {
    const auto *Constructor = dyn_cast<CXXConstructorDecl>(Method);
    bool IsIt =
        How.Assigns
            ? (How.Moves ? Method->isMoveAssignmentOperator() : Method->isCopyAssignmentOperator())
            : Constructor &&
                  (How.Moves ? Constructor->isMoveConstructor() : Constructor->isCopyConstructor());
    return IsIt && (Method->isDeleted() ||
                    llvm::none_of(Method->redecls(), std::mem_fn(&FunctionDecl::isDefaulted)));
  });
}

const Shape *OwnerCopies::searchWrapper(Operation How, QualType Type, const TypeModel &Model) {
  // A collection copies its elements and moves only its storage. A `shared_ptr` copies neither.
  const CXXRecordDecl *Class = definitionOf(Type);
  if (Model.Is == TypeModel::Kind::Container
          ? How.Moves || Class->lookup(&Class->getASTContext().Idents.get("value_type")).empty()
          : Model.OwnsPointer)
    return nullptr;
  for (const TemplateArgument &Argument : templateArguments(Type))
    if (const Shape *Owner = Argument.getKind() == TemplateArgument::Type
                                 ? search(How, Argument.getAsType())
                                 : nullptr)
      return Owner;
  return nullptr;
}

const Shape *OwnerCopies::search(Operation How, QualType Type) {
  const CXXRecordDecl *Class = definitionOf(QualType(Type->getBaseElementTypeUnsafe(), 0));
  if (!Class || Class->isDependentType() || Class->hasTrivialDestructor())
    return nullptr;
  Type = Class->getASTContext().getBaseElementType(Type);
  How.Moves &= !Type.isConstQualified() &&
               (How.Assigns ? Class->hasMoveAssignment() : Class->hasMoveConstructor());
  Key Asked{Class, How.Assigns * 2 + How.Moves};
  // The copy of a type that is linear itself is followed as a value.
  if (!Harmless.insert(Asked).second || Types.strict(Type))
    return nullptr;
  Visited.push_back(Asked);
  if (const TypeModel *Model = Models.of(Class))
    return searchWrapper(How, Type, *Model);
  if (isWrittenOrDeleted(How, Class))
    return nullptr;
  // A defaulted move constructor that does any work is checked as a body.
  bool Works = How.Moves && !(How.Assigns ? Class->hasTrivialMoveAssignment()
                                          : Class->hasTrivialMoveConstructor());
  if (Works && !How.Assigns && !Class->isLambda() &&
      !Class->getASTContext().getSourceManager().isInSystemHeader(Class->getLocation()))
    return nullptr;
  if (const Shape *Inside = Works ? nullptr : Types.strict(Types.insideOf(Class)))
    return Inside;
  for (const CXXBaseSpecifier &Base : Class->bases())
    if (const Shape *Owner = search(How, Base.getType()))
      return Owner;
  for (const FieldDecl *Field : Class->fields())
    if (const Shape *Owner = search(How, Field->getType()))
      return Owner;
  return nullptr;
}

const Shape *OwnerCopies::duplicatedBy(Operation How, QualType Type) {
  const Shape *Owner = Type.isNull() ? nullptr : search(How, Type);
  if (Owner)
    for (Key Each : Visited)
      Harmless.erase(Each);
  Visited.clear();
  return Owner;
}

} // namespace rask
