#include "lower/values/Storage.h"
#include "lower/calls/Calls.h"
#include "lower/control/Scopes.h"
#include "lower/control/Unwinding.h"
#include "lower/values/Variables.h"
#include "support/Digest.h"
#include "llvm/ADT/StringExtras.h"

#include "calls/Callees.h"

using namespace clang;

namespace rask {

using Kind = MemoryOp::Kind;

/// An object with more scalars than this is not followed when it is copied.
constexpr size_t MaxScalars = 48;

bool StorageLowering::isFollowed(QualType Type) const {
  if (!Memory.enabled() || Type.isNull() || Type.isVolatileQualified())
    return false;
  Type = Context.getBaseElementType(Type);
  const RecordDecl *Record = Type->getAsRecordDecl();
  if (!Record)
    return Facts::isScalar(Type);
  if (const TypeModel *Model = Rules.Models.of(Record);
      Model && Model->Is == TypeModel::Kind::Array && Record->getDefinition())
    return !Types.of(Type) && !Record->field_empty() && stepTo(*Record->field_begin()).empty() &&
           fitsHandle(Context.getBaseElementType(Record->field_begin()->getType()));
  const auto *Class = dyn_cast<CXXRecordDecl>(Record);
  return Record->getDefinition() && !Record->getDefinition()->isInvalidDecl() &&
         (!Class || (!Class->isLambda() &&
                     (!Rules.isInSystemHeader(Class) ||
                      (Class->isAggregate() && !Class->getTemplateInstantiationPattern()))));
}

StringRef StorageLowering::stepTo(const FieldDecl *Field) {
  // A template that only wraps an array is that array.
  if (Field->getType()->isArrayType() && isa<ClassTemplateSpecializationDecl>(Field->getParent()) &&
      llvm::hasSingleElement(Field->getParent()->fields()))
    return "";
  auto IsScalar = [](const FieldDecl *One) { return One->getType()->isScalarType(); };
  const RecordDecl *Record = Field->getParent();
  if (!Record->isUnion() || !IsScalar(Field))
    return Field->getName();
  // An anonymous union is no step itself, so its members must differ from those of the next one.
  return Record->isAnonymousStructOrUnion() ? llvm::find_if(Record->fields(), IsScalar)->getName()
                                            : "0";
}

bool StorageLowering::sharesSlotWithHandle(const FieldDecl *Field) {
  return Field->getParent()->isUnion() && Field->getType()->isScalarType() &&
         !fitsHandle(Field->getType()) &&
         llvm::any_of(Field->getParent()->fields(),
                      [](const FieldDecl *Other) { return fitsHandle(Other->getType()); });
}

void StorageLowering::exposeOverlapping(const Location &Object, const FieldDecl *Field, Loc At) {
  const RecordDecl *Union = Field->getParent();
  if (!Union->isUnion() || Field->getType()->isScalarType())
    return;
  const auto Number = llvm::find_if(Union->fields(), [](const FieldDecl *Other) {
    return Other->getType()->isIntegralOrEnumerationType();
  });
  if (Number != Union->field_end())
    Memory.expose(Object.field(stepTo(*Number)), At);
}

void StorageLowering::place(Value &Object, const Location &At, QualType Type,
                            bool SharesWithHandle) {
  if (!At || !isFollowed(Type))
    return;
  Object.At = At;
  if (Facts::isScalar(Type) && !Object.shape())
    Object.Num =
        Memory.load(At, Object.Num, Known.domain(Type), SharesWithHandle || fitsHandle(Type));
}

Location StorageLowering::global(const VarDecl *Variable) {
  if (!Memory.enabled())
    return {};
  std::string Name = Variable->getQualifiedNameAsString();
  if (Variable->hasExternalFormalLinkage() &&
      llvm::all_of(Name, [](char C) { return llvm::isAlnum(C) || C == '_' || C == ':'; }))
    return Memory.global(Name);
  // Other units, and other scopes, may have a variable of the same name.
  std::string Scope = "static";
  if (!Variable->getDeclContext()->getRedeclContext()->isTranslationUnit()) {
    constexpr size_t Digits = 6;
    const auto *Around = dyn_cast<NamedDecl>(Variable->getDeclContext());
    Scope = digestAll({Name, Around ? Around->getQualifiedNameAsString() : "",
                       isa_and_nonnull<ValueDecl>(Around)
                           ? cast<ValueDecl>(Around)->getType().getAsString()
                           : ""})
                .substr(0, Digits);
  }
  return Memory.global(Variable->getNameAsString() + "@" + Scope);
}

/// Whether it is `*new Job` or `*make_job()`.
static bool followsTemporary(const Expr *E) {
  const auto *Star = dyn_cast_or_null<UnaryOperator>(E ? E->IgnoreParenCasts() : nullptr);
  return Star && Star->getOpcode() == UO_Deref &&
         isa<CXXNewExpr, CallExpr>(Star->getSubExpr()->IgnoreParenCasts());
}

void StorageLowering::allocate(const VarDecl *Variable, const Operand *Init,
                               const std::optional<AccessPath> &Interface) {
  if (!Memory.enabled())
    return;
  QualType Type = Variable->getType(), Object = Type.getNonReferenceType();
  Value &V = Vars.binding(Variable).V;
  Node Root{Node::Origin::Local, Variable->isImplicit() ? "" : Variable->getNameAsString(),
            Variable->getLocation(), None, Interface};
  bool IsScalar = Facts::isScalar(Object);
  Owned.erase(Variable);
  if (std::optional<QualType> Extended = Init && !Interface && Init->V.At.isRoot() && !IsScalar
                                             ? Scopes.takeOver(Init->V.At)
                                             : std::nullopt) {
    V.At = Init->V.At;
    Memory.nodeOf(V.At).Name = Root.Name;
    Memory.nodeOf(V.At).Loc = Root.Loc;
    Owned[Variable] = {V.At, *Extended};
  } else if (Type->isReferenceType() && !Interface) {
    // The pointer that reached the object may change while the reference lives.
    if (V.At.Pointer != None)
      V.At = Memory.deref(Memory.addressOf(V.At));
    else if (!V.At)
      Memory.escape(V.Num, Variable->getLocation());
    // A reference is no holder, and in `Job &job = *new Job;` there is no other.
    if (V.At.Pointer != None && Init && followsTemporary(Init->Source))
      Memory.record(Kind::Escape, Number::in(V.At.Pointer),
                    {.Is = Site::Kind::Trust, .Loc = Variable->getLocation(), .MayRelease = true});
    return;
  } else if (!isFollowed(Object) ||
             (IsScalar && (V.shape() || (V.Num.Cell == None && !Type->isReferenceType())))) {
    if (Init)
      initialize({}, Type, *Init);
    return;
  } else if (Interface && (Type->isReferenceType() || Type.isDestructedType())) {
    // The caller destroys a parameter, so it sees what is done to it.
    Root.From = Node::Origin::Outside;
    V.At = Memory.create(Root);
    return;
  } else {
    Root.Value = IsScalar ? V.Num.Cell : None;
    Root.FitsHandle = fitsHandle(Type);
    V.At = Memory.create(Root);
    Owned[Variable] = {V.At, Type};
    if (Init && !Interface && (!IsScalar || Init->V.Num.CastFrom != None))
      initialize(IsScalar ? Location() : V.At, Type, *Init);
  }
  if (const ConstantArrayType *Array = Context.getAsConstantArrayType(Type))
    Memory.nodeOf(V.At).Length = Array->getLimitedSize();
}

void StorageLowering::endWithScope(const VarDecl *Variable, Place *Holder) {
  auto It = Owned.find(Variable);
  if (It != Owned.end() && (!It->second.second->isScalarType() || fitsHandle(It->second.second)))
    Scopes.pushEnd(It->second.first, It->second.second, Holder, Variable->getLocation());
  else if (Holder && Holder->Is->IsHolder)
    Scopes.pushEnd({}, Holder->Is->Type, Holder, Variable->getLocation());
  if (Holder || llvm::none_of(Options.Habits, [&](const LocalCall &Step) {
        return Step.Variable == Variable && Step.Does == LocalCall::Kind::Fills && Step.Habit.any();
      }))
    return;
  const Location Slot = Contents[Variable] = temporary(Code.number(), Variable->getLocation());
  Memory.nodeOf(Slot).Name = Variable->getNameAsString();
}

Location StorageLowering::temporary(CellId Cell, Loc At) {
  Location Made = Memory.create({Node::Origin::Local, "", At, Cell});
  if (Made)
    Scopes.pushEnd(Made, {}, nullptr, At);
  return Made;
}

Number StorageLowering::keep(Number Value, Loc At) {
  Number Kept = Known.snapshot(Value);
  if (Kept.Cell != None)
    temporary(Kept.Cell, At);
  return Kept;
}

Location StorageLowering::temporary(QualType Type, Loc At, Place *Holder) {
  if (!isFollowed(Type) || Facts::isScalar(Type))
    return {};
  Location Made = Memory.create({Node::Origin::Local, "", At});

  Scopes.pushEnd(Made, Type, Holder, At);
  return Made;
}

static bool collectScalars(QualType Type, SmallVectorImpl<StringRef> &Steps,
                           const StorageLowering &Storage, const ASTContext &Context,
                           std::vector<std::pair<SmallVector<StringRef, 2>, QualType>> &Found) {
  static constexpr llvm::StringLiteral Indices[] = {"", "1", "2", "3"},
                                       Rows[] = {"", "1_", "2_", "3_"};
  auto Enter = [&](StringRef Step, QualType Inner) {
    if (!Step.empty())
      Steps.push_back(Step);
    bool Fits = collectScalars(Inner, Steps, Storage, Context, Found);
    Steps.pop_back_n(!Step.empty());
    return Fits;
  };
  if (!Storage.isFollowed(Type))
    return true;
  if (Facts::isScalar(Type)) {
    Found.emplace_back(ArrayRef(Steps), Type);
    return Found.size() <= MaxScalars;
  }
  if (Type->isArrayType()) {
    const ConstantArrayType *Array = Context.getAsConstantArrayType(Type);
    if (Context.getBaseElementType(Type)->isAnyCharacterType())
      return true;
    return Array && Array->getLimitedSize() <= std::size(Indices) &&
           llvm::all_of(ArrayRef(Array->getElementType()->isArrayType() ? Rows : Indices)
                            .take_front(Array->getLimitedSize()),
                        [&](StringRef Index) { return Enter(Index, Array->getElementType()); });
  }
  const RecordDecl *Record = Type->getAsRecordDecl()->getDefinition();
  const auto *Class = dyn_cast<CXXRecordDecl>(Record);
  return (!Class ||
          llvm::all_of(Class->bases(),
                       [&](const CXXBaseSpecifier &Base) { return Enter("", Base.getType()); })) &&
         llvm::all_of(Record->fields(), [&](const FieldDecl *Field) {
           return Field->isUnnamedBitField() || StorageLowering::sharesSlotWithHandle(Field) ||
                  Enter(StorageLowering::stepTo(Field), Field->getType());
         });
}

bool StorageLowering::forEachScalar(QualType Type, LeafVisitor Visit) {
  SmallVector<StringRef, 4> Steps;
  std::vector<std::pair<SmallVector<StringRef, 2>, QualType>> Found;
  if (!collectScalars(Type, Steps, *this, Context, Found))
    return false;
  for (const auto &[Path, Scalar] : Found)
    Visit(Path, Scalar);
  return true;
}

static Location inside(Location Object, ArrayRef<StringRef> Steps) {
  llvm::append_range(Object.Steps, Steps);
  return Object;
}

void StorageLowering::copy(const Location &To, const Location &From, QualType Type, Loc At) {
  if (To && From && forEachScalar(Type, [&](ArrayRef<StringRef> Steps, QualType Scalar) {
        Number Copied =
            Memory.load(inside(From, Steps), {}, Known.domain(Scalar), fitsHandle(Scalar));
        Memory.store(inside(To, Steps), Copied,
                     {Site::Kind::Leak, At, nullptr, "", nullptr, nullptr, Loss::Overwrite});
      }))
    return;
  Memory.record(Kind::Reveal, From, {Site::Kind::Trust, At});
  Memory.expose(To, At);
}

void StorageLowering::zero(const Location &Object, QualType Type, Loc At) {
  if (Object)
    forEachScalar(Type, [&](ArrayRef<StringRef> Steps, QualType) {
      Memory.store(inside(Object, Steps), Number::constant(0),
                   {Site::Kind::Leak, At, nullptr, "", nullptr, nullptr, Loss::Overwrite});
    });
}

void StorageLowering::initialize(const Location &To, QualType Type, const Operand &From) {
  if (!Memory.enabled())
    return;
  if (!Type.isNull() && Type->isReferenceType()) {
    Memory.escape(From.V.At ? Memory.addressOf(From.V.At) : From.V.Num, From.Loc);
  } else if (Type.isNull() ? !From.V.At : Facts::isScalar(Type)) {
    Memory.store(isFollowed(Type) ? To : Location(), From.V.Num,
                 {Site::Kind::Leak, From.Loc, nullptr, "", nullptr, nullptr, Loss::Overwrite});
  } else {
    copy(isFollowed(Type) ? To : Location(), From.V.At, Type, From.Loc);
    // An object that is built in place has no temporary to destroy.
    if (From.V.At.isRoot() && From.Source && From.Source->isPRValue() && Scopes.takeOver(From.V.At))
      Memory.record(Kind::End, From.V.At, {Site::Kind::Leak, From.Loc});
  }
}

void StorageLowering::destroy(const Location &Object, const Ref &Holder, QualType Type, Loc At,
                              bool IsVirtual) {
  if ((!Object && !Holder) || !Type.isDestructedType())
    return;
  const CXXRecordDecl *Class = definitionOf(Type);
  // The destructor of a class that is marked itself is not a consumption.
  Ref Fields = Own.goesByBodies(Holder) && Class && !isTypeMark(marksOf(Class)) &&
                       !Holder.shape()->Model && !Ownership::hasFallback(Holder)
                   ? Holder
                   : Ref();
  const CXXDestructorDecl *Destructor =
      Class && !Rules.isInSystemHeader(Class) ? Class->getDestructor() : nullptr;
  const Summary *Does = Destructor && hasOwnDestructor(Class)
                            ? Others.summaryOf(Unit, Destructor, Options.Under)
                            : nullptr;
  if (!Destructor || IsVirtual || (hasOwnDestructor(Class) && (!Does || Does->neverReturns()))) {
    if (Destructor)
      Own.trust(Fields, At);
    return Memory.expose(Object, At);
  }
  if (Does) {
    Call Last;
    Last.Callee = Destructor;
    Last.Loc = At;
    Last.Result = Context.VoidTy;
    Last.Object = {Value::at(Fields, false), Type, At};
    Last.Object->V.At = Object;
    Last.IsImplicit = true;
    Unwinding.terminatingOnThrow([&] { Scopes.inFullExpression([&] { Calls.perform(Last); }); });
  }
  destroyMembers(Object, Fields, Class, At);
}

void StorageLowering::destroyMembers(const Location &Object, const Ref &Holder,
                                     const CXXRecordDecl *Class, Loc At) {
  auto PartFor = [&](const Decl *Member) {
    return Holder.map([&](Place &Whole) { return Whole.partFor(Member); });
  };
  SmallVector<const FieldDecl *> Fields(Class->getDefinition()->fields());
  for (const FieldDecl *Field : llvm::reverse(Fields))
    if (isFollowed(Field->getType()))
      destroy(Object.field(stepTo(Field)), PartFor(Field), Field->getType(), At);
  for (const CXXBaseSpecifier &Base : llvm::reverse(Class->bases()))
    if (isFollowed(Base.getType()))
      destroy(Object, PartFor(Base.getType()->getAsRecordDecl()), Base.getType(), At);
}

const Shape *StorageLowering::handleOf(const FunctionModel *Allocator) {
  const Shape *Handle = nullptr;
  if (Allocator && Memory.enabled())
    Allocator->Does.forEachEffect([&](const Effect &E) {
      if (!E.Handle.empty())
        Handle = Types.of(*Rules.Models.models().handle(E.Handle));
    });
  return Handle;
}

Number StorageLowering::allocateByNew(const CXXNewExpr *E, const Operand &Made) {
  Number Address = E->shouldNullCheckAllocation() ? Number() : Number::nonNull();
  Loc At = E->getExprLoc();
  const Shape *Handle = handleOf(Rules.Models.ofAllocator(E->getOperatorNew()));
  if (Handle) {
    CellId Pointer = Known.cellFor(E->getType());
    temporary(Pointer, At);
    Code.fork(1 + E->shouldNullCheckAllocation(), [&](size_t Fails) {
      Code.set(Pointer, Fails ? Handle->Model->Invalid : Handle->Model->Valid);
      if (!Fails)
        Memory.record(Kind::Acquire, Number::in(Pointer),
                      {.Is = Site::Kind::Born, .Loc = At, .Declaration = E->getOperatorNew()},
                      Handle);
    });
    Address = Number::in(Pointer);
    // A constructor may hand `this` to one of its arguments, as a widget does to its parent.
    if (Calls.mayKeepThis(E->getConstructExpr()))
      Memory.record(Kind::Lend, Address, {Site::Kind::Lend, At});
  }
  if (E->hasInitializer())
    initialize(Handle && !E->isArray() ? Memory.deref(Address) : Location(),
               E->isArray() ? QualType() : E->getAllocatedType(), Made);
  return Address;
}

void StorageLowering::checkDeleter(QualType Owner, const Operand &Pointer) {
  const TagDecl *Class = Owner.isNull() ? nullptr : Owner->getAsTagDecl();
  if (const Shape *Handle = Class ? handleOf(Rules.Models.ofDefaultDeleter(Class)) : nullptr)
    Memory.record(Kind::Expect, Pointer.V.Num,
                  {Site::Kind::Mismatch, Pointer.Loc, nullptr, "", Pointer.Source, Class}, Handle);
}

void StorageLowering::freeByDelete(const CXXDeleteExpr *E, const Operand &Pointer) {
  Loc At = E->getExprLoc();
  QualType Type = E->getDestroyedType();
  const CXXRecordDecl *Class = definitionOf(Type);
  const Shape *Handle = handleOf(Rules.Models.ofAllocator(E->getOperatorDelete()));
  if (!Handle || Type.isNull())
    return Memory.escape(Pointer.V.Num, At);
  Location Object = Memory.deref(Pointer.V.Num);
  if (E->isArrayForm() ? Type.isDestructedType() : Type->isRecordType() && !Class)
    Memory.expose(Object, At);
  else
    destroy(Object, {}, Type, At,
            Class && Class->getDestructor() && Class->getDestructor()->isVirtual() &&
                !Class->isEffectivelyFinal());
  Memory.record(Kind::Release, Pointer.V.Num,
                {Site::Kind::Consumed, At, nullptr, "", Pointer.Source}, Handle);
}

} // namespace rask
