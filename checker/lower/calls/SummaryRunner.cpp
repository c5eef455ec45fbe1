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
  run(Does.Effects);
  // Whether the call has succeeded is a question about its result.
  if (llvm::any_of(Does.Outcomes, [](const Outcome &One) { return One.Succeeds.has_value(); }))
    finishResult();
  if (Does.Outcomes.size() == 1)
    run(Does.Outcomes.front());
  else
    Code.fork(Does.Outcomes.size(), [&](size_t I) { run(Does.Outcomes[I]); });
  finishResult();
  for (const auto &[Where, At] : ChangedOnReturn)
    Own.noteChange(Where, At);
  return Result;
}

/// Whether a global decides if the result is new or someone else's, as a mode of output may. The
/// caller is likely to run in one mode only.
static bool isNewByMode(const Summary &Does, const Outcome &One) {
  auto Writes = [](const Outcome &Way, bool OnlyNew) {
    return llvm::any_of(Way.Effects, [&](const Effect &E) {
      return (E.acquires() || (!OnlyNew && E.Does == Effect::Verb::Copy)) &&
             E.Operands.front() == AccessPath::result();
    });
  };
  auto IsRival = [&](const Outcome &Other) {
    auto Excludes = [&](const Precondition &Need) {
      return Need.Of.From == AccessPath::Root::Global &&
             llvm::any_of(Other.Needs, [&](const Precondition &Its) {
               return Its.Of == Need.Of && Its.Bits == Need.Bits && !Its.In.overlaps(Need.In);
             });
    };
    return Other.Way == Outcome::Exit::Returns && Other.Result.overlaps({1, Range::Max}) &&
           !Writes(Other, /*OnlyNew=*/false) && llvm::any_of(One.Needs, Excludes);
  };
  return Writes(One, /*OnlyNew=*/true) && llvm::any_of(Does.Outcomes, IsRival);
}

/// Whether a model's function acquires only for some arguments, as `fcntl` does, and nothing says
/// that the call passes those. The same for a body that acquires only in some mode.
bool SummaryRunner::isGuess(const Outcome &One) {
  auto IsOpen = [&](const Precondition &Need) {
    if (Need.Of.From != Root::Argument || !Need.Of.Steps.empty() ||
        Need.Of.Index >= C.Arguments.size())
      return false;
    const Operand &Given = C.Arguments[Need.Of.Index];
    const Expr *Written = Given.Source ? Given.Source->IgnoreParenCasts() : nullptr;
    const auto *Unary = dyn_cast_or_null<UnaryOperator>(Written);
    bool IsAddress = Written && (Written->getType()->isArrayType() ||
                                 (Unary && Unary->getOpcode() == UO_AddrOf));
    // A pointer that must not be null seldom is.
    return !Given.V.Num.isConstant() && !IsAddress && Need.In != !Range::only(0);
  };
  auto NeverAcquires = [&](const Outcome &Other) {
    return llvm::none_of(Does.Outcomes, [&](const Outcome &Like) {
      return Like.Needs == Other.Needs &&
             llvm::any_of(Like.Effects, std::mem_fn(&Effect::acquires));
    });
  };
  if (Does.IsInferred)
    return C.Result->isPointerType() && isNewByMode(Does, One);
  return llvm::any_of(One.Needs, IsOpen) && llvm::any_of(Does.Outcomes, NeverAcquires);
}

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

Range SummaryRunner::success() const {
  return failsAtZero(C.Result) ? Range{1, Range::Max} : Range::only(0);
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
  return CanGive(0, Failure) && !CanGive(1, Failure) &&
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

/// `list_append(list, item);` keeps the item unless it fails, and a caller that does not look at
/// the result takes it to succeed. So does one that ignores the failure of a function which frees
/// an object. Gives the arguments that only another result would have taken.
SmallVector<AccessPath, 1> SummaryRunner::keptByOtherResults(const Outcome &One) {
  const bool Fails = !One.Result.overlaps({success().Lo, Range::Max});
  auto FreesObject = [&](const Effect &E) {
    const Shape *Family = E.Does == Verb::Consume ? handle(E) : nullptr;
    QualType Type = E.MayRelease ? C.parameterType(E.Operands.front().Index) : QualType();
    return Family ? Family->Model->IsMemory
                  : !Type.isNull() && Type->isPointerType() &&
                        Type->getPointeeType()->isRecordType() &&
                        !isInLibrary(Type->getPointeeType()->getAsRecordDecl());
  };
  SmallVector<AccessPath, 1> Kept;
  for (const Outcome &Other : Does.Outcomes)
    for (const Effect &E : Other.Effects)
      if (Other.Way == Outcome::Exit::Returns && !Other.Result.overlaps(One.Result) &&
          ((E.Does == Effect::Verb::Trust && !E.MayRelease) || E.Does == Effect::Verb::Lend ||
           (Fails && Other.Result.overlaps(success()) && FreesObject(E)) ||
           (E.Does == Effect::Verb::Copy && E.Operands.front().From != AccessPath::Root::Result)) &&
          E.Operands.back() == AccessPath::argument(E.Operands.back().Index) &&
          !llvm::is_contained(Kept, E.Operands.back()))
        Kept.push_back(E.Operands.back());
  return Kept;
}

/// The acquisition has then said all about the result. To narrow it again would look like a test.
static bool givesNewPointer(const Outcome &One, const Call &C) {
  return C.Result->isPointerType() && One.Result == Range{1, Range::Max} &&
         llvm::any_of(One.Effects, [](const Effect &E) {
           return E.Does == Effect::Verb::Acquire && !E.Handle.empty() &&
                  E.Operands.front() == AccessPath::result();
         });
}

void SummaryRunner::run(const Outcome &One) {
  ResultIsWritten &= !Does.IsInferred;
  loadOperands(One);
  for (const Precondition &Need : One.Needs) {
    Number Tested = valueAt(Need.Of);
    Known.assume({Need.Bits ? Known.mask(Tested, Need.Bits, {}) : Tested, Need.In});
    if (Tested.Cell == None || !isDefence(Need))
      continue;
    ++Code.output().Defences[Tested.Cell];
    if (mostTaken(Does, C, Need.Of, 0) > mostTaken(Does, C, Need.Of, 1))
      Code.output().ReleasesAtZero.insert(Tested.Cell);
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
  run(One.Effects);
  if (Does.IsInferred && C.Source && Exprs.isDiscarded(C.Source))
    for (const AccessPath &Path : keptByOtherResults(One))
      if (!placeAt(Path))
        trust({Verb::Trust, {Path}});
  if (isGuess(One))
    for (const Effect &E : One.Effects)
      if (E.acquires())
        trust({Verb::Trust, E.Operands, E.Handle});
  if (One.Way == Outcome::Exit::Throws)
    Unwinding.raiseFromCall(C.Callee, C.Type, C.Loc, Scopes.depth());
  if (One.Way != Outcome::Exit::Returns)
    Code.stop();
  else if (Results != Range() && (!YieldsFirst || ResultIsWritten) && !givesNewPointer(One, C))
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
      C.Model || MentionsResult || Does.Outcomes.size() > 1 ||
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
      Result.Num = Yielded.isNamed() || C.Model ? Yielded : Calls.resultOfPure(C);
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
  if ((ResultIsWritten || ResultIsFinished) && N.Cell == None)
    Code.assume(Result.Num.Cell, N.Known);
  else
    Known.store(Result.Num.Cell, N);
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
