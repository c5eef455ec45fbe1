#include "own/Facts.h"

#include "clang/AST/ASTContext.h"
#include "clang/AST/Expr.h"

using namespace clang;

namespace rask {

/// Longer chains of operations are not worth their upkeep.
constexpr unsigned MaxDerivation = 6;

bool Facts::isScalar(QualType Type) {
  return !Type.isNull() &&
         (Type->isIntegralOrEnumerationType() || Type->isPointerType() || Type->isNullPtrType());
}

Range Facts::domain(QualType Type) const {
  if (Type->isBooleanType())
    return {0, 1};
  if (Type->isPointerType() || Type->isNullPtrType())
    return {0, Range::Max};
  if (!Type->isIntegralOrEnumerationType())
    return {};
  uint64_t Bits = Context.getIntWidth(Type);
  // Arithmetic on `int` and wider is taken not to overflow.
  if (Type->isSignedIntegerOrEnumerationType())
    return Bits >= 32 ? Range() : Range{llvm::minIntN(Bits), llvm::maxIntN(Bits)};
  return {0, Bits >= 64 ? Range::Max : int64_t(llvm::maxUIntN(Bits))};
}

void Facts::store(CellId Id, Number Value) {
  if (Value.Cell != None)
    Code.copy(Id, Value.Cell);
  else
    Code.set(Id, Value.Known);
}

Number Facts::snapshot(Number Value) {
  if (Value.Cell == None)
    return Value;
  CellId Copy = Code.number(Code.output().IR.Cells[Value.Cell].Domain);
  store(Copy, Value);
  Number Same = Number::in(Copy);
  Same.CastFrom = Value.CastFrom;
  return Same;
}

Number Facts::derive(uintptr_t Operation, Number Left, Number Right, Range Domain) {
  Left.Cell = Left.name();
  Right.Cell = Right.name();
  auto DepthOf = [&](Number N) { return N.Cell == None ? 0 : Depths.lookup(N.Cell); };
  unsigned Depth = std::max(DepthOf(Left), DepthOf(Right)) + 1;
  if (!Left.isNamed() || !Right.isNamed() || Depth > MaxDerivation)
    return {Domain};
  auto [It, IsNew] =
      Derived.try_emplace({Operation, Left.Cell, Left.Known.Lo, Right.Cell, Right.Known.Lo});
  if (IsNew) {
    CellId Result = It->second = Code.number(Domain);
    Depths[Result] = Depth;
    if (Operation == BO_And && Right.isConstant() && Left.Cell != None)
      Code.output().BitTests.push_back({Result, Left.Cell, Right.Known.Lo});
    for (CellId Operand : {Left.Cell, Right.Cell})
      if (Operand != None)
        Code.afterWrite(Operand, [&] { Code.set(Result, Range()); });
  }
  return Number::in(It->second);
}

Number Facts::convertResult(CellId Result, QualType From, QualType To) {
  auto Largest = [&](QualType Type) {
    uint64_t Bits = Context.getIntWidth(Type) - Type->isSignedIntegerOrEnumerationType();
    return Bits >= 63 ? Range::Max - 1 : int64_t(llvm::maxUIntN(Bits));
  };
  const Range Target = domain(To);
  bool Narrows = Context.getIntWidth(To) < Context.getIntWidth(From),
       FromSigned = From->isSignedIntegerOrEnumerationType(),
       ToSigned = To->isSignedIntegerOrEnumerationType();
  assert((Narrows || FromSigned != ToSigned) && "the conversion keeps every value");
  int64_t Most = std::min(Largest(From), Largest(To));
  const Range Kept{FromSigned && ToSigned ? -Most - 1 : 0, Most};
  // Each pair is some values of the result that change, and what they become.
  SmallVector<std::pair<Range, Range>, 2> Changes;
  if (Narrows)
    Changes = {{!Kept, Target}};
  else if (FromSigned)
    Changes = {{Range::only(-1), Range::only(Target.Hi)},
               {{Range::Min, -2}, {Most + 1, Target.Hi}}};
  else
    Changes = {{!Kept, {Range::Min, -1}}};
  CellId Converted = Code.number(Target);
  Code.fork(1 + Changes.size(), [&](size_t Way) {
    Code.assume(Result, Way == 0 ? Kept : Changes[Way - 1].first);
    Way == 0 ? Code.copy(Converted, Result) : Code.set(Converted, Changes[Way - 1].second);
  });
  if (Code.output().Chance.contains(Result))
    Code.output().Chance.insert(Converted);
  return Number::in(Converted);
}

Number Facts::convert(Number Value, QualType From, QualType To, bool IsReturned) {
  if (!isScalar(From) || !isScalar(To))
    return {};
  Range Source = Value.Cell == None && !Value.Known.Outside ? Value.Known : domain(From);
  Range Target = domain(To);
  // A truth value fits every type, as in `__builtin_expect((uintptr_t)!p, 0)`.
  if (Value.Cell != None && Code.output().IR.Cells[Value.Cell].Domain == Range{0, 1})
    return Value;
  uint64_t FromBits = Context.getTypeSize(From), ToBits = Context.getTypeSize(To);
  bool FromSigned = From->isSignedIntegerOrEnumerationType(),
       ToSigned = To->isSignedIntegerOrEnumerationType();
  // In `return (long)pointer;` the pointer may be an error code, which is negative.
  if (IsReturned && From->isPointerType() && ToSigned && Value.Cell != None) {
    const CellId Signed = Code.number(Target);
    Code.fork(2, [&](size_t IsNull) {
      const Range Side = IsNull ? Range::only(0) : !Range::only(0);
      Code.assume(Value.Cell, Side);
      Code.set(Signed, Side);
    });
    return {.Cell = Signed, .CastFrom = Value.holder()};
  }
  // The upper half of an unsigned type turns negative in a signed type of its width.
  bool Changes = ToBits < FromBits ||
                 (ToBits == FromBits && ToSigned && !FromSigned && !From->isPointerType());
  if (Value.isConstant() && !ToSigned && Context.getIntWidth(To) < 64 && Source.Lo < 0)
    return Number::constant(Source.Lo & Target.Hi);
  // `(size_t)-1` stands for failure, as the same conversion of a result does in convertResult().
  if (Value.isConstant() && Source.Lo == -1 && To->isUnsignedIntegerType() &&
      Code.output().Under == Discipline::Gradual)
    return Number::constant(Target.Hi);
  if (Value.isConstant())
    Changes = ToSigned && !llvm::isIntN(ToBits, Source.Lo);
  // Unmarked code passes descriptors through `long` and back.
  else if (Code.output().Under == Discipline::Gradual && FromSigned && ToSigned && ToBits >= 32)
    Changes = false;
  if (!Changes && Source.Lo >= Target.Lo && Source.Hi <= Target.Hi)
    return Value;
  bool IsResult =
      Value.Cell != None &&
      (Code.output().Chance.contains(Value.Cell) || (IsReturned && ToBits == FromBits)) &&
      From->isIntegralOrEnumerationType() && To->isIntegralOrEnumerationType();
  Number Converted = IsResult
                         ? convertResult(Value.Cell, From, To)
                         : derive(reinterpret_cast<uintptr_t>(To.getCanonicalType().getTypePtr()),
                                  Value, Number::constant(0), Target);
  Converted.CastFrom = ToBits >= 32 ? Value.holder() : None;
  return Converted;
}

Number Facts::withOppositeSign(Number Negated, Number Value) {
  if (Value.Cell == None || Negated.Cell == None)
    return SignsOfResult[2].covers(Value.Known) ? Number{SignsOfResult[0]} : Negated;
  Code.fork(SignsOfResult.size(), [&](size_t I) {
    Code.assume(Value.Cell, SignsOfResult[I]);
    Code.assume(Negated.Cell, SignsOfResult[2 - I]);
  });
  return Negated;
}

Number Facts::lessThan(Number Less, Number Value) {
  const Range NotPositive{Range::Min, 0};
  if (Value.Cell == None || Less.Cell == None)
    return NotPositive.covers(Value.Known) ? Number{SignsOfResult[0]} : Less;
  Code.fork(2, [&](size_t IsPositive) {
    Code.assume(Value.Cell, IsPositive ? SignsOfResult[2] : NotPositive);
    if (!IsPositive)
      Code.assume(Less.Cell, SignsOfResult[0]);
  });
  return Less;
}

Number Facts::mask(Number Value, int64_t Bits, Range Domain) {
  return Value.isConstant() ? Number::constant(Value.Known.Lo & Bits)
                            : derive(BO_And, Value, Number::constant(Bits), Domain);
}

Test Facts::compare(BinaryOperatorKind Operator, Number Left, Number Right) {
  if (!Right.isConstant() && (Left.isConstant() || Left.name() > Right.name())) {
    std::swap(Left, Right);
    Operator = BinaryOperator::reverseComparisonOp(Operator);
  }
  // Two variables are compared through the sign of their difference.
  int64_t Bound = Right.isConstant() ? Right.Known.Lo : 0;
  Number Tested = Right.isConstant() ? Left : derive(BO_Cmp, Left, Right, {-1, 1});
  switch (Operator) {
  case BO_LT:
    return {Tested, !Range{Bound, Range::Max}};
  case BO_LE:
    return {Tested, {Range::Min, Bound}};
  case BO_GT:
    return {Tested, !Range{Range::Min, Bound}};
  case BO_GE:
    return {Tested, {Bound, Range::Max}};
  default:
    return {Tested, {Bound, Bound, Operator == BO_NE}};
  }
}

void Facts::noteEqual(Number Left, Number Right) {
  if (Left.name() == None || Right.name() == None || Left.name() == Right.name())
    return;
  if (const Number Sign = compare(BO_EQ, Left, Right).Of; Sign.Cell != None)
    store(Sign.Cell, Number::constant(0));
}

void Facts::assume(const Test &Condition) {
  if (Condition.Of.Cell != None) {
    Code.assume(Condition.Of.Cell, Condition.In);
    // A status whose masked part equals some code is not 0.
    if (Code.output().Under == Discipline::Gradual && Condition.In.Lo != 0 &&
        Condition.In == Range::only(Condition.In.Lo))
      for (const BitTest &Bits : Code.output().BitTests)
        if (Bits.Tested == Condition.Of.Cell)
          Code.assume(Bits.Of, !Range::only(0));
    return;
  }
  if (!Condition.Of.Known.overlaps(Condition.In))
    Code.stop();
  else if (!Condition.In.covers(Condition.Of.Known))
    Code.output().TestsUnknown = true;
}

void Facts::expose(CellId Id) {
  if (Id != None && Exposed.insert(Id).second)
    Code.afterWrite(Memory, [&] { Code.set(Id, Range()); });
}

} // namespace rask
