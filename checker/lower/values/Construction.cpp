#include "lower/calls/Calls.h"
#include "lower/calls/Library.h"
#include "lower/control/Bodies.h"
#include "lower/control/Scopes.h"
#include "lower/control/Unwinding.h"
#include "lower/values/Expressions.h"
#include "lower/values/Owners.h"
#include "lower/values/Paths.h"
#include "lower/values/Storage.h"
#include "lower/values/Transfers.h"
#include "lower/values/Wrappers.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace clang;

namespace rask {

Value ExpressionLowering::evalConstruct(const CXXConstructExpr *E) {
  const CXXConstructorDecl *Constructor = E->getConstructor();
  const Shape *Is = Types.of(E->getType());
  if (Constructor->isCopyOrMoveConstructor() && Storage.isFollowed(E->getType()) &&
      (!Is || Is->IsHolder) &&
      (Constructor->isTrivial() || E->isElidable() ||
       E->getArg(0)->IgnoreParenImpCasts() == Bodies.ReturnedName))
    return evalCopy(E);
  // A local that is returned by name is taken to be built in place. A parameter cannot be.
  bool MayCopy = Constructor->isCopyOrMoveConstructor() &&
                 !(E->isElidable() && !Bodies.ReturnedName) &&
                 (!Bodies.ReturnedName || isa<ParmVarDecl>(Bodies.ReturnedName->getDecl()));
  if (Constructor->isCopyOrMoveConstructor() && (Is || Constructor->getParent()->isLambda())) {
    Operand Source = operand(E->getArg(0));
    Source.V.Movable |=
        Bodies.ReturnedName && E->getArg(0)->IgnoreParenImpCasts() == Bodies.ReturnedName;
    Value Result;
    if (Is) {
      Place &P = Scopes.temporary(*Is, E->getExprLoc());
      Transfers.transfer(P, Source);
      Result = Value::at(&P, true);
    }
    if (MayCopy)
      Transfers.checkOwnerCopy(Constructor, Source);
    Memory.expose(Source.V.At, Source.Loc);
    Result.Closure = Source.V.Closure;
    return Result;
  }

  Call C;
  C.Callee = Constructor;
  C.Model = Rules.Models.of(Constructor);
  C.Loc = E->getExprLoc();
  C.Source = E;
  C.Result = E->getType();
  SmallVector<const Expr *> Arguments(E->arguments());
  auto Eval = [&](const Expr *One) {
    return Calls.argument(One, C, llvm::find(Arguments, One) - Arguments.begin());
  };
  if (E->isListInitialization())
    llvm::transform(Arguments, std::back_inserter(C.Arguments), Eval);
  else
    C.Arguments = evalInAnyOrder(Arguments, Eval);
  if (std::optional<Value> Aliased = makeAliased(C))
    return *Aliased;
  if (E->getType()->isArrayType())
    C.Model = nullptr;
  if (MayCopy)
    Transfers.checkOwnerCopy(Constructor, C.Arguments.front());
  return Calls.perform(C);
}

/// A class that is linear by an alias or by a parameter's mark has constructors that know nothing
/// of it.
std::optional<Value> ExpressionLowering::makeAliased(const Call &C) {
  const Shape *Is = Types.of(C.Result),
              *Source = C.Arguments.empty() ? nullptr : C.Arguments.front().V.shape();
  bool IsSame =
      Source && Source->IsAlias && cast<CXXConstructorDecl>(C.Callee)->isCopyOrMoveConstructor();
  if (!IsSame && !(Is && Is->IsCallback && C.Arguments.size() < 2))
    return std::nullopt;
  Place &Made = Scopes.temporary(IsSame ? *Source : *Is, C.Loc);
  if (C.Arguments.empty())
    Own.initialize(Made, InitialState::Empty, C.Loc);
  else
    Transfers.transferAliased(Made, C.Arguments.front());
  return Value::at(&Made, true);
}

/// A copy of a plain object that runs no code, or that the compiler may leave out.
Value ExpressionLowering::evalCopy(const CXXConstructExpr *E) {
  Operand Source = operand(E->getArg(0));
  if (E->isElidable() && E->getArg(0)->IgnoreParenImpCasts() != Bodies.ReturnedName)
    return Source.V;
  Value Copy;
  if (const Shape *Is = Types.of(E->getType())) {
    Copy = Value::at(&Scopes.temporary(*Is, E->getExprLoc()), true);
    Transfers.transfer(*Copy.Where.only(), Source);
  }
  Copy.At = Storage.temporary(E->getType(), E->getExprLoc(), Copy.Where.only());
  Storage.copy(Copy.At, Source.V.At, E->getType(), Source.Loc);
  // A local that is returned by name is the result, so its destructor finds nothing to release.
  if (E->getType().isDestructedType() && E->getArg(0)->IgnoreParenImpCasts() == Bodies.ReturnedName)
    Memory.record(MemoryOp::Kind::End, Source.V.At, {Site::Kind::Leak, Source.Loc});
  return Copy;
}

void ExpressionLowering::initializeConstructed(Place &P, const CXXConstructorDecl *Constructor,
                                               Loc At) {
  if (InheritedConstructor From = Constructor->getInheritedConstructor())
    Constructor = From.getConstructor();
  if (marksOf(Constructor).has(Mark::Empty))
    return Own.initialize(P, InitialState::Empty, At);
  bool IsDefault = Constructor->isDefaultConstructor() && !P.Is->Folded;
  if (IsDefault && (P.Is->IsArray || (P.Is->Model && !P.Is->HasState))) {
    Call By;
    By.Loc = At;
    return Wrappers.construct(&P, P.Is->Type, {}, By);
  }
  const auto *Definition = cast_or_null<CXXConstructorDecl>(Constructor->getDefinition());
  if (!IsDefault || P.Is->IsHolder || !Definition || !Definition->isDefaulted() ||
      P.Parts.empty() || Definition->getNumCtorInitializers() == 0)
    return Own.initialize(
        P, P.Is->Model && !P.Is->HasState ? InitialState::Unknown : InitialState::Live, At);

  // Nobody wrote this constructor, so its initialisers are its signature.
  {
    llvm::SaveAndRestore<Place *> NoThis(Bodies.This, nullptr);
    Bodies.lowerInitializers(Definition, &P, false);
  }
  SiteId Born = Code.site({Site::Kind::Born, At, &P});
  Code.set(P.State, flow::own::Live, Born);
  for (Place *Part : P.Parts)
    if (const CXXRecordDecl *Class = definitionOf(Part->Is->Type);
        Class && Class->hasTrivialDefaultConstructor())
      Own.initialize(*Part, InitialState::Live, At);
}

/// The bases and fields of an aggregate, in the order of its initialisers.
static SmallVector<const Decl *> membersOf(const RecordDecl *Record) {
  SmallVector<const Decl *> Members;
  if (const auto *Class = dyn_cast<CXXRecordDecl>(Record))
    for (const CXXBaseSpecifier &Base : Class->bases())
      Members.push_back(Base.getType()->getAsRecordDecl());
  for (const FieldDecl *Field : Record->fields())
    if (!Field->isUnnamedBitField())
      Members.push_back(Field);
  return Members;
}

Value ExpressionLowering::evalAggregate(const Expr *E, ArrayRef<Expr *> Inits, const Expr *Filler) {
  if (E->getType()->isScalarType())
    return Value::of(Number::constant(0));
  const Shape *Is = Types.of(E->getType());
  std::vector<Operand> Given;
  for (const Expr *Init : Inits)
    Given.push_back(Init ? initializer(Init) : Operand());
  while (Filler && Is && Is->IsArray && !Is->Model && Given.size() < Is->Parts.size())
    Given.push_back(initializer(Filler));
  // The other elements are not followed, but making one can throw.
  if (Filler && Given.size() == Inits.size() && Filler->HasSideEffects(Context))
    initializer(Filler);
  Value Made = buildAggregate(E, Given);
  layOutAggregate(E, Given, Made);
  return Made;
}

/// Puts the initialisers of an aggregate into plain memory.
void ExpressionLowering::layOutAggregate(const Expr *E, ArrayRef<Operand> Given, Value &Made) {
  if (!Memory.enabled())
    return;
  QualType Type = E->getType();
  Made.At = Storage.temporary(Type, E->getExprLoc(), Made.Where.only());
  if (Given.empty() && !Type.isDestructedType())
    return Storage.zero(Made.At, Type, E->getExprLoc());
  const RecordDecl *Record = Type->getAsRecordDecl();
  const auto *List = dyn_cast<InitListExpr>(E);
  SmallVector<const Decl *> Members = Record ? membersOf(Record) : SmallVector<const Decl *>();
  if (Record && Record->isUnion())
    Members = {List ? List->getInitializedFieldInUnion() : nullptr};
  for (auto [Index, One] : llvm::enumerate(Given)) {
    const Decl *Member = Index < Members.size() ? Members[Index] : nullptr;
    const auto *Field = dyn_cast_or_null<FieldDecl>(Member);
    Storage.initialize(
        Field    ? Made.At.field(Storage.stepTo(Field))
        : Member ? Made.At
        : Record ? Location()
                 : Memory.element(Made.At, Index, !One.Type.isNull() && One.Type->isArrayType()),
        Field ? Field->getType() : One.Type, One);
  }
}

Value ExpressionLowering::buildAggregate(const Expr *E, ArrayRef<Operand> Given) {
  const Shape *Is = Types.of(E->getType());
  Loc At = E->getExprLoc();
  if (!Is || Is->Folded) {
    const RecordDecl *Record = E->getType()->getAsRecordDecl();
    SmallVector<const Decl *> Members =
        Record && !Record->isUnion() ? membersOf(Record) : SmallVector<const Decl *>();
    for (auto [Index, One] : llvm::enumerate(Given))
      Transfers.storeInField(
          One, Index < Members.size() ? dyn_cast_or_null<FieldDecl>(Members[Index]) : nullptr);
    return {};
  }

  Place &P = Scopes.temporary(*Is, At);
  Call By;
  By.Loc = At;
  if (Is->Model && Given.size() == 1 && Given.front().Type->isArrayType()) {
    Transfers.transfer(P, Given.front());
  } else if (Is->IsArray || Is->Model || (Given.empty() && !Is->IsHolder)) {
    Wrappers.construct(&P, Is->Type, Given, By);
  } else {
    Own.initialize(P, InitialState::Live, At);
    for (auto [Member, One] : llvm::zip(membersOf(E->getType()->getAsRecordDecl()), Given)) {
      const Decl *Wanted = Member;
      auto *Part = llvm::find_if(
          P.Parts, [&](Place *Inner) { return Is->Parts[Inner->Index].Declaration == Wanted; });
      Part == P.Parts.end() ? Transfers.storeInField(One, dyn_cast_or_null<FieldDecl>(Member))
                            : Transfers.transfer(**Part, One);
      // A plain base, such as `rask::Tracked`, can say that the whole starts out empty.
      const auto *Built =
          One.Source ? dyn_cast<CXXConstructExpr>(One.Source->IgnoreImplicit()) : nullptr;
      if (Part == P.Parts.end() && P.State != None && Built && !isa<FieldDecl>(Member) &&
          marksOf(Built->getConstructor()).has(Mark::Empty))
        Code.map(P.State, flow::own::Live, flow::own::Empty);
    }
  }
  return Value::at(&P, true);
}

/// `new (&file) File(path)` gives a place a new value, as an assignment does.
Value ExpressionLowering::rebuild(const CXXNewExpr *E, const Value &Address) {
  Loc At = E->getExprLoc();
  Operand Made = E->hasInitializer() ? initializer(E->getInitializer()) : Operand{{}, {}, At};
  Transfers.assign({Value::at(Address.Where, false), E->getAllocatedType(), At}, At,
                   Loss::Overwrite, [&](Place &New) { Transfers.transfer(New, Made); });
  return Address;
}

Value ExpressionLowering::evalNew(const CXXNewExpr *E) {

  bool IsInPlace = E->getOperatorNew() && E->getOperatorNew()->isReservedGlobalPlacementOperator();
  for (const Expr *Placement : E->placement_arguments()) {
    Value Address = eval(Placement);
    if (const Shape *Is = Types.strict(E->getAllocatedType());
        Is && IsInPlace && !E->isArray() && Address.IsAddress && Address.Where &&
        (Address.Where.isVague() || sameStructure(*Is, *Address.Where.shape())))
      return rebuild(E, Address);
    Transfers.escape(Address, Placement->getExprLoc());
  }
  eval(E->getArraySize().value_or(nullptr));
  Unwinding.raiseFromCall(E->getOperatorNew(), nullptr, E->getExprLoc(), Scopes.depth());
  Operand Made = E->hasInitializer() ? initializer(E->getInitializer()) : Operand();

  Value Result = Value::of(Storage.allocateByNew(E, Made));
  Result.IsAddress = true;
  const Shape *Object = Made.V.shape() ? Made.V.shape() : Types.of(E->getAllocatedType());
  if (Object && !Object->IsHolder && !Object->IsMustUse && Object->Is != Shape::Kind::Guard &&
      !E->isArray() && !IsInPlace) {
    Place &P = Owners.temporary(*Object, "new", E->getExprLoc());
    E->hasInitializer() ? Transfers.transfer(P, Made)
                        : Own.initialize(P, InitialState::Live, P.Loc);
    if (Library.StorageReported)
      Own.silence(&P);
    return Owners.pointerTo(P, Result.Num);
  }
  Transfers.storeValue(Made);
  if (const Shape *Is = Types.strict(E->getAllocatedType())) {
    Place &P = Own.create(*Is, Place::Origin::Local, E->getExprLoc());
    Own.initialize(P, InitialState::Silenced, P.Loc);
    if (!Library.StorageReported)
      Code.report({Site::Kind::Storage, P.Loc, &P, "new"});
    Result.Where = &P;
  }
  return Result;
}

Value ExpressionLowering::evalDelete(const CXXDeleteExpr *E) {
  Operand Given = operand(E->getArgument());
  // What a plain class does with its fields as it is deleted is not followed.
  Ref Object = Paths.pointee(Given);
  if (Object && Object.shape()->IsHolder)
    Own.expose(Object, E->getExprLoc());
  Own.destroy(Object, E->getExprLoc());
  Storage.freeByDelete(E, Given);
  Known.clobberMemory();
  if (const CXXRecordDecl *Class = definitionOf(E->getDestroyedType());
      Class && Class->getDestructor())
    Unwinding.raiseFromCall(Class->getDestructor(), nullptr, E->getExprLoc(), Scopes.depth());
  return {};
}

} // namespace rask
