#include "types/Shapes.h"

#include "types/Marks.h"
#include "types/Signature.h"

#include "clang/AST/ASTContext.h"
#include "clang/AST/DeclTemplate.h"
#include "clang/AST/Expr.h"
#include "clang/AST/LambdaCapture.h"
#include "clang/Basic/SourceManager.h"

using namespace clang;

namespace rask {

/// A value with more places than this is folded into one.
constexpr size_t MaxPlaces = 256;
/// A case is a bit of a mask.
constexpr size_t MaxCases = 63;

static void expand(ArrayRef<TemplateArgument> Arguments, SmallVectorImpl<TemplateArgument> &All) {
  for (const TemplateArgument &Argument : Arguments) {
    if (Argument.getKind() == TemplateArgument::Pack)
      expand(Argument.pack_elements(), All);
    else
      All.push_back(Argument);
  }
}

SmallVector<TemplateArgument, 4> templateArguments(QualType Type) {
  SmallVector<TemplateArgument, 4> All, Written;
  const auto *Class = dyn_cast_or_null<ClassTemplateSpecializationDecl>(Type->getAsRecordDecl());
  if (!Class)
    return All;
  expand(Class->getTemplateArgs().asArray(), All);
  // Only the written form knows that an `int` is a handle.
  const auto *Sugar = Type->getAs<TemplateSpecializationType>();
  while (Sugar && Sugar->isTypeAlias())
    Sugar = Sugar->getAliasedType()->getAs<TemplateSpecializationType>();
  if (Sugar)
    expand(Sugar->template_arguments(), Written);
  for (auto [Argument, AsWritten] : llvm::zip(All, Written))
    if (Argument.getKind() == TemplateArgument::Type &&
        AsWritten.getKind() == TemplateArgument::Type &&
        Argument.getAsType().getCanonicalType() == AsWritten.getAsType().getCanonicalType())
      Argument = AsWritten;
  return All;
}

static QualType typeArgument(ArrayRef<TemplateArgument> Arguments, size_t Index) {
  return Index < Arguments.size() && Arguments[Index].getKind() == TemplateArgument::Type
             ? Arguments[Index].getAsType()
             : QualType();
}

const FunctionProtoType *erasedSignature(QualType Type) {
  QualType First = typeArgument(templateArguments(Type), 0);
  return First.isNull() ? nullptr : First->getAs<FunctionProtoType>();
}

const CXXRecordDecl *definitionOf(QualType Type) {
  const CXXRecordDecl *Class = Type.isNull() ? nullptr : Type->getAsCXXRecordDecl();
  Class = Class ? Class->getDefinition() : nullptr;
  return Class && !Class->isInvalidDecl() ? Class : nullptr;
}

bool isOrDerivesFrom(QualType Type, QualType Base) {
  if (Type.isNull() || Base.isNull())
    return false;
  if (Type->getCanonicalTypeUnqualified() == Base->getCanonicalTypeUnqualified())
    return true;
  const CXXRecordDecl *Derived = definitionOf(Type), *Wanted = Base->getAsCXXRecordDecl();
  return Derived && Wanted && Derived->isDerivedFrom(Wanted);
}

Marks marksOfClass(const RecordDecl *Record) {
  Marks Own = marksOf(Record);
  const auto *Specialization = dyn_cast<ClassTemplateSpecializationDecl>(Record);
  if (isTypeMark(Own) || !Specialization)
    return Own;
  Marks Primary = marksOf(Specialization->getSpecializedTemplate()->getTemplatedDecl());
  return isTypeMark(Primary) &&
                 (Primary.has(Mark::MustUse) || hasMember(Specialization, Role::Consume))
             ? Primary
             : Own;
}

bool hasOwnDestructor(const RecordDecl *Record) {
  const auto *Class = dyn_cast<CXXRecordDecl>(Record);
  const CXXDestructorDecl *Destructor =
      Class && Class->hasDefinition() ? Class->getDestructor() : nullptr;
  if (!Destructor || !Destructor->isUserProvided())
    return false;
  return llvm::none_of(Destructor->redecls(),
                       [](const FunctionDecl *D) { return D->isDefaulted(); });
}

Shape Shapes::named(QualType Type) const {
  Shape S;
  S.Type = Type.getUnqualifiedType();
  return S;
}

const Shape *Shapes::finish(Shape S) {
  if (S.Name.empty()) {
    PrintingPolicy Policy = Context.getPrintingPolicy();
    Policy.SuppressTagKeyword = Policy.SuppressUnwrittenScope = true;
    Policy.AnonymousTagLocations = false;
    S.Name = S.Type.getAsString(Policy);
  }
  S.Owes = S.Owed;
  for (const Shape::Part &Part : S.Parts)
    if (Part.Inner) {
      S.Owes |= Part.Inner->Owes;
      S.Size += Part.Inner->Size;
      S.HasFoldedPart |= Part.Inner->HasFoldedPart;
    }
  if (S.Folded || S.Size > MaxPlaces ||
      (S.Is == Shape::Kind::Choice && S.Parts.size() > MaxCases)) {
    S.Is = Shape::Kind::Record;
    S.Parts.clear();
    S.Size = 1;
    S.Folded = S.HasState = true;
    S.Owed = S.Owes;
  }
  S.Gradual |= OfMarks == Discipline::Gradual && S.Is != Shape::Kind::Guard;
  MetLinearType |= S.Is != Shape::Kind::Guard && (!S.Model || S.Model->IsOwed);
  return &Storage.emplace_back(std::move(S));
}

const Shape *Shapes::of(QualType Type) {
  if (Type.isNull())
    return nullptr;
  const clang::Type *Key = Type.getTypePtr();
  if (isa<BuiltinType, PointerType>(Key))
    return nullptr;
  if (auto It = Known.find(Key); It != Known.end())
    return It->second;
  const Shape *S = compute(Type);
  // Inside a recursive type the answer depends on where the recursion was cut.
  if (!S || !S->HasFoldedPart || InProgress.empty())
    Known[Key] = S;
  return S;
}

const Shape *Shapes::held(QualType Type) {
  const Shape *S = of(Type);
  return S && !S->IsHolder && !S->IsMustUse && S->Is != Shape::Kind::Guard ? S : nullptr;
}

const Shape *Shapes::compute(QualType Type) {
  if (Type->isDependentType() || Type->isReferenceType())
    return nullptr;
  if (const Shape *Alias = ofAlias(Type))
    return Alias;
  if (const ArrayType *Array = Context.getAsArrayType(Type)) {
    const auto *Sized = dyn_cast<ConstantArrayType>(Array);
    return ofArray(named(Type), held(Array->getElementType()),
                   Sized ? Sized->getLimitedSize() : MaxPlaces);
  }
  const TagDecl *Tag = Type->getAsTagDecl();
  if (!Tag || Tag->isInvalidDecl() ||
      (Tag->getDefinition() && Tag->getDefinition()->isInvalidDecl()))
    return nullptr;
  if (const TypeModel *Model = Models.of(Tag))
    return ofModelled(Type, *Model);
  if (const auto *Class = dyn_cast<RecordDecl>(Tag)) {
    const Shape *WithHandles = ofInstanceWithHandles(Type);
    return WithHandles ? WithHandles : ofClass(Class);
  }
  Marks On = marksOf(Tag);
  if (!isTypeMark(On))
    return nullptr;
  Shape Enum = named(Type.getCanonicalType());
  Enum.HasState = true;
  Enum.IsMustUse = On.has(Mark::MustUse);
  Enum.Owed = On.has(Mark::Linear) || Enum.IsMustUse;
  Enum.Hint = hintOf(Tag);
  return finish(std::move(Enum));
}

const Shape *Shapes::ofArray(Shape Array, const Shape *Element, uint64_t Length) {
  if (!Element || Length == 0)
    return nullptr;
  Array.IsArray = true;
  Array.Gradual = Element->Gradual;
  Array.Parts.assign(std::min<uint64_t>(Length, MaxPlaces),
                     {Element, Element->Type, "", nullptr, false});
  return finish(std::move(Array));
}

static void describeModelled(Shape &S, const TypeModel &Model) {
  S.Model = &Model;
  S.Hint = Model.Hint;
  S.HasState = S.Gradual = true;
  S.Owed = Model.Is != TypeModel::Kind::Affine && Model.IsOwed && !Model.HasFallback;
  S.HasFallback = Model.HasFallback;
  S.IsMustUse = Model.Is == TypeModel::Kind::MustUse;
  S.IsAlias = S.IsCallback = Model.Is == TypeModel::Kind::Callback;
  S.IsHandle = Model.Is == TypeModel::Kind::Handle;
  S.MayBeEmpty = Model.HasEmptyState || S.IsCallback;
}

const Shape *Shapes::of(const TypeModel &Model) {
  if (const Shape *Cached = Known.lookup(&Model))
    return Cached;
  Shape S;
  S.Name = Model.Name;
  describeModelled(S, Model);
  return Known[&Model] = finish(std::move(S));
}

const Shape *Shapes::ofModelled(QualType Type, const TypeModel &Model) {
  using Kind = TypeModel::Kind;
  Shape S = named(Type.getCanonicalType());
  S.Model = &Model;
  SmallVector<TemplateArgument, 4> Arguments = templateArguments(Type);
  switch (Model.Is) {
  case Kind::Linear:
  case Kind::Affine:
  case Kind::MustUse:
  case Kind::Callback:
    describeModelled(S, Model);
    return finish(std::move(S));
  case Kind::Choice:
  case Kind::Tuple:
    return ofWrapper(Type, Model, Arguments);
  case Kind::Array:
    if (Arguments.size() != 2 || Arguments[1].getKind() != TemplateArgument::Integral)
      return nullptr;
    return ofArray(std::move(S), held(typeArgument(Arguments, 0)),
                   Arguments[1].getAsIntegral().getLimitedValue());
  case Kind::Guard:
    S.Is = Shape::Kind::Guard;
    S.Name = Model.Name;
    for (size_t I = 0; I < Arguments.size(); ++I)
      if (const Shape *Callable = held(typeArgument(Arguments, I));
          Callable && Callable->asClass() && Callable->asClass()->isLambda())
        S.Parts.push_back({Callable, Callable->Type, "", nullptr, true});
    return finish(std::move(S));
  case Kind::Handle:
  case Kind::Container:
  case Kind::Tracked:
  case Kind::ErrorCode:
    return nullptr;
  }
  llvm_unreachable("unknown kind of model");
}

const Shape *Shapes::ofWrapper(QualType Type, const TypeModel &Model,
                               ArrayRef<TemplateArgument> Arguments) {
  Shape S = named(Type.getCanonicalType());
  S.Model = &Model;
  S.Hint = Model.Hint;
  S.Is = Model.Is == TypeModel::Kind::Choice ? Shape::Kind::Choice : Shape::Kind::Record;
  size_t Count = Model.Parts.empty() ? Arguments.size() : Model.Parts.size();
  bool HoldsAny = false;
  S.Gradual = true;
  for (size_t I = 0; I < Count; ++I) {
    const TypeModel::Part *Described = Model.Parts.empty() ? nullptr : &Model.Parts[I];
    Shape::Part &Part = S.Parts.emplace_back();
    Part.Name = Described ? Described->Name : "";
    if (Described && !Described->Type.empty()) {
      Part.Inner = of(*Models.models().type(Described->Type));
    } else if (!Described || Described->Argument) {
      Part.Type = typeArgument(Arguments, Described ? *Described->Argument : I);
      if (!Model.OwnsPointer || Part.Type.isNull() || !Part.Type->isArrayType())
        Part.Inner = held(Part.Type);
    }
    HoldsAny |= Part.Inner != nullptr;
    S.Gradual &= !Part.Inner || Part.Inner->Gradual;
    if (Part.Inner && Part.Inner->IsHandle)
      S.Type = Type.getUnqualifiedType();
  }
  // Under the full discipline a wrapper is not checked against bodies, so it cannot follow such
  // parts.
  for (Shape::Part &Part : S.Parts)
    if (!S.Gradual && Part.Inner && Part.Inner->Gradual && !Part.Type.isNull())
      Part.Inner = nullptr;
  return HoldsAny ? finish(std::move(S)) : nullptr;
}

bool Shapes::isTracked(const CXXRecordDecl *Class) {
  if (const TypeModel *Model = Models.of(Class))
    return Model->Is == TypeModel::Kind::Tracked;
  return Class->hasDefinition() && llvm::any_of(Class->bases(), [&](const CXXBaseSpecifier &Base) {
           const CXXRecordDecl *BaseClass = Base.getType()->getAsCXXRecordDecl();
           return BaseClass && isTracked(BaseClass);
         });
}

const Shape *Shapes::of(const FieldDecl *Field) {
  QualType Type = Field->getType();
  if (const Shape *S = of(Type); S || !Type->isPointerType() || !Field->hasAttrs())
    return S;
  return marksOf(Field).has(Mark::Owner) ? held(Type->getPointeeType()) : nullptr;
}

const Shape *Shapes::withFallback(const Shape &Part) {
  Shape Safe = Part;
  Safe.Owed = false;
  Safe.Size = 1;
  for (Shape::Part &Inner : Safe.Parts)
    if (Inner.Inner)
      Inner.Inner = withFallback(*Inner.Inner);
  return finish(std::move(Safe));
}

void Shapes::addFields(Shape &S, const RecordDecl *Record) {
  const auto *Class = dyn_cast<CXXRecordDecl>(Record);
  if (!Class || !Class->isLambda()) {
    if (!Record->isUnion())
      for (const FieldDecl *Field : Record->fields())
        if (const Shape *Inner = of(Field);
            Inner && Inner->Is != Shape::Kind::Guard && !Inner->IsMustUse)
          S.Parts.push_back({Inner, Field->getType(), Field->getNameAsString(), Field, false,
                             !of(Field->getType())});
    return;
  }
  for (auto [Capture, Field] : llvm::zip(Class->captures(), Class->fields())) {
    const auto *Variable =
        Capture.capturesVariable() ? dyn_cast<VarDecl>(Capture.getCapturedVar()) : nullptr;
    // Any other capture is a borrow or a copy.
    if (!Variable || Variable->getDeclContext() != Class->getLambdaCallOperator() ||
        Field->getType()->isReferenceType())
      continue;
    const Shape *Inner = of(Variable);
    if (Inner && (!Inner->Gradual || (OfMarks == Discipline::Gradual && !Inner->Model)) &&
        !Inner->IsHolder && !Inner->IsMustUse && Inner->Is != Shape::Kind::Guard &&
        !(Inner->IsHandle && Variable->getInit()->IgnoreParenImpCasts()->isLValue()))
      S.Parts.push_back({Inner, Field->getType(), Variable->getNameAsString(), Variable, false});
  }
}

static bool hasVirtualBase(const CXXRecordDecl *Class, const CXXRecordDecl *Wanted) {
  return Class && Wanted && Class->hasDefinition() && Class->isVirtuallyDerivedFrom(Wanted);
}

/// Whether all that is linear in a base is a virtual base, which an earlier base brings too.
static bool repeatsVirtualBase(const Shape &S, const CXXBaseSpecifier &Base, const Shape &Inner) {
  const Shape *Shared = &Inner;
  bool IsVirtual = Base.isVirtual();
  while (!IsVirtual && !Shared->Owed && Shared->Parts.size() == 1 && Shared->Parts.front().IsBase) {
    IsVirtual = hasVirtualBase(Shared->asClass(), Shared->Parts.front().Inner->asClass());
    Shared = Shared->Parts.front().Inner;
  }
  return IsVirtual && llvm::any_of(S.Parts, [&](const Shape::Part &Earlier) {
           return hasVirtualBase(Earlier.Inner->asClass(), Shared->asClass());
         });
}

Shape Shapes::layOut(const RecordDecl *Record) {
  Shape S = named(Context.getTypeDeclType(cast<TypeDecl>(Record)));
  const auto *Class = dyn_cast<CXXRecordDecl>(Record);
  Marks On = marksOfClass(Record);
  S.HasState = true;
  S.Hint = hintOf(Record);
  S.NeedsDischarge = Class && isTracked(Class);
  bool IsLinear = On.has(Mark::Linear) || S.NeedsDischarge;
  S.IsMustUse =
      On.has(Mark::MustUse) || (Class && Class->hasDefinition() &&
                                llvm::any_of(Class->bases(), [&](const CXXBaseSpecifier &Base) {
                                  return of(Base.getType()) && of(Base.getType())->IsMustUse;
                                }));
  S.Owed = IsLinear || S.IsMustUse;
  if (!Record->getDefinition() || S.IsMustUse)
    return S;

  InProgress.push_back(Record);
  if (Class)
    for (const CXXBaseSpecifier &Base : Class->bases())
      if (const Shape *Inner = of(Base.getType());
          Inner && Inner->Is != Shape::Kind::Guard && !repeatsVirtualBase(S, Base, *Inner)) {
        S.Parts.push_back({Inner, Base.getType(), "", Base.getType()->getAsRecordDecl(), true});
        S.Owed &= !Inner->Owes;
        if (S.Hint.empty())
          S.Hint = Inner->Hint;
      }
  addFields(S, Record->getDefinition());
  InProgress.pop_back();

  S.IsHolder = !isTypeMark(On) && !IsLinear && !(Class && Class->isLambda()) && !S.Parts.empty() &&
               llvm::all_of(S.Parts, [](const Shape::Part &Part) {
                 return Part.IsBase ? Part.Inner->IsHolder : Part.Inner->Gradual;
               });
  if (S.IsHolder) {
    S.HasState = false;
    S.Gradual = true;
    return S;
  }
  // A class that is linear itself is checked against signatures, which say nothing of such fields.
  llvm::erase_if(S.Parts, [&](const Shape::Part &Part) {
    return Part.Inner->IsHolder || (!Part.IsBase && Part.Inner->Gradual &&
                                    (OfMarks == Discipline::Full || Part.Inner->Model));
  });
  if (llvm::any_of(S.Parts, [](const Shape::Part &Part) { return Part.Inner->Owes; }))
    S.Owed &= Class && !Class->isAggregate() && hasMember(Class, Role::Consume);
  if (!S.Parts.empty() || isTypeMark(On) || IsLinear)
    S.MayBeEmpty = hasMember(Class, Role::Test);
  if (const CXXDestructorDecl *Destructor = Class ? Class->getDestructor() : nullptr;
      Destructor && marksOf(Destructor).has(Mark::Fallback)) {
    S.Owed = false;
    S.HasFallback = true;
    for (Shape::Part &Part : S.Parts)
      Part.Inner = withFallback(*Part.Inner);
  }
  S.Gradual = !isTypeMark(On) && !S.Parts.empty() &&
              llvm::all_of(S.Parts, [](const Shape::Part &Part) { return Part.Inner->Gradual; });
  return S;
}

/// Whether a class with these parts is linear or affine itself.
static bool isFollowed(const Shape &S, const RecordDecl *Record) {
  if (isTypeMark(marksOfClass(Record)) || S.NeedsDischarge || S.IsMustUse)
    return true;
  if (S.IsHolder)
    return !Record->getASTContext().getSourceManager().isInSystemHeader(Record->getLocation());
  if (S.Parts.empty() || S.Parts.front().IsBase)
    return !S.Parts.empty();
  if (hasOwnDestructor(Record))
    return false;
  const auto *Class = dyn_cast<CXXRecordDecl>(Record);
  const SourceManager &Sources = Record->getASTContext().getSourceManager();
  // Nothing is reported in a system header, so a class there must carry its fields' obligations.
  return Record->isAnonymousStructOrUnion() ||
         (Class && (Class->isLambda() || Class->getTemplateInstantiationPattern())) ||
         Sources.isInSystemHeader(Record->getLocation()) ||
         llvm::none_of(S.Parts, [](const Shape::Part &Part) { return Part.Inner->Owes; });
}

const Shape *Shapes::ofClass(const RecordDecl *Class) {
  if (auto It = Known.find(Class); It != Known.end())
    return It->second;
  if (llvm::is_contained(InProgress, Class)) {
    Marks On = marksOfClass(Class);
    if (!isTypeMark(On))
      return nullptr;
    Shape Cut = named(Context.getTypeDeclType(cast<TypeDecl>(Class)));
    Cut.Folded = Cut.HasFoldedPart = true;
    Cut.Owed = On.has(Mark::Linear);
    return finish(std::move(Cut));
  }
  Shape Layout = layOut(Class);
  const Shape *S = isFollowed(Layout, Class) ? finish(std::move(Layout)) : nullptr;
  if (S && S->IsHolder && S->Folded)
    S = nullptr;
  if (!S || !S->HasFoldedPart || InProgress.empty())
    Known[Class] = S;
  return S;
}

const Shape *Shapes::insideOf(const CXXRecordDecl *Class) {
  if (auto It = Insides.find(Class); It != Insides.end())
    return It->second;
  const Shape *S = of(Context.getTypeDeclType(cast<TypeDecl>(Class)));
  if (!S && hasOwnDestructor(Class))
    if (Shape Layout = layOut(Class); !Layout.Parts.empty() && !Layout.IsHolder)
      S = finish(std::move(Layout));
  return Insides[Class] = S;
}

bool Shapes::dropsItsFields(const RecordDecl *Class) {
  if (Class->isDependentType() || Models.of(Class) || hasOwnDestructor(Class) ||
      llvm::none_of(Class->fields(), [&](const FieldDecl *F) { return strict(F); }))
    return false;
  return Class->isUnion() || !ofClass(Class);
}

const Shape *Shapes::inContainer(QualType Type) {
  if (Type.isNull() || Type->isDependentType())
    return nullptr;
  Type = Context.getBaseElementType(Type);
  const TagDecl *Tag = Type->getAsTagDecl();
  const TypeModel *Model = Tag ? Models.of(Tag) : nullptr;
  if (!Model || Model->Is == TypeModel::Kind::Guard)
    return nullptr;
  for (const TemplateArgument &Argument : templateArguments(Type)) {
    if (Argument.getKind() != TemplateArgument::Type)
      continue;
    QualType Element = Argument.getAsType();
    if (Model->Is == TypeModel::Kind::Container || (Model->OwnsPointer && Element->isArrayType()))
      if (const Shape *S = strict(Context.getBaseElementType(Element)))
        return S;
    if (const Shape *S = inContainer(Element))
      return S;
  }
  return nullptr;
}

} // namespace rask
