// Finds the tests in a callee that are only defences, and what may be presumed of the values that
// they look at. own/Defences.h applies that to the caller.

#include "lower/calls/SummaryRunner.h"

using namespace clang;

namespace rask {

/// The outcomes that a call can have when `Subject` has that value.
static auto outcomesAt(const Summary &Does, const AccessPath &Subject, int64_t Value) {
  return llvm::make_filter_range(Does.Outcomes, [&Subject, Value](const Outcome &One) {
    return llvm::none_of(One.Needs, [&](const Precondition &Need) {
      return Need.Of == Subject && !Need.Bits && !Need.In.contains(Value);
    });
  });
}

/// Whether the callee releases a value, or keeps an object that it is handed.
static bool takesOver(const Effect &E, const Call &C) {
  if (E.Does != Effect::Verb::Trust || E.Operands.front().From != AccessPath::Root::Argument)
    return E.Does == Effect::Verb::Consume;
  const AccessPath &Path = E.Operands.front(), Argument = AccessPath::argument(Path.Index);
  QualType Type = C.parameterType(Path.Index);
  if (Path == Argument.target() && !Type.isNull())
    Type = Type->getPointeeType();
  else if (Path != Argument)
    return false;
  return !Type.isNull() && Type->isPointerType();
}

static size_t mostTaken(const Summary &Does, const Call &C, const AccessPath &Subject,
                        int64_t Value) {
  size_t Most = 0;
  for (const Outcome &One : outcomesAt(Does, Subject, Value))
    Most = std::max<size_t>(
        Most, llvm::count_if(One.Effects, [&](const Effect &E) { return takesOver(E, C); }));
  return Most;
}

/// Whether the callee does its work where the number is 0. Elsewhere it only fails, as after
/// `if (job->is_busy) return -1;`, or only succeeds, as after `if (job->is_done) return 0;`.
bool SummaryRunner::worksAtZero(const AccessPath &Subject) const {
  auto CanGive = [&](int64_t Value, Range Wanted) {
    return llvm::any_of(outcomesAt(Does, Subject, Value), [&](const Outcome &One) {
      return One.Way == Outcome::Exit::Returns && One.Result.overlaps(Wanted);
    });
  };
  if (!hasScalarResult() || !CanGive(0, success()))
    return false;
  // An integer that is never negative may be a truth value, for which 0 is the failure.
  const Range Failure = success().contains(0) ? Range{Range::Min, -1} : Range::only(0);
  if (!CanGive(1, success()))
    return !success().contains(0) || CanGive(1, Failure);
  auto IsAlsoAtZero = [&](Range Sign) { return CanGive(0, Sign) || !CanGive(1, Sign); };
  auto IsOnlyAtZero = [&](Range Sign) { return CanGive(0, Sign) && !CanGive(1, Sign); };
  return (IsOnlyAtZero(Failure) || (llvm::all_of(SignsOfResult, IsAlsoAtZero) &&
                                    llvm::any_of(SignsOfResult, IsOnlyAtZero))) &&
         mostTaken(Does, C, Subject, 0) == mostTaken(Does, C, Subject, 1);
}

/// Whether it is one side of a body's test of a pointer or a count against zero.
bool SummaryRunner::isDefence(const Precondition &Need) const {
  QualType Parameter = Need.Of.From == Root::Argument && Need.Of.Steps.empty()
                           ? C.parameterType(Need.Of.Index)
                           : QualType();
  constexpr Range Sides[] = {{Range::Min, 0}, {1, Range::Max}, Range::only(0), !Range::only(0)};
  return Does.IsInferred && !Need.Bits && (Parameter.isNull() || !Parameter->isBooleanType()) &&
         llvm::is_contained(Sides, Need.In) && !worksAtZero(Need.Of);
}

Range SummaryRunner::presumedValueOf(const AccessPath &Subject) const {
  return mostTaken(Does, C, Subject, 0) > mostTaken(Does, C, Subject, 1) ? Range::only(0)
                                                                         : Range{1, Range::Max};
}

/// Whether the call could no longer return, or succeed, if all its defences were idle. The same if
/// it only answers a question, as `is_paused()` does, and could then give only one answer. The
/// caller's code for the other result would go unchecked.
bool SummaryRunner::defencesDecideResult() const {
  auto IsPresumed = [&](const Outcome &One) {
    return llvm::all_of(One.Needs, [&](const Precondition &Need) {
      const bool IsSideOfTest = llvm::any_of(Does.Outcomes, [&](const Outcome &Any) {
        return llvm::any_of(Any.Needs, [&](const Precondition &Its) {
          return Its.Of == Need.Of && isDefence(Its);
        });
      });
      return Need.Bits || !IsSideOfTest || Need.In.overlaps(presumedValueOf(Need.Of));
    });
  };
  auto IsLost = [&](Range Wanted) {
    auto Giving = llvm::make_filter_range(Does.Outcomes, [&](const Outcome &One) {
      return One.Way == Outcome::Exit::Returns && One.Result.overlaps(Wanted);
    });
    return !Giving.empty() && llvm::none_of(Giving, IsPresumed);
  };
  auto Works = [&](const Outcome &One) {
    return llvm::any_of(One.Effects,
                        [&](const Effect &E) { return E.acquires() || takesOver(E, C); });
  };
  if (IsLost(Range()) || !hasScalarResult())
    return IsLost(Range());
  const bool IsQuestion =
      !C.Result->isPointerType() && llvm::all_of(Does.Outcomes, [&](const Outcome &One) {
        return (C.Result->isBooleanType() || Range{0, 1}.covers(One.Result)) && !Works(One);
      });
  if (IsQuestion)
    return IsLost(Range::only(0)) || IsLost(Range::only(1));
  // An integer that comes with the callee's work is a success too.
  const Range Positive{1, Range::Max};
  return IsLost(success()) ||
         (IsLost(Positive) && llvm::any_of(Does.Outcomes, [&](const Outcome &One) {
            return Positive.covers(One.Result) && Works(One);
          }));
}

void SummaryRunner::noteDefence(const Precondition &Need, CellId Tested) {
  if (Tested == None || !isDefence(Need))
    return;
  // A pointer that is passed is still taken not to be null.
  const bool IsPassed = Need.Of == AccessPath::argument(Need.Of.Index) &&
                        !C.parameterType(Need.Of.Index).isNull() &&
                        C.parameterType(Need.Of.Index)->isPointerType();
  if (!DefencesDecide)
    DefencesDecide = defencesDecideResult();
  if (*DefencesDecide && (!IsPassed || outcomesAt(Does, Need.Of, 1).empty()))
    return;
  ++Code.output().Defences[Tested];
  if (*DefencesDecide)
    Code.output().MayBeNull.insert(Tested);
  if (presumedValueOf(Need.Of) == Range::only(0))
    Code.output().ReleasesAtZero.insert(Tested);
}

/// After `copy = copy_or_null(NULL);` a null result is no failure, but the only way to go on.
void SummaryRunner::noteSureFailure() {
  auto IsRuledOut = [&](const Precondition &Need) {
    if (Need.Of != AccessPath::argument(Need.Of.Index) || Need.Of.Index >= C.Arguments.size())
      return false;
    const Number &Given = C.Arguments[Need.Of.Index].V.Num;
    return Given.isConstant() && !Need.Bits && !Need.In.overlaps(Given.Known);
  };
  if (Does.IsInferred && hasScalarResult() && llvm::all_of(Does.Outcomes, [&](const Outcome &One) {
        return One.Result == Range::only(0) || llvm::any_of(One.Needs, IsRuledOut);
      }))
    Code.output().MayBeNull.insert(Result.Num.Cell);
}

} // namespace rask
