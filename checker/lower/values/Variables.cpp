// Declarations of variables, and writes to scalar ones.

#include "lower/values/Variables.h"
#include "lower/calls/Calls.h"
#include "lower/calls/Guards.h"
#include "lower/calls/Library.h"
#include "lower/control/Bodies.h"
#include "lower/control/Scopes.h"
#include "lower/values/Expressions.h"
#include "lower/values/Owners.h"
#include "lower/values/Paths.h"
#include "lower/values/Storage.h"
#include "lower/values/Transfers.h"

#include "clang/AST/Attr.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace clang;

namespace rask {

void VariableTable::declare(const VarDecl *Variable) {
  const Expr *Init = Variable->getInit();
  llvm::SaveAndRestore Reported(Library.StorageReported,
                                Types.inContainer(Variable->getType()) != nullptr);
  if (!Variable->hasLocalStorage()) {
    // A static local is initialised only the first time.
    if (Init)
      Code.fork(1 + Variable->isStaticLocal(), [&](size_t Later) {
        if (!Later)
          Scopes.inFullExpression([&] { Transfers.store(Exprs.initializer(Init)); });
      });
    return;
  }

  Place *Owned = nullptr;
  Scopes.inFullExpression([&] {
    Operand Given = Init ? Exprs.initializer(Init) : Operand();
    Owned = bindVariable(Variable, Init ? &Given : nullptr);
    Storage.allocate(Variable, Init ? &Given : nullptr);
  });
  if (Owned)
    Scopes.pushCleanup({Cleanup::Kind::Drop, Owned});
  endWithScope(Variable);
  Storage.endWithScope(Variable, Owned);
  if (const CXXMethodDecl *Body =
          Owned ? Rules.Models.macroGuardBody(Owned->Is->asClass()) : nullptr)
    Guards.armMacroGuard(*Owned, Body);
  Scopes.pushDestructor(Variable->getType(), Variable->getLocation());
  if (Variable->hasAttr<CleanupAttr>())
    Scopes.pushCleanup({Cleanup::Kind::CleanupFunction, nullptr, Variable, nullptr, None,
                        Variable->getLocation()});
  if (const auto *Whole = dyn_cast<DecompositionDecl>(Variable))
    nameBindings(Whole);
}

void VariableTable::nameBindings(const DecompositionDecl *Whole) {
  for (const BindingDecl *Name : Whole->bindings()) {
    if (const VarDecl *Holder = Name->getHoldingVar())
      declare(Holder);
    Bindings.erase(Name);
    // Naming a plain field is no use of the whole.
    bool IsPlainField = lookUp(Whole, Whole->getLocation()).Where && !Name->getHoldingVar() &&
                        !Types.of(Name->getType());
    Value V = IsPlainField ? Value() : lookUp(Name, Name->getLocation());
    if (IsPlainField && lookUp(Whole, Whole->getLocation())
                            .Where.shape()
                            ->Type->getAs<TemplateSpecializationType>())
      continue;
    // A scalar that is part of a private copy and never changes is as good as a variable.
    if (!V.Where && Facts::isScalar(Name->getType()) &&
        !Whole->getType()->isLValueReferenceType() && !Uses.isModified(Name) &&
        !Name->getType().isVolatileQualified()) {
      CellId Cell = Known.cellFor(Name->getType());
      Known.store(Cell, V.Num);
      Bindings[Name] = {Value::of(Number::in(Cell))};
    }
    Place *Part = V.Where.only();
    if (Part && Part->Parent && Part->root().Declaration == Whole)
      Part->Declaration = Name;
  }
}

void VariableTable::bindPlace(const VarDecl *Variable, Place &P, bool IsAddress) {
  if (IsAddress) {
    Operand Address;
    Address.V.Where = &P;
    Address.V.IsAddress = true;
    return bindPointer(Variable, *P.Is, Address);
  }
  Value V = Value::at(&P, false);
  V.Path = Paths.path(Variable, None);
  Bindings[Variable] = {V};
}

/// Returns the place that the variable owns, if it owns one.
Place *VariableTable::bindVariable(const VarDecl *Variable, const Operand *Init) {
  QualType Type = Variable->getType();
  if (Type->isReferenceType())
    return bindReference(Variable, Init ? *Init : Operand());
  const Shape *Is = Types.of(Variable);
  // A parameter owes no look at a result.
  if (Is && Is->IsMustUse && isa<ParmVarDecl>(Variable))
    Is = nullptr;
  const Shape *Given = Init ? Init->V.shape() : nullptr;
  // `auto p = std::make_pair(open(), 1)` has a type that no longer says what it holds.
  if (!Is && Given &&
      (Type->getContainedDeducedType() || Given->IsCallback ||
       (Given->IsMustUse && !isa<ParmVarDecl>(Variable) && isOrDerivesFrom(Type, Given->Type))) &&
      Init->V.Movable)
    Is = Given;
  if (!Is && Given && Given->IsHandle && Facts::isScalar(Type)) {
    // A copy that never changes, of a variable that never changes, is the same handle.
    if (const DeclRefExpr *Source = Init->V.ReadFrom;
        Source && !Uses.isModified(Variable) && !Uses.isModified(Source->getDecl())) {
      Bindings[Variable] = {Value::at(Init->V.Where, false)};
      return nullptr;
    }
  }

  if (!Is) {
    const Shape *Pointee = Type->isPointerType() ? Types.of(Type->getPointeeType()) : nullptr;
    if (Pointee)
      bindPointer(Variable, *Pointee, Init ? *Init : Operand());
    else
      bindPlain(Variable, Init);
    return nullptr;
  }

  Place *P = Init && Given && sameStructure(*Given, *Is) ? Init->V.Where.only() : nullptr;
  if (!P || !Scopes.adopt(*P)) {
    P = &Own.create(*Is, Place::Origin::Local, Variable->getLocation());
    if (Init)
      Transfers.transfer(*P, *Init);
    else
      Own.initialize(*P,
                     Is->IsHandle || Is->IsCallback || !Is->asClass() ? InitialState::Empty
                                                                      : InitialState::Live,
                     P->Loc);
  }
  P->From = Place::Origin::Local;
  P->Loc = Variable->getLocation();
  P->Declaration = Variable;
  bindPlace(Variable, *P);
  Bindings[Variable].V.Closure = Init ? Init->V.Closure : nullptr;
  return P;
}

Place *VariableTable::bindReference(const VarDecl *Variable, const Operand &Init) {
  Value V = Init.V;
  V.Where = snapshot(V.Where);
  if (!V.Path) {
    CellId Declared = Code.number();
    Code.set(Declared, Range());
    V.Path = Paths.path(Variable, Declared);
  }
  Bindings[Variable] = {V};

  Place *Bound = V.IsAddress ? nullptr : V.Where.only();
  if (!Bound || !Scopes.adopt(Bound->root()))
    return nullptr;
  Place &Extended = Bound->root();
  Extended.From = Place::Origin::Local;
  if (!Variable->isImplicit())
    Extended.Declaration = Variable;
  return &Extended;
}

void VariableTable::bindPlain(const VarDecl *Variable, const Operand *Init) {
  QualType Type = Variable->getType();
  bool IsScalar = Facts::isScalar(Type);
  Value V;
  if (Init && !Init->V.IsAddress && IsScalar) {
    Own.use(Init->V.Where, Init->Loc);
    Own.trust(Init->V.Where, Init->Loc);
  }
  if (Init && (!Uses.isModified(Variable) || Type->isRecordType())) {
    V.Closure = Init->V.Closure;
    V.Function = Init->V.Function;
    V.Tied = Init->V.Tied;
  }
  if (Init && (Init->V.IsAddress || V.Function != Init->V.Function))
    Transfers.letGo(Init->V, Init->Loc);

  // For a class the cell stands for the whole object; facts about its fields derive from it.
  CellId Cell = Known.cellFor(Type), Declared = IsScalar ? Cell : Code.number();
  if (!Init && IsScalar && !isa<ParmVarDecl>(Variable) && !Variable->isExceptionVariable())
    Code.setBlank(Cell);
  else if (!isa<ParmVarDecl>(Variable) || Bodies.Frames.size() > 1)
    Known.store(Cell, Init && (IsScalar || !Init->V.Variable) ? Init->V.Num : Number());
  if (!IsScalar)
    Code.set(Declared, Range());
  // Unmarked code makes a local flag `volatile` for the sake of `setjmp`.
  if (!Type.isVolatileQualified() || (Memory.enabled() && Type->isIntegerType()))
    V.Num = Number::in(Cell);
  V.Variable = Variable;
  V.Path = Paths.path(Variable, Declared);
  Bindings[Variable] = {V};
  if (Init && IsScalar && Init->V.Num.isConstant())
    writeBits(Variable, 0, Init->V.Num.Known.Lo, [] {});
}

/// A variable that this function did not declare: a global, or a capture of a lambda.
Value VariableTable::lookUpOutside(const VarDecl *Variable, Loc At) {
  QualType Type = Variable->getType();
  Value V;
  if (!Type->isReferenceType() && !Type.isVolatileQualified() && !Types.of(Variable) &&
      (Variable->hasLocalStorage() || (Type.isConstQualified() && Facts::isScalar(Type)))) {
    V.Num = Number::in(Known.cellFor(Type));
    V.Variable = Variable;
  }
  V.Path = Paths.path(Variable, Facts::isScalar(Type) ? V.Num.Cell : None);
  if (!Variable->hasLocalStorage() && Types.strict(Type) &&
      Variable->hasDefinition() != VarDecl::DeclarationOnly)
    Paths.silence(V.Path);
  const Shape *Is = Type->isReferenceType() && !Types.of(Variable)
                        ? Types.of(Type.getNonReferenceType())
                        : Types.of(Variable);
  if (Ref Where = Paths.borrow(Is, V.Path, nullptr, At)) {
    V.Where = Where;
    V.Num = Value::at(Where, false).Num;
  }
  return (Bindings[Variable] = {V}).V;
}

Value VariableTable::lookUp(const ValueDecl *Name, Loc At) {
  if (const auto *Part = dyn_cast<BindingDecl>(Name))
    return Bindings.contains(Part) ? Bindings[Part].V
           : Part->getBinding()    ? Exprs.eval(Part->getBinding())
                                   : Value();
  const auto *Variable = dyn_cast<VarDecl>(Name);
  if (!Variable)
    return {};
  auto It = Bindings.find(Variable);
  if (It == Bindings.end())
    return lookUpOutside(Variable, At);
  const Binding &Bound = It->second;
  Value V = Bound.V;
  if (V.Variable && V.Variable != Variable && !V.IsPart)
    return lookUp(V.Variable, At);
  // A reference to a scalar in memory reads what is there now.
  if (Variable->getType()->isReferenceType() && !(V.Variable && !V.IsPart))
    Storage.place(V, V.At, Variable->getType().getNonReferenceType());
  if (Bound.Selector != None) {
    V.Where.Selector = Bound.Selector;
    V.Where.Targets.assign(Bound.Targets);
    V.Where.Targets.push_back({nullptr, ~(flow::bit(Bound.Targets.size() + 1) - 2)});
  }
  return V;
}

void VariableTable::overwrite(const Value &V, Loc At) {
  Memory.expose(V.At, At);
  Paths.noteWrite(V);
  forgetFacts(V, At);
}

void VariableTable::forgetFacts(const Value &V, Loc At) {
  if (!V.Variable || !Bindings.contains(V.Variable))
    return;
  Binding &Bound = Bindings[V.Variable];
  // A scalar in followed memory changes only when something is seen to reach it.
  if (Bound.V.Num.Cell != None && !isInMemory(Bound.V))
    Code.set(Bound.V.Num.Cell, Range());
  if (Bound.Selector != None)
    retarget(Bound, Bound.Targets.front().Where, At);
}

void VariableTable::exposeVariable(const Value &V, Loc At) {
  if (!V.Variable || !Uses.isModified(V.Variable))
    return;
  const Binding &Bound = Bindings[V.Variable];
  if (isInMemory(Bound.V))
    Memory.escape(Memory.addressOf(Bound.V.At), At);
  else
    Known.expose(Bound.V.Num.Cell);
  if (Bound.Selector != None)
    forgetFacts(V, At);
}

Value VariableTable::assignScalar(const Operand &Target, const Operand &Source) {
  if (Transfers.assign(Target, Target.Loc, Loss::Overwrite,
                       [&](Place &New) { Transfers.transfer(New, Source); }))
    return Target.V;

  const Value &To = Target.V;
  bool IsWhole = To.Variable && !To.IsPart && Bindings.contains(To.Variable);
  if (IsWhole && Bindings[To.Variable].Selector != None) {
    bool IsNull = Source.V.Num.isConstant();
    Ref Where = Source.V.Where ? Source.V.Where
                : IsNull       ? Ref()
                               : Bindings[To.Variable].Targets.front().Where;
    Owners.point(To.Variable, Where, Target.Loc);
  } else if (!Owners.assign(Target, Source)) {
    if (Source.V.shape())
      Own.use(Source.V.Where, Source.Loc);
    Transfers.letGo(Source.V, Source.Loc);
  }
  if (!IsWhole)
    Paths.noteWrite(To);
  Number Stored = !IsWhole ? Known.snapshot(Source.V.Num) : Source.V.Num;
  if (To.IsPart)
    forgetFacts(To, Target.Loc);
  else if (!IsWhole)
    Known.clobberMemory();
  Operand Written = Source;
  Written.V.Num = Stored;
  Written.Loc = Target.Loc;
  Storage.initialize(To.At, Target.Type, Written);
  if (To.Num.name() != None && !isInMemory(To))
    Known.store(To.Num.name(), Stored);
  // After `*size = needed;` the test `needed > *size` fails.
  if (const DeclRefExpr *From = Source.V.ReadFrom;
      From && Memory.enabled() && Target.Type->isIntegerType() && Uses.isBound(From->getDecl()) &&
      From->getDecl() != To.Variable)
    Known.noteEqual(To.Num, Source.V.Num);
  if (IsWhole && Stored.isConstant())
    writeBits(To.Variable, 0, Stored.Known.Lo, [] {});
  if (IsWhole)
    return lookUp(To.Variable, Target.Loc);
  // `(s->fd = open(...)) < 0` tests what was stored.
  Value Result = To;
  Result.Num = Stored;
  return Result;
}

bool VariableTable::isInMemory(const Value &V) {
  return V.At.isRoot() && Memory.nodeOf(V.At).Value != None;
}

} // namespace rask
