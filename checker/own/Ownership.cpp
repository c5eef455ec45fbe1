#include "own/Ownership.h"

namespace rask {

using namespace flow::own;
using Kind = Shape::Kind;

static Mask allCases(const Place &P) {
  return P.Is->Is == Kind::Guard ? Disarmed | Armed : flow::bit(P.Is->Parts.size()) - 1;
}

/// The states in which a value can be consumed.
static Mask consumable(const Place &P) {
  return Live | Unowned | (P.Is->Gradual ? Escaped | Lent : 0);
}

bool sameStructure(const Shape &A, const Shape &B) {
  if (&A == &B)
    return true;
  if (A.Is != B.Is || A.HasState != B.HasState || A.IsHandle != B.IsHandle || A.Owed != B.Owed ||
      A.Parts.size() != B.Parts.size())
    return false;
  return llvm::all_of(llvm::zip(A.Parts, B.Parts), [](const auto &Pair) {
    const auto &[Left, Right] = Pair;
    return Left.Inner && Right.Inner ? sameStructure(*Left.Inner, *Right.Inner)
                                     : Left.Inner == Right.Inner;
  });
}

Place &Ownership::create(const Shape &Is, Place::Origin From, Loc At) {
  Place &P = Code.output().Places.emplace_back();
  P.Is = &Is;
  P.From = From;
  P.Loc = At;
  createParts(P);
  return P;
}

Place &Ownership::spelt(const clang::Expr *Name, const Shape *Is) {
  Place &P = Code.output().Places.emplace_back();
  P.Is = Is ? Is : &Shape::anyHandle();
  P.Spelling = Name;
  return P;
}

SiteId Ownership::step(Site Step) {
  if (Callee) {
    Step.Declaration = Callee->Declaration;
    Step.InCallee = Callee->InCallee;
    Step.InOtherUnit = Callee->InOtherUnit;
  }
  return Code.site(Step);
}

void Ownership::createParts(Place &P) {
  using Holds = flow::Cell::Kind;
  if (P.Is->HasState)
    P.State = Code.cell({Holds::Ownership, Absent}, &P);
  if (P.Is->Is != Kind::Record)
    P.Case = Code.cell({Holds::Selector, flow::bit(0)}, &P);
  if (P.Is->Model && P.Is->Model->HasEmptyState)
    P.Untested = Code.cell({Holds::Selector, flow::bit(0)});
  if (P.Is->Gradual && P.Is->Owed && !P.Is->MayBeEmpty && !P.Is->IsHandle && !P.Is->IsMustUse)
    P.ShownLive = Code.cell({Holds::Selector, flow::bit(0), {}, None, /*IsTransient=*/true});
  if (P.Is->IsHandle || P.Is->IsMustUse)
    P.Number = Code.cell({Holds::Number}, &P);
  for (const Shape::Part &Part : P.Is->Parts) {
    Place *Child = Part.Inner ? &create(*Part.Inner, P.From, P.Loc) : nullptr;
    if (Child) {
      Child->Parent = &P;
      Child->Index = P.Parts.size();
    }
    P.Parts.push_back(Child);
  }
}

void Ownership::select(const Ref &R, llvm::function_ref<void(const Ref::Target &)> Act) {
  if (R.Selector == None) {
    Act(R.Targets.empty() ? Ref::Target{nullptr} : R.Targets.front());
    return;
  }
  Code.fork(R.Targets.size(), [&](size_t I) {
    Code.assume(R.Selector, R.Targets[I].When);
    Act(R.Targets[I]);
  });
}

void Ownership::change(const Ref &R, Loc At, llvm::function_ref<void(Place &)> Act) {
  select(R, [&](const Ref::Target &T) {
    if (T.Where && T.Vague && T.Where->Is->Gradual) {
      trust(T.Where, At);
      expose(T.Where, At);
    } else if (T.Where && T.Vague) {
      SiteId Unknown = Code.site({Site::Kind::Incomplete, At, T.Where, "this change to it"});
      T.Where->walk([&](Place &Part) {
        if (Part.State != None)
          Code.check(Part.State, ~Silenced, Silenced, Unknown);
      });
    } else if (T.Where) {
      Act(*T.Where);
    }
  });
}

void Ownership::initialValues(Place &P, InitialState How, bool MayBeEmpty,
                              llvm::function_ref<void(CellId, Mask)> Give) {
  if (How == InitialState::Borrowed)
    How = P.Is->Gradual ? InitialState::Unowned : InitialState::Unknown;
  // Nothing says whether a plain class was given anything to own.
  if (P.Is->IsHolder && How <= InitialState::Unknown)
    How = InitialState::Unowned;
  MayBeEmpty |= P.Is->MayBeEmpty;
  const Mask States[] = {Live, MayBeEmpty ? Live | Empty : Live, Empty, Unowned, Silenced};
  if (P.State != None)
    Give(P.State, States[size_t(How)]);
  // Every case of a choice starts out live. Testing the choice rules the others out.
  if (P.Case != None)
    Give(P.Case, allCases(P));
  for (Place *Part : P.Parts) {
    if (!Part)
      continue;
    bool IsField = !Part->isBase();
    // A case that a model names, such as the error of an `Expected`, is never an empty value.
    bool IsFull = P.Is->Parts[Part->Index].Type.isNull() && P.Is->Is == Kind::Choice;
    InitialState Inner = How;
    if (IsField && (How == InitialState::Live || How == InitialState::Unknown))
      Inner = IsFull ? InitialState::Live : InitialState::Unknown;
    initialValues(*Part, Inner, !IsField && MayBeEmpty, Give);
  }
}

void Ownership::initialize(Place &P, InitialState How, Loc At) {
  SiteId Born = step({Site::Kind::Born, At, &P});
  initialValues(P, How, false, [&](CellId Id, Mask Values) { Code.set(Id, Values, Born); });
  P.walk([&](Place &Part) {
    if (Part.Number != None)
      Code.set(Part.Number, Range());
    for (CellId Flag : {Part.Untested, Part.ShownLive})
      if (Flag != None)
        Code.set(Flag, flow::bit(0));
  });
}

void Ownership::initializeOnEntry(Place &P, InitialState How) {
  initialValues(P, How, false,
                [&](CellId Id, Mask Values) { Code.output().IR.Cells[Id].Initial = Values; });
}

void Ownership::mapStates(Place &P, Mask From, Mask To) {
  P.walk([&](Place &Part) {
    if (Part.State != None)
      Code.map(Part.State, From, To);
  });
}

static const Place *choiceAround(const Place &P) {
  return !P.Parent || P.Parent->Is->Is == Kind::Choice ? P.Parent : choiceAround(*P.Parent);
}

static bool isEmptyOnceConsumed(const Place &P) {
  return P.Is->Model && P.Is->Model->IsEmptyOnceConsumed;
}

void Ownership::checkUsable(Place &P, Site::Kind Fault, Loc At, bool WithFields) {
  if (P.Is->IsHolder)
    return;
  if (P.Is->IsMustUse)
    return look(&P);
  SiteId Misuse = Code.site({Fault, At, &P});
  SiteId Aliased = Guard ? Code.site({Site::Kind::ReturnedUnderGuard, Guard->At, &P}) : None;
  P.walk([&](Place &Part) {
    if (Part.State == None || (!WithFields && &Part.mostDerived() != &P.mostDerived()))
      return;
    if (isEmptyOnceConsumed(Part))
      return;
    if (Part.ShownLive != None && P.root().From == Place::Origin::Borrowed)
      Code.set(Part.ShownLive, flow::bit(1));
    Code.check(Part.State, Fault == Site::Kind::Use ? Consumed : Consumed | Adopted, Misused,
               Misuse);
    if (const Place *Wrapper = choiceAround(Part); Wrapper && Wrapper == choiceAround(P))
      Code.check(Part.State, Removed, Absent, Misuse);
    if (Guard)
      Code.check(Part.State, Returned, Silenced, Aliased);
  });
}

void Ownership::use(const Ref &R, Loc At) {
  select(R, [&](const Ref::Target &T) {
    if (T.Where)
      checkUsable(*T.Where, Site::Kind::Use, At, true);
  });
}

void Ownership::useWithoutFields(const Ref &R, Loc At) {
  select(R, [&](const Ref::Target &T) {
    if (T.Where)
      checkUsable(*T.Where, Site::Kind::Use, At, T.Vague);
  });
}

void Ownership::modify(Place &P, SiteId Born, bool KeepOwnState) {
  bool IsChoice = P.Is->Is == Kind::Choice;
  if (P.Is->IsMustUse)
    Code.set(P.Number, Range());
  if (P.Is->Gradual)
    return;
  if (P.Case != None)
    Code.set(P.Case, allCases(P));
  if (P.Is->IsHandle) {
    Code.set(P.Number, Range());
    return Code.map(P.State, Empty, Live | Empty, Born);
  }
  if (IsChoice || (P.Is->MayBeEmpty && !KeepOwnState)) {
    initialValues(P, InitialState::Unknown, false, [&](CellId Id, Mask Values) {
      if (Code.output().Owners[Id]->State == Id)
        Code.map(Id, Live | Empty | Absent | Removed, Values, Born);
      else
        Code.set(Id, Values);
    });
    return;
  }
  // From outside, the fields of an object that has an empty state follow that state.
  if (P.Is->MayBeEmpty && !P.mostDerived().IsThis)
    return;
  for (Place *Part : P.Parts)
    if (Part)
      modify(*Part, Born, KeepOwnState && Part->isBase());
}

void Ownership::modify(const Ref &R, Loc At, bool ByMember) {
  select(R, [&](const Ref::Target &T) {
    if (T.Where)
      modify(*T.Where, Code.site({Site::Kind::Born, At, T.Where, "may be changed"}), ByMember);
  });
}

/// Splits the runs by the case of each choice, so that only what is there gets consumed.
void Ownership::separateCases(Place &P) {
  if (P.isTemporary())
    return;
  P.walk([&](Place &Part) {
    if (Part.Is->Is == Kind::Choice)
      Code.fork(Part.Parts.size(), [&](size_t Case) { assumeCase(Part, flow::bit(Case)); });
  });
}

void Ownership::markConsumed(Place &P, Loc At, llvm::StringRef Verb) {
  P.root().Released = true;
  if (Guard)
    Guard->Consumed.push_back(&P);
  SiteId Gone = step({Site::Kind::Consumed, At, &P, Verb});
  P.walk([&](Place &Part) {
    if (Part.State != None)
      Code.map(Part.State, consumable(Part), Consumed, Gone);
    if (Part.Is->Is == Kind::Guard)
      Code.set(Part.Case, Disarmed);
    else if (Part.Is->Is == Kind::Choice && Part.Is->Model->MovedCase)
      Code.set(Part.Case, flow::bit(*Part.Is->Model->MovedCase));
  });
}

void Ownership::consume(const Ref &R, Loc At) {
  change(R, At, [&](Place &P) {
    if (P.Is->IsHolder)
      return expose(&P, At);
    if (P.Is->IsMustUse)
      return look(&P);
    separateCases(P);
    checkUsable(P, Site::Kind::Reconsume, At, true);
    markConsumed(P, At, "consumed");
  });
}

void Ownership::refuseIfConsumed(const Ref &R, Loc At) {
  if (R && isEmptyOnceConsumed(*R.any()))
    select(R, [&](const Ref::Target &T) {
      if (T.Where && !T.Vague)
        Code.check(T.Where->State, Consumed, Misused,
                   Code.site({Site::Kind::Reconsume, At, T.Where}));
    });
}

void Ownership::adopt(const Ref &R, Loc At) {
  change(R, At, [&](Place &P) {
    checkUsable(P, Site::Kind::Reconsume, At, true);
    markConsumed(P, At, "handed over");
    mapStates(P, Consumed, Adopted);
  });
}

void Ownership::copyState(Place &To, Place &From, SiteId At) {
  for (CellId Place::*Cell : {&Place::State, &Place::Case, &Place::Number, &Place::Untested})
    if (To.*Cell != None && From.*Cell != None)
      Code.copy(To.*Cell, From.*Cell, At);
  for (auto [ToPart, FromPart] : llvm::zip(To.Parts, From.Parts))
    if (ToPart)
      copyState(*ToPart, *FromPart, At);
}

void Ownership::move(Place &To, const Ref &From, Loc At) {
  select(From, [&](const Ref::Target &T) {
    if (!T.Where || T.Vague || !sameStructure(*To.Is, *T.Where->Is)) {
      Ref Source(T.Where);
      consume(T.Vague ? Source.vague() : Source, At);
      initialize(To,
                 To.Is->IsMustUse || (T.Vague && To.Is->Gradual) ? InitialState::Unowned
                 : T.Vague                                       ? InitialState::Silenced
                                                                 : InitialState::Unknown,
                 At);
    } else if (To.Is->IsMustUse && !T.Where->isTemporary()) {
      copy(&To, T.Where, {Site::Kind::Copy, At});
    } else if (To.Is->IsHolder && !T.Where->isTemporary()) {
      expose(T.Where, At);
      initialize(To, InitialState::Unowned, At);
    } else if (T.Where->isTemporary()) {
      copyState(To, *T.Where);
      vacate(*T.Where);
    } else {
      separateCases(*T.Where);
      checkUsable(*T.Where, Site::Kind::Reconsume, At, true);
      copyState(To, *T.Where, Code.site({Site::Kind::Moved, At, T.Where}));
      mapStates(To, Misused, Silenced);
      takeOut(To, *T.Where, At);
      markConsumed(*T.Where, At, "moved");
    }
  });
}

void Ownership::replaceState(Place &To, Place &New, bool InChoice) {
  if (InChoice && To.State != None)
    Code.either(
        [&] {
          Code.assume(New.State, Absent);
          Code.map(To.State, ~(Consumed | Removed), Absent);
          Code.map(To.State, Consumed, Removed);
        },
        [&] {
          Code.assume(New.State, ~Absent);
          Code.copy(To.State, New.State);
        });
  else if (To.State != None)
    Code.copy(To.State, New.State);
  for (CellId Place::*Cell : {&Place::Case, &Place::Number, &Place::Untested})
    if (To.*Cell != None && New.*Cell != None)
      Code.copy(To.*Cell, New.*Cell);
  for (auto [ToPart, NewPart] : llvm::zip(To.Parts, New.Parts))
    if (ToPart)
      replaceState(*ToPart, *NewPart, InChoice || To.Is->Is == Kind::Choice);
}

void Ownership::replace(Place &To, Place &New, Loss How, Loc At) {
  if (To.Is->Gradual || To.Is->IsMustUse || !sameStructure(*To.Is, *New.Is)) {
    // What a plain class does with its old fields when it is assigned to is not followed.
    if (To.Is->IsHolder)
      expose(&To, At);
    drop(To, How, At);
    move(To, &New, At);
  } else {
    checkOwesNothing(To, How, At);
    replaceState(To, New, false);
  }
  refilled(To);
}

void Ownership::vacate(Place &P) {
  P.walk([&](Place &Part) {
    if (Part.State != None)
      Code.set(Part.State, Absent);
    if (Part.Case != None)
      Code.set(Part.Case, flow::bit(0));
    if (Part.Untested != None)
      Code.set(Part.Untested, flow::bit(0));
  });
}

void Ownership::destroy(const Ref &R, Loc At) {
  change(R, At, [&](Place &P) {
    oweIfShownLive(P);
    checkOwesNothing(P, Loss::Destroy, At);
  });
}

void Ownership::drop(Place &P, Loss How, Loc At) {
  checkOwesNothing(P, How, At);
  vacate(P);
}

void Ownership::look(const Ref &R) {
  if (R && R.shape()->IsMustUse)
    select(R, [&](const Ref::Target &T) {
      if (T.Where) {
        T.Where->root().Released = true;
        Code.map(T.Where->State, Live, Unowned);
      }
    });
}

/// The place with the fallback: `P` itself, or the base that it has it from.
static Place *fallbackIn(Place &P) {
  for (Place *Part : P.Parts)
    if (Place *Found = Part && Part->isBase() ? fallbackIn(*Part) : nullptr)
      return Found;
  return P.Is->HasFallback ? &P : nullptr;
}

bool Ownership::hasFallback(const Ref &R) { return R && fallbackIn(R.any()->mostDerived()); }

void Ownership::noteChange(const Ref &R, Loc At) {
  if (hasFallback(R))
    select(R, [&](const Ref::Target &T) {
      // A consuming member is the commit, so what it does on the way is not lost.
      if (Place *Changed = T.Where && !T.Vague && !T.Where->mostDerived().IsThis
                               ? fallbackIn(T.Where->mostDerived())
                               : nullptr)
        Code.check(Changed->State, Live, Live, Code.site({Site::Kind::Change, At, Changed}));
    });
}

void Ownership::checkOwesNothing(Place &P, Loss How, Loc At) {
  if (How == Loss::Overwrite && P.Overwritten != None)
    Code.either([&] { Code.assume(P.State, ~Unowned); },
                [&] {
                  Code.assume(P.State, Unowned);
                  Code.set(P.Overwritten, flow::bit(1));
                });
  if (How != Loss::Unwind)
    P.walk([&](Place &Part) {
      if (Part.Is->HasFallback)
        Code.check(Part.State, Live, Live,
                   Code.site({Site::Kind::Abandon, At, &Part, "", nullptr, nullptr, How}));
    });
  if (P.Is->Owes && !(P.Is->IsMustUse && How == Loss::Unwind)) {
    bool IsStored = How == Loss::Discard && !P.LeftBy.empty() && !P.Is->Gradual;
    SiteId Lost = Code.site({IsStored ? Site::Kind::Storage : Site::Kind::Leak, At, &P, P.LeftBy,
                             nullptr, nullptr, How});
    P.walk([&](Place &Part) {
      if (Part.Is->Owed)
        Code.check(Part.State, Live, Silenced, Lost);
    });
  }
}

static bool isEmptyAfterMove(const Place &P) {
  return P.Is->MayBeEmpty || (P.Is->Model && P.Is->Model->MovedCase) ||
         (P.Parent && isEmptyAfterMove(*P.Parent));
}

void Ownership::checkRefilled(Place &P, Loc At) {
  if (P.Is->Gradual)
    return;
  SiteId Missing = Code.site({Site::Kind::NotRefilled, At, &P});
  P.walk([&](Place &Part) {
    if (Part.State != None && !Part.Is->Gradual && !(P.IsMoveSource && isEmptyAfterMove(Part)))
      Code.check(Part.State, Consumed | Misused, Silenced, Missing);
  });
}

void Ownership::refilled(Place &P) {
  for (Place *Whole = P.Parent; Whole; Whole = Whole->Parent)
    if (Whole->State != None && !Whole->Is->Owed)
      Code.map(Whole->State, Consumed | Misused, Live);
}

void Ownership::silence(const Ref &R) {
  select(R, [&](const Ref::Target &T) {
    if (T.Where)
      mapStates(*T.Where, flow::AnyValue, Silenced);
  });
}

/// The place whose state says whether the object is live.
static Place &liveness(Place &P) {
  bool DefersToBase = !P.Is->Owed && !P.Parts.empty() && P.Parts[0] && P.Parts[0]->isBase() &&
                      P.Parts[0]->State != None;
  return DefersToBase ? liveness(*P.Parts[0]) : P;
}

void Ownership::assumeLive(const Ref &R, bool IsLive) {
  select(R, [&](const Ref::Target &T) {
    if (!T.Where || T.Vague || T.Where->State == None)
      return;
    CellId State = liveness(*T.Where).State;
    if (Guard) {
      SiteId Aliased = Code.site({Site::Kind::ReturnedUnderGuard, Guard->At, T.Where});
      Code.check(State, Returned, Silenced, Aliased);
    }
    if (CellId Untested = T.Where->Untested; Untested != None)
      Code.either([&] { Code.assume(Untested, flow::bit(0)); },
                  [&] {
                    Code.assume(Untested, flow::bit(1));
                    Code.set(Untested, flow::bit(0));
                    Code.map(State, Live | Escaped, Empty);
                  });
    Code.assume(State, IsLive ? consumable(*T.Where) | Silenced | Absent : ~Live);
    if (!IsLive)
      mapStates(T.Where->mostDerived(), T.Where->Is->Gradual ? Live | Unowned : Live, Empty);
  });
}

void Ownership::assumeCase(Place &Choice, Mask Cases) {
  Code.assume(Choice.Case, Cases);
  for (Place *Part : Choice.Parts)
    if (Part && !(Cases & flow::bit(Part->Index)))
      mapStates(*Part, Live | Empty | Unowned, Absent);
}

} // namespace rask
