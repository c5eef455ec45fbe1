// Runs the effects of a model.

#include "lower/calls/Calls.h"
#include "lower/calls/EffectRunner.h"
#include "lower/control/Scopes.h"
#include "lower/control/Unwinding.h"
#include "lower/values/Paths.h"
#include "lower/values/Transfers.h"
#include "lower/values/Variables.h"

using namespace clang;

namespace rask {

Value EffectRunner::run() {
  scan(C.Model->Effects);
  auto IsMentioned = [&](int Index) {
    return Index < 0 ? MentionsThis : Mentioned.contains(Index) || unsigned(Index) >= MentionedFrom;
  };
  bool ConsumedOperand = Calls.passOperands(C, IsMentioned);
  if (!C.Model->NoThrow)
    Known.clobberMemory();
  // A call that fails acquires nothing, but it still consumes.
  if (AcquiresOperand)
    raise();
  prepareResult();
  run(C.Model->Effects);
  if (!AcquiresOperand)
    raise();
  if (C.Callee->isNoReturn())
    Code.stop();
  Calls.finishOperands(C, IsMentioned);

  if (Made) {
    Scopes.pushCleanup({Cleanup::Kind::Drop, Made});
    bool IsAddress = Result.IsAddress;
    Result = Value::at(Made, true);
    Result.IsAddress = IsAddress;
  } else if (!ResultIsSet) {
    Number Yielded = Result.Num;
    Result = Calls.resultOf(C, ConsumedOperand);
    Result.Num = Result.Where && !Result.IsAddress ? Result.Num : Yielded;
  }
  return Result;
}

void EffectRunner::scan(ArrayRef<Effect> Effects) {
  for (const Effect &E : Effects) {
    for (const EffectPath &Path : llvm::concat<const EffectPath>(
             E.Operands, E.Into ? ArrayRef(*E.Into) : ArrayRef<EffectPath>())) {
      MentionsThis |= Path.From == Root::This;
      MentionsElement |= Path.From == Root::Element;
      MentionsResult |= Path.From == Root::Result;
      if (Path.From == Root::Argument)
        Mentioned.insert(Path.Index);
      if (Path.From == Root::Arguments)
        MentionedFrom = std::min(MentionedFrom, Path.Index);
      if (Path.From == Root::Result && !E.Handle.empty())
        ResultHandle = handle(E);
      AcquiresOperand |=
          Path.From != Root::Result && (E.Does == Verb::Acquire || E.Does == Verb::TryAcquire);
    }
    Compares |= E.Does >= Verb::Equal && E.Does <= Verb::Truth;
    for (const std::vector<Effect> &Branch : E.Branches)
      scan(Branch);
  }
}

void EffectRunner::raise() {
  if (!C.Model->NoThrow)
    Unwinding.raiseFromCall(C.Callee, C.Type, C.Loc, Scopes.depth());
}

void EffectRunner::prepareResult() {
  const Shape *Is = MentionsResult ? Types.of(C.Result) : nullptr;
  if (!Is && Facts::isScalar(C.Result))
    Is = ResultHandle;
  if (!Is && MentionsResult) {
    SmallVector<const Shape *> Given;
    if (MentionsElement)
      Given.push_back(Types.of(elementType()));
    for (const Operand &Argument : C.Arguments)
      Given.push_back(Argument.V.Movable ? Argument.V.shape() : nullptr);
    Is = Types.holding(C.Result, Given);
  }
  if (Is) {
    Made = &Own.create(*Is, Place::Origin::Temporary, C.Loc);
    Own.vacate(*Made);
  }
  if (Facts::isScalar(C.Result) || (Compares && !Made)) {
    Result.Num = Number::in(Made && Made->Number != None ? Made->Number : Known.cellFor(C.Result));
    Code.set(Result.Num.Cell, Range());
  }
}

void EffectRunner::yield(Number N) {
  if (Result.Num.Cell != None)
    Known.store(Result.Num.Cell, N);
}

void EffectRunner::run(ArrayRef<Effect> Effects) {
  for (const Effect &E : Effects)
    run(E);
}

void EffectRunner::run(const Effect &E) {
  ArrayRef<EffectPath> Named = E.Operands;
  switch (E.Does) {
  case Verb::Consume: {
    Operand Given = locate(Named[0]).It;
    Given.V.Where = target(E);
    return Transfers.consume(Given);
  }
  case Verb::Adopt:
    return Own.adopt(target(E), C.Loc);
  case Verb::Use:
    for (const Operand &Given : operands(Named))
      Own.use(Given.V.Where, Given.Loc);
    return;
  case Verb::Ignore:
    return;
  case Verb::Trust:
    for (const Operand &Given : operands(Named))
      Transfers.escape(Given.V, Given.Loc);
    return;
  case Verb::Lose:
    for (const Operand &Given : operands(Named)) {
      // What it cannot write to is only read.
      QualType Target = Given.Type->isPointerType() ? Given.Type->getPointeeType() : Given.Type;
      if (Given.V.Where && !Target.isConstQualified() && !Given.V.Closure)
        Own.change(Given.V.Where.vague(), C.Loc, [](Place &) {});
      Vars.overwriteVariable(Given.V, C.Loc);
      Transfers.escape(Given.V, C.Loc);
    }
    return;
  case Verb::Count:
    if (const Shape *Is = locate(Named[0]).It.V.Where.shape(); Is && !Is->Folded)
      Result.Num = Number::constant(Is->Parts.size());
    return;
  case Verb::Drop:
    return Own.change(target(E), C.Loc, [&](Place &P) { Own.drop(P, Loss::Reset, C.Loc); });
  case Verb::Acquire:
  case Verb::TryAcquire:
  case Verb::Clear:
    return acquire(E);
  case Verb::Discharge:
    return Own.change(target(E), C.Loc, [&](Place &P) {
      P.mostDerived().walk([&](Place &Part) {
        if (Part.Is->NeedsDischarge && &Part.mostDerived() == &P.mostDerived() &&
            P.root().From != Place::Origin::Borrowed)
          Code.map(Part.State, flow::own::Live, flow::own::Unowned);
      });
    });
  case Verb::Yield:
    return yield({E.Number});
  case Verb::Test:
    return test(locate(Named[0]), false);
  case Verb::Index:
    return index(locate(Named[0]).It);
  case Verb::Observe:
    return observe(locate(Named[0]).It);
  case Verb::Refer:
    return refer(Named[0]);
  case Verb::Release:
    return release(locate(Named[0]));
  case Verb::Equal:
  case Verb::Differ:
  case Verb::Less:
  case Verb::AtMost:
    return compare(E);
  case Verb::Truth:
    return truth(locate(Named[0]).It);
  case Verb::Tie:
    Result.Tied = operands(Named);
    ResultIsSet = true;
    return;
  case Verb::Require:
    return require(locate(Named[0]));
  case Verb::Construct:
    return fill(Named[0].From == Root::Element ? Located{root(Named[0], 0, false), std::nullopt}
                                               : locate(Named[0]),
                operands(Named.drop_front()));
  case Verb::Assign:
    return assign(locate(Named[0]), operands(Named.drop_front()));
  case Verb::Take:
    return take(E);
  case Verb::Swap:
    return swap(locate(Named[0]).It, locate(Named[1]).It);
  case Verb::Call:
  case Verb::Spawn:
    return call(E, operands(Named));
  case Verb::Repeat:
    return repeat(E);
  case Verb::Visit:
    return visit(E, operands(Named), {});
  case Verb::Guard:
  case Verb::Dismiss:
  case Verb::Run:
  case Verb::OnError:
    return guard(E);
  case Verb::If: {
    Located At = locate(Named[0]);
    return Code.fork(2, [&](size_t Fails) {
      assume(At, !Fails);
      run(E.Branches[Fails]);
    });
  }
  case Verb::Either:
    return Code.fork(E.Branches.size(), [&](size_t I) { run(E.Branches[I]); });
  }
}

Value CallLowering::callByModel(const Call &C) { return EffectRunner(*this, C).run(); }

} // namespace rask
