#include "types/ModelFit.h"

#include "support/Failure.h"
#include "support/Spelling.h"
#include "types/ModelIndex.h"

#include "clang/AST/ASTContext.h"
#include "clang/AST/DeclTemplate.h"
#include "clang/Basic/SourceManager.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/StringExtras.h"

using namespace clang;

namespace rask {
namespace {

using Root = AccessPath::Root;
using Step = AccessPath::Step;
using Declarations = llvm::SmallSetVector<const NamedDecl *, 4>;

/// Why something is not there. Empty if it is, or may be.
using Misfit = std::string;

std::string counted(size_t Count, StringRef Noun) {
  return ((Count == 0 ? "no" : std::to_string(Count)) + " " + Noun + (Count == 1 ? "" : "s")).str();
}

/// The function or the class that a template, a using-declaration or an alias stands for.
const NamedDecl *entityOf(const NamedDecl *D) {
  D = D->getUnderlyingDecl();
  if (const auto *Template = dyn_cast<TemplateDecl>(D); Template && Template->getTemplatedDecl())
    return Template->getTemplatedDecl();
  if (const auto *Alias = dyn_cast<TypedefNameDecl>(D);
      Alias && Alias->getAnonDeclWithTypedefName())
    return Alias->getAnonDeclWithTypedefName();
  return D;
}

/// Adds the members of `Scope` with this unqualified name. It looks namespaces up and does not walk
/// them, which would load the whole of a precompiled header.
void addMembers(const DeclContext *Scope, StringRef Name, Declarations &Found) {
  if (const auto *Class = dyn_cast<RecordDecl>(Scope)) {
    std::string Wanted = modelName(Class) + "::" + Name.str();
    if (const RecordDecl *Definition = Class->getDefinition())
      for (const Decl *Member : Definition->decls())
        if (const auto *Named = dyn_cast<NamedDecl>(Member);
            Named && !Named->isImplicit() && modelName(Named) == Wanted)
          Found.insert(entityOf(Named));
    return;
  }
  ASTContext &Context = Scope->getParentASTContext();
  DeclarationName Wanted = &Context.Idents.get(Name);
  for (int I = OO_None + 1; I < NUM_OVERLOADED_OPERATORS && Name.starts_with("operator"); ++I)
    if (DeclarationName One =
            Context.DeclarationNames.getCXXOperatorName(OverloadedOperatorKind(I));
        One.getAsString() == Name)
      Wanted = One;
  for (const NamedDecl *Member : Scope->lookup(Wanted))
    if (!isa<UsingShadowDecl>(Member))
      Found.insert(entityOf(Member));
  for (const UsingDirectiveDecl *Opened : Scope->using_directives())
    if (Opened->isImplicit() && Opened->getNominatedNamespace()->isAnonymousNamespace())
      addMembers(Opened->getNominatedNamespace(), Name, Found);
}

Declarations declarationsNamed(const ASTContext &Context, StringRef QualifiedName) {
  SmallVector<const DeclContext *> Scopes = {Context.getTranslationUnitDecl()};
  Declarations Found;
  for (StringRef Name : llvm::split(QualifiedName, "::")) {
    Found.clear();
    for (const DeclContext *Scope : std::exchange(Scopes, {}))
      addMembers(Scope, Name, Found);
    Found.remove_if([](const NamedDecl *D) { return D->isInvalidDecl(); });
    for (const NamedDecl *D : Found)
      if (isa<NamespaceDecl, RecordDecl>(D))
        Scopes.push_back(cast<DeclContext>(D));
  }
  return Found;
}

/// Adds the fields of a class, of its bases and of its anonymous members. False if there may be
/// more.
bool addFields(const RecordDecl *Class, SmallVectorImpl<const ValueDecl *> &Fields) {
  Class = Class ? Class->getDefinition() : nullptr;
  if (!Class || Class->isInvalidDecl())
    return false;
  for (const Decl *Member : Class->decls())
    if (isa<FieldDecl, IndirectFieldDecl>(Member))
      Fields.push_back(cast<ValueDecl>(Member));
  const auto *Derived = dyn_cast<CXXRecordDecl>(Class);
  return !Derived || llvm::all_of(Derived->bases(), [&](const CXXBaseSpecifier &Base) {
    return addFields(Base.getType()->getAsRecordDecl(), Fields);
  });
}

/// Follows an access path through the types of one function's signature.
class PathFollower {
public:
  PathFollower(const FunctionDecl *Function, ModelIndex &Models)
      : Function(Function), Context(Function->getASTContext()), Models(Models) {}

