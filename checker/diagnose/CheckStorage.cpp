#include "diagnose/Declarations.h"
#include "diagnose/Wording.h"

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
  const FieldDecl *Field = *llvm::find_if(
      Class->fields(), [&](const FieldDecl *F) { return Rules.Types.strict(F->getType()); });
  const Shape &Held = *Rules.Types.strict(Field->getType());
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

void checkStorage(const Decl *D, Contract &Rules, std::vector<Finding> &Findings) {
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
