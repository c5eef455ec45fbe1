// Expressions that reach an object: names, casts, members, elements and addresses.

#include "lower/control/Bodies.h"
#include "lower/control/Conditions.h"
#include "lower/control/Scopes.h"
#include "lower/control/Unwinding.h"
#include "lower/values/Expressions.h"
#include "lower/values/Paths.h"
#include "lower/values/Storage.h"
#include "lower/values/Transfers.h"
#include "lower/values/Variables.h"

using namespace clang;

namespace rask {

/// `unsigned flag : 1` becomes an `int` with the same value, though an `unsigned` need not.
static bool promotesBitField(const Expr *From, QualType To, const ASTContext &Context) {
  QualType Promoted = Context.isPromotableBitField(const_cast<Expr *>(From));
  return !Promoted.isNull() && Context.hasSameType(Promoted, To);
}

/// A counted loop over a longer array is not followed element by element.
constexpr size_t MaxCountedElements = 16;

Value ExpressionLowering::evalName(const DeclRefExpr *E) {
  const ValueDecl *Name = E->getDecl();
  if (const auto *Function = dyn_cast<FunctionDecl>(Name)) {
    Value V = Value::of(Number::nonNull());
    V.Function = Function;
    return V;
  }
  const auto *Variable = dyn_cast<VarDecl>(Name);
  if (isa<EnumConstantDecl>(Name) || (Variable && Variable->isUsableInConstantExpressions(Context)))
    if (std::optional<int64_t> Constant = constantOf(E))
      return Value::of(Number::constant(*Constant));
  if (!Variable || Variable->hasLocalStorage())
    return Vars.lookUp(Name, E->getLocation());
  return evalGlobal(Variable, E->getLocation());
}

Value ExpressionLowering::evalGlobal(const VarDecl *Variable, Loc At) {
  Value V = Vars.lookUp(Variable, At);
  if (V.Where)
    return V;
  std::optional<int64_t> Constant = Rules.Constants.declared(Variable);
  if (!Constant && Memory.enabled())
    Constant = Rules.Constants.neverWritten(Variable, [&](const FunctionDecl *StandIn) {
      return Others.summaryOf(Unit, StandIn, Options.Under);
    });
  if (Constant)
    return Value::of(Number::constant(*Constant));
  if (!V.Num.isNamed())
    V.Num = Paths.factAt(V.Path, Variable->getType());
  if (!Variable->getType()->isReferenceType())
    Storage.place(V, Storage.global(Variable), Variable->getType());
  return V;
}

Value ExpressionLowering::thisPointer() {
  Value V = Value::of(Memory.addressOf(Bodies.ThisObject));
  V.Where = Bodies.This;
  V.IsAddress = true;
  V.Path = Paths.path(dyn_cast<NamedDecl>(Unit), None);
  return V;
}

Value ExpressionLowering::dereferenceThis() {
  Value Object = Value::at(Bodies.This, false);
  Object.At = Bodies.ThisObject;
  return Object;
}

static Place *findBase(Place &Object, const CXXRecordDecl *Base) {
  if (const CXXRecordDecl *Class = Object.Is->asClass(); Class && declaresSameEntity(Class, Base))
    return &Object;
  for (Place *Part : Object.Parts)
    if (Place *Found = Part && Part->isBase() ? findBase(*Part, Base) : nullptr)
      return Found;
  return nullptr;
}

/// A place with no such base among its parts stays as it is.
Ref ExpressionLowering::toBase(const Ref &Object, const CXXRecordDecl *Base) {
  return Object.map([&](Place &P) {
    Place *Found = findBase(P.mostDerived(), Base);
    return Found ? Found : &P;
  });
}

/// Inside its own members, an object's plain data stays usable after the object has been ended.
static bool isBeingEnded(const Place &P) {
  const auto *Parameter = dyn_cast_or_null<ParmVarDecl>(P.root().Declaration);
  return P.root().IsThis ||
         (Parameter && Parameter->getType()->isRValueReferenceType() &&
          isa<CXXMethodDecl>(Parameter->getDeclContext()) &&
          declaresSameEntity(P.root().Is->asClass(),
                             cast<CXXMethodDecl>(Parameter->getDeclContext())->getParent()));
}

Value ExpressionLowering::evalCast(const CastExpr *E) {
  const Expr *Inner = E->getSubExpr();
  CastKind Kind = E->getCastKind();
  if (Kind == CK_IntegralToBoolean || Kind == CK_PointerToBoolean)
    return Conds.evalAsFlag(E);
  if (const auto *Conditional = dyn_cast<AbstractConditionalOperator>(Inner->IgnoreParens());
      Conditional && Kind == CK_LValueToRValue)
    return evalConditional(Conditional, true);
  bool IsLent = Inner->IgnoreParens() == LentAddress;
  // In `*job = (struct job){...}` the literal is only copied.
  const bool CopiesLiteral =
      Kind == CK_LValueToRValue && isa<CompoundLiteralExpr>(Inner->IgnoreParens());
  Value V = CopiesLiteral ? initializer(Inner).V : eval(Inner);
  QualType Type = E->getType(), Object = Type->isPointerType() ? Type->getPointeeType() : Type;

  switch (Kind) {
  case CK_LValueToRValue:
    if (Memory.enabled() && Errno.isPositive(Inner)) {
      constexpr Range Positive{1, Range::Max};
      if (V.Num.Cell != None)
        Code.assume(V.Num.Cell, Positive);
      else
        V.Num = {Positive};
    }
    if (isa<MemberExpr>(Inner->IgnoreParens()))
      Memory.dereference(V.At);
    return Vars.read(V, Inner);
  case CK_NoOp:
  case CK_ConstructorConversion:
  case CK_UserDefinedConversion:
  case CK_FunctionToPointerDecay:
  case CK_BuiltinFnToFnPtr:
    return V;
  case CK_BitCast:
  case CK_LValueBitCast:
    // Seen as another of the program's structs, an object has other names for its fields.
    if (const RecordDecl *From =
            Inner->getType()->getPointeeOrArrayElementType()->getAsRecordDecl(),
        *To = Object->getAsRecordDecl();
        From && To && From != To && !Rules.isInSystemHeader(To))
      Memory.expose(Kind == CK_BitCast ? Memory.deref(V.Num) : V.At, E->getExprLoc());
    return V;
  case CK_ArrayToPointerDecay:
    V.Where = V.Where.vague();
    return addressOf(V, E->getExprLoc(), !IsLent);
  case CK_NullToPointer:
    return Value::of(Number::constant(0));
  case CK_IntegralCast:
  case CK_IntegralToPointer:
  case CK_PointerToIntegral:
    if (!promotesBitField(Inner, Type, Context))
      V.Num = Known.convert(V.Num, Inner->getType(), Type, E == SummarisedResult);
    if (const Shape *Is = V.shape(); Is && !Is->IsHandle) {
      Own.use(V.Where, E->getExprLoc());
      V.Where = {};
    }
    return V;
  case CK_DerivedToBase:
  case CK_UncheckedDerivedToBase:
    if (Types.of(Object)) {
      V.Where = toBase(V.Where, Object->getAsCXXRecordDecl());
    } else if (V.Where) {
      if (!isBeingEnded(*V.Where.any()) && !V.Where.shape()->Model)
        Own.useWithoutFields(V.Where, E->getExprLoc());
      // Through a virtual member, the base can reach the rest.
      if (const CXXRecordDecl *Base = definitionOf(Object); Base && Base->isPolymorphic())
        Own.trust(V.Where, E->getExprLoc());
      V.Where = {};
    }
    return V;
  case CK_Dynamic:
    if (E->isGLValue())
      Unwinding.raiseFromCast(E->getExprLoc());
    Memory.escape(V.Num, E->getExprLoc());
    V.Num = {};
    [[fallthrough]];
  case CK_BaseToDerived:
    if (const CXXRecordDecl *Derived = Object->getAsCXXRecordDecl())
      V.Where = toBase(V.Where, Derived);
    return V;
  case CK_ToVoid:
    Own.look(V.IsAddress ? Ref() : V.Where);
    // `(void)dup(0)` says that the result is meant to stay open.
    if (isa<CallExpr>(Inner->IgnoreParens()))
      Memory.escape(V.Num, E->getExprLoc());
    return {};
  case CK_LValueToRValueBitCast:
    // The bytes of a linear value can make a second one.
    if (Types.strict(Type) && Types.strict(V.shape())) {
      Place &Twin = Scopes.temporary(*Types.of(Type), E->getExprLoc());
      Transfers.copy(&Twin, {V, Inner->getType(), E->getExprLoc()});
      return Value::at(&Twin, true);
    }
    passOver({V, Inner->getType(), E->getExprLoc()}, Handling::Reads);
    return {};
  case CK_IntegralToFloating:
    Own.use(V.Where, E->getExprLoc());
    return {};
  default:
    assert(handlingOf(Kind) != Handling::Lowered &&
           "a cast that has a lowering of its own has missed it");
    passOver({V, Inner->getType(), E->getExprLoc()}, handlingOf(Kind));
    return {};
  }
}

Value ExpressionLowering::addressOf(Value Object, Loc At, bool Escapes) {
  if (Object.Function && !Object.Variable)
    return Object;
  // The address of a pointer leads to no place.
  if (Object.IsAddress)
    Object.Where = {};
  Object.PointsToOwner = bool(Object.Owner);
  if (!Object.Variable) {
    Known.expose(Object.Where ? None : Object.Num.name());
    Paths.mayChangeThrough(Object);
  }
  Object.IsAddress = true;
  Object.Movable = false;
  Object.Num = Memory.addressOf(Object.At);
  Object.Path = 0;
  // What is done through the address of a scalar in followed memory is seen there.
  if (Object.Variable && Vars.isInMemory(Object) && Vars.binding(Object.Variable).Selector == None)
    Object.Variable = nullptr;
  Object.At = {};
  if (Escapes && Object.Variable) {
    Value Reached = Object;
    Reached.Closure = nullptr;
    Transfers.letGo(Reached, At);
    Object.Variable = nullptr;
  }
  return Object;
}

Value ExpressionLowering::dereference(const Operand &Pointer) {
  Value Object = Value::at(Paths.pointee(Pointer), false);
  if (Pointer.V.PointsToOwner) {
    Object.Owner = Object.Where = Pointer.V.Owner;
    Object.IsAddress = true;
  }
  Object.Path = Paths.path(Pointer.V.Path, '*');
  Object.Function = Pointer.V.Function;
  Object.Closure = Pointer.V.Closure;
  if (const Shape *Handle = Pointer.V.shape(); Handle && Handle->IsHandle)
    Own.use(Pointer.V.Where, Pointer.Loc);
  if (!Memory.enabled() || Pointer.Type.isNull() || !Pointer.Type->isPointerType())
    return Object;
  Memory.use(Pointer.V.Num, Pointer.Loc, Pointer.Source);
  QualType Type = Pointer.Type->getPointeeType();
  if (!Object.Where)
    Object.Num = Paths.factAt(Object.Path, Type);
  Storage.place(Object, Memory.deref(Pointer.V.Num), Type);
  // A library's object has no fields that are followed, but it still lies in the memory it is in.
  Object.At = Memory.deref(Pointer.V.Num);
  return Object;
}

Value ExpressionLowering::evalMember(const MemberExpr *E) {
  // A macro that takes a pointer turns `list.size` into `(&list)->size`.
  const auto *Address = dyn_cast<UnaryOperator>(E->getBase()->IgnoreParens());
  const bool IsRoundTrip = E->isArrow() && Address && Address->getOpcode() == UO_AddrOf,
             IsArrow = E->isArrow() && !IsRoundTrip;
  Operand Base = operand(IsRoundTrip ? Address->getSubExpr() : E->getBase());
  Value Object = IsArrow ? dereference(Base) : Base.V;
  const auto *Field = dyn_cast<FieldDecl>(E->getMemberDecl());
  if (const auto *Static = dyn_cast<VarDecl>(E->getMemberDecl()))
    return evalGlobal(Static, E->getMemberLoc());
  if (!Field)
    return {};
  Location FieldAt =
      Field->getType()->isReferenceType() ? Location() : Object.At.field(Storage.stepTo(Field));

  Storage.exposeOverlapping(Object.At, Field, E->getExprLoc());

  const Shape *Is = Types.of(Field->getType());
  Ref Inside = Object.Where.map([&](Place &Whole) -> Place * {
    for (Place *Part : Whole.Parts)
      if (const Shape::Part *Of = Part ? &Whole.Is->Parts[Part->Index] : nullptr;
          Of && (Of->Declaration == Field || (Whole.Is->Model && Of->Name == Field->getName())))
        return Part;
    return nullptr;
  });
  if (Is && !Inside && Object.Where && Object.Where.shape()->Folded)
    Inside = Object.Where.vague();
  if (Inside && !Inside.isVague() && Inside.any()->isOwnedByPointer()) {
    Value Pointer;
    Pointer.Owner = Pointer.Where = Inside;
    Pointer.IsAddress = true;
    Storage.place(Pointer, FieldAt, Field->getType());
    return Pointer;
  }
  if (Inside && (Is || !Inside.isVague())) {
    Value Part = Value::at(Inside, false);
    Part.Path = Paths.path(Object.Path, reinterpret_cast<uintptr_t>(Field));
    Storage.place(Part, FieldAt, Field->getType());
    return Part;
  }

  if (Object.Where && !isBeingEnded(*Object.Where.any()))
    Own.useWithoutFields(Object.Where, E->getExprLoc());
  Value Plain;
  Plain.Path = Paths.path(Object.Path, reinterpret_cast<uintptr_t>(Field));
  if (Types.of(Field) && Types.dropsItsFields(Field->getParent())) {
    Plain.Path = Paths.path(Field, None);
    Paths.silence(Plain.Path);
  }
  if (Object.Variable && !IsArrow && !Field->getType()->isReferenceType()) {
    Plain.Variable = Object.Variable;
    Plain.IsPart = true;
    if (!Field->isMutable() && !Field->isBitField() && !Field->getType().isVolatileQualified())
      Plain.Num = Known.derive(reinterpret_cast<uintptr_t>(Field), Object.Num, Number::constant(0),
                               Known.domain(Field->getType()));
  } else if (!Field->isBitField() || Memory.enabled()) {
    Plain.Num = Paths.factAt(Plain.Path, Field->getType());
  }
  Storage.place(Plain, FieldAt, Field->getType(), StorageLowering::sharesSlotWithHandle(Field));
  return Plain;
}

Ref ExpressionLowering::element(const Ref &Array, const Operand &Index) {
  const Shape *Is = Array.shape();
  if (!Is || !Is->IsArray || Is->Folded || Array.isVague())
    return Array.vague();
  const Number &At = Index.V.Num;
  if (At.isConstant() && At.Known.Lo >= 0 && size_t(At.Known.Lo) < Is->Parts.size())
    return Array.map([&](Place &Whole) { return Whole.Parts[At.Known.Lo]; });

  // The counter of a `for` loop is followed exactly, so each value of it selects one element.
  const DeclRefExpr *Counter = Index.V.ReadFrom;
  const Binding *Bound =
      Counter && Vars.isBound(Counter->getDecl()) ? &Vars.binding(Counter->getDecl()) : nullptr;
  if (Bound && Bound->IsLoopCounter && Array.only() && Is->Parts.size() <= MaxCountedElements) {
    Test Counts{Bound->V.Num};
    Ref Each;
    Each.Selector = Code.selector();
    Code.fork(Is->Parts.size(), [&](size_t I) {
      Counts.In = Range::only(I);
      Known.assume(Counts);
      Code.set(Each.Selector, flow::bit(I));
      Each.Targets.push_back({Array.only()->Parts[I], flow::bit(I)});
    });
    return Each;
  }
  return Array.vague();
}

Value ExpressionLowering::evalSubscript(const ArraySubscriptExpr *E) {
  const auto *Decay = dyn_cast<ImplicitCastExpr>(E->getBase());
  bool IsArray = Decay && Decay->getCastKind() == CK_ArrayToPointerDecay;
  Operand Base = operand(IsArray ? Decay->getSubExpr() : E->getBase());
  Operand Index = operand(E->getIdx());
  const Number &At = Index.V.Num;
  if (!IsArray && (Base.V.Where.isVague() || (At.isConstant() && At.Known.Lo == 0)))
    return dereference(Base);
  if (!IsArray)
    Memory.use(Base.V.Num, Base.Loc, Base.Source);
  Location Elements = IsArray ? Base.V.At : Memory.deref(Base.V.Num);

  Value Item;
  if (IsArray) {
    Item = Value::at(element(Base.V.Where, Index), false);
    Item.Variable = Item.Where ? nullptr : Base.V.Variable;
    Item.IsPart = true;
    if (const Shape *Is = Item.shape(); Is && Is->IsHandle && Item.Where.Selector != None) {
      // The test of a copy says nothing of the original, but the copy can rule a branch out.
      Item.Num = Number::in(Known.cellFor(E->getType()));
      Own.select(Item.Where, [&](const Ref::Target &T) {
        Known.store(Item.Num.Cell, Value::at(T.Where, false).Num);
      });
    }
  }
  // The elements that a pointer leads to change when it does.
  if (At.isNamed())
    Item.Path = Paths.path(IsArray ? Base.V.Path : Paths.path(Base.V.Path, '*'),
                           At.Cell == None ? At.Known.Lo : 0, At.name());
  if (Memory.enabled() && !Item.Where && !Item.Variable)
    Item.Num = Paths.factAt(Item.Path, E->getType());
  if (!At.isConstant() && !E->getType()->isAnyCharacterType())
    Memory.expose(Elements, E->getExprLoc());
  Storage.place(
      Item,
      Memory.element(Elements, At.isConstant() ? At.Known.Lo : -1, E->getType()->isArrayType()),
      E->getType());
  return Item;
}

} // namespace rask
