// Runs the effects of a model.

#include "lower/EffectRunner.h"

using namespace clang;

namespace rask {

Value EffectRunner::run() {
  scan(C.Model->Effects);
  auto IsMentioned = [&](int Index) {
    return Index < 0 ? MentionsThis : Mentioned.contains(Index) || unsigned(Index) >= MentionedFrom;
  };
  bool ConsumedOperand = L.passOperands(C, IsMentioned);
  if (!C.Model->NoThrow)
    L.Known.clobberMemory();
  // A call that fails acquires nothing, but it still consumes.
  if (AcquiresOperand)
    raise();
  prepareResult();
  run(C.Model->Effects);
  if (!AcquiresOperand)
    raise();
  if (C.Callee->isNoReturn())
    Code.stop();
  L.finishOperands(C, IsMentioned);

  if (Made) {
    L.pushCleanup({Lowerer::Cleanup::Kind::Drop, Made});
    bool IsAddress = Result.IsAddress;
    Result = Value::at(Made, true);
    Result.IsAddress = IsAddress;
  } else if (!ResultIsSet) {
    Number Yielded = Result.Num;
    Result = L.resultOf(C, ConsumedOperand);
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
    L.raiseFromCall(C.Callee, C.Type, C.Loc, L.Cleanups.size());
}

void EffectRunner::prepareResult() {
  const Shape *Is = MentionsResult ? L.Types.of(C.Result) : nullptr;
  if (!Is && Facts::isScalar(C.Result))
    Is = ResultHandle;
  if (!Is && MentionsResult) {
    SmallVector<const Shape *> Given;
    if (MentionsElement)
      Given.push_back(L.Types.of(elementType()));
    for (const Operand &Argument : C.Arguments)
      Given.push_back(Argument.V.Movable ? Argument.V.shape() : nullptr);
    Is = L.Types.holding(C.Result, Given);
  }
  if (Is) {
    Made = &Own.create(*Is, Place::Origin::Temporary, C.Loc);
    Own.vacate(*Made);
  }
  if (Facts::isScalar(C.Result) || (Compares && !Made)) {
    Result.Num =
        Number::in(Made && Made->Number != None ? Made->Number : L.Known.cellFor(C.Result));
    Code.set(Result.Num.Cell, Range());
  }
}

void EffectRunner::yield(Number N) {
  if (Result.Num.Cell != None)
    L.Known.store(Result.Num.Cell, N);
}

void EffectRunner::run(ArrayRef<Effect> Effects) {
  for (const Effect &E : Effects)
    run(E);
}

void EffectRunner::run(const Effect &E) {
  ArrayRef<EffectPath> Paths = E.Operands;
  switch (E.Does) {
  case Verb::Consume: {
    Operand Given = locate(Paths[0]).It;
    Given.V.Where = target(E);
    return L.consume(Given);
  }
  case Verb::Adopt:
    return Own.adopt(target(E), C.Loc);
  case Verb::Use:
    for (const Operand &Given : operands(Paths))
      Own.use(Given.V.Where, Given.Loc);
    return;
  case Verb::Ignore:
    return;
  case Verb::Trust:
    for (const Operand &Given : operands(Paths))
      L.escape(Given.V, Given.Loc);
    return;
  case Verb::Lose:
    for (const Operand &Given : operands(Paths)) {
      // What it cannot write to is only read.
      QualType Target = Given.Type->isPointerType() ? Given.Type->getPointeeType() : Given.Type;
      if (Given.V.Where && !Target.isConstQualified() && !Given.V.Closure)
        Own.change(Given.V.Where.vague(), C.Loc, [](Place &) {});
      L.overwriteVariable(Given.V, C.Loc);
      L.escape(Given.V, C.Loc);
    }
    return;
  case Verb::Count:
    if (const Shape *Is = locate(Paths[0]).It.V.Where.shape(); Is && !Is->Folded)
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
    return test(locate(Paths[0]), false);
  case Verb::Index:
    return index(locate(Paths[0]).It);
  case Verb::Observe:
    return observe(locate(Paths[0]).It);
  case Verb::Refer:
    return refer(Paths[0]);
  case Verb::Release:
    return release(locate(Paths[0]));
  case Verb::Equal:
  case Verb::Differ:
  case Verb::Less:
  case Verb::AtMost:
    return compare(E);
  case Verb::Truth:
    return truth(locate(Paths[0]).It);
  case Verb::Tie:
    Result.Tied = operands(Paths);
    ResultIsSet = true;
    return;
  case Verb::Require:
    return require(locate(Paths[0]));
  case Verb::Construct:
    return fill(Paths[0].From == Root::Element ? Located{root(Paths[0], 0, false), std::nullopt}
                                               : locate(Paths[0]),
                operands(Paths.drop_front()));
  case Verb::Assign:
    return assign(locate(Paths[0]), operands(Paths.drop_front()));
  case Verb::Take:
    return take(E);
  case Verb::Swap:
    return swap(locate(Paths[0]).It, locate(Paths[1]).It);
  case Verb::Call:
  case Verb::Spawn:
    return call(E, operands(Paths));
  case Verb::Repeat:
    return repeat(E);
  case Verb::Visit:
    return visit(E, operands(Paths), {});
  case Verb::Guard:
  case Verb::Dismiss:
  case Verb::Run:
  case Verb::OnError:
    return guard(E);
  case Verb::If: {
    Located At = locate(Paths[0]);
    return Code.fork(2, [&](size_t Fails) {
      assume(At, !Fails);
      run(E.Branches[Fails]);
    });
  }
  case Verb::Either:
    return Code.fork(E.Branches.size(), [&](size_t I) { run(E.Branches[I]); });
  }
}

Value Lowerer::callByModel(const Call &C) { return EffectRunner(*this, C).run(); }

} // namespace rask
