#include "hosts/cli/WordReach.h"

#include "types/Marks.h"

#include "clang/AST/ASTContext.h"
#include "clang/AST/DeclFriend.h"
#include "clang/Basic/SourceManager.h"
#include "llvm/ADT/SmallPtrSet.h"

using namespace clang;

namespace rask {

bool holdsFunctions(const ValueDecl *D) {
  return D->getType()->getBaseElementTypeUnsafe()->isFunctionPointerType();
}

/// The class that a type is, or the pattern that it is an instance of.
static const CXXRecordDecl *writtenClassOf(QualType Type) {
  if (const auto *Instance = dyn_cast<TemplateSpecializationType>(Type.getCanonicalType())) {
    const auto *Template =
        dyn_cast_or_null<ClassTemplateDecl>(Instance->getTemplateName().getAsTemplateDecl());
    return Template ? Template->getTemplatedDecl()->getCanonicalDecl() : nullptr;
  }
  const CXXRecordDecl *Class = Type->getAsCXXRecordDecl();
  if (const auto *Instance = dyn_cast_or_null<ClassTemplateSpecializationDecl>(Class))
    Class = Instance->getSpecializedTemplate()->getTemplatedDecl();
  return Class ? Class->getCanonicalDecl() : nullptr;
}

/// Whether an initialiser list, or a constructor that the compiler writes, may store to each field.
static bool isCopiedByFields(const RecordDecl *Record) {
  const auto *Class = cast<CXXRecordDecl>(Record);
  return Class->isAggregate() || !Class->hasUserDeclaredCopyConstructor() ||
         llvm::any_of(Class->ctors(), [](const CXXConstructorDecl *Constructor) {
           return Constructor->isCopyOrMoveConstructor() && Constructor->isDefaulted();
         });
}

static bool isDerivedTemplate(const Decl *D) {
  const auto *Class = dyn_cast<CXXRecordDecl>(D);
  return Class && Class->isTemplated() && Class->hasDefinition() && Class->getNumBases() > 0;
}

WordReach::WordReach(ASTContext &Context, TokenLog &Tokens, const SystemWords &Words,
                     const std::vector<const FieldDecl *> &Holders, const ModelSet &Loaded)
    : Context(Context), Tokens(Tokens), Words(Words), Holders(Holders), Models(Loaded),
      Open{Context.getTranslationUnitDecl()} {
  // A loop over a range and a structured binding call these with no word.
  for (const char *Name : {"begin", "end", "get"})
    Mentioned.insert(&Context.Idents.get(Name));
}

bool WordReach::isUsers(const Decl *D) const {
  return D->getLocation().isValid() &&
         !Context.getSourceManager().isInSystemHeader(D->getLocation());
}

void WordReach::forbid(Word Name) {
  if (Name && Forbidden.insert(Name).second)
    IsIdle &= !Mentioned.contains(Name);
}

void WordReach::indexHolder(const FieldDecl *Field) {
  if (isUsers(Field)) {
    HolderPlaces.insert(Field->getLocation());
    return;
  }
  forbid(Field->getIdentifier());
  // An initialiser list fills the field with no mention of it.
  if (const auto *Class = cast<CXXRecordDecl>(Field->getParent());
      Class->isAggregate() && !isa<ClassTemplateSpecializationDecl>(Class))
    forbid(Class->getIdentifier());
}

bool WordReach::isLinear(const NamedDecl *D) {
  if (D->hasAttrs() && !writtenMarks(D).empty())
    return true;
  if (!D->getIdentifier() || !Models.models().mentions(D->getName()))
    return false;
  if (const auto *Alias = dyn_cast<TypedefNameDecl>(D))
    return Models.models().type(modelName(Alias)) != nullptr;
  using enum TypeModel::Kind;
  const TypeModel *Model = isa<TagDecl>(D) ? Models.of(cast<TagDecl>(D)) : nullptr;
  return Model && (Model->ReportsThrow ||
                   llvm::is_contained({Linear, Affine, MustUse, Callback, Tracked}, Model->Is));
}

/// Indexes what has been added to a scope since the last time.
void WordReach::index(const DeclContext *Scope) {
  const Decl *Last = LastIndexed.lookup(Scope);
  for (const Decl *Next = Last ? Last->getNextDeclInContext() : *Scope->decls_begin(); Next;
       Next = Next->getNextDeclInContext()) {
    const Decl *D = Last = Next;
    if (const auto *Friend = dyn_cast<FriendDecl>(D))
      D = Friend->getFriendDecl();
    if (const auto *Template = dyn_cast_or_null<RedeclarableTemplateDecl>(D))
      D = Template->getTemplatedDecl();
    if (!D || D->isImplicit())
      continue;
    const auto *One = dyn_cast<NamedDecl>(D);
    if (const auto *Function = dyn_cast<FunctionDecl>(D)) {
      const FunctionModel *Model =
          !Function->getIdentifier() || Models.models().mentions(Function->getName())
              ? Models.of(Function)
              : nullptr;
      if (Model && Models.models().touchesHandles(Model->Does)) {
        IsIdle &= Function->getIdentifier() != nullptr;
        forbid(Function->getIdentifier());
      }
    }
    if (One && !isa<NamespaceDecl>(D) && isUsers(D))
      indexUsers(One);
    // The words of system headers are not followed, so any of them could lead to such a type.
    else if (One && isLinear(One))
      IsIdle = false;
    else if (isa<VarDecl>(D) && holdsFunctions(cast<VarDecl>(D)))
      forbid(One->getIdentifier());
    if (isa<NamespaceDecl, LinkageSpecDecl, ExportDecl, TagDecl>(D))
      index(cast<DeclContext>(D));
  }
  if (Last)
    LastIndexed[Scope] = Last;
}

void WordReach::indexUsers(const NamedDecl *D) {
  All.push_back(D);
  if (const auto *Field = dyn_cast<FieldDecl>(D); Field && holdsFunctions(Field))
    indexHolder(Field);
  if (D->getIdentifier())
    Named[D->getIdentifier()].push_back(D);
  if (const Decl *Owner = ownerOf(D))
    Owned[Owner].push_back(D);
  if (const auto *Variable = dyn_cast<VarDecl>(D);
      Variable && !Variable->getType().isConstQualified() &&
      Variable->getType()->isIntegralOrEnumerationType())
    Counters.insert(D->getIdentifier());
  consider(D);
}

void WordReach::update(const DeclContext *Innermost) {
  for (; HoldersSeen < Holders.size(); ++HoldersSeen)
    indexHolder(Holders[HoldersSeen]);
  for (const DeclContext *Scope : std::exchange(Open, {}))
    index(Scope);
  for (const DeclContext *Scope = Innermost; Scope; Scope = Scope->getLexicalParent())
    Open.push_back(Scope);
  search();
}

/// The class without which code cannot get at the declaration. Null if there is none.
const Decl *WordReach::ownerOf(const NamedDecl *D) const {
  if (const auto *Guide = dyn_cast<CXXDeductionGuideDecl>(D))
    return Guide->getDeducedTemplate()->getTemplatedDecl()->getCanonicalDecl();
  const auto *Function = dyn_cast<FunctionDecl>(D);
  if (Function && !isa<CXXMethodDecl>(D) && needsNoName(D))
    for (const ParmVarDecl *Parameter : Function->parameters())
      if (QualType Type = Parameter->getType().getNonReferenceType();
          writtenClassOf(Type) && isUsers(writtenClassOf(Type)) &&
          (Type->isDependentType() || !convertsFromOthers(Type->getAsTagDecl())))
        return writtenClassOf(Type);
  // A virtual call reaches an overrider through a base.
  if (const auto *Method = dyn_cast<CXXMethodDecl>(D);
      Method && Method->getIdentifier() && Method->isVirtual() && !Method->isTemplated())
    return nullptr;
  const DeclContext *Scope = D->getDeclContext();
  while (isa<TagDecl>(Scope) && !cast<TagDecl>(Scope)->getIdentifier())
    Scope = Scope->getParent();
  return isa<RecordDecl>(Scope) ? cast<RecordDecl>(Scope)->getCanonicalDecl() : nullptr;
}

/// Whether it can be used with no mention of its name in the user's code.
bool WordReach::needsNoName(const NamedDecl *D) const {
  if (const auto *Special = dyn_cast<ClassTemplateSpecializationDecl>(D))
    return !isUsers(Special->getSpecializedTemplate());
  if (isa<FieldDecl>(D) || !D->getDeclName().isIdentifier())
    return !isa<UsingDirectiveDecl>(D);
  const auto *Method = dyn_cast<CXXMethodDecl>(D);
  // The virtual functions of a template are instantiated even if nothing calls them.
  if (Method && Method->isTemplated() &&
      (Method->isVirtual() || isDerivedTemplate(Method->getParent())))
    return true;
  // A library's template can call it. That matters only if it leads to a template of the user's.
  const auto *Function = dyn_cast<FunctionDecl>(D);
  if (Function && !Method && !Function->isTemplated() &&
      !Function->getReturnType().getNonReferenceType()->isRecordType())
    return false;
  return (Function || D->isCXXClassMember()) && Words.lastUseOf(D->getDeclName()).isValid();
}

void WordReach::consider(const NamedDecl *D) {
  const Decl *Owner = ownerOf(D);
  if (Owner && !Reached.contains(cast<NamedDecl>(Owner)))
    return;
  bool IsMentioned = Mentioned.contains(D->getIdentifier());
  if (IsMentioned || needsNoName(D))
    Reached.insert(D);
  // A store to the field adds to what calls elsewhere can reach.
  if (const auto *Field = dyn_cast<FieldDecl>(D); Field && HolderPlaces.contains(D->getLocation()))
    IsIdle &= !IsMentioned && !isCopiedByFields(Field->getParent());
}

void WordReach::mention(Word Name) {
  if (!Mentioned.insert(Name))
    return;
  IsIdle &= !Forbidden.contains(Name);
  if (auto Known = Named.find(Name); Known != Named.end())
    for (const NamedDecl *D : Known->second)
      consider(D);
}

void WordReach::scan(const NamedDecl *D, bool IsUnread) {
  ArrayRef<TokenLog::Entry> Text = Tokens.tokensOf(D);
  IsIdle &= !Text.empty();
  auto KindAt = [&](size_t Index) { return Index < Text.size() ? Text[Index].Kind : tok::eof; };
  // The words that a body has declared with parentheses after them, as it would a function.
  llvm::SmallPtrSet<Word, 8> Declared;
  unsigned Braces = 0;
  for (auto [Index, Each] : llvm::enumerate(Text)) {
    if (!IsIdle)
      return;
    Braces += (Each.Kind == tok::l_brace) - (Each.Kind == tok::r_brace);
    IsIdle &=
        !Each.MayBeMark &&
        !llvm::is_contained({tok::kw_co_await, tok::kw_co_yield, tok::kw_co_return}, Each.Kind);
    // What a body declares for itself is in no index. A local class may override a function.
    if (Braces > 0 && (Each.Kind == tok::kw_struct || Each.Kind == tok::kw_class))
      IsIdle &= KindAt(Index + 1) != tok::colon && KindAt(Index + 2) != tok::colon &&
                KindAt(Index + 2) != tok::identifier;
    IsIdle &= Braces == 0 || Each.Kind != tok::kw_extern;
    if (!Each.Word || Each.At == D->getLocation())
      continue;
    if (Braces > 0 && KindAt(Index + 1) == tok::l_paren) {
      tok::TokenKind Before = KindAt(Index - 1);
      if (llvm::is_contained({tok::identifier, tok::star, tok::amp, tok::greater, tok::kw_void,
                              tok::kw_bool, tok::kw_char, tok::kw_int, tok::kw_long, tok::kw_short,
                              tok::kw_unsigned, tok::kw_auto},
                             Before))
        Declared.insert(Each.Word);
      else if (Before != tok::period && Before != tok::arrow && Before != tok::coloncolon)
        IsIdle &= !Declared.contains(Each.Word);
    }
    IsIdle &= !IsUnread || !Counters.contains(Each.Word);
    mention(Each.Word);
  }
}

void WordReach::expand(const NamedDecl *D) {
  // A store to a pointer, or a callback, adds to what calls elsewhere can reach.
  const auto *Function = dyn_cast<FunctionDecl>(D);
  IsIdle &= !isLinear(D) && !(isa<VarDecl>(D) && holdsFunctions(cast<VarDecl>(D))) &&
            !(Function && !isa<CXXMethodDecl>(D) && !D->isTemplated() &&
              llvm::any_of(Function->parameters(), holdsFunctions));
  // Other units are told of the overriders in the source file.
  const SourceManager &Sources = Context.getSourceManager();
  IsIdle &= !isDerivedTemplate(D) || !Sources.isInMainFile(D->getLocation()) ||
            llvm::all_of(cast<CXXRecordDecl>(D)->getDefinition()->methods(),
                         [](const CXXMethodDecl *Method) { return !Method->getIdentifier(); });
  if (const auto *Around = dyn_cast<TagDecl>(D->getDeclContext()))
    Reached.insert(Around->getCanonicalDecl());
  if (const auto *Tag = dyn_cast<TagDecl>(D)) {
    for (const TagDecl *Each : Tag->redecls())
      if (Each->isThisDeclarationADefinition() || Each->isCanonicalDecl())
        Reached.insert(Each);
    if (auto Known = Owned.find(Tag); Known != Owned.end())
      for (const NamedDecl *Member : Known->second)
        consider(Member);
  }
  if (isUsers(D) && !isa<EnumConstantDecl>(D))
    scan(D, /*IsUnread=*/false);
}

void WordReach::search() {
  while (IsIdle && Expanded < Reached.size())
    expand(Reached[Expanded++]);
}

bool WordReach::tryToAdd(const FunctionDecl *Function) {
  update(Function->getLexicalDeclContext());
  if (!IsIdle)
    return false;
  size_t WordsBefore = Mentioned.size(), DeclarationsBefore = Reached.size();
  if (const auto *Method = dyn_cast<CXXMethodDecl>(Function))
    Reached.insert(Method->getParent()->getCanonicalDecl());
  scan(Function, /*IsUnread=*/true);
  search();
  if (std::exchange(IsIdle, true)) {
    Added.push_back(Function);
    return true;
  }
  while (Mentioned.size() > WordsBefore)
    Mentioned.pop_back();
  while (Reached.size() > DeclarationsBefore)
    Reached.pop_back();
  Expanded = DeclarationsBefore;
  return false;
}

/// An instance of the template could override these functions of its bases.
void WordReach::noteOverriders(const CXXRecordDecl *Class, UnreadCode &Into) const {
  for (const CXXMethodDecl *Method : Class->methods())
    if (!isa<CXXConstructorDecl, CXXDestructorDecl>(Method))
      Into.Overridden.insert(Method->getNameAsString());
  // It has a destructor whether or not one is written.
  for (SmallVector<const CXXRecordDecl *> Work = {Class}; !Work.empty();)
    if (const CXXRecordDecl *Next = Work.pop_back_val()->getDefinition())
      for (const CXXBaseSpecifier &Base : Next->bases())
        if (const CXXRecordDecl *Above = writtenClassOf(Base.getType());
            Above && Into.Overridden.insert("~" + Above->getNameAsString()).second)
          Work.push_back(Above);
}

bool WordReach::finish(UnreadCode &Unread) {
  if (Added.empty())
    return true;
  update(nullptr);
  // A system header that came after a declaration may have a use for its name.
  for (const NamedDecl *D : All)
    consider(D);
  search();
  if (!IsIdle)
    return false;
  Unread.Bodies = Added;
  for (const NamedDecl *D : Reached)
    if (const auto *Function = dyn_cast<FunctionDecl>(D))
      Unread.Callees.push_back(Function);
    else if (isDerivedTemplate(D))
      noteOverriders(cast<CXXRecordDecl>(D)->getDefinition(), Unread);
  return true;
}

} // namespace rask
