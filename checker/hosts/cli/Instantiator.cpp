#include "hosts/cli/Instantiator.h"

#include "calls/Search.h"
#include "types/Precompiled.h"

#include "clang/AST/DeclFriend.h"
#include "clang/Basic/SourceManager.h"
#include "clang/Sema/Lookup.h"
#include "clang/Sema/Sema.h"
#include "clang/Sema/TemplateDeduction.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace clang;

namespace rask {

/// With system headers that have fewer words, all is instantiated, since that costs next to nothing
/// and shows the errors.
constexpr size_t FewestWordsToLeaveOut = 500;

/// Clang passes each function here as it instantiates it, and each declaration that it parses.
bool Instantiator::HandleTopLevelDecl(DeclGroupRef Group) {
  for (Decl *D : Group) {
    if (!IsCatchingUp) {
      if ((!EarlyCalls.empty() || !EarlyClasses.empty()) &&
          !Actions->getSourceManager().isInSystemHeader(D->getLocation()))
        Later.push_back(D);
      continue;
    }
    auto NoteCall = [&](const Stmt *S) {
      const auto *Call = dyn_cast<CallExpr>(S);
      const FunctionDecl *Callee = Call ? Call->getDirectCallee() : nullptr;
      const auto *Name =
          Callee ? dyn_cast<DeclRefExpr>(Call->getCallee()->IgnoreImpCasts()) : nullptr;
      if (Name && !Name->hasQualifier())
        EarlyCalls[Callee->getDeclName()].push_back(const_cast<CallExpr *>(Call));
      return false;
    };
    containsAny(D->getBody(), NoteCall);
    if (const auto *Constructor = dyn_cast<CXXConstructorDecl>(D))
      for (const CXXCtorInitializer *Initializer : Constructor->inits())
        containsAny(Initializer->getInit(), NoteCall);
  }
  return true;
}

/// The tokens of a module, and so its words, are not seen.
bool Instantiator::mayLeaveOut() const {
  return Words.size() >= FewestWordsToLeaveOut && !Skipper.SystemUsesUserCode &&
         !hasPrecompiledCode(Actions->getASTContext());
}

/// A `static_assert` in a library's class template can only reject the unit, yet each instance pays
/// for it. A standard library has one in nearly every type trait.
static void dropAssertions(TagDecl *Pattern) {
  for (Decl *Member : llvm::to_vector(Pattern->decls()))
    if (isa<StaticAssertDecl>(Member))
      Pattern->removeDecl(Member);
}

void Instantiator::HandleTagDeclDefinition(TagDecl *Tag) {
  if (Tag->isDependentContext() &&
      Actions->getSourceManager().isInSystemHeader(Tag->getLocation())) {
    Patterns.push_back(Tag);
    if (mayLeaveOut())
      llvm::for_each(std::exchange(Patterns, {}), dropAssertions);
  }
  if (auto *Class = dyn_cast<ClassTemplateSpecializationDecl>(Tag); Class && IsCatchingUp)
    EarlyClasses[Class->getSpecializedTemplate()->getCanonicalDecl()].push_back(Class);
}

/// Whether the call would find the function, and has arguments of the classes that it takes.
bool Instantiator::isCandidate(const NamedDecl *Declared, CallExpr *Call) {
  ArrayRef<Expr *> Arguments(Call->getArgs(), Call->getNumArgs());
  for (auto [Parameter, Argument] : llvm::zip(Declared->getAsFunction()->parameters(), Arguments))
    if (QualType Taken = Parameter->getType().getNonReferenceType();
        Taken->isRecordType() && !Taken->isDependentType() &&
        !isOrDerivesFrom(Argument->getType(), Taken))
      return false;
    else if (const auto *Pattern = dyn_cast<TemplateSpecializationType>(Taken.getCanonicalType()))
      // Nothing can have been an instance of a template that is as late as the function.
      if (const auto *Template =
              dyn_cast_or_null<ClassTemplateDecl>(Pattern->getTemplateName().getAsTemplateDecl());
          Template && llvm::none_of(Template->specializations(), [&](const CXXRecordDecl *One) {
            const CXXRecordDecl *Given = definitionOf(Argument->getType());
            return Given && (declaresSameEntity(Given, One) || Given->isDerivedFrom(One));
          }))
        return false;
  ADLResult Found;
  Actions->ArgumentDependentLookup(Declared->getDeclName(), Call->getBeginLoc(), Arguments, Found);
  return llvm::any_of(Found, [&](const Decl *One) { return declaresSameEntity(One, Declared); });
}

/// Clang itself rejects an explicit specialisation that comes too late.
bool Instantiator::comesTooLate(Decl *D) {
  if (auto *Partial = dyn_cast<ClassTemplatePartialSpecializationDecl>(D))
    return llvm::any_of(EarlyClasses.lookup(Partial->getSpecializedTemplate()->getCanonicalDecl()),
                        [&](const ClassTemplateSpecializationDecl *Class) {
                          sema::TemplateDeductionInfo Info(Partial->getLocation());
                          return Actions->DeduceTemplateArguments(
                                     Partial, Class->getTemplateArgs().asArray(), Info) ==
                                 TemplateDeductionResult::Success;
                        });
  if (isa<NamespaceDecl, LinkageSpecDecl>(D))
    return llvm::any_of(cast<DeclContext>(D)->decls(),
                        [&](Decl *Member) { return comesTooLate(Member); });
  const auto *Named = dyn_cast<NamedDecl>(D);
  if (!Named || !D->isCanonicalDecl())
    return false;
  Named = Named->getUnderlyingDecl();
  const FunctionDecl *Function = Named->getAsFunction();
  auto Calls = EarlyCalls.find(Named->getDeclName());
  return Function && !isa<CXXMethodDecl>(Function) && Calls != EarlyCalls.end() &&
         llvm::any_of(Calls->second, [&](CallExpr *Call) { return isCandidate(Named, Call); });
}

/// What an instantiation asks for comes next, which is Clang's order too.
void Instantiator::takeRequests(std::deque<Request> &Work, unsigned Depth, bool AreWanted) {
  Actions->DefineUsedVTables();
  for (auto [Instance, At] : llvm::reverse(Actions->PendingInstantiations))
    Work.push_front({Instance, At, Depth, AreWanted});
  Actions->PendingInstantiations.clear();
}

void Instantiator::run(const ModelSet &Models, bool IsAtEnd) {
  for (Decl *D : std::exchange(Later, {}))
    WasTooEarly |= comesTooLate(D);
  llvm::SaveAndRestore Early(IsCatchingUp, !IsAtEnd);
  ASTContext &Context = Actions->getASTContext();
  const SourceManager &Sources = Context.getSourceManager();
  SystemReach Reach(Context, Words, Models);
  bool MayLeaveOut = mayLeaveOut();

  std::deque<Request> Work;
  takeRequests(Work, 0, false);
  if (IsAtEnd)
    for (std::vector<Request> *Earlier : {&Idle, &Postponed}) {
      Work.insert(Work.begin(), Earlier->begin(), Earlier->end());
      Earlier->clear();
    }
  while (!Work.empty()) {
    Request Next = Work.front();
    Work.pop_front();
    auto *Function = dyn_cast<FunctionDecl>(Next.Instance);
    const FunctionDecl *Pattern = Function ? Function->getTemplateInstantiationPattern() : nullptr;
    // Clang is left with what is unusual, and with the error for a recursion that has no end.
    if (!Pattern || !Pattern->isDefined(Pattern) || Function->isMultiVersion() ||
        Next.Depth >= Context.getLangOpts().InstantiationDepth) {
      Postponed.push_back(Next);
      continue;
    }
    if (Sources.isInSystemHeader(Pattern->getLocation())) {
      Next.IsWanted |= !Sources.isInSystemHeader(Next.At) && Reach.passesValueOn(Function);
      if (MayLeaveOut && !Next.IsWanted && Reach.isIdle(Function)) {
        Idle.push_back(Next);
        continue;
      }
    }
    Actions->InstantiateFunctionDefinition(
        Next.At, Function, /*Recursive=*/false,
        Function->getTemplateSpecializationKind() == TSK_ExplicitInstantiationDefinition, IsAtEnd);
    if (Function->isDefined())
      Function->setInstantiationIsPending(false);
    else if (!IsAtEnd)
      Postponed.push_back(Next);
    takeRequests(Work, Next.Depth + 1, Next.IsWanted);
  }
}

void Instantiator::catchUp(const ModelSet &Models) { run(Models, /*IsAtEnd=*/false); }

void Instantiator::finish(const ModelSet &Models) {
  run(Models, /*IsAtEnd=*/true);
  for (const Request &Each : Postponed)
    Actions->PendingInstantiations.emplace_back(Each.Instance, Each.At);
  // Such a function counts as defined, as it would after a full parse. The body of an `extern
  // template` is made only if it is inline.
  for (const Request &Each : Idle)
    if (auto *Function = cast<FunctionDecl>(Each.Instance);
        !Function->isDefined() &&
        (Function->getTemplateSpecializationKind() != TSK_ExplicitInstantiationDeclaration ||
         Function->getTemplateInstantiationPattern()->isInlined()))
      Function->setHasSkippedBody();
}

} // namespace rask
