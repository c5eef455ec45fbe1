#include "types/ModelIndex.h"

#include "types/Signature.h"

#include "clang/AST/ASTContext.h"
#include "clang/AST/DeclFriend.h"
#include "clang/AST/DeclTemplate.h"
#include "clang/Basic/SourceManager.h"

using namespace clang;

namespace rask {

static std::string lastName(const NamedDecl *D) {
  if (const IdentifierInfo *Name = D->getIdentifier())
    return Name->getName().str();
  if (const auto *Constructor = dyn_cast<CXXConstructorDecl>(D))
    return lastName(Constructor->getParent());
  if (const auto *Tag = dyn_cast<TagDecl>(D); Tag && Tag->getTypedefNameForAnonDecl())
    return lastName(Tag->getTypedefNameForAnonDecl());
  return D->getNameAsString();
}

std::string modelName(const NamedDecl *D) {
  std::string Name = lastName(D);
  for (const DeclContext *Scope = D->getDeclContext(); Scope; Scope = Scope->getParent()) {
    const auto *Space = dyn_cast<NamespaceDecl>(Scope);
    if (isa<RecordDecl>(Scope) || (Space && !Space->isInline() && !Space->isAnonymousNamespace()))
      Name.insert(0, lastName(cast<NamedDecl>(Scope)) + "::");
  }
  return Name;
}

std::string modelName(QualType Type) {
  if (Type.isNull())
    return "";
  if (Type->isNullPtrType())
    return "nullptr_t";
  const TagDecl *Tag = Type->getAsTagDecl();
  return Tag ? modelName(Tag) : "";
}

/// Null if the model names no deleter for this type.
static const TemplateArgument *deleterOf(const TypeModel &Model, const TagDecl *Type) {
  const auto *Instance = dyn_cast<ClassTemplateSpecializationDecl>(Type);
  return Model.Deleter && Instance && *Model.Deleter < Instance->getTemplateArgs().size()
             ? &Instance->getTemplateArgs()[*Model.Deleter]
             : nullptr;
}

static const CXXRecordDecl *classOf(const TemplateArgument *Argument) {
  return Argument && Argument->getKind() == TemplateArgument::Type
             ? Argument->getAsType()->getAsCXXRecordDecl()
             : nullptr;
}

static bool appliesTo(const TypeModel &Model, const TagDecl *Type) {
  const TemplateArgument *Deleter = deleterOf(Model, Type);
  return !Deleter ||
         (classOf(Deleter) && llvm::none_of(callOperators(classOf(Deleter)), marksChangeRoles));
}

bool ModelIndex::hasConsumingDeleter(const TagDecl *Type) const {
  const TypeModel *Model = Models.mentions(lastName(Type)) ? Models.type(modelName(Type)) : nullptr;
  return Model && classOf(deleterOf(*Model, Type)) && !appliesTo(*Model, Type);
}

/// The default deleter is a library's template for the very type that is owned.
const FunctionModel *ModelIndex::ofDefaultDeleter(const TagDecl *Type) {
  const TypeModel *Model = of(Type);
  const auto *Deleter = dyn_cast_or_null<ClassTemplateSpecializationDecl>(
      Model ? classOf(deleterOf(*Model, Type)) : nullptr);
  if (!Deleter || !Deleter->isInStdNamespace() || Deleter->getTemplateArgs().size() != 1)
    return nullptr;
  const TemplateArgument &Owned = cast<ClassTemplateSpecializationDecl>(Type)->getTemplateArgs()[0];
  if (!Deleter->getTemplateArgs()[0].structurallyEquals(Owned) ||
      !Type->getASTContext().getSourceManager().isInSystemHeader(Deleter->getLocation()))
    return nullptr;
  return Models.function(Owned.getAsType()->isArrayType() ? "operator delete[]" : "operator delete",
                         1);
}

const CXXMethodDecl *ModelIndex::macroGuardBody(const Decl *D) const {
  const auto *Class = dyn_cast_or_null<CXXRecordDecl>(D);
  if (!Class || !Class->getLocation().isMacroID() || !Class->isLocalClass())
    return nullptr;
  for (const CXXMethodDecl *Method : Class->methods())
    if (Method->isStatic() && Method->getBody())
      if (const TypeModel *Model = Models.type(lastName(Method)); Model && Model->NamesBody)
        return Method;
  return nullptr;
}

const TypeModel *ModelIndex::of(const TagDecl *Type) {
  auto [It, IsNew] = Types.try_emplace(Type);
  if (!IsNew)
    return It->second;
  if (const CXXMethodDecl *Body = macroGuardBody(Type))
    It->second = Models.type(lastName(Body));
  else if (Models.mentions(lastName(Type)))
    if (const TypeModel *Model = Models.type(modelName(Type)); Model && appliesTo(*Model, Type))
      It->second = Model;
  return It->second;
}

const TypeModel *ModelIndex::of(const TypedefNameDecl *Alias) const {
  const TypeModel *Model =
      Models.mentions(Alias->getName()) ? Models.type(modelName(Alias)) : nullptr;
  return Model && Model->Is == TypeModel::Kind::Callback ? Model : nullptr;
}

const FunctionModel *ModelIndex::lookUp(const FunctionDecl *Function, const CXXRecordDecl *Object) {
  std::string Name = lastName(Function);
  if (!Models.mentions(Name))
    return nullptr;
  auto MemberOf = [&](const CXXRecordDecl *Class) -> const FunctionModel * {
    std::string ClassName = modelName(Class);
    if (Models.type(ClassName) && !of(Class))
      return nullptr;
    return Models.function(ClassName + "::" + Name, Function->getNumParams());
  };
  const auto *Method = dyn_cast<CXXMethodDecl>(Function);
  if (Method) {
    const FunctionModel *Model = Object && of(Object) ? MemberOf(Object) : nullptr;
    return Model ? Model : MemberOf(Method->getParent());
  }
  const FunctionModel *Model = Models.function(modelName(Function), Function->getNumParams());
  if (!Model || (Model->OnlyExternC && !Function->isExternC()))
    return nullptr;
  const SourceManager &Sources = Function->getASTContext().getSourceManager();
  return !Model->OnlyInSystemHeader ||
                 Sources.isInSystemHeader(Function->getFirstDecl()->getLocation())
             ? Model
             : nullptr;
}

const FunctionModel *ModelIndex::of(const FunctionDecl *Function, const CXXRecordDecl *Object) {
  auto [It, IsNew] = Functions.try_emplace({Function, Object});
  if (IsNew)
    It->second = lookUp(Function, Object);
  return It->second;
}

const FunctionModel *ModelIndex::ofAllocator(const FunctionDecl *Operator) const {
  return Operator && Operator->isReplaceableGlobalAllocationFunction()
             ? Models.function(Operator->getNameAsString(), 1)
             : nullptr;
}

static void collectNames(const DeclContext *Scope, const ModelSet &Models,
                         std::set<std::pair<std::string, bool>> &Names) {
  for (const Decl *D : Scope->decls()) {
    if (const auto *Friend = dyn_cast<FriendDecl>(D); Friend && Friend->getFriendDecl())
      D = Friend->getFriendDecl();
    if (const auto *Template = dyn_cast<TemplateDecl>(D); Template && Template->getTemplatedDecl())
      D = Template->getTemplatedDecl();
    if (isa<FunctionDecl, VarDecl, TagDecl, TypedefNameDecl, UsingDecl, UnresolvedUsingValueDecl>(
            D))
      if (const auto *Named = cast<NamedDecl>(D); Models.mentions(lastName(Named)))
        Names.emplace(modelName(Named), !isa<TypeDecl>(D));
    if (isa<NamespaceDecl, LinkageSpecDecl, ExportDecl, RecordDecl>(D))
      collectNames(cast<DeclContext>(D), Models, Names);
  }
}

std::set<std::string> ModelIndex::matchedEntries(const ASTContext &Context) const {
  std::set<std::pair<std::string, bool>> Names;
  collectNames(Context.getTranslationUnitDecl(), Models, Names);
  std::set<std::string> Labels;
  for (const ModelSet::Entry &Entry : Models.userEntries())
    if (Names.contains({Entry.Name, Entry.IsFunction}))
      Labels.insert(Entry.Label);
  return Labels;
}

} // namespace rask