  Misfit follow(const AccessPath &Path) {
    Misfit Why = start(Path);
    for (const Step &Next : Path.Steps)
      if (Why.empty())
        Why = take(Next);
    return Why;
  }

private:
  Misfit start(const AccessPath &Path) {
    const auto *Method = dyn_cast<CXXMethodDecl>(Function);
    Type = {};
    switch (Path.From) {
    case Root::This:
      if (!Method || (Method->isStatic() && !Method->isOverloadedOperator()))
        return "the function has no object";
      Type = classOf(Method);
      return {};
    case Root::Result:
      Type = isa<CXXConstructorDecl>(Function) ? classOf(Method) : Function->getReturnType();
      return Type->isVoidType() ? "the function returns nothing" : "";
    case Root::Argument:
      return startAtArgument(Path.Index);
    case Root::Arguments:
      // `$1...` may stand for no argument at all.
      return Path.Index > 0 ? requireArgument(Path.Index - 1) : "";
    case Root::Element:
    case Root::Stored:
      return Method ? "" : "the function is not a member of a class";
    case Root::Global:
      return {};
    }
    llvm_unreachable("unknown root");
  }

  QualType classOf(const CXXMethodDecl *Method) const {
    return Context.getTypeDeclType(static_cast<const TypeDecl *>(Method->getParent()));
  }

  /// Whether a call can pass more arguments than the function has parameters.
  bool isOpenEnded() const {
    return Function->isVariadic() || !Function->hasPrototype() ||
           llvm::any_of(Function->parameters(), std::mem_fn(&ParmVarDecl::isParameterPack));
  }

  Misfit requireArgument(unsigned Index) const {
    size_t Count = Function->getNumParams();
    if (Index < Count || isOpenEnded())
      return {};
    return "the function has " + counted(Count, "parameter") +
           (Index == Count && Count > 0 ? ", and they count from $0" : "");
  }

  Misfit startAtArgument(unsigned Index) {
    if (Index < Function->getNumParams() &&
        llvm::none_of(Function->parameters(), std::mem_fn(&ParmVarDecl::isParameterPack)))
      Type = Function->getParamDecl(Index)->getType();
    return requireArgument(Index);
  }

  std::string quoted(QualType Named) const {
    return "'" + Named.getUnqualifiedType().getAsString(Context.getPrintingPolicy()) + "'";
  }

  Misfit take(const Step &Next) {
    QualType Whole = std::exchange(Type, {});
    if (Next.By == Step::Kind::ArgumentValue)
      return requireArgument(Next.Index);
    if (Next.By == Step::Kind::TemplateArgument && !Function->getDescribedFunctionTemplate())
      return "the function is not a template";
    if (Whole.isNull() || Whole->isUndeducedType())
      return {};
    bool IsReference = Whole->isReferenceType();
    Whole = Whole.getNonReferenceType();
    bool IsPointer = Whole->isPointerType();
    if (IsPointer)
      Whole = Whole->getPointeeType();
    const RecordDecl *Class = Whole->getAsRecordDecl();
    if (Whole->isVoidType() || (Whole->isDependentType() && !Class))
      return {};
    if (Next.By == Step::Kind::Target) {
      // What a class points to is not known.
      Type = IsPointer || !Class ? Whole : QualType();
      return IsPointer || IsReference || Class ? "" : quoted(Whole) + " is not a pointer";
    }
    if (const TypeModel *Model = Class ? Models.of(Class) : nullptr;
        Model && isWrapper(*Model) && Next.By != Step::Kind::Field)
      return takePart(*Model, Next);
    if (Next.By == Step::Kind::Index)
      return takeElement(Whole, IsPointer, Next.Index);
    if (Next.By == Step::Kind::Field || (Next.By == Step::Kind::Name && Next.Name != "last"))
      return takeField(Whole, Next.Name);
    return {};
  }

  static bool isWrapper(const TypeModel &Model) {
    using Kind = TypeModel::Kind;
    return llvm::is_contained({Kind::Choice, Kind::Tuple, Kind::Array, Kind::Container}, Model.Is);
  }

  /// Any other name than a part's stands for an unknown part, unless it looks like a slip.
  static Misfit takePart(const TypeModel &Model, const Step &Next) {
    SmallVector<StringRef> Names;
    for (const TypeModel::Part &Part : Model.Parts)
      Names.push_back(Part.Name);
    if (Next.By == Step::Kind::Index && !Names.empty() && Next.Index >= Names.size())
      return "'" + Model.Name + "' has " + counted(Names.size(), "part");
    if (Next.By != Step::Kind::Name || Next.Name == "some" || Next.Name == "last" ||
        llvm::is_contained(Names, Next.Name) || !nearestName(Next.Name, Names))
      return {};
    return "'" + Model.Name + "' has no part '" + Next.Name + "'" + suggestion(Next.Name, Names);
  }

  Misfit takeElement(QualType Whole, bool IsPointer, unsigned Index) {
    if (IsPointer) {
      Type = Whole->isRecordType() ? QualType() : Whole;
      return {};
    }
    if (const ArrayType *Array = Context.getAsArrayType(Whole)) {
      Type = Array->getElementType();
      const auto *Sized = dyn_cast<ConstantArrayType>(Array);
      return Sized && Sized->getZExtSize() > 0 && Index >= Sized->getZExtSize()
                 ? quoted(Whole) + " has " + counted(Sized->getZExtSize(), "element")
                 : "";
    }
    return Whole->isRecordType() ? "" : quoted(Whole) + " has no elements";
  }

