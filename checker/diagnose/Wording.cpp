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

std::string Wording::text(const Stmt *S) const {
  SmallVector<StringRef> Words;
  llvm::SplitString(Lexer::getSourceText(CharSourceRange::getTokenRange(S->getSourceRange()),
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
  if (Is.IsMustUse)
    return Name + " of type " + quoted(Is.Name);
  return Name +
         (Is.Owes || Is.HasFallback || P.Is->HasFallback ? " of linear type "
                                                         : " of affine type ") +
         quoted(Is.Name);
}

std::string Wording::mention(const Place &P) const {
  std::string Name = name(P);
  return Name.empty() ? "the " + quoted(P.mostDerived().Is->Name) : quoted(Name);
}

void Wording::addMemberConsumers(const CXXRecordDecl *Class, const Place &P,
                                 std::vector<std::string> &Calls) const {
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
    if (!llvm::is_contained(Calls, Call))
      Calls.push_back(Call);
  }
  for (const CXXBaseSpecifier &Base : Class->bases())
    addMemberConsumers(Base.getType()->getAsCXXRecordDecl(), P, Calls);
}

std::vector<std::string> Wording::consumers(const Place &P) const {
  std::vector<std::string> Calls;
  const Shape &Is = *P.mostDerived().Is;
  if (Is.Model)
    return Calls;
  addMemberConsumers(Is.asClass(), P, Calls);
  // A handle has no members. The functions that consume it are declared beside it.
  const auto *Alias = Is.IsHandle ? Is.Type->getAs<TypedefType>() : nullptr;
  if (!Alias)
    return Calls;
  for (const Decl *D : Alias->getDecl()->getDeclContext()->decls()) {
    const auto *Function = dyn_cast<FunctionDecl>(D);
    if (!Function || !Function->isFirstDecl() || Function->getNumParams() != 1 ||
        !marksOfParameter(Function, 0).has(Mark::Consumes))
      continue;
    const auto *Taken = Function->getParamDecl(0)->getType()->getAs<TypedefType>();
    if (Taken && Taken->getDecl() == Alias->getDecl())
      Calls.push_back(Function->getNameAsString() + "(" + name(P) + ")");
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
