#include "hosts/cli/SystemReach.h"

#include "calls/Search.h"

#include "clang/AST/ASTContext.h"
#include "clang/AST/DeclFriend.h"
#include "clang/AST/ExprCXX.h"
#include "clang/Basic/SourceManager.h"

using namespace clang;

namespace rask {

/// The namespace in which a call with an argument of this type also looks for its function.
static const Decl *namespaceOf(const DeclContext *Scope) {
  while (!Scope->isFileContext() || Scope->isInlineNamespace())
    Scope = Scope->getParent();
  return cast<Decl>(Scope)->getCanonicalDecl();
}

static QualType withoutIndirection(QualType Type) {
  Type = Type.getNonReferenceType();
  return Type->isPointerType() ? Type->getPointeeType() : Type;
}

/// The template in `Box<T>`.
static const TemplateDecl *templateIn(QualType Type) {
  const auto *Instance = dyn_cast<TemplateSpecializationType>(Type.getCanonicalType());
  return Instance
             ? dyn_cast_or_null<ClassTemplateDecl>(Instance->getTemplateName().getAsTemplateDecl())
             : nullptr;
}

bool convertsFromOthers(const TagDecl *Tag) {
  const auto *Class = dyn_cast_or_null<CXXRecordDecl>(Tag->getDefinition());
  return Class && llvm::any_of(Class->decls(), [](const Decl *Member) {
           const auto *Constructor = dyn_cast_or_null<CXXConstructorDecl>(Member->getAsFunction());
           return isa<ConstructorUsingShadowDecl>(Member) ||
                  (Constructor && !Constructor->isCopyOrMoveConstructor() &&
                   Constructor->isConvertingConstructor(/*AllowExplicit=*/false) &&
                   Constructor->getNumParams() > 0 && Constructor->getMinRequiredArguments() < 2);
         });
}

SystemReach::SystemReach(ASTContext &Context, const SystemWords &Words, const ModelSet &Loaded)
    : Sources(Context.getSourceManager()), Words(Words), Models(Loaded),
      Types(Context, Models, Discipline::Full) {
  index(Context.getTranslationUnitDecl());
}

bool SystemReach::isUsers(const Decl *D) const {
  return D->getLocation().isValid() && !Sources.isInSystemHeader(D->getLocation());
}

void SystemReach::index(const DeclContext *Scope) {
  for (const Decl *D : Scope->decls()) {
    if (!isUsers(D))
      continue;
    if (const auto *Alias = dyn_cast<UsingShadowDecl>(D))
      D = Alias->getTargetDecl();
    if (isa<NamespaceDecl, LinkageSpecDecl, ExportDecl>(D)) {
      index(cast<DeclContext>(D));
    } else if (const FunctionDecl *Function = D->getAsFunction(); Function && isUsers(D)) {
      indexFunction(Function, Scope);
    } else if (const auto *Class = dyn_cast<ClassTemplateSpecializationDecl>(D)) {
      if (!isUsers(Class->getSpecializedTemplate()->getCanonicalDecl()) &&
          Class->isExplicitSpecialization())
        indexSpecialization(Class, Class->getTemplateArgs().asArray());
    } else if (const auto *Variable = dyn_cast<VarTemplatePartialSpecializationDecl>(D)) {
      if (!isUsers(Variable->getSpecializedTemplate()->getCanonicalDecl()))
        indexSpecialization(Variable, Variable->getTemplateArgs().asArray());
    } else if (isa<ClassTemplateDecl, VarTemplateDecl>(D)) {
      // The user defines what a library has only declared.
      ReachesAll |= !isUsers(D->getCanonicalDecl());
    }
  }
}

void SystemReach::indexFunction(const FunctionDecl *Function, const DeclContext *Scope) {
  ReachesAll |= Function->isTemplated() && !isUsers(Function->getCanonicalDecl());
  SourceLocation LastUse = Words.lastUseOf(Function->getDeclName());
  if (LastUse.isInvalid() || isa<CXXMethodDecl, CXXDeductionGuideDecl>(Function))
    return;
  for (const ParmVarDecl *Parameter : Function->parameters()) {
    QualType Type = withoutIndirection(Parameter->getType());
    // Only an instance of the template fits, and that leads to the user's code in any case.
    if (const TemplateDecl *Template = templateIn(Type); Template && isUsers(Template))
      return;
    if (const TagDecl *Tag = Type->isDependentType() ? nullptr : Type->getAsTagDecl();
        Tag && isUsers(Tag) && !convertsFromOthers(Tag))
      return Attached[Tag->getCanonicalDecl()].push_back(Function);
  }
  const Decl *Space = namespaceOf(Scope);
  Attached[Space].push_back(Function);
  // A header that follows it can name it with no help from an argument.
  ReachesAll |= Function->isTemplated() && (isa<TranslationUnitDecl>(Space) || !isUsers(Space)) &&
                Sources.isBeforeInTranslationUnit(Function->getLocation(), LastUse);
}

void SystemReach::indexSpecialization(const Decl *Special, ArrayRef<TemplateArgument> Arguments) {
  for (const TemplateArgument &Argument : Arguments) {
    if (Argument.getKind() != TemplateArgument::Type)
      continue;
    QualType Type = withoutIndirection(Argument.getAsType());
    if (const TemplateDecl *Template = templateIn(Type))
      return Attached[Template->getCanonicalDecl()].push_back(Special);
    if (const TagDecl *Tag = Type->isDependentType() ? nullptr : Type->getAsTagDecl())
      return Attached[Tag->getCanonicalDecl()].push_back(Special);
  }
  ReachesAll = true;
}

bool SystemReach::meet(QualType Type) {
  if (Types.of(Type))
    return true;
  const clang::Type *Bare = Type.getCanonicalType()->getBaseElementTypeUnsafe();
  if (const TagDecl *Tag = Bare->getAsTagDecl()) {
    Met.insert(Tag->getCanonicalDecl());
    return false;
  }
  if (const auto *Signature = dyn_cast<FunctionProtoType>(Bare))
    return meet(Signature->getReturnType()) ||
           llvm::any_of(Signature->param_types(), [&](QualType Each) { return meet(Each); });
  if (const auto *Member = dyn_cast<MemberPointerType>(Bare))
    Met.insert(Member->getMostRecentCXXRecordDecl()->getCanonicalDecl());
  if (const auto *Atomic = dyn_cast<AtomicType>(Bare))
    return meet(Atomic->getValueType());
  return !Bare->getPointeeType().isNull() && meet(Bare->getPointeeType());
}

bool SystemReach::meet(ArrayRef<TemplateArgument> Arguments) {
  return llvm::any_of(Arguments, [&](const TemplateArgument &Argument) {
    switch (Argument.getKind()) {
    case TemplateArgument::Type:
      return meet(Argument.getAsType());
    case TemplateArgument::Pack:
      return meet(Argument.pack_elements());
    case TemplateArgument::Template: {
      const TemplateDecl *Template = Argument.getAsTemplate().getAsTemplateDecl();
      return !Template || isUsers(Template) || Attached.contains(Template->getCanonicalDecl()) ||
             meetArgumentsAround(Template);
    }
    case TemplateArgument::Integral:
    case TemplateArgument::NullPtr:
      return meet(Argument.getNonTypeTemplateArgumentType());
    default:
      return true;
    }
  });
}

/// The template arguments of a declaration, and of the classes and functions that it is in.
bool SystemReach::meetArgumentsAround(const Decl *D) {
  if (const auto *Class = dyn_cast<ClassTemplateSpecializationDecl>(D)) {
    Met.insert(Class->getSpecializedTemplate()->getCanonicalDecl());
    if (meet(Class->getTemplateArgs().asArray()))
      return true;
  } else if (const auto *Function = dyn_cast<FunctionDecl>(D)) {
    if (const TemplateArgumentList *Arguments = Function->getTemplateSpecializationArgs();
        Arguments && meet(Arguments->asArray()))
      return true;
    // A friend belongs to a namespace, but its definition may be written in a class.
    for (const FunctionDecl *Each : Function->redecls())
      if (const auto *Around = dyn_cast<TagDecl>(Each->getLexicalDeclContext()))
        Met.insert(Around->getCanonicalDecl());
  }
  const DeclContext *Scope = D->getDeclContext();
  if (const auto *Class = dyn_cast<TagDecl>(Scope))
    Met.insert(Class->getCanonicalDecl());
  return isa<FunctionDecl>(Scope) && meetArgumentsAround(cast<Decl>(Scope));
}

bool SystemReach::meetSignature(const FunctionDecl *Function) {
  return Function->isTemplated() || meet(Function->getType()) ||
         llvm::any_of(Function->parameters(), [&](const ParmVarDecl *Parameter) {
           return Parameter->hasDefaultArg() &&
                  (Parameter->hasUnparsedDefaultArg() || Parameter->hasUninstantiatedDefaultArg() ||
                   runsUserCode(Parameter->getDefaultArg()));
         });
}

bool SystemReach::runsUserCode(const Expr *Init) const {
  return containsAny(Init, [&](const Stmt *S) {
    const auto *Construct = dyn_cast<CXXConstructExpr>(S);
    const auto *Name = dyn_cast<DeclRefExpr>(S);
    return isa<CallExpr, CXXNewExpr, LambdaExpr>(S) ||
           (Name && isa<FunctionDecl>(Name->getDecl())) ||
           (Construct && isUsers(Construct->getConstructor()));
  });
}

/// Whether a constructor or an assignment that the compiler writes for the class could have a
/// finding. Only those that are used get a body.
bool SystemReach::initializesWithUserCode(const CXXRecordDecl *Class) const {
  auto HasOwnCode = [&](QualType Part) {
    const CXXRecordDecl *Inner = definitionOf(QualType(Part->getBaseElementTypeUnsafe(), 0));
    return Inner && isUsers(Inner) &&
           (llvm::any_of(Inner->methods(),
                         [](const CXXMethodDecl *Method) {
                           return Method->isUserProvided() && (isa<CXXConstructorDecl>(Method) ||
                                                               Method->isMoveAssignmentOperator() ||
                                                               Method->isCopyAssignmentOperator());
                         }) ||
            initializesWithUserCode(Inner));
  };
  return llvm::any_of(Class->bases(),
                      [&](const CXXBaseSpecifier &Base) { return HasOwnCode(Base.getType()); }) ||
         llvm::any_of(Class->fields(), [&](const FieldDecl *Field) {
           return HasOwnCode(Field->getType()) || runsUserCode(Field->getInClassInitializer());
         });
}

bool SystemReach::expandMember(const Decl *Member) {
  if (const auto *Friend = dyn_cast<FriendDecl>(Member))
    Member = Friend->getFriendDecl() ? Friend->getFriendDecl()->getAsFunction() : nullptr;
  const auto *Named = dyn_cast_or_null<NamedDecl>(Member);
  if (!Named)
    return false;
  bool CanBeNamed = Words.lastUseOf(Named->getDeclName()).isValid();
  if (const auto *Field = dyn_cast<FieldDecl>(Named)) {
    const Type *Element = Field->getType()->getBaseElementTypeUnsafe();
    // Copying the class stores to the field, which changes what a call through it can reach.
    if (Element->isFunctionPointerType() || Types.of(Field))
      return true;
    // A structured binding gets at a public field with no name.
    return (CanBeNamed || Element->isRecordType() || Field->getAccess() == AS_public) &&
           meet(Field->getType());
  }
  if (!CanBeNamed)
    return false;
  Named = Named->getUnderlyingDecl();
  if (const FunctionDecl *Function = Named->getAsFunction())
    return meetSignature(Function);
  if (const auto *Alias = dyn_cast<TypedefNameDecl>(Named))
    return meet(Alias->getUnderlyingType());
  if (const auto *Value = dyn_cast<ValueDecl>(Named))
    return meet(Value->getType());
  if (const auto *Tag = dyn_cast<TagDecl>(Named); Tag && !Tag->isImplicit())
    Met.insert(Tag->getCanonicalDecl());
  return isa<TemplateDecl>(Named);
}

bool SystemReach::expandClass(const CXXRecordDecl *Class) {
  bool HasUnwrittenMembers =
      (Class->hasDefaultConstructor() && !Class->hasUserProvidedDefaultConstructor()) ||
      Class->hasMoveConstructor() || Class->hasMoveAssignment() || Class->hasInheritedConstructor();
  return Types.insideOf(Class) ||
         (HasUnwrittenMembers && !Class->isLambda() && initializesWithUserCode(Class)) ||
         llvm::any_of(Class->bases(),
                      [&](const CXXBaseSpecifier &Base) { return meet(Base.getType()); }) ||
         llvm::any_of(Class->decls(), [&](const Decl *Member) { return expandMember(Member); });
}

bool SystemReach::expand(const Decl *D) {
  if (auto Found = Attached.find(D); Found != Attached.end())
    Met.insert(Found->second.begin(), Found->second.end());
  if (const auto *Function = dyn_cast<FunctionDecl>(D))
    return meetSignature(Function);
  const auto *Tag = dyn_cast<TagDecl>(D);
  if (!Tag)
    return isa<VarDecl>(D);
  Met.insert(namespaceOf(Tag->getDeclContext()));
  if (Tag->getDefinition())
    Tag = Tag->getDefinition();
  const auto *Class = dyn_cast<CXXRecordDecl>(Tag);
  const auto *Instance = dyn_cast<ClassTemplateSpecializationDecl>(Tag);
  if (!isUsers(Tag))
    return meetArgumentsAround(Tag) || (Instance && isUsers(Instance->getSpecializedTemplate()));
  if (Tag->isTemplated() || (Instance && !Instance->isExplicitSpecialization()) ||
      (Class && Class->getTemplateInstantiationPattern()))
    return true;
  return (Instance && meet(Instance->getTemplateArgs().asArray())) ||
         (Class && Class->hasDefinition() && expandClass(Class));
}

bool SystemReach::isIdle(const FunctionDecl *Instance) {
  Met.clear();
  if (ReachesAll || meetArgumentsAround(Instance))
    return false;
  // What each declaration was met through. The search may add to the list as it goes.
  SmallVector<std::optional<size_t>> Through(Met.size());
  for (size_t At = 0; At < Met.size(); ++At) {
    auto Known = LeadsToCode.find(Met[At]);
    if (Known == LeadsToCode.end() ? expand(Met[At]) : Known->second) {
      for (std::optional<size_t> Step = At; Step; Step = Through[*Step])
        LeadsToCode[Met[*Step]] = true;
      return false;
    }
    Through.resize(Met.size(), At);
  }
  for (const Decl *D : Met)
    LeadsToCode[D] = false;
  return true;
}

bool SystemReach::passesValueOn(const FunctionDecl *Instance) {
  return Models.of(Instance) && llvm::any_of(Instance->parameters(), [](const ParmVarDecl *Each) {
           return Each->getType().getNonReferenceType()->isScalarType();
         });
}

} // namespace rask
