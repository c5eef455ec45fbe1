#include "diagnose/Declarations.h"
#include "diagnose/Wording.h"
#include "types/Signature.h"

#include "clang/AST/CXXInheritance.h"

using namespace clang;

namespace rask {

static void report(const NamedDecl *D, const Shape &Held, const std::string &Problem,
                   const std::string &Instead, std::vector<Finding> &Findings) {
  Wording Words(D->getASTContext());
  Finding Made = Words.finding(FindingId::Storage, D->getLocation(), Problem, D);
  Made.Variable = D->getNameAsString();
  Made.Type = Held.Name;
  Words.addNote(Made, Note::Kind::Advice, {}, Instead);
  Findings.push_back(std::move(Made));
}

static void checkClass(const RecordDecl *Class, Contract &Rules, std::vector<Finding> &Findings) {
  if (!Class->isThisDeclarationADefinition() || !Rules.Types.dropsItsFields(Class))
    return;
  const FieldDecl *Field =
      *llvm::find_if(Class->fields(), [&](const FieldDecl *F) { return Rules.Types.strict(F); });
  const Shape &Held = *Rules.Types.strict(Field);
  std::string Name = Class->getIdentifier() ? quoted(Class->getName()) : "its class";
  report(Field, Held,
         "field " + quoted(Field->getName()) + " of linear type " + quoted(Held.Name) +
             (Class->isUnion() ? " is in a union, which does not say when it is there"
                               : " is dropped with " + Name + ", which is not linear"),
         Class->isUnion()
             ? "use 'std::variant', which is checked"
             : "mark " + Name +
                   " [[rask::linear]], or give it a destructor that consumes the field",
         Findings);
}

/// A linear field of `Class`, or of a class between it and `Base`.
static const FieldDecl *fieldAddedBelow(const CXXRecordDecl *Class, const CXXRecordDecl *Base,
                                        Contract &Rules) {
  if (!Class || !Class->isDerivedFrom(Base))
    return nullptr;
  for (const FieldDecl *Field : Class->fields())
    if (Rules.Types.strict(Field))
      return Field;
  for (const CXXBaseSpecifier &Parent : Class->bases())
    if (const FieldDecl *Field =
            fieldAddedBelow(Parent.getType()->getAsCXXRecordDecl(), Base, Rules))
      return Field;
  return nullptr;
}

/// A virtual consuming member ends the whole object, so it must be one that can see every field.
static void checkOverriders(const CXXRecordDecl *Class, Contract &Rules,
                            std::vector<Finding> &Findings) {
  if (!Class->isThisDeclarationADefinition() || !Class->isPolymorphic() || Class->isAbstract() ||
      !Rules.Types.strict(Rules.Context.getTypeDeclType(cast<TypeDecl>(Class))))
    return;
  CXXFinalOverriderMap Overriders;
  Class->getFinalOverriders(Overriders);
  for (const auto &[Declared, BySubobject] : Overriders) {
    const CXXMethodDecl *Last = BySubobject.begin()->second.front().Method;
    const FieldDecl *Field = roleOfObject(Last) == Role::Consume && !forwardsToDerived(Last)
                                 ? fieldAddedBelow(Class, Last->getParent(), Rules)
                                 : nullptr;
    if (!Field)
      continue;
    const Shape &Held = *Rules.Types.strict(Field);
    return report(Field, Held,
                  "field " + quoted(Field->getName()) + " of linear type " + quoted(Held.Name) +
                      " is dropped by " + quoted(Last->getQualifiedNameAsString()) + ", which " +
                      quoted(Class->getName()) + " does not override",
                  "override " + quoted(Last->getNameAsString()) + ", and consume the field there",
                  Findings);
  }
}

void checkStorage(const Decl *D, Contract &Rules, std::vector<Finding> &Findings) {
  if (const auto *Class = dyn_cast<CXXRecordDecl>(D))
    checkOverriders(Class, Rules, Findings);
  if (const auto *Class = dyn_cast<RecordDecl>(D))
    return checkClass(Class, Rules, Findings);
  const auto *Variable = dyn_cast<VarDecl>(D);
  const auto *Function = dyn_cast<FunctionDecl>(D);
  if (Function   ? !Function->isFirstDecl() || Function->getReturnType()->getContainedAutoType() ||
                       Function->isTemplateInstantiation()
      : Variable ? Variable->isImplicit() ||
                       Variable->isThisDeclarationADefinition() == VarDecl::DeclarationOnly
                 : !isa<FieldDecl>(D))
    return;
  const auto *Holder = cast<ValueDecl>(D);
  QualType Type = Function ? Function->getReturnType() : Holder->getType();
  std::string Name = Holder->getIdentifier() ? quoted(Holder->getName()) : "this declaration";
  if (const Shape *Held = Rules.Types.inContainer(Type))
    return report(Holder, *Held,
                  Name + (Function ? " returns" : " keeps") + " linear type " + quoted(Held->Name) +
                      " in " + quoted(modelName(Rules.Context.getBaseElementType(Type))) +
                      ", which can drop it",
                  "use " + quoted("rask::Pool<" + Held->Name + ">") + " for many values, or " +
                      quoted("std::unique_ptr<" + Held->Name + ">") + " for one",
                  Findings);

  // A constant such as `constexpr Fd NoFd = -1` stands for no resource.
  if (!Variable || Variable->hasLocalStorage() ||
      Variable->isUsableInConstantExpressions(Rules.Context))
    return;
  if (const Shape *Held = Rules.Types.strict(Type))
    report(Holder, *Held,
           Name + " of linear type " + quoted(Held->Name) +
               " has static storage, so nothing consumes it",
           "make it a local of 'main', or a field of a class whose destructor consumes it",
           Findings);
}

} // namespace rask