  Misfit takeField(QualType Whole, StringRef Name) {
    SmallVector<const ValueDecl *> Fields;
    if (const RecordDecl *Class = Whole->getAsRecordDecl();
        Name.empty() || (Class && !addFields(Class, Fields)))
      return {};
    SmallVector<StringRef> Names;
    for (const ValueDecl *Field : Fields) {
      if (Field->getName() == Name) {
        Type = Field->getType();
        return {};
      }
      Names.push_back(Field->getName());
    }
    return quoted(Whole) + " has no field '" + Name.str() + "'" + suggestion(Name, Names);
  }

  static std::string suggestion(StringRef Name, ArrayRef<StringRef> Known) {
    std::optional<StringRef> Nearest = nearestName(Name, Known);
    return Nearest ? "; did you mean '" + Nearest->str() + "'?" : "";
  }

  const FunctionDecl *Function;
  const ASTContext &Context;
  ModelIndex &Models;
  /// The type that the path has reached. Null if it is unknown, and then any step may follow.
  QualType Type;
};

llvm::Error misfit(const ModelSet::Entry &Entry, const NamedDecl *D, const Twine &What,
                   StringRef Why) {
  const SourceManager &Sources = D->getASTContext().getSourceManager();
  PresumedLoc At = Sources.getPresumedLoc(D->getLocation());
  std::string Where =
      At.isValid() ? (Twine(" at ") + At.getFilename() + ":" + Twine(At.getLine())).str() : "";
  return failure(Entry.Label + ": " + What + " does not fit the declaration" + Where + ": " + Why);
}

llvm::Error checkFunction(const ModelSet::Entry &Entry, const Summary &Does,
                          ArrayRef<const FunctionDecl *> Overloads, ModelIndex &Models) {
  llvm::MapVector<AccessPath, std::string, std::map<AccessPath, unsigned>> Paths;
  Does.forEachEffect([&](const Effect &E) {
    for (const AccessPath &Path : E.Operands)
      Paths.insert({Path, E.Branches.empty() ? toString(E) : "if " + toString(Path)});
    if (E.Into)
      Paths.insert({*E.Into, toString(E)});
  });
  for (const Outcome &One : Does.Outcomes)
    for (const Precondition &Need : One.Needs)
      Paths.insert({Need.Of, "when " + subjectOf(Need)});
  for (const auto &[Path, Written] : Paths) {
    Misfit Why;
    if (llvm::none_of(Overloads, [&](const FunctionDecl *Function) {
          return (Why = PathFollower(Function, Models).follow(Path)).empty();
        }))
      return misfit(Entry, Overloads.back(), "'" + Written + "'", Why);
  }
  return llvm::Error::success();
}

llvm::Error checkType(const ModelSet::Entry &Entry, const TypeModel &Model,
                      const CXXRecordDecl *Class) {
  const ClassTemplateDecl *Template = Class->getDescribedClassTemplate();
  if (Template && Template->getTemplateParameters()->hasParameterPack())
    return llvm::Error::success();
  size_t Count = Template ? Template->getTemplateParameters()->size() : 0;
  std::string Why = "the class has " + counted(Count, "template parameter");
  for (const TypeModel::Part &Part : Model.Parts)
    if (Part.Argument && *Part.Argument >= Count)
      return misfit(Entry, Class,
                    "the argument " + Twine(*Part.Argument) + " of the part '" + Part.Name + "'",
                    Why);
  if (Model.Deleter && *Model.Deleter >= Count)
    return misfit(Entry, Class, "the deleter " + Twine(*Model.Deleter), Why);
  return llvm::Error::success();
}

} // namespace

llvm::Error checkModelsFit(ASTContext &Context, const ModelSet &Models) {
  ModelIndex Index(Models);
  llvm::Error Faults = llvm::Error::success();
  auto Add = [&](llvm::Error More) {
    Faults = llvm::joinErrors(std::move(Faults), std::move(More));
  };
  std::set<std::pair<StringRef, bool>> Seen;
  // A later entry takes the place of an earlier one.
  for (const ModelSet::Entry &Entry : llvm::reverse(Models.userEntries())) {
    if (!Seen.emplace(Entry.Name, Entry.IsFunction).second)
      continue;
    llvm::MapVector<const FunctionModel *, SmallVector<const FunctionDecl *, 1>> Overloads;
    for (const NamedDecl *D : declarationsNamed(Context, Entry.Name)) {
      if (const auto *Class = dyn_cast<CXXRecordDecl>(D); Class && !Entry.IsFunction)
        Add(checkType(Entry, *Models.type(Entry.Name), Class));
      else if (const auto *Function = dyn_cast<FunctionDecl>(D); Function && Entry.IsFunction)
        if (const FunctionModel *Model = Index.of(Function))
          Overloads[Model].push_back(Function);
    }
    for (const auto &[Model, Functions] : Overloads)
      Add(checkFunction(Entry, Model->Does, Functions, Index));
  }
  return Faults;
}

} // namespace rask
