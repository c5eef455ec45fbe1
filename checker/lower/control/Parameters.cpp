#include "calls/Survey.h"
#include "lower/control/Bodies.h"
#include "lower/control/Scopes.h"
#include "lower/values/Paths.h"
#include "lower/values/Storage.h"
#include "lower/values/Variables.h"

using namespace clang;

namespace rask {

using namespace flow::own;

static bool isMoveOperation(const FunctionDecl *Function) {
  const auto *Constructor = dyn_cast<CXXConstructorDecl>(Function);
  const auto *Method = dyn_cast<CXXMethodDecl>(Function);
  return Constructor ? Constructor->isMoveConstructor()
                     : Method && Method->isMoveAssignmentOperator();
}

/// Whether ending a derived object leaves this base to be consumed, by a member of its own.
static bool baseIsOwed(const Shape &Base) {
  const CXXRecordDecl *Class = Base.asClass();
  if (!Class)
    return true;
  SmallVector<const CXXMethodDecl *> Members = consumingMembers(Class);
  return !Members.empty() && llvm::none_of(Members, [](const CXXMethodDecl *M) {
    return M->isVirtual() || forwardsToDerived(M);
  });
}

/// The function is what ends the object, so it owes only what the object holds.
static void endObject(Place &P, Builder &Code, bool OwesDischarge) {
  if (P.State != None && P.Is->Owed && !(OwesDischarge && P.Is->NeedsDischarge) &&
      (!P.isBase() || !baseIsOwed(*P.Is)))
    Code.map(P.State, Live, Unowned);
  for (Place *Part : P.Parts)
    if (Part && Part->isBase())
      endObject(*Part, Code, OwesDischarge);
}

/// A destructor that tests anything is taken to know which fields are still to be consumed.
static bool hasBranch(const FunctionDecl *Function) {
  bool Found = false;
  forEachStatement(Function, [&](const Stmt *S) {
    const auto *Binary = dyn_cast<BinaryOperator>(S);
    Found |= isa<IfStmt, SwitchStmt, WhileStmt, ForStmt, AbstractConditionalOperator>(S) ||
             (Binary && Binary->isLogicalOp());
  });
  return Found;
}

/// A field with no empty state has been consumed by the time that a linear object is destroyed.
static void markFieldsEnded(Place &Object, Builder &Code) {
  for (Place *Part : Object.Parts)
    if (Part && !Part->isBase() && Part->Is->Owed && !Part->Is->MayBeEmpty && !Part->Is->IsHandle &&
        !Part->isOwnedByPointer())
      Code.set(Part->State, Adopted);
}

/// Gives a parameter or `*this` its state on entry, and the duty that goes with its role.
void BodyLowering::enterObject(Place &P, Role As, bool EndsObject) {
  bool Owned = As == Role::Consume || As == Role::TryConsume,
       Acquires = As == Role::Acquire || As == Role::TryAcquire;
  P.From = Owned ? Place::Origin::Parameter : Place::Origin::Borrowed;
  if (!Owned && Frames.size() > 1)
    Own.checkRefilled(P, P.Loc);

  Own.initialize(P,
                 Owned      ? InitialState::Unknown
                 : Acquires ? InitialState::Empty
                            : InitialState::Borrowed,
                 P.Loc);
  if (EndsObject && Owned)
    endObject(P, Code, !isMoveOperation(frame().Function));

  if (As == Role::Consume)
    Scopes.pushCleanup({Cleanup::Kind::Drop, &P});
  else if (As != Role::TryConsume)
    Borrowed.push_back(&P);
  if (As == Role::TryConsume || As == Role::TryAcquire)
    frame().Conditional.emplace_back(&P, As);
  // A caller that gets an exception takes it that nothing was acquired.
  if (Acquires)
    Scopes.pushCleanup({Cleanup::Kind::DropOnUnwind, &P});
  if (As == Role::Acquire && mustBeGivenValue(P))
    frame().Promised.push_back(&P);
}

void BodyLowering::offerToCaller(Place &P, const AccessPath &Path) {
  if (!Own.goesByBodies(P.Is) || P.From != Place::Origin::Borrowed)
    return;
  if (!P.Is->IsHolder && P.State != None && P.Parts.empty() && !P.Is->IsMustUse &&
      !P.Is->HasFallback)
    P.Overwritten = Code.selector();
  if (!P.Is->IsHolder)
    return Code.output().Interface.push_back({Path, &P});
  for (Place *Part : P.Parts)
    offerToCaller(*Part, Part->isBase() ? Path : Path.field(P.Is->Parts[Part->Index].Name));
}

void BodyLowering::bindPlainParameter(const ParmVarDecl *Parameter, const Operand *Argument) {
  bool IsReference = Parameter->getType()->isReferenceType();
  Operand Given;
  if (Argument && Memory.enabled())
    Given = *Argument;
  else if (Argument && !IsReference)
    Given.V.Num = Argument->V.Num;
  Given.V.Closure = nullptr;
  Given.V.Function = nullptr;
  Given.V.Movable = false;
  if (Given.V.Where && !Own.goesByBodies(Given.V.Where))
    Given.V.Where = {};
  Vars.bindVariable(Parameter, &Given);
  if (Frames.size() == 1)
    Storage.allocate(Parameter, nullptr, AccessPath::argument(Parameter->getFunctionScopeIndex()));
  else
    Storage.allocate(Parameter, Argument ? &Given : nullptr);
  Vars.endWithScope(Parameter);
  Storage.endWithScope(Parameter, nullptr);
  if (Given.V.Num.isConstant() && !Uses.isModified(Parameter))
    Vars.binding(Parameter).V.Num = Given.V.Num;
}

/// Binds a `T **` or `T *&` through which the function hands its caller an object.
bool BodyLowering::bindOutPointer(const FunctionDecl *Function, unsigned Index) {
  const ParmVarDecl *Parameter = Function->getParamDecl(Index);
  QualType Type = Parameter->getType(), Pointer = Type->getPointeeType();
  const Shape *Is =
      !Pointer.isNull() && Pointer->isPointerType() ? Types.of(Pointer->getPointeeType()) : nullptr;
  Role As = Is ? roleOfParameter(Function, Index, Type, false) : Role::Read;
  if (As != Role::Acquire && As != Role::TryAcquire)
    return false;
  Place &P = Own.create(*Is, Place::Origin::Borrowed, Parameter->getLocation());
  P.Declaration = Parameter;
  P.IsPointee = true;
  enterObject(P, As, false);
  Value &V = (Vars.binding(Parameter) = {}).V;
  V.Owner = &P;
  V.PointsToOwner = Type->isPointerType();
  V.IsAddress = !V.PointsToOwner;
  V.Where = V.IsAddress ? &P : nullptr;
  return true;
}

void BodyLowering::bindParameter(const FunctionDecl *Function, unsigned Index,
                                 const Operand *Argument) {
  const ParmVarDecl *Parameter = Function->getParamDecl(Index);
  QualType Type = Parameter->getType();
  const auto *Method = dyn_cast<CXXMethodDecl>(Function);
  bool IsSelf = Index == 0 && Parameter->isExplicitObjectParameter();
  bool IsMoved = Index == 0 && isMoveOperation(Function);
  const Shape *Is = IsMoved               ? Types.insideOf(Method->getParent())
                    : Types.of(Parameter) ? Types.of(Parameter)
                                          : Types.of(Type.getNonReferenceType());
  bool IsPointer = !Is && Type->isPointerType();
  if (IsPointer)
    Is = Types.of(Type->getPointeeType());
  if ((IsSelf && Method->getParent()->isLambda()) || (Is && Is->IsMustUse))
    Is = nullptr;
  if (!Is && bindOutPointer(Function, Index))
    return;
  Role As = Is ? roleOfParameter(Function, Index, Type, Is->IsHandle && !IsPointer) : Role::Read;
  if (Is && Is->IsHolder)
    As = Role::Modify;
  // A lambda that is followed where it is called sees the very values that it is lent.
  bool IsSameObject = Argument && Own.goesByBodies(Is) && As <= Role::Modify &&
                      (IsPointer || Type->isReferenceType());
  if (!Is || Is->Is == Shape::Kind::Guard || IsSameObject)
    return bindPlainParameter(Parameter, Argument);

  Place &P = Own.create(*Is, Place::Origin::Parameter, Parameter->getLocation());
  P.Declaration = Parameter;
  // The destructor of an RAII owner still runs after it has been moved from.
  P.IsMoveSource = IsMoved && !Types.of(Is->Type);
  if (P.IsMoveSource)
    As = Role::Modify;
  Vars.bindPlace(Parameter, P, IsPointer);
  enterObject(P, As, IsSelf || IsMoved);
  Vars.endWithScope(Parameter);
  if (Frames.size() == 1) {
    offerToCaller(P, AccessPath::argument(Index));
    Storage.allocate(Parameter, nullptr, AccessPath::argument(Index));
  } else if (Argument) {
    Storage.initialize({}, Type, *Argument);
  }
  // A constant such as -1 stands for no resource.
  if (Argument && Argument->V.Num.isConstant() && Is->IsHandle && !IsPointer) {
    Own.initialize(P, InitialState::Empty, P.Loc);
    Known.store(P.Number, Argument->V.Num);
  }
}

void BodyLowering::bindThis(const CXXMethodDecl *Method) {
  const CXXRecordDecl *Class = Method->getParent();
  bool InLambda = Class->isLambda();
  const CXXMethodDecl *Enclosing = Method;
  while (Enclosing && Enclosing->getParent()->isLambda())
    Enclosing = dyn_cast<CXXMethodDecl>(Enclosing->getParent()->getDeclContext());
  if (!Enclosing || !Enclosing->isImplicitObjectMemberFunction())
    return;
  ThisObject =
      Memory.create({Node::Origin::Outside, "*this", Method->getLocation(), None, AccessPath()});
  const Shape *Is = Types.insideOf(Enclosing->getParent());
  if (Is && Is->IsMustUse)
    return;
  // A plain mixin's consuming member may end the derived object that `this` really is.
  if (!Is && !InLambda && rask::roleOfObject(Method) == Role::Consume)
    Paths.silence(Paths.path(Method, None));
  if (!Is)
    return;
  Place &P = *(This = &Own.create(*Is, Place::Origin::Borrowed, Method->getLocation()));
  P.IsThis = true;
  P.Declaration = Method;
  bool IsLinear = Types.of(Is->Type) != nullptr;

  if (InLambda && llvm::any_of(Class->captures(), [](const LambdaCapture &C) {
        return C.getCaptureKind() == LCK_StarThis;
      })) {
    Own.initialize(P, InitialState::Silenced, P.Loc);
  } else if (isa<CXXConstructorDecl>(Method) && !InLambda) {
    if (P.State != None)
      Code.set(P.State, Unowned);
    Borrowed.push_back(&P);
  } else if (InLambda || Is->IsHolder || (isa<CXXDestructorDecl>(Method) && Own.goesByBodies(Is))) {
    enterObject(P, Role::Modify, false);
  } else if (isa<CXXDestructorDecl>(Method)) {
    // A linear object has been consumed by now. Any other class owns its fields by RAII.
    enterObject(P, Role::Consume, true);
    if (IsLinear)
      Own.initialize(P, InitialState::Unowned, P.Loc);
    if (IsLinear && !hasBranch(Method))
      markFieldsEnded(P, Code);
  } else if (IsLinear &&
             (Method->isMoveAssignmentOperator() || Method->isCopyAssignmentOperator())) {
    // The caller has shown that the target owes nothing.
    Own.initialize(P, InitialState::Empty, P.Loc);
    Borrowed.push_back(&P);
  } else if (!IsLinear && rask::roleOfObject(Method) == Role::Consume) {
    // An RAII owner's destructor still runs, so what this member consumes must be left empty.
    P.IsMoveSource = true;
    enterObject(P, Role::Modify, false);
    if (marksOf(Method).has(Mark::Consumes))
      Scopes.pushCleanup({Cleanup::Kind::OwesNothing, &P});
  } else {
    enterObject(P, rask::roleOfObject(Method), true);
  }
  if (Is->IsHolder || !isa<CXXConstructorDecl>(Method))
    offerToCaller(P, AccessPath());
}

} // namespace rask
