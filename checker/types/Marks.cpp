#include "types/Marks.h"

#include "clang/AST/Attr.h"
#include "clang/AST/DeclTemplate.h"

using namespace clang;

namespace rask {

SmallVector<WrittenMark, 2> writtenMarks(const Decl *D) {
  SmallVector<WrittenMark, 2> Found;
  for (const Attr *A : D->attrs()) {
    StringRef Text;
    if (const auto *Annotate = dyn_cast<AnnotateAttr>(A))
      Text = Annotate->getAnnotation();
    else if (const auto *Carrier = dyn_cast<SuppressAttr>(A);
             Carrier && Carrier->diagnosticIdentifiers_size() == 1)
      Text = *Carrier->diagnosticIdentifiers_begin();
    else if (const auto *Named = dyn_cast<ExternalSourceSymbolAttr>(A))
      Text = Named->getLanguage();
    auto [Name, Rest] = Text.split('=');
    for (auto [Index, Info] : llvm::enumerate(AllMarks))
      if (Name == Info.Name)
        Found.push_back({Mark(Index), A->getLocation(), Rest, A->isInherited()});
  }
  return Found;
}

/// The declaration that `D` was made from, whose marks it shares.
static const Decl *patternOf(const Decl *D) {
  if (const auto *Constructor = dyn_cast<CXXConstructorDecl>(D);
      Constructor && Constructor->isInheritingConstructor())
    return Constructor->getInheritedConstructor().getConstructor();
  if (const auto *Function = dyn_cast<FunctionDecl>(D))
    return Function->getTemplateInstantiationPattern(/*ForDefinition=*/false);
  if (const auto *Specialization = dyn_cast<ClassTemplateSpecializationDecl>(D);
      Specialization && !Specialization->hasDefinition())
    return Specialization->getSpecializedTemplate()->getTemplatedDecl();
  if (const auto *Class = dyn_cast<CXXRecordDecl>(D))
    return Class->getTemplateInstantiationPattern();
  return nullptr;
}

static void forEachDeclaration(const Decl *D, llvm::function_ref<void(const Decl *)> Visit) {
  for (const Decl *Entity : {D, patternOf(D)})
    if (Entity)
      llvm::for_each(Entity->redecls(), Visit);
}

static void addMarks(Marks &All, const Decl *D) {
  if (D->hasAttrs())
    for (const WrittenMark &Written : writtenMarks(D))
      All.add(Written.Is);
}

Marks ownMarksOf(const Decl *D) {
  Marks All;
  forEachDeclaration(D, [&](const Decl *One) { addMarks(All, One); });
  return All;
}

Marks ownMarksOfParameter(const FunctionDecl *Function, unsigned Index) {
  Marks All;
  forEachDeclaration(Function, [&](const Decl *One) {
    // A pack shifts the parameters of an instantiation, which has its own copy of their marks.
    ArrayRef<ParmVarDecl *> Parameters = cast<FunctionDecl>(One)->parameters();
    if (Index < Parameters.size() && llvm::none_of(
                                         Parameters.take_front(Index + 1),
                                         [](const ParmVarDecl *P) { return P->isParameterPack(); }))
      addMarks(All, Parameters[Index]);
  });
  return All;
}

StringRef hintOf(const Decl *D) {
  StringRef Hint;
  forEachDeclaration(D, [&](const Decl *One) {
    for (const WrittenMark &Written : writtenMarks(One))
      if (!Written.Text.empty())
        Hint = Written.Text;
  });
  return Hint;
}

static Marks withInherited(const Decl *D, llvm::function_ref<Marks(const FunctionDecl *)> Read) {
  const auto *Method = cast<CXXMethodDecl>(D);
  Marks All = Read(Method);
  for (const CXXMethodDecl *Base : Method->getCanonicalDecl()->overridden_methods())
    if (All.without(Mark::Unchecked).empty())
      All.add(withInherited(Base, Read).without(Mark::Unchecked));
  return All;
}

static bool isVirtual(const Decl *D) {
  return isa<CXXMethodDecl>(D) && cast<CXXMethodDecl>(D)->isVirtual();
}

Marks marksOf(const Decl *D) { return isVirtual(D) ? withInherited(D, ownMarksOf) : ownMarksOf(D); }

Marks marksOfParameter(const FunctionDecl *Function, unsigned Index) {
  auto Read = [&](const FunctionDecl *One) { return ownMarksOfParameter(One, Index); };
  return isVirtual(Function) ? withInherited(Function, Read) : Read(Function);
}

StringRef successTextOf(const FunctionDecl *Function) {
  StringRef Text = hintOf(Function);
  forEachDeclaration(Function, [&](const Decl *One) {
    for (const ParmVarDecl *Parameter : cast<FunctionDecl>(One)->parameters())
      Text = Text.empty() ? hintOf(Parameter) : Text;
  });
  if (isVirtual(Function))
    for (const CXXMethodDecl *Base :
         cast<CXXMethodDecl>(Function)->getCanonicalDecl()->overridden_methods())
      Text = Text.empty() ? successTextOf(Base) : Text;
  return Text;
}

} // namespace rask
