// Variables that are changed with `|=` and `&=`, and tested with a mask.
//
//   if (c) { f.close(); done |= Closed; }     `done & Closed` has a cell of its own. A write to
//   if (!(done & Closed)) f.close();          `done` resets it, and then sets what it can tell.

#include "lower/values/Expressions.h"
#include "lower/values/Variables.h"

#include "llvm/ADT/MapVector.h"

using namespace clang;

namespace rask {

/// Each write costs an instruction for each mask.
constexpr size_t MaxMasks = 16;

void VariableTable::writeBits(const VarDecl *Variable, int64_t Kept, int64_t Set, Action Write) {
  llvm::SmallMapVector<CellId, Number, 4> After;
  for (const Expr *Written : Uses.masksOf(Variable)) {
    std::optional<int64_t> Bits =
        After.size() < MaxMasks ? Exprs.constantOf(Written) : std::nullopt;
    if (!Bits || *Bits <= 0)
      continue;
    Number Tested = Known.derive(BO_And, Bindings[Variable].V.Num, Number::constant(*Bits),
                                 Known.domain(Written->getType()));
    if (Tested.Cell == None || After.contains(Tested.Cell))
      continue;
    int64_t Old = *Bits & Kept & ~Set, New = *Bits & Set;
    if (Old == *Bits)
      After[Tested.Cell] = Known.snapshot(Tested);
    else
      After[Tested.Cell] = {{New, New | Old}};
  }
  Write();
  for (auto [Cell, Held] : After)
    Known.store(Cell, Held);
}

/// `status |= step()` changes nothing if the step gives 0, and else leaves a status that is not 0.
Value VariableTable::gatherStatus(const Operand &Target, const Operand &Step) {
  const Number Status = Target.V.Num, With = Step.V.Num;
  enum Way : size_t { StepIsZero, StatusIsZero, NeitherIs, Ways };
  Code.fork(Ways, [&](size_t Taken) {
    Known.assume(Taken == StepIsZero ? !Test{With} : Test{With});
    if (Taken == StepIsZero)
      return;
    Known.assume(Taken == StatusIsZero ? !Test{Status} : Test{Status});
    assignScalar(Target, Taken == StatusIsZero
                             ? Step
                             : Operand{Value::of({!Range::only(0)}), Target.Type, Step.Loc});
  });
  return Target.V;
}

std::optional<Value> VariableTable::combineFlags(const BinaryOperator *E, const Operand &Target,
                                                 const Operand &Source) {
  bool IsOr = E->getOpcode() == BO_OrAssign;
  if (!IsOr && E->getOpcode() != BO_AndAssign)
    return std::nullopt;
  const Number &With = Source.V.Num;
  // `ok &= step()` either clears the flag or leaves it alone.
  if (Target.Type->isBooleanType() && !Target.V.Where &&
      (IsOr || E->getRHS()->IgnoreParenImpCasts()->getType()->isBooleanType() ||
       (With.isConstant() && With.Known.Lo == 0))) {
    Code.fork(2, [&](size_t Changes) {
      Known.assume(bool(Changes) == IsOr ? Test{With} : !Test{With});
      if (Changes)
        assignScalar(Target, {Value::of(Number::constant(IsOr)), Target.Type, Source.Loc});
    });
    return Target.V;
  }
  std::optional<int64_t> Bits = Exprs.constantOf(E->getRHS());
  if (!Target.V.Variable || Target.V.IsPart || Target.V.Where)
    return std::nullopt;
  if (!Bits && IsOr && Memory.enabled() && With.Cell != None && Target.V.Num.Cell != None &&
      Context.hasSameUnqualifiedType(Target.Type, E->getRHS()->getType()))
    return gatherStatus(Target, Source);
  if (!Bits || (IsOr && !Known.domain(Target.Type).contains(*Bits)))
    return std::nullopt;
  writeBits(Target.V.Variable, IsOr ? -1 : *Bits, IsOr ? *Bits : 0,
            [&] { overwrite(Target.V, E->getExprLoc()); });
  if (IsOr && *Bits != 0 && Memory.enabled() && Target.V.Num.Cell != None)
    Known.assume({Target.V.Num});
  return Target.V;
}

/// In a field, only a later test of the very bits that were set is followed.
void VariableTable::noteBitsSet(const BinaryOperator *E, const Operand &Target) {
  const int64_t Bits = E->getOpcode() == BO_OrAssign && Memory.enabled() && !Target.V.Where
                           ? Exprs.constantOf(E->getRHS()).value_or(0)
                           : 0;
  if (Bits <= 0 || Target.V.Num.Cell == None || !Known.domain(Target.Type).contains(Bits))
    return;
  if (const Number Tested = Known.mask(Target.V.Num, Bits, Known.domain(E->getRHS()->getType()));
      Tested.Cell != None)
    Known.store(Tested.Cell, Number::constant(Bits));
}

} // namespace rask
