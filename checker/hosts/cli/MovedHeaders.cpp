#include "hosts/cli/MovedHeaders.h"

#include "hosts/cli/TokenTrace.h"
#include "clang/AST/ASTContext.h"
#include "clang/AST/RecursiveASTVisitor.h"

#include <unordered_map>

using namespace clang;

namespace rask {
namespace {

/// Each Visit function returns false, which ends the walk, at a name that has changed its meaning.
class NameChecker : public RecursiveASTVisitor<NameChecker> {
public:
  NameChecker(const SourceManager &Sources, const TokenTrace &Trace, ArrayRef<Placement> Written)
      : Sources(Sources) {
    std::unordered_map<uint64_t, unsigned> Places;
    for (const Placement &Each : Written)
      Places.try_emplace(Each.Key, Each.UserTokensBefore);
    ArrayRef<SourceLocation> Tokens = Trace.userTokens();
    unsigned End = 0;
    for (FileID File : Trace.enteredFiles()) {
      auto Place = Places.find(Trace.keyOf(File));
      Span Passed{Trace.userTokensBefore(File),
                  Place == Places.end() ? static_cast<unsigned>(Tokens.size()) : Place->second};
      if (Passed.Begin < Passed.End) {
        Moved[File] = Passed;
        End = std::max(End, Passed.End);
      }
    }
    Indices.reserve(End);
    for (auto [Index, Loc] : llvm::enumerate(Tokens.take_front(End)))
      Indices.try_emplace(Loc, Index);
  }

  bool hasWork() const { return !Moved.empty(); }
  const NamedDecl *changed() const { return Changed; }
  // NOLINTBEGIN(bugprone-derived-method-shadowing-base-method): that is how the base calls them.
  bool shouldVisitTemplateInstantiations() const { return true; }

  bool TraverseDecl(Decl *D) {
    bool Matters = D && (isa<TranslationUnitDecl>(D) || indexOf(D->getBeginLoc()));
    return !Matters || RecursiveASTVisitor::TraverseDecl(D);
  }

  bool VisitDeclRefExpr(DeclRefExpr *Name) {
    return isUnchanged(Name->getFoundDecl(), Name->getLocation());
  }
  bool VisitFunctionDecl(FunctionDecl *D) { return isUnchanged(D, D->getLocation()); }
  bool VisitVarDecl(VarDecl *D) { return isUnchanged(D, D->getLocation()); }
  /// A class belongs to whoever defines it, and else to whoever declares it first.
  bool VisitTagDecl(TagDecl *D) { return D->getDefinition() || isUnchanged(D, D->getLocation()); }

  bool VisitTypeLoc(TypeLoc Written) {
    const Type *Named = Written.getTypePtr();
    const NamedDecl *D = nullptr;
    if (const auto *Alias = dyn_cast<TypedefType>(Named))
      D = Alias->getDecl();
    else if (const auto *Instance = dyn_cast<TemplateSpecializationType>(Named))
      D = Instance->getTemplateName().getAsTemplateDecl();
    else if (isa<TagType>(Named))
      D = Named->getAsTagDecl();
    // A global type hides no other, and the C library declares one wherever it is first needed.
    return !D || D->getDeclContext()->getRedeclContext()->isTranslationUnit() ||
           isUnchanged(D, Written.getBeginLoc());
  }
  // NOLINTEND(bugprone-derived-method-shadowing-base-method)

private:
  /// A range of indices of the user's tokens.
  struct Span {
    unsigned Begin = 0, End = 0;
  };

  /// Nothing for a place that no header has moved past.
  std::optional<unsigned> indexOf(SourceLocation Loc) const {
    auto Known = Indices.find(Sources.getExpansionLoc(Loc));
    return Known == Indices.end() ? std::nullopt : std::optional(Known->second);
  }

  bool isUnchanged(const NamedDecl *D, SourceLocation Use) {
    // A member is found through its class, which must have been complete.
    if (!D->getDeclContext()->getRedeclContext()->isFileContext() && !D->isLocalExternDecl())
      return true;
    std::optional<unsigned> At = indexOf(Use);
    auto MovedPast = [&](const Decl *One) {
      Span Passed = Moved.lookup(Sources.getFileID(Sources.getExpansionLoc(One->getLocation())));
      return Passed.Begin <= *At && *At < Passed.End;
    };
    auto WasInSight = [&](const Decl *One) {
      return !MovedPast(One) && One->getLocation().isValid() &&
             Sources.isBeforeInTranslationUnit(One->getLocation(), Use);
    };
    if (At && llvm::any_of(D->redecls(), MovedPast) && llvm::none_of(D->redecls(), WasInSight))
      Changed = D;
    return !Changed;
  }

  const SourceManager &Sources;
  /// The tokens that each header has moved past.
  llvm::DenseMap<FileID, Span> Moved;
  llvm::DenseMap<SourceLocation, unsigned> Indices;
  const NamedDecl *Changed = nullptr;
};

} // namespace

const NamedDecl *firstMovedName(ASTContext &Context, const TokenTrace &Trace,
                                ArrayRef<Placement> Written) {
  NameChecker Names(Context.getSourceManager(), Trace, Written);
  if (Names.hasWork())
    Names.TraverseDecl(Context.getTranslationUnitDecl());
  return Names.changed();
}

} // namespace rask
