#include "calls/Targets.h"

#include "calls/Survey.h"

#include "clang/AST/DeclTemplate.h"

using namespace clang;

namespace rask {

/// A function that is given more callbacks than this serves any caller, as a sort does.
constexpr size_t MaxCallbacks = 4;

/// The class of the object that an expression is or points to, if nothing can have changed that.
static const CXXRecordDecl *evidentClass(const Expr *Object) {
  Object = Object->IgnoreParenCasts();
  if (const auto *New = dyn_cast<CXXNewExpr>(Object))
    return New->getAllocatedType()->getAsCXXRecordDecl();
  if (const auto *Unary = dyn_cast<UnaryOperator>(Object))
    return Unary->getOpcode() == UO_AddrOf || Unary->getOpcode() == UO_Deref
               ? evidentClass(Unary->getSubExpr())
               : nullptr;
  const auto *Member = dyn_cast<MemberExpr>(Object);
  const auto *Name = dyn_cast<DeclRefExpr>(Object);
  const ValueDecl *Named = Name ? Name->getDecl() : Member ? Member->getMemberDecl() : nullptr;
  if (Named ? Named->getType()->isRecordType() : Object->isPRValue())
    return Object->getType()->getAsCXXRecordDecl();
  const auto *Variable = dyn_cast_or_null<VarDecl>(Named);
  if (!Variable || !Variable->isLocalVarDecl() || !Variable->getInit() ||
      Variable->getInit()->getSourceRange().fullyContains(Object->getSourceRange()) ||
      (!Variable->getType()->isReferenceType() &&
       VariableUses(cast<Decl>(Variable->getDeclContext())).isModified(Variable)))
    return nullptr;
  return evidentClass(Variable->getInit());
}

static const Expr *objectOf(const Expr *Call) {
  if (const auto *Member = dyn_cast_or_null<CXXMemberCallExpr>(Call))
    return Member->getImplicitObjectArgument();
  const auto *Operator = dyn_cast_or_null<CXXOperatorCallExpr>(Call);
  return Operator ? Operator->getArg(0) : nullptr;
}

CallTargets KnownTargets::ofVirtual(const CXXMethodDecl *Method, const Expr *Call) {
  const Expr *Object = objectOf(Call);
  if (const CXXRecordDecl *Class = Object ? evidentClass(Object) : nullptr;
      Class && Class->hasDefinition())
    if (const CXXMethodDecl *Final = Method->getCorrespondingMethodInClass(Class->getDefinition()))
      return {Final};
  scanOnce();
  CallTargets All(Reached.lookup(Method->getCanonicalDecl()).getArrayRef());
  All.push_back(Method);
  llvm::erase_if(All, [](const FunctionDecl *One) { return One->isPureVirtual(); });
  if (const FunctionDecl *Others = Method->hasAttr<FinalAttr>() ? nullptr : Shared.importOf(Method))
    All.push_back(Others);
  return All;
}

static bool holdsFunctions(const ValueDecl *Holder) {
  return Holder && isa<VarDecl, FieldDecl>(Holder) &&
         Holder->getType()->getBaseElementTypeUnsafe()->isFunctionPointerType();
}

static const FunctionProtoType *signatureOf(const ValueDecl *Holder) {
  return Holder->getType()->isPointerType()
             ? Holder->getType()->getPointeeType()->getAs<FunctionProtoType>()
             : nullptr;
}

/// Whether the holder is for a function such as `void *allocate(void *context, size_t size)`.
static bool holdsAllocator(const ValueDecl *Holder) {
  const FunctionProtoType *Type = signatureOf(Holder);
  return Type && Type->getReturnType()->isVoidPointerType() &&
         llvm::any_of(Type->param_types(),
                      [](QualType One) { return One->isUnsignedIntegerType(); });
}

/// A library lets its users replace its allocator, as in `void *(*lib_malloc)(size_t) = malloc;`.
/// The library's code relies on what the default does, so a replacement has to do the same.
static bool isAllocatorHook(const ValueDecl *Holder) {
  const FunctionProtoType *Type = Holder ? signatureOf(Holder) : nullptr;
  if (!Type)
    return false;
  QualType Result = Type->getReturnType();
  auto IsBlock = [](QualType One) { return One->isVoidPointerType(); };
  // Many a struct has a callback that frees something, but few have one that allocates as well.
  if (const auto *Field = dyn_cast<FieldDecl>(Holder))
    return holdsAllocator(Field) ||
           (Result->isVoidType() && llvm::any_of(Type->param_types(), IsBlock) &&
            llvm::any_of(Field->getParent()->fields(), holdsAllocator));
  if (const auto *Variable = dyn_cast<VarDecl>(Holder); !Variable || !Variable->isFileVarDecl())
    return false;
  if (Result->isVoidType())
    return Type->getNumParams() == 1 && IsBlock(Type->getParamType(0));
  return IsBlock(Result) || (Result->isPointerType() && Result->getPointeeType()->isCharType());
}

static bool acquiresOrReleases(const Summary &Does) {
  bool Any = false;
  Does.forEachPath([&](const Effect &E, const AccessPath &) {
    Any |= E.acquires() || E.Does == Effect::Verb::Consume || E.MayRelease;
  });
  return Any;
}

/// The variable or field in `p`, `*p`, `table[i]` or `ops->close`.
static const ValueDecl *holderIn(const Expr *E) {
  E = E->IgnoreParenImpCasts();
  if (const auto *Element = dyn_cast<ArraySubscriptExpr>(E))
    return holderIn(Element->getBase());
  if (const auto *Deref = dyn_cast<UnaryOperator>(E); Deref && Deref->getOpcode() == UO_Deref)
    return holderIn(Deref->getSubExpr());
  const auto *Member = dyn_cast<MemberExpr>(E);
  const auto *Name = dyn_cast<DeclRefExpr>(E);
  const ValueDecl *Holder = Name ? Name->getDecl() : Member ? Member->getMemberDecl() : nullptr;
  if (!holdsFunctions(Holder))
    return nullptr;
  const auto *Parameter = dyn_cast<ParmVarDecl>(Holder);
  if (!Parameter)
    return Holder;
  // The calls of a member function or a template are not all found by their name.
  const auto *Function = dyn_cast<FunctionDecl>(Parameter->getDeclContext());
  return Function && !isa<CXXMethodDecl>(Function) && !Function->isTemplateInstantiation() &&
                 Function->getCanonicalDecl()->getNumParams() == Function->getNumParams()
             ? Function->getCanonicalDecl()->getParamDecl(Parameter->getFunctionScopeIndex())
             : nullptr;
}

CallTargets KnownTargets::ofPointer(const CallExpr *Call) {
  const ValueDecl *Holder = holderIn(Call->getCallee());
  if (!Holder)
    return {};
  scanOnce();
  CallTargets All(Reached.lookup(Holder->getCanonicalDecl()).getArrayRef());
  auto Misfits = [&](const FunctionDecl *One) {
    return !One || One->getNumParams() != Call->getNumArgs();
  };
  if (llvm::any_of(All, Misfits) || (isa<ParmVarDecl>(Holder) && All.size() > MaxCallbacks))
    return {};
  if (const FunctionDecl *Others = Shared.importOf(Holder))
    All.push_back(Others);
  return All;
}

std::optional<Summary> KnownTargets::agreedBy(const CXXMethodDecl *Method, const CallExpr *Call,
                                              unsigned Arguments, SummaryLookup SummaryOf) {
  const ValueDecl *Holder = Method ? nullptr : holderIn(Call->getCallee());
  bool IsCallback = isa_and_nonnull<ParmVarDecl>(Holder);
  bool HasOwnTarget = false;
  SmallVector<const Summary *, 2> Each;
  for (const FunctionDecl *Target : Method ? ofVirtual(Method, Call) : ofPointer(Call)) {
    const Summary *Does = SummaryOf(Target);
    bool IsOwn = !Shared.find(Target);
    HasOwnTarget |= IsOwn;
    // Other units need not add a target, but a function is external so that they can call it.
    if (Does || IsOwn)
      Each.push_back(Does);
    else if (IsCallback)
      return std::nullopt;
  }
  std::optional<Summary> Agreed = agreement(Each, Arguments);
  // The signature and the caller then say more than that anything may happen.
  if (Agreed && !Method && (IsCallback || !HasOwnTarget) &&
      Agreed->Effects == anythingMayHappen(Arguments).Effects)
    return std::nullopt;
  // A default that does nothing says nothing about what replaces it.
  if (Agreed && isAllocatorHook(Holder) && !acquiresOrReleases(*Agreed))
    return std::nullopt;
  return Agreed;
}

std::vector<const FunctionDecl *> KnownTargets::exports() {
  scanOnce();
  std::vector<const FunctionDecl *> All;
  for (const ValueDecl *Holder : llvm::make_first_range(Contributed))
    if (const FunctionDecl *StandIn = Shared.exportOf(Holder))
      All.push_back(StandIn);
  return All;
}

void KnownTargets::add(const ValueDecl *Holder, const FunctionDecl *Target, SourceLocation At) {
  Holder = cast<ValueDecl>(Holder->getCanonicalDecl());
  Reached[Holder].insert(Target);
  const SourceManager &Sources = Context.getSourceManager();
  if (Sources.isInMainFile(Sources.getExpansionLoc(At)))
    Contributed[Holder].insert(Target);
}

void KnownTargets::addOverrider(const CXXMethodDecl *Base, const CXXMethodDecl *Overrider) {
  for (const CXXMethodDecl *Above : Base->overridden_methods()) {
    if (!Overrider->isPureVirtual() && !isa<CXXDestructorDecl>(Overrider))
      add(Above, Overrider->getCanonicalDecl(), Overrider->getLocation());
    else
      Reached[Above->getCanonicalDecl()].insert(Overrider->getCanonicalDecl());
    addOverrider(Above, Overrider);
  }
}

void KnownTargets::addStore(const ValueDecl *Holder, const Expr *Stored) {
  if (!Stored || !holdsFunctions(Holder))
    return;
  Stored = Stored->IgnoreParenCasts();
  if (const auto *Address = dyn_cast<UnaryOperator>(Stored);
      Address && Address->getOpcode() == UO_AddrOf)
    return addStore(Holder, Address->getSubExpr());
  if (const auto *Choice = dyn_cast<ConditionalOperator>(Stored)) {
    addStore(Holder, Choice->getTrueExpr());
    addStore(Holder, Choice->getFalseExpr());
  } else if (const auto *List = dyn_cast<InitListExpr>(Stored)) {
    for (const Expr *Element : List->inits())
      addStore(Holder, Element);
  } else if (!isa<ImplicitValueInitExpr, IntegerLiteral, CXXNullPtrLiteralExpr, GNUNullExpr,
                  CXXDefaultInitExpr>(Stored)) {
    const auto *Name = dyn_cast<DeclRefExpr>(Stored);
    const auto *Target = Name ? dyn_cast<FunctionDecl>(Name->getDecl()) : nullptr;
    const auto *Local = Name ? dyn_cast<VarDecl>(Name->getDecl()) : nullptr;
    if (Target || !isAllocatorHook(Holder))
      add(Holder, Target, Stored->getBeginLoc());
    else if (Local && Local->isLocalVarDecl() && Local->getInit() &&
             Local->getInit()->getEndLoc() < Name->getLocation())
      addStore(Holder, Local->getInit());
  }
}

/// `Name` is a mention of a function, which `Call` calls if it is not null.
void KnownTargets::addArguments(const DeclRefExpr *Name, const CallExpr *Call) {
  const auto *Function = cast<FunctionDecl>(Name->getDecl()->getCanonicalDecl());
  if (isa<CXXMethodDecl>(Function))
    return;
  for (auto [Index, Parameter] : llvm::enumerate(Function->parameters()))
    if (Call && Index < Call->getNumArgs())
      addStore(Parameter, Call->getArg(Index));
    else if (holdsFunctions(Parameter))
      add(Parameter, nullptr, Name->getLocation());
}

void KnownTargets::scan(const Stmt *S) {
  if (const auto *Assign = dyn_cast<BinaryOperator>(S);
      Assign && Assign->getOpcode() == BO_Assign) {
    addStore(holderIn(Assign->getLHS()), Assign->getRHS());
  } else if (const auto *Address = dyn_cast<UnaryOperator>(S);
             Address && Address->getOpcode() == UO_AddrOf) {
    if (const ValueDecl *Holder = holderIn(Address->getSubExpr()))
      add(Holder, nullptr, Address->getBeginLoc());
  } else if (const auto *Call = dyn_cast<CallExpr>(S)) {
    LastCall = Call;
  } else if (const auto *Name = dyn_cast<DeclRefExpr>(S);
             Name && isa<FunctionDecl>(Name->getDecl())) {
    addArguments(Name, LastCall && LastCall->getCallee()->IgnoreParenImpCasts() == Name ? LastCall
                                                                                        : nullptr);
  } else if (const auto *Group = dyn_cast<DeclStmt>(S)) {
    for (const Decl *D : Group->decls())
      if (const auto *Variable = dyn_cast<VarDecl>(D))
        addStore(Variable, Variable->getInit());
  } else if (const auto *List = dyn_cast<InitListExpr>(S);
             List && List->getType()->isRecordType()) {
    const RecordDecl *Record = List->getType()->getAsRecordDecl();
    const auto *Class = dyn_cast<CXXRecordDecl>(Record);
    unsigned Next = Class ? Class->getNumBases() : 0;
    for (const FieldDecl *Field : Record->fields())
      if (!Field->isUnnamedBitField() && Next < List->getNumInits() &&
          (!Record->isUnion() || Field == List->getInitializedFieldInUnion()))
        addStore(Field, List->getInit(Next++));
  }
}

void KnownTargets::scan(const Decl *D) {
  if (Context.getSourceManager().isInSystemHeader(D->getLocation()))
    return;
  if (const auto *Template = dyn_cast<ClassTemplateDecl>(D); Template && D->isCanonicalDecl())
    for (const Decl *Instance : Template->specializations())
      scan(Instance);
  if (D->isTemplated())
    return;
  if (const auto *Method = dyn_cast<CXXMethodDecl>(D))
    addOverrider(Method, Method);
  if (const auto *Constructor = dyn_cast<CXXConstructorDecl>(D))
    for (const CXXCtorInitializer *Init : Constructor->inits())
      addStore(Init->getAnyMember(), Init->getInit());
  if (isa<VarDecl, FieldDecl>(D))
    addStore(cast<ValueDecl>(D), cast_or_null<Expr>(codeOf(D).front()));
  if (isa<FunctionDecl, VarDecl, FieldDecl>(D))
    forEachStatement(D, [&](const Stmt *S) { scan(S); });
  if (const auto *Scope = dyn_cast<DeclContext>(D))
    for (const Decl *Member : Scope->decls())
      if (!isa<VarDecl>(Member) || !cast<VarDecl>(Member)->isLocalVarDeclOrParm())
        scan(Member);
}

void KnownTargets::scanOnce() {
  if (!std::exchange(IsScanned, true))
    scan(Context.getTranslationUnitDecl());
}

} // namespace rask
