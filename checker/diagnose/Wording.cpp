#include "diagnose/Wording.h"
#include "clang/Basic/FileManager.h"

#include "types/Signature.h"

#include "clang/Basic/SourceManager.h"
#include "clang/Lex/Lexer.h"
#include "llvm/ADT/StringExtras.h"

using namespace clang;

namespace rask {

constexpr size_t MaxQuotedLength = 60;

std::string quoted(StringRef Text) { return ("'" + Text + "'").str(); }

std::string listed(ArrayRef<std::string> Items, StringRef Conjunction) {
  if (Items.size() < 2)
    return Items.empty() ? "" : Items.front();
  return llvm::join(Items.drop_back(), ", ") + " " + Conjunction.str() + " " + Items.back();
}

/// The model of the type, or of a base, if it has a verb.
static const TypeModel *modelWithVerb(const Shape &Is) {
  if (Is.Model && !Is.Model->Released.empty())
    return Is.Model;
  for (const Shape::Part &Part : Is.Parts)
    if (const TypeModel *Model = Part.IsBase && Part.Inner ? modelWithVerb(*Part.Inner) : nullptr)
      return Model;
  return nullptr;
}

bool hasVerb(const Place &P) { return modelWithVerb(*P.mostDerived().Is) != nullptr; }

std::string releasedVerb(const Place &P) {
  if (const TypeModel *Model = modelWithVerb(*P.mostDerived().Is))
    return Model->Released;
  return P.Is->IsMustUse ? "used" : P.Is->IsCallback ? "called" : "consumed";
}

std::string Wording::text(const Stmt *S) const { return textOf(S->getSourceRange()); }

std::string Wording::spelling(const Stmt *S) const {
  if (std::string Written = text(S); !Written.empty())
    return Written;
  const SourceManager &Sources = Context.getSourceManager();
  // A token of an argument stands where the body names the parameter.
  auto InBody = [&](SourceLocation At) {
    while (Sources.isMacroArgExpansion(At))
      At = Sources.getImmediateExpansionRange(At).getBegin();
    return At;
  };
  SourceLocation Begin = InBody(S->getBeginLoc()), End = InBody(S->getEndLoc());
  return Sources.getFileID(Begin) == Sources.getFileID(End)
             ? textOf({Sources.getSpellingLoc(Begin), Sources.getSpellingLoc(End)})
             : "";
}

std::string Wording::macroAt(SourceLocation At) const {
  const SourceManager &Sources = Context.getSourceManager();
  return Sources.getTopMacroCallerLoc(At).isMacroID() ? textOf(Sources.getFileLoc(At)) : "";
}

std::string Wording::textOf(SourceRange Range) const {
  SmallVector<StringRef> Words;
  llvm::SplitString(Lexer::getSourceText(CharSourceRange::getTokenRange(Range),
                                         Context.getSourceManager(), Context.getLangOpts()),
                    Words);
  std::string Line = llvm::join(Words, " ");
  if (Line.size() <= MaxQuotedLength)
    return Line;
  size_t Cut = MaxQuotedLength - 3;
  // Not in the middle of a UTF-8 sequence.
  while (Cut > 0 && (Line[Cut] & 0xC0) == 0x80)
    --Cut;
  return Line.substr(0, Cut) + "...";
}

static bool isValueCase(const Place &P) {
  const Shape *Whole = P.Parent ? P.Parent->Is : nullptr;
  return Whole && Whole->Is == Shape::Kind::Choice && Whole->Model->ValueCase == P.Index;
}

/// Whether the name of the place is that of a pointer to it.
static bool isNamedByPointer(const Place &P) {
  const auto *Variable = dyn_cast_or_null<VarDecl>(P.Declaration);
  return !P.Spelling && Variable &&
         (P.IsPointee ||
          (Variable->getType()->isPointerType() && !P.Is->IsHandle && !P.Is->IsCallback));
}

std::string Wording::memberPrefix(const Place &Part) const {
  const Place &P = Part.mostDerived();
  if (P.IsThis)
    return "";
  std::string Name = name(P);
  return Name.starts_with('*') ? Name.substr(1) + "->" : Name + ".";
}

std::string Wording::name(const Place &P) const {
  if (P.IsThis)
    return "*this";
  if (!P.Name.empty())
    return P.Name;
  if (std::string Written = P.Spelling ? text(P.Spelling) : "";
      llvm::any_of(Written, llvm::isAlpha))
    return StringRef(Written).ends_with("->")
               ? "*" + Written.substr(0, Written.size() - 2)
               : (P.Spelling->getType()->isPointerType() && !P.Is->IsHandle ? "*" : "") + Written;
  if (isa_and_nonnull<VarDecl, BindingDecl>(P.Declaration) && P.Declaration->getIdentifier() &&
      !P.Declaration->isImplicit())
    return (isNamedByPointer(P) ? "*" : "") + P.Declaration->getNameAsString();
  std::string Whole = P.Parent ? name(*P.Parent) : "";
  if (Whole.empty() || P.isBase())
    return Whole;
  const std::string &Part = P.Parent->Is->Parts[P.Index].Name;
  if (P.Parent->Is->IsArray)
    return Whole + "[" + llvm::utostr(P.Index) + "]";
  if (Part.empty())
    return "get<" + llvm::utostr(P.Index) + ">(" + Whole + ")";
  if (isValueCase(P))
    return "*" + Whole;
  return (P.isOwnedByPointer() ? "*" : "") + memberPrefix(*P.Parent) + Part +
         (P.Parent->Is->Is == Shape::Kind::Choice ? "()" : "");
}

std::string Wording::describe(const Place &P) const {
  const Shape &Is = *P.mostDerived().Is;
  std::string Name = name(P);
  if (const CXXRecordDecl *Class = Is.asClass(); Class && Class->isLambda() && !Is.IsCallback)
    return Name.empty() ? "a closure that owns a linear value" : "closure " + quoted(Name);
  if (hasVerb(P) && !Name.empty())
    return quoted(Name);
  if (!Name.empty())
    Name = quoted(Name);
  else if (isa_and_nonnull<ParmVarDecl>(P.root().Declaration))
    Name = (P.Parent && !P.Parent->Is->Parts[P.Index].Name.empty()
                ? quoted(P.Parent->Is->Parts[P.Index].Name) + " in "
                : "") +
           "an unnamed parameter";
  else if (P.IsException)
    Name = "the caught exception";
  else
    Name = P.root().isTemporary() ? "a temporary" : "a value";
  if (Is.IsMustUse || hasVerb(P))
    return Name + " of type " + quoted(Is.Name);
  return Name +
         (Is.Owes || Is.HasFallback || P.Is->HasFallback ? " of linear type "
                                                         : " of affine type ") +
         quoted(Is.Name);
}

std::string Wording::mention(const Place &P) const {
  std::string Name = name(P);
  if (Name.empty() && P.Is->Model && P.Is->Model->IsMemory)
    return "it";
  return Name.empty() ? "the " + quoted(P.mostDerived().Is->Name) : quoted(Name);
}

void Wording::addMemberConsumers(const CXXRecordDecl *Class, const Place &P,
                                 std::vector<Consumer> &Calls) const {
  if (!Class || !Class->hasDefinition())
    return;
  std::string Name = name(P);
  for (const CXXMethodDecl *Member : consumingMembers(Class)) {
    if (!Member->getIdentifier() || (Member->getAccess() != AS_public && !P.root().IsThis))
      continue;
    // A builder's step hands the value back.
    if (declaresSameEntity(Member->getReturnType().getNonReferenceType()->getAsCXXRecordDecl(),
                           Class))
      continue;
    bool NeedsRvalue = Member->getRefQualifier() == RQ_RValue ||
                       (Member->isExplicitObjectMemberFunction() &&
                        !Member->getParamDecl(0)->getType()->isLValueReferenceType());
    std::string Object = Name.empty()  ? ""
                         : NeedsRvalue ? "std::move(" + Name + ")."
                                       : memberPrefix(P);
    std::string Call = Object + Member->getNameAsString() +
                       (Member->getMinRequiredExplicitArguments() ? "(...)" : "()");
    if (llvm::none_of(Calls, [&](const Consumer &Other) { return Other.Call == Call; }))
      Calls.push_back({Call, Member});
  }
  for (const CXXBaseSpecifier &Base : Class->bases())
    addMemberConsumers(Base.getType()->getAsCXXRecordDecl(), P, Calls);
}

/// Whether the type is the marked alias or class `Is`, or with `ByPointer` a pointer to it.
static bool isWrittenAs(QualType Type, const Shape &Is, bool ByPointer) {
  if (ByPointer && !Type->isPointerType())
    return false;
  Type = ByPointer ? Type->getPointeeType() : Type.getNonReferenceType();
  if (!Is.IsHandle)
    return declaresSameEntity(Type->getAsTagDecl(), Is.Type->getAsTagDecl());
  const auto *Alias = Type->getAs<TypedefType>();
  return Alias && Alias->getDecl() == Is.Type->getAs<TypedefType>()->getDecl();
}

std::vector<Consumer> Wording::consumers(const Place &P) const {
  std::vector<Consumer> Calls;
  const Shape &Is = *P.mostDerived().Is;
  if (Is.Model || Is.Type.isNull())
    return Calls;
  addMemberConsumers(Is.asClass(), P, Calls);
  // A handle or a C struct has no members. The functions that consume it are declared beside it.
  const auto *Alias = Is.IsHandle ? Is.Type->getAs<TypedefType>() : nullptr;
  const Decl *Type = Is.IsHandle ? Alias ? Alias->getDecl() : nullptr
                                 : static_cast<const Decl *>(Is.Type->getAsTagDecl());
  if (!Type || (Is.asClass() && hasMember(Is.asClass(), Role::Consume)))
    return Calls;
  std::string Name = name(P);
  std::string Address = Name.starts_with('*') ? Name.substr(1) : Name.empty() ? "" : "&" + Name;
  for (const Decl *D : Type->getDeclContext()->decls()) {
    const auto *Function = dyn_cast<FunctionDecl>(D);
    if (!Function || !Function->isFirstDecl() || Function->getNumParams() != 1 ||
        !Function->getIdentifier() || !marksOfParameter(Function, 0).has(Mark::Consumes))
      continue;
    for (bool ByPointer : {false, true})
      if (isWrittenAs(Function->getParamDecl(0)->getType(), Is, ByPointer))
        Calls.push_back(
            {Function->getNameAsString() + "(" + (ByPointer ? Address : Name) + ")", Function});
  }
  return Calls;
}

Finding Wording::finding(FindingId Id, SourceLocation At, std::string Message,
                         const Decl *Owner) const {
  Finding Made;
  Made.Id = Id;
  Made.Loc = Context.getSourceManager().getFileLoc(At.isValid() ? At : Owner->getLocation());
  Made.Message = std::move(Message);
  Made.Owner = Owner;
  return Made;
}

void Wording::addNote(Finding &To, Note::Kind Role, SourceLocation At, std::string Message) const {
  To.Notes.push_back({Role, At.isValid() ? Context.getSourceManager().getFileLoc(At) : To.Loc,
                      std::move(Message)});
}

SourceLocation Wording::locate(StringRef Position, SourceLocation From) const {
  auto [Rest, ColumnText] = Position.rsplit(':');
  auto [Path, LineText] = Rest.rsplit(':');
  unsigned Line = 0, Column = 0;
  auto &Sources = const_cast<SourceManager &>(Context.getSourceManager());
  OptionalFileEntryRef File = Sources.getFileManager().getOptionalFileRef(Path);
  if (!File || LineText.getAsInteger(10, Line) || ColumnText.getAsInteger(10, Column) || !Line ||
      !Column)
    return {};
  // As a system header, it does not count as one of the files that this unit has checked.
  FileID Id = Sources.translateFile(*File);
  if (Id.isInvalid())
    Id = Sources.createFileID(*File, Sources.getFileLoc(From), SrcMgr::C_System);
  return Sources.translateLineCol(Id, Line, Column);
}

} // namespace rask
