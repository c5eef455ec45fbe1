// Handles, and the other values that a model makes linear.
//
// Code that uses such a value has no marks, so its signatures do not say who owns what. The value
// is checked while the function plainly owns it, and trusted to whatever may keep it.

#include "calls/Closers.h"
#include "lower/calls/Calls.h"
#include "lower/control/Bodies.h"
#include "lower/values/Transfers.h"
#include "lower/values/Variables.h"

using namespace clang;

namespace rask {

using namespace flow::own;

/// Starts following the local that `V` names or was read from, as a handle or an array of them.
Ref CallLowering::learnHandle(const Value &V, const Shape &Handle) {
  const VarDecl *Variable = V.Variable;
  if (!Variable && V.ReadFrom)
    Variable = dyn_cast<VarDecl>(V.ReadFrom->getDecl());
  if (!Variable || !Variable->hasLocalStorage() || Variable->isInitCapture() ||
      llvm::none_of(Bodies.Frames,
                    [&](const Frame *F) { return F->Function == Variable->getDeclContext(); }))
    return {};
  QualType Type = Variable->getType();
  bool IsArray = Type->isArrayType();
  QualType Element = IsArray ? Context.getAsArrayType(Type)->getElementType() : Type;
  const Shape *Is = IsArray ? Types.arrayOf(Handle, Type) : &Handle;
  if (!Is || !Facts::isScalar(Element) || Element->isBooleanType() ||
      Vars.binding(Variable).V.IsAddress || !Options.Handles.try_emplace(Variable, Is).second)
    return {};

  // This pass will be thrown away. The place lets it learn what else the handle flows into.
  Place &P = Own.create(*Is, Place::Origin::Local, Variable->getLocation());
  Vars.bindPlace(Variable, P);
  return V.IsPart ? Ref() : Ref(&P);
}

/// A handle in a member or a global is not the function's to release, but it must not be released
/// twice. It is taken for another one as soon as it may have been changed.
Ref CallLowering::storedHandle(const Value &V, const Expr *E, const Shape &Handle) {
  if (!Options.Unmarked || !E || V.Num.Cell == None || !V.Path)
    return {};
  Place *&Stored = StoredHandles[V.Num.Cell];
  if (!Stored) {
    Stored = &Own.create(Handle, Place::Origin::Borrowed, E->getExprLoc());
    Stored->Spelling = E;
    Own.bearOnEntry(*Stored, Birth::Unowned);
    for (CellId Cell : {V.Num.Cell, UnseenCall})
      Code.afterWrite(Cell, [&] { Code.set(Stored->State, Unowned); });
  }
  return Stored;
}

static bool isOutParameter(const Shape &Is) { return Is.Model && Is.Model->IsOutParameter; }

/// Whether the callee may release or keep the argument.
bool CallLowering::mayTake(const Call &C, unsigned Index) {
  QualType Type = C.parameterType(Index);
  const Shape &Passed = *C.Arguments[Index].V.Where.shape();
  if (Type.isNull())
    return false;
  if (!C.Callee || (isa<CXXConstructorDecl>(C.Callee) && !isOutParameter(Passed)) ||
      Type->isVoidPointerType())
    return true;
  if (Rules.isInSystemHeader(C.Callee)) {
    // `fds.push_back(fd)`, `owner.reset(file)` or `make_shared<Connection>(fd)`; not `out << fd`.
    const auto *Method = dyn_cast<CXXMethodDecl>(C.Callee);
    return C.Callee->isTemplateInstantiation() &&
           C.Callee->getOverloadedOperator() != OO_LessLess &&
           (Method ? !Method->isConst() : C.Result->isRecordType());
  }
  std::string Name = StringRef(C.Callee->getNameAsString()).lower();
  if (Passed.Model && llvm::any_of(Passed.Model->Takers,
                                   [&](StringRef Word) { return StringRef(Name).contains(Word); }))
    return true;
  const FunctionDecl *Definition = nullptr;
  if (!C.IsVirtual && C.Callee->hasBody(Definition) && Definition->getBody())
    return Others.takes(Definition, Index, Passed) == OtherBodies::Takes::Yes;
  // With no body to go by, a function that returns an object is taken for a constructor.
  const RecordDecl *Made =
      (C.Result->isPointerType() ? C.Result->getPointeeType() : C.Result)->getAsRecordDecl();
  const TypeModel *Wrapper = Made ? Rules.Models.of(Made) : nullptr;
  return Passed.IsHandle && Made &&
         (C.Result->isPointerType() || !Rules.isInSystemHeader(Made) ||
          (Wrapper && Wrapper->OwnsPointer));
}

/// Whether the callee, or the unseen function that it passes the argument to, has an object at hand
/// in which to keep a number. `write_all(fd, data, size)` has none.
bool CallLowering::couldKeep(const Call &C, unsigned Index) {
  const FunctionDecl *Definition = C.IsVirtual ? nullptr : readableBody(C.Callee);
  if (Definition)
    return Others.takes(Definition, Index, *C.Arguments[Index].V.Where.shape()) ==
           OtherBodies::Takes::Perhaps;
  const auto *Method = dyn_cast<CXXMethodDecl>(C.Callee);
  return (Method && Method->isInstance() && !Method->isConst()) ||
         llvm::any_of(C.Callee->parameters(), [&](const ParmVarDecl *Parameter) {
           QualType Target = Parameter->getType()->getPointeeType();
           const RecordDecl *Object =
               Target.isNull() || Target.isConstQualified() ? nullptr : Target->getAsRecordDecl();
           return Object && !Rules.isInSystemHeader(Object);
         });
}

/// Whether this may be a call such as `check(fd)`, which throws or exits only on a failure value.
bool CallLowering::testsHandle(const Call &C) {
  return Options.Unmarked && !Options.Handles.empty() && !Bodies.HelperCall && C.Callee &&
         C.Source &&
         llvm::any_of(C.Arguments, [](const Operand &A) { return A.V.Num.Cell != None; }) &&
         isSmallHelper(C.Callee, Rules);
}

void CallLowering::passTrusted(const Call &C, unsigned Index, Role As) {
  const Operand &Given = C.Arguments[Index];
  const Ref &Where = Given.V.Where;
  const Shape &Is = *Where.shape();
  QualType Type = C.parameterType(Index);
  bool IsLibrary = C.Callee && Rules.isInSystemHeader(C.Callee);
  if (Is.IsHandle || Is.IsArray) {
    if (As == Role::Modify && (Given.V.IsAddress || !IsLibrary)) {
      Value Lent = Value::at(Where, false);
      Lent.IsAddress = true;
      return Transfers.escape(Lent, Given.Loc);
    }
    if (Is.IsHandle && !Given.V.IsAddress && C.Callee && !C.IsVirtual &&
        releasesArgument(C.Callee, Index, /*ThroughPointer=*/false, Rules))
      return Own.consume(Where, Given.Loc);
    // The number of a closed descriptor is still good as a key or in a log.
    bool IsOperation = IsLibrary ? !C.Callee->isTemplateInstantiation() && !C.Callee->isInlined() &&
                                       !C.Callee->getBuiltinID()
                                 : !Type.isNull() && Type->isPointerType();
    if (!Type.isNull() &&
        (IsOperation || (IsLibrary && Type->isPointerType() && !Type->isVoidPointerType())))
      Own.use(Where, Given.Loc);
    if (mayTake(C, Index))
      Own.trust(Where);
    else if (!IsLibrary && !Type.isNull() && !Type->isPointerType() && couldKeep(C, Index))
      Own.lend(Where, Given.Loc);
    return;
  }
  if (As == Role::Read)
    return Own.use(Where, Given.Loc);
  bool IsTaken = mayTake(C, Index);
  Own.select(Where, [&](const Ref::Target &T) {
    if (!T.Where)
      return;
    if (IsTaken)
      Own.trust(T.Where);
    if (!IsTaken && isOutParameter(Is)) {
      Own.mapStates(*T.Where, Consumed, Empty);
      Own.modify(T.Where, Given.Loc, false);
      OutParameters.push_back(T.Where);
    } else {
      Own.mapStates(*T.Where, Empty | Consumed, Unowned);
    }
  });
}

} // namespace rask
