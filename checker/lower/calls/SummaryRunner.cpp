#include "lower/calls/SummaryRunner.h"
#include "calls/Callees.h"
#include "calls/Conventions.h"
#include "lower/calls/Calls.h"
#include "lower/control/Conditions.h"
#include "lower/control/Scopes.h"
#include "lower/control/Unwinding.h"
#include "lower/values/Expressions.h"
#include "lower/values/Owners.h"
#include "lower/values/Paths.h"
#include "lower/values/Storage.h"
#include "lower/values/Transfers.h"

#include "clang/AST/Attr.h"

using namespace clang;

namespace rask {

Value SummaryRunner::run(llvm::function_ref<Value()> Inline) {
  scan();
  passOperands();
  if (MayThrow || Does.IsInferred)
    Known.clobberMemory();
  if (Inline) {
    Result = Inline();
    ResultIsFinished = true;
  } else {
    prepareResult();
  }
  noteSureFailure();
  releaseByHabit();
  run(Does.Effects);
  // Whether the call has succeeded is a question about its result.
  if (llvm::any_of(Does.Outcomes, [](const Outcome &One) { return One.Succeeds.has_value(); }))
    finishResult();
  if (Does.Outcomes.size() == 1)
    run(Does.Outcomes.front());
  else
    Code.fork(Does.Outcomes.size(), [&](size_t I) { run(Does.Outcomes[I]); });
  fillByHabit();
  finishResult();
  for (const auto &[Where, At] : ChangedOnReturn)
    Own.noteChange(Where, At);
  return Result;
}

Range SummaryRunner::success() const {
  return failsAtZero(C.Result) ? Range{1, Range::Max} : Range::only(0);
}

/// Notes on the path each argument that this outcome leaves with the caller, and another takes.
void SummaryRunner::noteDeclined(const Outcome &One) {
  auto Takes = [](const Effect &E) { return E.Does == Verb::Consume || E.Does == Verb::Adopt; };
  bool Fails = One.Succeeds == false ||
               llvm::any_of(One.Effects, [](const Effect &E) { return E.Does == Verb::Clear; });
  for (const Outcome &Other : Does.Outcomes)
    for (const Effect &E : llvm::make_filter_range(Other.Effects, Takes))
      if (llvm::none_of(One.Effects, [&](const Effect &Own) {
            return Takes(Own) && Own.Operands == E.Operands;
          }))
        if (const Stmt *Given = siteOf(Site::Kind::Declined, E, E.Operands.front()).Node)
          Code.note({.Is = Site::Kind::Declined,
                     .Loc = C.Loc,
                     .Text = Fails ? "fails" : "returns",
                     .Node = Given,
                     .Declaration = C.Callee,
                     .Success = One.Result});
}

void SummaryRunner::run(const Outcome &One) {
  ResultIsWritten &= !Does.IsInferred;
  loadOperands(One);
  for (const Precondition &Need : One.Needs) {
    Number Tested = valueAt(Need.Of);
    Known.assume({Need.Bits ? Known.mask(Tested, Need.Bits, {}) : Tested, Need.In});
    noteDefence(Need, Tested.Cell);
  }
  if (One.Succeeds)
    Conds.assumeSuccess({Result, C.Result, C.Loc}, *One.Succeeds);
  if (One.Way == Outcome::Exit::Returns)
    noteDeclined(One);
  // A loan or a receipt is tied to the result, so that has to be known first.
  bool YieldsFirst = Does.IsInferred && !Made && Facts::isScalar(C.Result);
  Results = One.Result;
  if (YieldsFirst && Results != Range())
    yield({Results});
  trustWhatIsGuarded(One);
  run(One.Effects);
  if (Does.IsInferred && !ResultIsWritten && Result.Num.Cell != None &&
      One.Way == Outcome::Exit::Returns && Results.overlaps({1, Range::Max}))
    Code.output().UnknownResults.insert(Result.Num.Cell);
  trustWhatIsPresumed(One);
  if (One.Way == Outcome::Exit::Throws)
    Unwinding.raiseFromCall(C.Callee, C.Type, C.Loc, Scopes.depth());
  if (One.Way != Outcome::Exit::Returns)
    Code.stop();
  else if (Results != Range() && (!YieldsFirst || ResultIsWritten))
    yield({Results});
  if ((C.Model || (Does.IsInferred && C.Result->isPointerType())) && Does.refuses(One))
    Memory.record(MemoryOp::Kind::Refuse, Result.Num, {Site::Kind::Use, C.Loc});
  Loaded.clear();
}

void SummaryRunner::scan() {
  Does.forEachPath([&](const Effect &E, const AccessPath &Path) {
    MentionsElement |= Path.From == Root::Element;
    MentionsResult |= Path.From == Root::Result;
    AcquiresResult |= E.acquires() && E.Handle.empty() && Path == AccessPath::result();
  });
  Does.forEachEffect([&](const Effect &E) {
    Compares |= E.Does >= Verb::Equal && E.Does <= Verb::Truth;
    MayThrow |= E.Does == Verb::MayThrow;
    Tests |= E.Does == Verb::Test;
    SetsNumber |= Tests || E.Does == Verb::Lend || E.Does == Verb::Receive ||
                  (E.Does == Verb::Trust && Does.IsInferred);
  });
  SetsNumber |=
      C.Model || MentionsResult || !localCalls().empty() || Does.Outcomes.size() > 1 ||
      llvm::any_of(Does.Outcomes, [](const Outcome &One) { return One.Result != Range(); });
}

void SummaryRunner::raise() {
  if (Does.ListsExceptions)
    Unwinding.raiseUnseenFromCall(C.Callee, C.Loc);
  else
    Unwinding.raiseFromCall(C.Callee, C.Type, C.Loc, Scopes.depth());
}

/// Whether the result of a call tells of the world outside, and not of the program's own state.
static bool dependsOnChance(const Call &C, Contract &Rules) {
  // An operator, such as `==` on strings, computes on what it is given. So does a library template.
  if (!C.Callee || C.Callee->isOverloadedOperator())
    return false;
  if (C.Model)
    return true;
  return !C.Object && (Rules.isInSystemHeader(C.Callee)
                           ? !C.Callee->hasAttr<PureAttr>() && !C.Callee->isTemplateInstantiation()
                           : C.Arguments.empty());
}

void SummaryRunner::prepareResult() {
  bool IsModelled = C.Model && !Does.IsInferred && MentionsResult;
  const Shape *Is = Types.of(C.Result);
  // A constructor's summary speaks of the fields of the object that it makes.
  bool IsFilled =
      Is && Is->IsHolder && Does.IsInferred && isa_and_nonnull<CXXConstructorDecl>(C.Callee);
  if (!IsModelled && !IsFilled)
    Is = nullptr;
  if (!Is && IsModelled) {
    SmallVector<const Shape *> Given;
    if (MentionsElement)
      Given.push_back(Types.of(elementType()));
    for (const Operand &Argument : C.Arguments)
      Given.push_back(Argument.V.Movable ? Argument.V.shape() : nullptr);
    Is = Types.holding(C.Result, Given);
  }
  if (!Is && AcquiresResult && C.Result->isPointerType() && !Types.of(C.Result)) {
    Is = Types.of(C.Result->getPointeeType());
    Result.IsAddress = Is != nullptr;
  }
  if (Is) {
    Made = &Own.create(*Is, Place::Origin::Temporary, C.Loc);
    Made->IsPointee = Result.IsAddress;
    IsFilled ? Own.initialize(*Made, InitialState::Unowned, C.Loc) : Own.vacate(*Made);
  }
  bool IsScalar = Facts::isScalar(C.Result),
       IsChance = Memory.enabled() && dependsOnChance(C, Rules);
  if ((IsScalar && (SetsNumber || IsChance)) || (Compares && !Made) ||
      (!Is && (Does.Outcomes.size() > 1 || Tests) && !C.Result->isVoidType())) {
    Result.Num = Number::in(Made && Made->Number != None ? Made->Number : Known.cellFor(C.Result));
    Code.set(Result.Num.Cell, Range());
    // What the outcomes of a body depend on is tested here too, if it is not chance.
    if (IsChance || (Does.IsInferred && (MentionsResult || Does.Outcomes.size() > 1)))
      Code.output().Chance.insert(Result.Num.Cell);
  }
  if (Storage.isFollowed(C.Result) && !C.Result->isArrayType() &&
      (!IsScalar || (MentionsResult && !Types.of(C.Result))))
    ResultAt = Memory.create({Node::Origin::Local, "", C.Loc, IsScalar ? Result.Num.Cell : None});
}

/// The result exists only once the call can no longer throw.
void SummaryRunner::finishResult() {
  if (std::exchange(ResultIsFinished, true))
    return;
  if (Made) {
    Scopes.pushCleanup({Cleanup::Kind::Drop, Made});
    Result = Result.IsAddress ? Owners.pointerTo(*Made, Result.Num) : Value::at(Made, true);
  } else if (!ResultIsSet) {
    Number Yielded = Result.Num;
    Result = Calls.resultOf(C, ConsumedReference);
    if (Place *Handle = Result.shape() ? Result.Where.only() : nullptr;
        Handle && Handle->Number != None && Yielded.Cell != None)
      Known.store(Handle->Number, Yielded);
    else if (!Result.shape() || Result.Num.Cell == None)
      Result.Num = Yielded.isNamed() || C.Model ? Yielded : Calls.answerTo(C);
  }
  bool IsScalar = Facts::isScalar(C.Result);
  if (ResultAt)
    Scopes.pushEnd(ResultAt, IsScalar ? QualType() : C.Result,
                   IsScalar ? nullptr : Result.Where.only(), C.Loc);
  if (ResultAt && !IsScalar)
    Result.At = ResultAt;
}

void SummaryRunner::yield(Number N) {
  if (Result.Num.Cell == None)
    return;
  // A result that holds a resource keeps it, and only its number is narrowed.
  if ((ResultIsWritten || ResultIsFinished) && N.Cell == None) {
    Code.assume(Result.Num.Cell, N.Known);
    ++Code.output().Narrowings[Result.Num.Cell];
  } else {
    Known.store(Result.Num.Cell, N);
  }
  if (N.CastFrom != None)
    Memory.escape(N, C.Loc);
}

void SummaryRunner::run(ArrayRef<Effect> Effects) {
  for (const Effect &E : Effects)
    run(E);
}

void SummaryRunner::run(const Effect &E) {
  ArrayRef<AccessPath> Named = E.Operands;
  switch (E.Does) {
  case Verb::Consume:
  case Verb::Adopt:
    return consume(E);
  case Verb::Use:
    return use(E);
  case Verb::Ignore:
    return;
  case Verb::Trust:
  case Verb::Lend:
    return trust(E);
  case Verb::Expose:
  case Verb::Reveal:
    return expose(E);
  case Verb::Lose:
    return lose(E);
  case Verb::Settle:
  case Verb::Refill:
    return settle(E);
  case Verb::Reopen:
    return Memory.record(MemoryOp::Kind::Reopen, valueAt(Named[0]), {Site::Kind::Use, C.Loc});
  case Verb::Receive:
    return receive(E);
  case Verb::Set:
    return write(E, {E.Number});
  case Verb::Copy:
    return write(E, E.IsInside ? Exprs.stepInside(valueAt(Named[1]), C.Loc) : valueAt(Named[1]));
  case Verb::MayThrow:
    return raise();
  case Verb::RunLibrary:
  case Verb::RunQuery:
  case Verb::RunUnseen:
  case Verb::TrustAll:
    return Memory.affectAll(E.Does, C.Loc, handle(E));
  case Verb::Count:
    if (const Shape *Is = locate(Named[0]).It.V.Where.shape(); Is && !Is->Folded)
      Result.Num = Number::constant(Is->Parts.size());
    return;
  case Verb::Drop:
    return Own.change(target(E), C.Loc, [&](Place &P) {
      Own.drop(P, Does.IsInferred ? Loss::Overwrite : Loss::Reset, C.Loc);
    });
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
  case Verb::Defer:
    return defer(E);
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
    return Code.fork(E.Branches.size(), [&](size_t I) {
      ResultIsWritten = false;
      run(E.Branches[I]);
    });
  }
}

} // namespace rask
