// What a call does according to the habits of the program's callers (summary/Habits.h).
//
// The contents of a local struct are one resource, in a slot of their own beside the struct. So it
// does not matter which fields hold what, nor how the function that releases them is written.

#include "lower/calls/Calls.h"
#include "lower/calls/SummaryRunner.h"
#include "lower/values/Expressions.h"
#include "lower/values/Storage.h"

using namespace clang;

namespace rask {

using Kind = LocalCall::Kind;

SmallVector<const LocalCall *, 2> SummaryRunner::localCalls() const {
  SmallVector<const LocalCall *, 2> Own;
  for (const LocalCall &Step : Options.Habits)
    if (Step.Call == C.Source)
      Own.push_back(&Step);
  return Own;
}

/// A field that the callee trusts may be one that it moves elsewhere, so only the object itself is
/// taken to be borrowed, with what it shows.
Signs SummaryRunner::habitOfLoan(const Effect &E, const AccessPath &Path) const {
  if (Path.From == Root::Argument && (Path.Steps.empty() || E.Does != Verb::Trust))
    for (const LocalCall *Step : localCalls())
      if (Step->Does == Kind::Gets && Step->Operand == int(Path.Index))
        return Step->Habit;
  return {};
}

static AccessPath pathGivenBy(const LocalCall &Step) {
  return Step.Operand == LocalCall::Result ? AccessPath::result()
                                           : AccessPath::argument(Step.Operand).target();
}

Signs SummaryRunner::receiveByHabit(const AccessPath &Path) {
  for (const LocalCall *Step : localCalls())
    if (Step->Does == Kind::Gives && Path == pathGivenBy(*Step)) {
      Calls.OwedByHabit.insert(Step->Variable);
      return Step->Habit;
    }
  return {};
}

static bool anyEffect(const Summary &Does, llvm::function_ref<bool(const Effect &)> Is) {
  bool Found = false;
  Does.forEachEffect([&](const Effect &E) { Found |= Is(E); });
  return Found;
}

/// Whether the callee's body may put a resource in the struct. One that only sets numbers does not.
static bool mayFill(const Summary &Does, const AccessPath &Struct) {
  const bool GoesFar = anyEffect(
      Does, [](const Effect &E) { return !E.Handle.empty() || E.Does == Effect::Verb::RunUnseen; });
  return Does.IsInferred && anyEffect(Does, [&](const Effect &E) {
           return (E.acquires() || E.Does == Effect::Verb::Receive ||
                   (E.Does == Effect::Verb::Expose && GoesFar)) &&
                  Struct.leadsTo(E.Operands.front());
         });
}

/// Whether the body puts a pointer from the struct somewhere else.
static bool movesOut(const Summary &Does, const AccessPath &Struct) {
  return anyEffect(Does, [&](const Effect &E) {
    return E.Does == Effect::Verb::Copy && Struct.leadsTo(E.Operands[1]) &&
           !Struct.leadsTo(E.Operands[0]);
  });
}

void addReceipts(Summary &Does, const Call &C, ArrayRef<LocalCall> Habits, const Shape &Handle) {
  for (const LocalCall &Step : Habits) {
    if (Step.Call != C.Source || Step.Does != Kind::Gives || Step.Habit.none())
      continue;
    const AccessPath Path = pathGivenBy(Step);
    auto SaysWhat = [&](const Effect &E) {
      return (E.acquires() || E.Does == Effect::Verb::Receive || E.Does == Effect::Verb::Copy) &&
             E.Operands.front() == Path;
    };
    auto Clears = [&](const Effect &E) {
      return E.Does == Effect::Verb::Set && E.Operands.front() == Path &&
             E.Number == Range::only(0);
    };
    // A string has no count of references, so a body that gives a new one shows some sign of it.
    if (Does.IsInferred && Step.Operand == LocalCall::Result && isWritableText(C.Result))
      continue;
    // `list = append(list, item)` goes on with the same debt.
    if (anyEffect(Does, SaysWhat) || (Step.Operand == LocalCall::Result &&
                                      llvm::any_of(Step.Call->arguments(), [&](const Expr *One) {
                                        return mentions(One, Step.Variable);
                                      })))
      continue;
    for (Outcome &One : Does.Outcomes)
      if (One.Way == Outcome::Exit::Returns && llvm::none_of(One.Effects, Clears) &&
          (Step.Operand != LocalCall::Result || One.Result != Range::only(0)))
        One.Effects.push_back({Effect::Verb::Receive, {Path}, Handle.Name});
  }
}

void SummaryRunner::giveUpContents(const Location &Contents, MemoryOp::Kind How,
                                   const AccessPath &Argument, bool IsGone) {
  Site At = siteOf(How == MemoryOp::Kind::Release ? Site::Kind::Consumed : Site::Kind::Trust, {},
                   Argument);
  At.MayRelease = IsGone;
  Memory.record(How, Memory.load(Contents, {}, {}, true), At, Code.output().AnyObject);
  if (IsGone)
    Memory.store(Contents, Number::constant(0), At);
}

/// A habit that makes a value owed rests on callers which release it by such a call. So that call
/// settles the debt, whatever its summary says.
void SummaryRunner::releaseByHabit() {
  for (const LocalCall *Step : localCalls()) {
    if (Step->Operand == LocalCall::Result)
      continue;
    const AccessPath Argument = AccessPath::argument(Step->Operand);
    const bool Releases = Step->Does == Kind::Releases;
    const bool Takes = Step->Does == Kind::Takes || movesOut(Does, Argument.target());
    if (const Location Contents = Storage.contentsOf(Step->Variable)) {
      if (Releases || Takes || Step->Habit.none())
        giveUpContents(Contents, Releases ? MemoryOp::Kind::Release : MemoryOp::Kind::Escape,
                       Argument, Releases || Takes);
    } else if (Releases && Calls.OwedByHabit.contains(Step->Variable)) {
      const auto *Address =
          dyn_cast<UnaryOperator>(Step->Call->getArg(Step->Operand)->IgnoreParenCasts());
      Effect Gone{Verb::Trust, {Address ? Argument.target() : Argument}};
      Gone.MayRelease = true;
      if (!C.Model && !anyEffect(Does, [&](const Effect &E) {
            return E.Does == Verb::Consume && E.Operands == Gone.Operands;
          }))
        trust(Gone);
    }
  }
}

void SummaryRunner::fillByHabit() {
  for (const LocalCall *Step : localCalls()) {
    const Location Contents = Storage.contentsOf(Step->Variable);
    if (!Contents || Step->Does != Kind::Fills || Step->Habit.none())
      continue;
    const AccessPath Argument = AccessPath::argument(Step->Operand);
    if (!mayFill(Does, Argument.target()) || movesOut(Does, Argument.target()))
      continue;
    Site At = siteOf(Site::Kind::Born, {}, Argument);
    At.Habit.set();
    if (hasScalarResult() && !Exprs.isDiscarded(C.Source)) {
      At.Result = Result.Num.Cell;
      At.Success = {Step->Habit[sign::Zero] ? 0 : 1, Step->Habit[sign::Positive] ? Range::Max : 0};
    }
    // A call that fails may have emptied the struct.
    if (At.Result != None && anyEffect(Does, [&](const Effect &E) {
          return (E.MayRelease || E.Does == Verb::Consume) &&
                 Argument.target().leadsTo(E.Operands.front());
        }))
      Code.either([&] { Code.assume(At.Result, At.Success); },
                  [&] {
                    Code.assume(At.Result, !At.Success);
                    giveUpContents(Contents, MemoryOp::Kind::Escape, Argument, /*IsGone=*/true);
                  });
    Memory.fill(Contents, At, Code.output().AnyObject);
  }
}

} // namespace rask
