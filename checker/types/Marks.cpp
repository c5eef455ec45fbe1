#include "types/Marks.h"

#include "clang/AST/Attr.h"
#include "clang/AST/DeclTemplate.h"

using namespace clang;

namespace rask {

constexpr llvm::StringLiteral Spellings[] = {
    "rask::linear",   "rask::affine", "rask::consumes",   "rask::try_consumes",
    "rask::acquires", "rask::empty",  "rask::tests_live", "rask::unchecked"};

StringRef spelling(Mark M) { return Spellings[unsigned(M)]; }

SmallVector<WrittenMark, 2> writtenMarks(const Decl *D) {
  SmallVector<WrittenMark, 2> Found;
  for (const Attr *A : D->attrs()) {
    StringRef Text;
    if (const auto *Annotate = dyn_cast<AnnotateAttr>(A))
      Text = Annotate->getAnnotation();
    else if (const auto *Carrier = dyn_cast<SuppressAttr>(A);
             Carrier && Carrier->diagnosticIdentifiers_size() == 1)
      Text = *Carrier->diagnosticIdentifiers_begin();
    auto [Name, Hint] = Text.split('=');
    if (const auto *It = llvm::find(Spellings, Name); It != std::end(Spellings))
      Found.push_back({Mark(It - std::begin(Spellings)), A->getLocation(), Hint, A->isInherited()});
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

Marks marksOf(const Decl *D) {
  Marks All;
  forEachDeclaration(D, [&](const Decl *One) { addMarks(All, One); });
  return All;
}

Marks marksOfParameter(const FunctionDecl *Function, unsigned Index) {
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
      if (!Written.Hint.empty())
        Hint = Written.Hint;
  });
  return Hint;
}

} // namespace rask
