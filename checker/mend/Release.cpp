#include "mend/Release.h"

#include "diagnose/Wording.h"
#include "types/Signature.h"

#include "llvm/ADT/StringExtras.h"

using namespace clang;

namespace rask {

static bool isWordCharacter(char C) { return llvm::isAlnum(C) || C == '_' || (C & 0x80); }

std::vector<Release> ReleaseWriter::releasesOf(const Place &Lost, const NamedDecl *Maker,
                                               const Release &Blank) const {
  std::vector<Release> Ways;
  auto Keep = [&](std::optional<Release> Way) {
    if (Way && !Way->Calls.empty())
      Ways.insert(Ways.begin(), std::move(*Way));
  };
  if (Lost.State == flow::None)
    Keep(ofHandle(Lost, Maker, Blank));
  else
    // The whole comes before its part.
    for (const Place *P = &Lost; P; P = P->Parent)
      if (!P->isBase())
        Keep(ofPlace(*P, Blank));
  return Ways;
}

static bool isAccessible(const FieldDecl *Field, const FunctionDecl *From) {
  const auto *Method = dyn_cast<CXXMethodDecl>(From);
  const auto *Class = dyn_cast<CXXRecordDecl>(Field->getParent());
  return Field->getAccess() == AS_public || Field->getAccess() == AS_none ||
         (Method &&
          (declaresSameEntity(Method->getParent(), Class) ||
           (Field->getAccess() == AS_protected && Method->getParent()->isDerivedFrom(Class))));
}

/// Whether the member's marks or its model say that it does this to its object.
static bool memberDoes(const CXXMethodDecl *Member, Role As, Effect::Verb Does, Contract &Rules) {
  if (!Member->isInstance() || !Member->getIdentifier() || Member->getAccess() != AS_public)
    return false;
  const FunctionModel *Model = Rules.Models.of(Member);
  return Model ? llvm::is_contained(Model->Does.Effects, Effect{Does, {AccessPath()}})
               : roleOfObject(Member) == As;
}

static void forEachMember(const CXXRecordDecl *Class,
                          llvm::function_ref<void(const CXXMethodDecl *)> Visit) {
  if (!Class || !Class->hasDefinition())
    return;
  llvm::for_each(Class->getDefinition()->methods(), Visit);
  for (const CXXBaseSpecifier &Base : Class->bases())
    forEachMember(Base.getType()->getAsCXXRecordDecl(), Visit);
}

std::optional<Release> ReleaseWriter::ofPlace(const Place &Value, Release Made) const {
  Wording Words(Source.Context);
  Made.Value = &Value;
  Made.Name = Words.name(Value);
  const Place *Named = &Value;
  for (; Named->Parent && !Named->Declaration; Named = Named->Parent) {
    const auto *Field =
        dyn_cast_or_null<FieldDecl>(Named->Parent->Is->Parts[Named->Index].Declaration);
    bool IsCase = Named->Parent->Is->Is == Shape::Kind::Choice;
    if ((Field && !isAccessible(Field, Source.Function)) ||
        (IsCase && (Named != &Value || !Made.Name.starts_with('*'))))
      return std::nullopt;
  }
  bool IsInScope = Named->IsThis ? Named != &Value && Source.functionOf(Made.At) == Source.Function
                                 : Named->Declaration && Named->Declaration->getIdentifier() &&
                                       !Named->Spelling &&
                                       Source.lookUp(Named->Declaration->getName(), Made.At,
                                                     Made.Where) == Named->Declaration;
  if (!IsInScope)
    return std::nullopt;

  // Dropping a result that is marked as important is not for an edit to decide.
  auto Add = [&](const FunctionDecl *Function, const std::string &Call) {
    bool IsComplete =
        !StringRef(Call).ends_with("(...)") && !Function->hasAttr<WarnUnusedResultAttr>();
    Made.Calls.push_back(IsComplete ? Call : "");
  };
  for (const Consumer &One : Words.consumers(Value))
    Add(One.Function, One.Call);
  bool IsIndirect = Made.Name.starts_with('*');
  std::string Object = IsIndirect ? Made.Name.substr(1) + "->" : Made.Name + ".";
  forEachMember(Value.Is->asClass(), [&](const CXXMethodDecl *Member) {
    std::string Call = Object + Member->getNameAsString() +
                       (Member->getMinRequiredExplicitArguments() ? "(...)" : "()");
    if (Rules.Models.of(Member) && memberDoes(Member, Role::Consume, Effect::Verb::Consume, Rules))
      Add(Member, Call);
    if (Member->param_empty() && memberDoes(Member, Role::Test, Effect::Verb::Test, Rules))
      Made.Test = Call;
  });
  if (Value.Is->IsHandle)
    Made.Test = Made.Name + (Value.Is->Type->isPointerType() ? "" : " >= 0");
  if (Value.isOwnedByPointer() || (Value.Parent && Value.Parent->Is->Is == Shape::Kind::Choice))
    Made.Test = Made.Name.substr(1) + (Made.Test.empty() ? "" : " && " + Made.Test);
  return Made;
}

NodeId ReleaseWriter::nodeOf(const ValueDecl *Root) const {
  const auto *Variable = dyn_cast<VarDecl>(Root);
  NodeId Found = flow::None;
  for (auto [Id, One] : llvm::enumerate(Code.Nodes)) {
    bool Matches = !Variable ? One.Interface == AccessPath()
                   : Variable->hasLocalStorage()
                       ? One.Loc == Root->getLocation() && One.Name == Root->getName()
                       : One.isGlobal() && One.Name == Root->getName();
    // A body that is lowered several times has several nodes for each variable.
    if (Matches && std::exchange(Found, Id) != flow::None)
      return flow::None;
  }
  return Found;
}

static const FieldDecl *fieldNamed(QualType Type, StringRef Name) {
  const RecordDecl *Record = Type->getAsRecordDecl();
  Record = Record ? Record->getDefinition() : nullptr;
  if (!Record)
    return nullptr;
  for (const FieldDecl *Field : Record->fields())
    if (Field->getName() == Name)
      return Field;
  if (const auto *Class = dyn_cast<CXXRecordDecl>(Record))
    for (const CXXBaseSpecifier &Base : Class->bases())
      if (const FieldDecl *Field = fieldNamed(Base.getType(), Name))
        return Field;
  return nullptr;
}

/// The trial goes by the name that the edit will write, so the two cannot mean different things.
QualType ReleaseWriter::resolve(Release &Made) const {
  StringRef Rest = Made.Name;
  size_t Stars = Rest.size() - Rest.ltrim('*').size();
  auto TakeWord = [&] {
    StringRef Word = Rest.take_while(isWordCharacter);
    Rest = Rest.drop_front(Word.size());
    return Word;
  };
  Rest = Rest.drop_front(Stars);
  StringRef First = TakeWord();
  const ValueDecl *Root = First.empty() ? nullptr : Source.lookUp(First, Made.At, Made.Where);
  Made.Slot.Root = isa_and_nonnull<VarDecl, FieldDecl>(Root) ? nodeOf(Root) : flow::None;
  if (Made.Slot.Root == flow::None)
    return {};
  std::vector<SlotPath::Step> &Steps = Made.Slot.Steps;
  QualType Type = Root->getType().getNonReferenceType();
  auto Enter = [&](const FieldDecl *Field) {
    if (!Field || Field->getParent()->isUnion() || !isAccessible(Field, Source.Function))
      return false;
    // The destructor may still use the field, and is where its release belongs.
    if (const auto *Class = dyn_cast<CXXRecordDecl>(Field->getParent());
        Class && Field != Root && Class->getDestructor() &&
        Class->getDestructor()->isUserProvided())
      return false;
    Steps.push_back(Field->getNameAsString());
    Type = Field->getType();
    return true;
  };
  // The first element of an array shares the array's node.
  auto Follow = [&] {
    if (Type->isPointerType())
      Steps.emplace_back();
    Type = Type->isArrayType() ? Source.Context.getAsArrayType(Type)->getElementType()
                               : Type->getPointeeType();
    return !Type.isNull();
  };
  if (isa<FieldDecl>(Root) && !Enter(cast<FieldDecl>(Root)))
    return {};
  while (!Rest.empty()) {
    bool IsIndex = Rest.consume_front("[");
    if (IsIndex || Rest.consume_front("->") ? !Follow() : !Rest.consume_front("."))
      return {};
    StringRef Word = TakeWord();
    if (IsIndex ? !Rest.consume_front("]") : !Enter(fieldNamed(Type, Word)))
      return {};
    if (IsIndex && Word != "0")
      Steps.push_back(Word.str());
  }
  for (; Stars > 0; --Stars)
    if (!Follow())
      return {};
  while (Type->isArrayType() && !Made.Name.starts_with('*') && Follow())
    Made.Name += "[0]";
  return Type;
}

std::string ReleaseWriter::argumentFor(const FunctionDecl *Releaser, const Release &Made) const {
  const FunctionModel *Model = Rules.Models.of(Releaser);
  std::string Argument;
  if (Model)
    Model->Does.forEachPath([&](const Effect &E, const AccessPath &Path) {
      if (E.Does != Effect::Verb::Consume || E.Handle != Made.Family->Name ||
          !AccessPath::argument(0).leadsTo(Path))
        return;
      // `globfree(&found)` releases `found.gl_pathv`.
      StringRef Name = Made.Name;
      if (Path.Steps.empty())
        Argument = Made.Name;
      else if (Path.Steps.size() == 2 && Name.consume_back(Path.Steps.back().Name))
        Argument = Name.consume_back("->")  ? Name.str()
                   : Name.consume_back(".") ? "&" + Name.str()
                                            : "";
    });
  return Argument;
}

bool ReleaseWriter::imitate(Release &Made, bool AcceptsOwn) const {
  auto MeansTheSame = [&](const Expr *Argument) {
    return isInert(Argument) && !Argument->HasSideEffects(Source.Context) &&
           !containsAny(Argument, [&](const Stmt *Part) {
             const auto *Name = dyn_cast<DeclRefExpr>(Part);
             return Name && isa<VarDecl>(Name->getDecl()) &&
                    Source.lookUp(Name->getDecl()->getName(), Made.At, Made.Where) !=
                        Name->getDecl();
           });
  };
  return containsAny(Source.Function->getBody(), [&](const Stmt *S) {
    const auto *Call = dyn_cast<CallExpr>(S);
    const FunctionDecl *Callee = Call ? Call->getDirectCallee() : nullptr;
    if (!Callee || isa<CXXMethodDecl>(Callee) || Call->getNumArgs() == 0 ||
        Call->getRParenLoc().isMacroID() || Callee->hasAttr<WarnUnusedResultAttr>())
      return false;
    StringRef Given = Source.textOf(Call->getArg(0)->IgnoreParenCasts());
    bool IsOwn = AcceptsOwn && !Rules.Models.of(Callee) && Call->getNumArgs() == 1 &&
                 (Given == Made.Name || Given == "&" + Made.Name) &&
                 llvm::any_of(Code.Operations, [&](const MemoryOp &Op) {
                   return Op.Does == MemoryOp::Kind::Release && Op.Family &&
                          Op.Family->Model == Made.Family->Model &&
                          Code.Sites[Op.Site].Declaration == Callee;
                 });
    if (!IsOwn && (Given != argumentFor(Callee, Made) ||
                   !llvm::all_of(llvm::drop_begin(Call->arguments()), MeansTheSame)))
      return false;
    Made.Calls = {Source.textOf(Call).str()};
    Made.TakesContents = IsOwn;
    return true;
  });
}

std::string ReleaseWriter::modelledCall(const Release &Made, QualType Type) const {
  const TypeModel &Model = *Made.Family->Model;
  std::vector<StringRef> Names = Rules.Models.models().releasersOf(Model.Name);
  if (llvm::is_contained(Names, "operator " + Model.Family))
    return Type->isPointerType() && !Type->getPointeeType()->isIncompleteType()
               ? Model.Family + " " + Made.Name
               : "";
  // The family is named for its usual release, which may be a macro over a modelled function.
  if (llvm::is_contained(Names, Model.Family))
    Names = {Model.Family};
  else if (!Model.Family.empty() && Source.isMacro(Model.Family))
    return Model.Family + "(" + Made.Name + ")";
  const FunctionDecl *Releaser = Names.size() == 1 ? Source.globalFunction(Names.front()) : nullptr;
  std::string Argument =
      Releaser && Releaser->getNumParams() == 1 ? argumentFor(Releaser, Made) : "";
  if (Argument.empty())
    return "";
  QualType Wanted = Releaser->getParamDecl(0)->getType();
  if (Argument == Made.Name && Wanted->isVoidPointerType() && Type->isPointerType()) {
    if (Type->getPointeeType().isConstQualified())
      Argument = "(void *)" + Argument;
  } else if (Argument == Made.Name && !(Wanted->isIntegerType() && Type->isIntegerType()) &&
             !Source.Context.hasSameUnqualifiedType(Wanted, Type)) {
    return "";
  }
  // A class often has a `close` of its own.
  bool MayBeHidden = !Source.Function->getParent()->getRedeclContext()->isTranslationUnit();
  return (MayBeHidden && !Source.isMacro(Names.front()) ? "::" : "") + Names.front().str() + "(" +
         Argument + ")";
}

std::optional<Release> ReleaseWriter::ofHandle(const Place &Lost, const NamedDecl *Maker,
                                               Release Made) const {
  Made.Family = Lost.Is;
  Made.Name = Lost.Name;
  const TypeModel *Model = Lost.Is->Model;
  QualType Type = Model ? resolve(Made) : QualType();
  if (Type.isNull())
    return std::nullopt;
  if (Type->isPointerType() && Model->Invalid == flow::Range::only(0))
    Made.Test = Made.Name;
  else if (Type->isSignedIntegerType() && Model->Invalid.Hi < 0)
    Made.Test = Made.Name + " >= 0";

  // What the program's own function has made may need more than the library's release.
  const auto *Function = dyn_cast_or_null<FunctionDecl>(Maker);
  bool IsOwn = Function && !Rules.Models.of(Function);
  if (imitate(Made, IsOwn))
    return Made;
  bool MayHoldMore = IsOwn && Model->IsMemory && Type->isPointerType() &&
                     Type->getPointeeType()->isRecordType() &&
                     !Type->getPointeeType().isDestructedType();
  if (std::string Call = MayHoldMore ? "" : modelledCall(Made, Type); !Call.empty())
    Made.Calls = {Call};
  return Made;
}

} // namespace rask
