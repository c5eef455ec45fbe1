#include "calls/Exceptions.h"

#include "clang/AST/ASTContext.h"
#include "clang/AST/Attr.h"
#include "clang/AST/CXXInheritance.h"
#include "clang/AST/ExprCXX.h"
#include "clang/AST/ExprConcepts.h"
#include "clang/Basic/SourceManager.h"

using namespace clang;

namespace rask {

static QualType bare(QualType Type) {
  return Type.getNonReferenceType().getCanonicalType().getUnqualifiedType();
}

static bool derivesFrom(QualType Derived, QualType Base) {
  const CXXRecordDecl *From = Derived->getAsCXXRecordDecl(), *To = Base->getAsCXXRecordDecl();
  CXXBasePaths Paths;
  return From && To && From->hasDefinition() && From->isDerivedFrom(To, Paths) &&
         llvm::any_of(Paths, [](const CXXBasePath &Path) { return Path.Access == AS_public; });
}

Thrown thrownBy(const Expr *Operand) { return {bare(Operand->getType()), true}; }

Thrown caughtBy(const CXXCatchStmt *Handler, Thrown Exception) {
  if (catches(Handler, Exception) == Catches::Always)
    return Exception;
  return {bare(Handler->getCaughtType()), false};
}

Catches catches(const CXXCatchStmt *Handler, Thrown Exception) {
  if (!Handler->getExceptionDecl())
    return Catches::Always;
  if (Exception.Type.isNull())
    return Catches::Maybe;
  QualType Caught = bare(Handler->getCaughtType()), Type = Exception.Type;
  if (Caught == Type || derivesFrom(Type, Caught))
    return Catches::Always;
  if (Caught->isPointerType() && (Type->isPointerType() || Type->isNullPtrType()))
    return Catches::Maybe;
  return !Exception.Exact && derivesFrom(Caught, Type) ? Catches::Maybe : Catches::Never;
}

static bool isInSystemHeader(const Decl *D) {
  return D->getASTContext().getSourceManager().isInSystemHeader(D->getLocation());
}

bool isPotentiallyThrowing(const FunctionDecl *Callee, const FunctionProtoType *Type) {
  if (Callee) {
    // A C library does not throw, whether or not its header says so.
    if (!Callee->getASTContext().getLangOpts().CXXExceptions || Callee->isTrivial() ||
        Callee->hasAttr<NoThrowAttr>() ||
        (Callee->isExternC() && (Callee->getBuiltinID() || isInSystemHeader(Callee))))
      return false;
    Type = Callee->getType()->getAs<FunctionProtoType>();
  }
  if (!Type)
    return false;
  ExceptionSpecificationType Spec = Type->getExceptionSpecType();
  if (isUnresolvedExceptionSpec(Spec) || Spec == EST_Unparsed)
    return !isa_and_nonnull<CXXDestructorDecl>(Callee);
  return !Type->isNothrow();
}

/// Whether the standard library spells out `noexcept(false)` is up to each implementation.
static bool isInStandardLibrary(const FunctionDecl *Callee) {
  return Callee->getDeclContext()->getEnclosingNamespaceContext()->isStdNamespace();
}

bool isDeclaredThrowing(const FunctionDecl *Callee, const FunctionProtoType *Type) {
  if (Callee)
    Type = Callee->getType()->getAs<FunctionProtoType>();
  if (!Type || Type->getExceptionSpecType() != EST_NoexceptFalse)
    return false;
  if (Callee && Callee->isDefaulted())
    return false;
  // In a library, `noexcept(condition)` passes on a property; it does not announce an exception.
  const Expr *Condition = Type->getNoexceptExpr();
  return !Callee || (!Callee->isImplicit() && !isInSystemHeader(Callee)) ||
         (Condition && Condition->getBeginLoc().isValid() && !isInStandardLibrary(Callee) &&
          isa<CXXBoolLiteralExpr>(Condition->IgnoreParenImpCasts()));
}

/// The definition through which a call lets visible exceptions out, if there is one.
static const FunctionDecl *visibleBody(const FunctionDecl *Callee) {
  const FunctionDecl *Definition = nullptr;
  const Stmt *Body = Callee && !isInSystemHeader(Callee) ? Callee->getBody(Definition) : nullptr;
  return Body && !isa<CoroutineBodyStmt>(Body) && !isInSystemHeader(Definition) ? Definition
                                                                                : nullptr;
}

const FunctionProtoType *calleeType(const CallExpr *Call) {
  QualType Type = Call->getCallee()->getType();
  if (Type->isSpecificPlaceholderType(BuiltinType::BoundMember))
    Type = Expr::findBoundMemberType(Call->getCallee());
  if (Type.isNull())
    return nullptr;
  if (!Type->getPointeeType().isNull())
    Type = Type->getPointeeType();
  return Type->getAs<FunctionProtoType>();
}

bool isUnevaluated(const Stmt *S) {
  if (const auto *Typeid = dyn_cast<CXXTypeidExpr>(S))
    return !Typeid->isPotentiallyEvaluated();
  if (const auto *Call = dyn_cast<CallExpr>(S)) {
    const FunctionDecl *Callee = Call->getDirectCallee();
    return Callee && Call->isUnevaluatedBuiltinCall(Callee->getASTContext());
  }
  return isa<UnaryExprOrTypeTraitExpr, CXXNoexceptExpr, RequiresExpr>(S);
}

void VisibleExceptions::raise(Throws &From, const Try *Within, Thrown Exception) {
  SmallVector<std::pair<Throws *, const Try *>> Work = {{&From, Within}};
  while (!Work.empty()) {
    auto [Function, Block] = Work.pop_back_val();
    bool Caught = false;
    for (; Block && !Caught; Block = Block->Outer)
      for (unsigned I = 0; I < Block->Statement->getNumHandlers(); ++I)
        Caught |= catches(Block->Statement->getHandler(I), Exception) == Catches::Always;
    if (Caught || llvm::is_contained(Function->Escaping, Exception))
      continue;
    Function->Escaping.push_back(Exception);
    llvm::append_range(Work, Function->Callers);
  }
}

VisibleExceptions::Throws &VisibleExceptions::throwsOf(const FunctionDecl *Definition) {
  Throws *&Slot = ByFunction[Definition];
  if (!Slot) {
    Slot = &Storage.emplace_back();
    Unscanned.push_back(Definition);
  }
  return *Slot;
}

void VisibleExceptions::addCall(Throws &Caller, const Try *Within, const FunctionDecl *Callee,
                                const FunctionProtoType *Type) {
  if (!isPotentiallyThrowing(Callee, Type))
    return;
  if (isDeclaredThrowing(Callee, Type)) {
    raise(Caller, Within, {});
  } else if (const FunctionDecl *Definition = visibleBody(Callee)) {
    Throws &Called = throwsOf(Definition);
    Called.Callers.emplace_back(&Caller, Within);
    for (Thrown Exception : List(Called.Escaping))
      raise(Caller, Within, Exception);
  }
}

void VisibleExceptions::scan(const FunctionDecl *Definition) {
  struct Item {
    const Stmt *S;
    const Try *Within;
    const CXXCatchStmt *Handler;
  };
  Throws &Self = throwsOf(Definition);
  SmallVector<Item, 32> Work = {{Definition->getBody(), nullptr, nullptr}};
  if (const auto *Constructor = dyn_cast<CXXConstructorDecl>(Definition))
    for (const CXXCtorInitializer *Init : Constructor->inits())
      Work.push_back({Init->getInit(), nullptr, nullptr});

  while (!Work.empty()) {
    Item At = Work.pop_back_val();
    auto Enter = [&](const Stmt *Child) { Work.push_back({Child, At.Within, At.Handler}); };
    if (!At.S || isUnevaluated(At.S))
      continue;
    if (const auto *Block = dyn_cast<CXXTryStmt>(At.S)) {
      Work.push_back(
          {Block->getTryBlock(), &Tries.emplace_back(Try{Block, At.Within}), At.Handler});
      for (unsigned I = 0; I < Block->getNumHandlers(); ++I)
        Work.push_back({Block->getHandler(I)->getHandlerBlock(), At.Within, Block->getHandler(I)});
      continue;
    }
    if (const auto *Lambda = dyn_cast<LambdaExpr>(At.S)) {
      llvm::for_each(Lambda->capture_inits(), Enter);
      continue;
    }
    if (const auto *If = dyn_cast<IfStmt>(At.S); If && If->isConstexpr()) {
      Enter(If->getNondiscardedCase(Definition->getASTContext()).value_or(nullptr));
      continue;
    }
    if (const auto *Throw = dyn_cast<CXXThrowExpr>(At.S))
      raise(Self, At.Within,
            Throw->getSubExpr() ? thrownBy(Throw->getSubExpr())
            : At.Handler        ? caughtBy(At.Handler, {})
                                : Thrown());
    else if (const auto *Call = dyn_cast<CallExpr>(At.S))
      addCall(Self, At.Within, Call->getDirectCallee(), calleeType(Call));
    else if (const auto *Construct = dyn_cast<CXXConstructExpr>(At.S))
      addCall(Self, At.Within, Construct->getConstructor(), nullptr);
    else if (const auto *Inherited = dyn_cast<CXXInheritedCtorInitExpr>(At.S))
      addCall(Self, At.Within, Inherited->getConstructor(), nullptr);
    else if (const auto *Default = dyn_cast<CXXDefaultArgExpr>(At.S))
      Enter(Default->getExpr());
    else if (const auto *DefaultInit = dyn_cast<CXXDefaultInitExpr>(At.S))
      Enter(DefaultInit->getExpr());
    llvm::for_each(At.S->children(), Enter);
  }
}

VisibleExceptions::List VisibleExceptions::ofBody(const FunctionDecl *Function) {
  const FunctionDecl *Definition = visibleBody(Function);
  if (!Definition)
    return {};
  Throws &Wanted = throwsOf(Definition);
  while (!Unscanned.empty()) {
    const FunctionDecl *Next = Unscanned.back();
    Unscanned.pop_back();
    scan(Next);
  }
  return Wanted.Escaping;
}

VisibleExceptions::List VisibleExceptions::ofCall(const FunctionDecl *Callee,
                                                  const FunctionProtoType *Type) {
  if (!isPotentiallyThrowing(Callee, Type))
    return {};
  return isDeclaredThrowing(Callee, Type) ? List{Thrown()} : ofBody(Callee);
}

} // namespace rask
