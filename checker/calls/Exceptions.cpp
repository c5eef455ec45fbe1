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

/// Whether a handler for the second pointer takes the first, as `const Base *` takes `Derived *`.
static bool convertsTo(QualType Pointer, QualType Caught) {
  const QualType From = Pointer->getPointeeType(), To = Caught->getPointeeType();
  return (From.getCVRQualifiers() & ~To.getCVRQualifiers()) == 0 &&
         (bare(From) == bare(To) || derivesFrom(From, To) ||
          (To->isVoidType() && From->isObjectType()));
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
  if (Caught->isPointerType() && Type->isPointerType() && convertsTo(Type, Caught))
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

/// False if the handler ends by throwing, or by calling a function that does not return.
static bool mayRunToItsEnd(const CXXCatchStmt *Handler) {
  const auto *Last =
      dyn_cast_or_null<Expr>(cast<CompoundStmt>(Handler->getHandlerBlock())->body_back());
  const auto *Call = Last ? dyn_cast<CallExpr>(Last->IgnoreImplicit()) : nullptr;
  if (Call)
    return !Call->getDirectCallee() || !Call->getDirectCallee()->isNoReturn();
  return !Last || !isa<CXXThrowExpr>(Last->IgnoreImplicit());
}

void VisibleExceptions::raise(Throws &From, const Try *Within, Thrown Exception,
                              const Stmt *Origin) {
  SmallVector<std::pair<Throws *, const Try *>> Work = {{&From, Within}};
  while (!Work.empty()) {
    auto [Function, Block] = Work.pop_back_val();
    bool Caught = false;
    for (; Block && !Caught; Block = Block->Outer)
      for (unsigned I = 0; I < Block->Statement->getNumHandlers(); ++I)
        if (const CXXCatchStmt *Handler = Block->Statement->getHandler(I);
            !Block->Rethrows || !mayRunToItsEnd(Handler))
          Caught |= catches(Handler, Exception) == Catches::Always;
    if (Caught || llvm::is_contained(Function->Escaping, Exception))
      continue;
    Function->Escaping.push_back(Exception);
    Function->Origin = Function->Origin ? Function->Origin : Origin;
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

bool VisibleExceptions::throwsAnything(const FunctionDecl *Callee,
                                       const FunctionProtoType *Type) const {
  if (isDeclaredThrowing(Callee, Type))
    return true;
  const auto *Method = dyn_cast_or_null<CXXMethodDecl>(Callee);
  return AssumesTheWorst && (!visibleBody(Callee) || Callee->isWeak() ||
                             (Method && Method->isVirtual() && !Method->hasAttr<FinalAttr>() &&
                              !Method->getParent()->isEffectivelyFinal()));
}

void VisibleExceptions::addCall(Throws &Caller, const Try *Within, const FunctionDecl *Callee,
                                const FunctionProtoType *Type) {
  if (!isPotentiallyThrowing(Callee, Type))
    return;
  if (throwsAnything(Callee, Type)) {
    raise(Caller, Within, {}, Current);
  } else if (const FunctionDecl *Definition = visibleBody(Callee)) {
    Throws &Called = throwsOf(Definition);
    Called.Callers.emplace_back(&Caller, Within);
    for (Thrown Exception : List(Called.Escaping))
      raise(Caller, Within, Exception, Called.Origin);
  }
}

void VisibleExceptions::addDestruction(Throws &Caller, const Try *Within, QualType Type) {
  const CXXRecordDecl *Class =
      Type.isNull() ? nullptr : Type->getBaseElementTypeUnsafe()->getAsCXXRecordDecl();
  if (Class && Class->hasDefinition() && Class->getDestructor())
    addCall(Caller, Within, Class->getDestructor(), nullptr);
}

void VisibleExceptions::addCallsOf(Throws &Caller, const Try *Within, const Stmt *S) {
  if (const auto *Call = dyn_cast<CallExpr>(S)) {
    addCall(Caller, Within, Call->getDirectCallee(), calleeType(Call));
  } else if (const auto *Construct = dyn_cast<CXXConstructExpr>(S)) {
    addCall(Caller, Within, Construct->getConstructor(), nullptr);
  } else if (const auto *Inherited = dyn_cast<CXXInheritedCtorInitExpr>(S)) {
    addCall(Caller, Within, Inherited->getConstructor(), nullptr);
  } else if (const auto *New = dyn_cast<CXXNewExpr>(S);
             New && New->getOperatorNew() &&
             (AssumesTheWorst || !New->getOperatorNew()->isImplicit())) {
    addCall(Caller, Within, New->getOperatorNew(), nullptr);
  } else if (const auto *Delete = dyn_cast<CXXDeleteExpr>(S)) {
    addDestruction(Caller, Within, Delete->getDestroyedType());
  } else if (const auto *Temporary = dyn_cast<CXXBindTemporaryExpr>(S)) {
    addDestruction(Caller, Within, Temporary->getType());
  } else if (isa<CXXTypeidExpr, RecoveryExpr>(S) ||
             (isa<CXXDynamicCastExpr>(S) && cast<Expr>(S)->isGLValue())) {
    if (AssumesTheWorst)
      raise(Caller, Within, {}, S);
  } else if (const auto *Group = dyn_cast<DeclStmt>(S)) {
    for (const Decl *D : Group->decls())
      if (const auto *Variable = dyn_cast<VarDecl>(D); Variable && Variable->hasLocalStorage())
        addDestruction(Caller, Within, Variable->getType());
  }
}

/// Visits the code that a statement runs, with what Clang does not list among its children.
static void forEachPart(const Stmt *S, const ASTContext &Context,
                        llvm::function_ref<void(const Stmt *)> Visit) {
  if (const auto *Lambda = dyn_cast<LambdaExpr>(S)) {
    llvm::for_each(Lambda->capture_inits(), Visit);
    return;
  }
  if (const auto *If = dyn_cast<IfStmt>(S); If && If->isConstexpr()) {
    Visit(If->getInit());
    return Visit(If->getNondiscardedCase(Context).value_or(nullptr));
  }
  if (const auto *Default = dyn_cast<CXXDefaultArgExpr>(S))
    Visit(Default->getExpr());
  else if (const auto *DefaultInit = dyn_cast<CXXDefaultInitExpr>(S))
    Visit(DefaultInit->getExpr());
  else if (const auto *List = dyn_cast<InitListExpr>(S))
    Visit(List->getArrayFiller());
  else if (const auto *Group = dyn_cast<DeclStmt>(S))
    for (const Decl *D : Group->decls())
      if (const auto *Whole = dyn_cast<DecompositionDecl>(D))
        for (const BindingDecl *Part : Whole->bindings())
          Visit(Part->getBinding() && Part->getHoldingVar() ? Part->getHoldingVar()->getInit()
                                                            : nullptr);
  llvm::for_each(S->children(), Visit);
}

void VisibleExceptions::scan(const FunctionDecl *Definition) {
  struct Item {
    const Stmt *S;
    const Try *Within;
    const CXXCatchStmt *Handler;
  };
  Throws &Self = throwsOf(Definition);
  Current = nullptr;
  SmallVector<Item, 32> Work = {{Definition->getBody(), nullptr, nullptr}};
  // The function-try-block of a constructor or a destructor covers the members too, and the end of
  // its handler throws again.
  const Try *Around = nullptr;
  if (const auto *Whole = dyn_cast<CXXTryStmt>(Definition->getBody());
      Whole && isa<CXXConstructorDecl, CXXDestructorDecl>(Definition)) {
    Around = &Tries.emplace_back(Try{Whole, nullptr, /*Rethrows=*/true});
    Work.front() = {Whole->getTryBlock(), Around, nullptr};
    for (unsigned I = 0; I < Whole->getNumHandlers(); ++I)
      Work.push_back({Whole->getHandler(I)->getHandlerBlock(), nullptr, Whole->getHandler(I)});
  }
  if (const auto *Constructor = dyn_cast<CXXConstructorDecl>(Definition))
    for (const CXXCtorInitializer *Init : Constructor->inits())
      Work.push_back({Init->getInit(), Around, nullptr});
  if (const auto *Destructor = dyn_cast<CXXDestructorDecl>(Definition);
      Destructor && !Destructor->getParent()->isUnion()) {
    for (const FieldDecl *Field : Destructor->getParent()->fields())
      addDestruction(Self, Around, Field->getType());
    for (const CXXBaseSpecifier &Base : Destructor->getParent()->bases())
      addDestruction(Self, Around, Base.getType());
  }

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

    if (const auto *Throw = dyn_cast<CXXThrowExpr>(At.S))
      raise(Self, At.Within,
            Throw->getSubExpr() ? thrownBy(Throw->getSubExpr())
            : At.Handler        ? caughtBy(At.Handler, {})
                                : Thrown(),
            Throw);
    Current = At.S;
    addCallsOf(Self, At.Within, At.S);
    forEachPart(At.S, Definition->getASTContext(), Enter);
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
  return throwsAnything(Callee, Type) ? List{Thrown()} : ofBody(Callee);
}

const Stmt *VisibleExceptions::originIn(const FunctionDecl *Function) {
  return ofBody(Function).empty() ? nullptr : throwsOf(visibleBody(Function)).Origin;
}

} // namespace rask
