// Effects that test an operand, or make the result refer to one.

#include "lower/calls/Calls.h"
#include "lower/calls/SummaryRunner.h"
#include "lower/control/Conditions.h"
#include "lower/control/Scopes.h"
#include "lower/control/Unwinding.h"
#include "lower/values/Expressions.h"
#include "lower/values/Paths.h"
#include "lower/values/Storage.h"
#include "lower/values/Transfers.h"
#include "lower/values/Wrappers.h"

using namespace clang;

namespace rask {

void SummaryRunner::assume(const Located &At, bool Holds) {
  if (!At.Whole) {
    if (const Shape *Is = At.It.V.Where.shape(); Is && Is->HasState)
      Own.assumeLive(At.It.V.Where, Holds);
    return;
  }
  // A wrapper that holds nothing linear still keeps its case until it is changed.
  Value Plain = At.Whole->V;
  if (!Plain.Where && Plain.Num.Cell == None && Memory.enabled())
    Plain.Num = Paths.stateOf(Plain);
  if (!Plain.Where && (Plain.Variable || Plain.Num.Cell != None)) {
    constexpr uintptr_t CaseOf = 0x100;
    int64_t Last = std::max<int64_t>(Wrappers.partCount(At.Whole->Type), 1) - 1;
    Test Held{Known.derive(CaseOf, Plain.Num, Number::constant(0), {0, Last}),
              Range::only(At.Case)};
    // The number that stands for a wrapper of two cases is 0 while it holds its value.
    if (const TypeModel *Model = Wrappers.modelOf(At.Whole->Type);
        Model && Model->ValueCase && Last == 1)
      Held = {Plain.Num, At.Case == Model->ValueCase ? Range::only(0) : !Range::only(0)};
    return Known.assume(Holds ? Held : !Held);
  }
  Own.select(At.Whole->V.Where, [&](const Ref::Target &T) {
    if (T.Where && !T.Vague && T.Where->Case != None)
      Own.assumeCase(*T.Where, Holds ? flow::bit(At.Case) : ~flow::bit(At.Case));
  });
}

void SummaryRunner::test(const Located &At, bool Negated) {
  Code.fork(2, [&](size_t Fails) {
    assume(At, !Fails);
    yield(Number::constant(bool(Fails) == Negated));
  });
}

void SummaryRunner::require(const Located &At) {
  auto Throw = [&] { Unwinding.raiseFromCall(C.Callee, C.Type, C.Loc, Scopes.depth()); };
  // For a handle, a failure value is undefined behaviour.
  if (!At.Whole && !At.It.Type.isNull() && Facts::isScalar(At.It.Type))
    return Memory.enabled() && At.It.V.Num.Cell != None
               ? Known.assume({At.It.V.Num, {At.It.Type->isPointerType(), Range::Max}})
               : void();
  if (!At.Whole)
    return Throw();
  Code.fork(2, [&](size_t Fails) {
    assume(At, !Fails);
    if (Fails) {
      Throw();
      Code.stop();
    }
  });
}

static bool isDefaultObject(const Expr *E) {
  const auto *Made =
      E ? dyn_cast<CXXTemporaryObjectExpr>(E->IgnoreUnlessSpelledInSource()) : nullptr;
  return Made && Made->getNumArgs() == 0;
}

static bool isModelledCall(const Expr *E, Contract &Rules) {
  const auto *Called = E ? dyn_cast<CallExpr>(E->IgnoreImplicit()) : nullptr;
  return Called && Called->getDirectCallee() && Rules.Models.of(Called->getDirectCallee());
}

void SummaryRunner::compare(const Effect &E) {
  std::vector<Operand> Sides = operands(E.Operands);
  for (size_t I = 0; I < Sides.size() && Sides.size() == 2; ++I)
    if (const Shape *Is = Transfers.shapeOf(Sides[I]); Is && Is->Is == Shape::Kind::Choice)
      for (auto [Case, Part] : llvm::enumerate(Is->Model->Parts))
        if (llvm::is_contained(Part.Tags, modelName(Sides[1 - I].Type)))
          return test({{}, Sides[I], Case}, E.Does == Verb::Differ);
  for (size_t I = 0; I < Sides.size() && Sides.size() == 2; ++I)
    if (const Shape *Is = Sides[I].V.shape();
        Is && Is->IsCallback && modelName(Sides[1 - I].Type) == "nullptr_t")
      return test({Sides[I], std::nullopt}, E.Does == Verb::Equal);
  // `thread.get_id() == std::thread::id()`: the number that stands for a default object is 0.
  for (size_t I = 0; I < Sides.size() && Sides.size() == 2 && E.Does <= Verb::Differ; ++I)
    if (isDefaultObject(Sides[1 - I].Source) && Sides[I].V.Num.Cell != None &&
        !Sides[I].V.Variable && !Sides[I].V.Where && !Wrappers.modelOf(Sides[I].Type) &&
        isModelledCall(Sides[I].Source, Rules))
      return Code.fork(2, [&](size_t Differs) {
        Known.assume({Sides[I].V.Num, Differs ? !Range::only(0) : Range::only(0)});
        yield(Number::constant(bool(Differs) == (E.Does == Verb::Differ)));
      });
  auto IsScalar = [](const Operand &A) { return !A.Type.isNull() && Facts::isScalar(A.Type); };
  if (Sides.size() == 2 && llvm::all_of(Sides, IsScalar)) {
    const BinaryOperatorKind Operators[] = {BO_EQ, BO_NE, BO_LT, BO_LE};
    return Conds.forkOnComparison(Operators[int(E.Does) - int(Verb::Equal)], Sides[0], Sides[1],
                                  [&](bool Holds) { yield(Number::constant(Holds)); });
  }
  for (const Operand &Side : Sides)
    Own.use(Side.V.Where, Side.Loc);
  if (const Number Answer = Calls.answerTo(C); Answer.Cell != None)
    Result.Num = Answer;
}

void SummaryRunner::truth(const Operand &Given) {
  if (const Shape *Is = Given.V.shape(); Is && Is->IsCallback)
    return test({Given, std::nullopt}, false);
  Value Tested = Given.V;
  const CXXRecordDecl *Class = definitionOf(Given.Type);
  if (Class && Tested.Num.Cell == None && !Tested.Where && Memory.enabled())
    Tested.Num = Paths.stateOf(Tested);
  // The object of a class such as `AssertionResult` carries the number that it was made from.
  if (Class && Class != (C.Object ? definitionOf(C.Object->Type) : nullptr)) {
    Call Conversion;
    for (const NamedDecl *D : Class->getVisibleConversionFunctions())
      if (const auto *To = dyn_cast<CXXConversionDecl>(D->getUnderlyingDecl());
          To && To->getConversionType()->isBooleanType())
        Conversion.Callee = To;
    if (!Conversion.Callee)
      return Own.use(Given.V.Where, Given.Loc);
    Conversion.Loc = Given.Loc;
    Conversion.Result = Context.BoolTy;
    Conversion.Object = Given;
    Tested = Calls.perform(Conversion);
  }
  Code.fork(2, [&](size_t Fails) {
    Conds.assumeValue(Tested, Fails ? !Test{Tested.Num} : Test{Tested.Num});
    yield(Number::constant(!Fails));
  });
}

void SummaryRunner::observe(const Operand &Given) {
  const Value &Of = Given.V;
  auto Property = reinterpret_cast<uintptr_t>(C.Callee->getCanonicalDecl());
  Own.use(Of.Where, Given.Loc);
  if (!Facts::isScalar(C.Result))
    return;
  Result.Num = Of.Variable && !Of.IsPart
                   ? Known.derive(Property, Of.Num, Number::constant(0), Known.domain(C.Result))
                   : Paths.factAt(Paths.path(Of.Path, Property), C.Result.getUnqualifiedType());
}

/// Makes the result refer to an element of a library's array of plain numbers, if it is one.
bool SummaryRunner::referToSlot(const AccessPath &Path) {
  Operand Array = root(Path, Path.Index, /*Makes=*/false);
  const TypeModel *Model = Array.V.At ? Wrappers.modelOf(Array.Type) : nullptr;
  if (!Model || Model->Is != TypeModel::Kind::Array || Path.Steps.size() != 1 ||
      !Storage.isFollowed(Array.Type))
    return false;
  const AccessPath::Step &Step = Path.Steps.front();
  std::optional<size_t> Index = indexOf(Step, Array.Type);
  if (Step.By == AccessPath::Step::Kind::ArgumentValue && Step.Index < C.Arguments.size() &&
      C.Arguments[Step.Index].V.Num.isConstant())
    Index = C.Arguments[Step.Index].V.Num.Known.Lo;
  Result = {};
  ResultIsSet = true;
  if (!Index && C.Result->isPointerType()) {
    Result.Num = Memory.addressOf(Array.V.At);
    return true;
  }
  if (!Index)
    Memory.expose(Array.V.At, C.Loc);
  Storage.place(Result, Memory.element(Array.V.At, Index ? int64_t(*Index) : -1),
                C.Result.getNonReferenceType());
  return true;
}

void SummaryRunner::refer(const AccessPath &Path) {
  if (referToSlot(Path))
    return;
  Located At = locate(Path);
  bool WantsAddress = C.Result->isPointerType();
  if (Path.Steps.empty()) {
    bool IsReference = Path.From == Root::This || C.parameterType(Path.Index).isNull() ||
                       C.parameterType(Path.Index)->isReferenceType();
    Result = WantsAddress && IsReference ? Exprs.addressOf(At.It.V, C.Loc, true) : At.It.V;
    ResultIsSet = true;
    return;
  }
  if (WantsAddress && At.Whole)
    Code.fork(2, [&](size_t Fails) {
      assume(At, !Fails);
      yield(Fails ? Number::constant(0) : Number::nonNull());
      // A null pointer does not lead to what was removed.
      if (Place *P = At.It.V.Where.only(); P && Fails && !isAccessOperator(C.Callee))
        Own.mapStates(*P, flow::own::Removed, flow::own::Absent);
    });
  if (!At.It.V.Where && !At.It.V.Variable)
    return;
  Number Address = Result.Num;
  Result = At.It.V;
  if (WantsAddress) {
    Result.IsAddress = true;
    Result.Num = Address;
  }
  ResultIsSet = true;
}

void SummaryRunner::release(const Located &At) {
  const Shape *Is = Transfers.shapeOf(At.It);
  if (!Is)
    return;
  Made = &Own.create(*Is, Place::Origin::Temporary, C.Loc);
  Made->IsPointee = Result.IsAddress = true;
  Made->LeftBy = "release";
  Code.fork(2, [&](size_t IsNull) {
    assume(At, !IsNull);
    yield(IsNull ? Number::constant(0) : Number::nonNull());
    Own.move(*Made, At.It.V.Where, C.Loc);
  });
}

void SummaryRunner::index(const Operand &Choice) {
  if (const Shape *Is = Choice.V.Where.shape(); Is && Is->Is == Shape::Kind::Choice)
    Code.fork(Is->Parts.size(), [&](size_t Case) {
      assume({{}, Choice, Case}, true);
      yield(Number::constant(Case));
    });
}

} // namespace rask
