// The rules that differ between the two disciplines. Where the checker cannot follow a value, the
// full one reports that, and the gradual one trusts the code and counts the place.

#include "own/Ownership.h"

namespace rask {

using namespace flow::own;

static void forEachGradualState(Place &P, llvm::function_ref<void(CellId)> Visit) {
  P.walk([&](Place &Part) {
    if (Part.State != None && Part.Is->Gradual)
      Visit(Part.State);
  });
}

void Ownership::trust(const Ref &R, Loc At) { lend(R, {Site::Kind::Trust, At}); }

void Ownership::lend(const Ref &R, Site Loan) {
  if (R && R.shape()->IsMustUse)
    return look(R);
  if (!goesByBodies(R))
    return;
  bool IsLoan = Loan.Is == Site::Kind::Lend;
  select(R, [&](const Ref::Target &T) {
    if (!T.Where)
      return;
    T.Where->root().Released = true;
    Loan.Subject = T.Where;
    SiteId At = Code.site(Loan);
    forEachGradualState(*T.Where, [&](CellId State) {
      Code.check(State, Live, Escaped, At);
      IsLoan ? Code.map(State, Unowned, Lent) : Code.map(State, Unowned | Lent, Escaped);
    });
  });
}

void Ownership::expose(const Ref &R, Loc At) {
  if (!goesByBodies(R))
    return;
  select(R, [&](const Ref::Target &T) {
    if (!T.Where)
      return;
    Place &P = *T.Where;
    if (P.Untested != None)
      Code.set(P.Untested, flow::bit(0));
    if (P.Is->Model && P.Is->Model->IsOutParameter && !T.Vague)
      return Code.map(P.State, Live | Empty | Consumed | Unowned | Absent, Live | Empty,
                      Code.site({Site::Kind::Born, At, &P, "may be changed"}));
    if (!P.Is->HasState)
      trust(&P, At);
    forEachGradualState(
        P, [&](CellId State) { Code.map(State, Empty | Consumed | Absent | Removed, Escaped); });
    P.walk([&](Place &Part) {
      if (Part.Is->Is == Shape::Kind::Choice)
        Code.set(Part.Case, flow::bit(Part.Parts.size()) - 1);
      if (Part.Number != None) {
        trust(&Part, At);
        Code.set(Part.Number, Range());
      }
    });
  });
}

void Ownership::reject(const Ref &R, const Site &Fault) {
  if (goesByBodies(R) || (R && R.shape()->IsMustUse)) {
    trust(R, Fault.Loc);
    return expose(R, Fault.Loc);
  }
  Code.report(Fault);
  silence(R);
}

void Ownership::copy(Place *To, const Ref &From, const Site &Fault) {
  // A copy of a result has to be looked at only if the original has not been.
  if (From && From.shape()->IsMustUse)
    return select(From, [&](const Ref::Target &T) {
      if (To)
        T.Where &&sameStructure(*To->Is, *T.Where->Is)
            ? copyState(*To, *T.Where, Code.site({Site::Kind::Moved, Fault.Loc, T.Where}))
            : initialize(*To, InitialState::Unowned, Fault.Loc);
      look(T.Where);
    });
  use(From, Fault.Loc);
  // Either of two copies may be the one that is consumed.
  if (goesByBodies(From))
    trust(From, Fault.Loc);
  else if (From)
    reject(From, Fault);
  if (To)
    initialize(*To, To->Is->Gradual ? InitialState::Unowned : InitialState::Silenced, Fault.Loc);
}

void Ownership::swapWithUnknown(const Ref &R, Loc At) {
  Place *P = R.only();
  auto HandOver = [&] { change(R.vague(), At, [](Place &) {}); };
  // An empty local is swapped to take a value out, and a live one to put its own in.
  if (!P || !P->Is->Gradual || !P->Is->MayBeEmpty || P->From != Place::Origin::Local)
    return HandOver();
  Code.either(
      [&] {
        Code.assume(P->State, Empty);
        initialize(*P, InitialState::Unknown, At);
      },
      [&] {
        Code.assume(P->State, ~Empty);
        HandOver();
      });
}

void Ownership::becomeAnother(Place &P, Loc At) {
  checkRefilled(P, At);
  initialize(P, InitialState::Borrowed, At);
}

void Ownership::takeOut(Place &To, const Place &From, Loc At) {
  if (!To.Is->Gradual || From.root().From != Place::Origin::Borrowed ||
      To.root().From == Place::Origin::Borrowed || !To.Is->HasState)
    return;
  Code.map(To.State, Unowned, To.Is->MayBeEmpty ? Live | Empty : Live,
           Code.site({Site::Kind::Born, At, &To}));
}

void Ownership::oweIfShownLive(Place &P) {
  P.walk([&](Place &Part) {
    if (Part.ShownLive != None && P.root().From == Place::Origin::Borrowed &&
        !Part.mostDerived().IsThis)
      Code.either([&] { Code.assume(Part.ShownLive, flow::bit(0)); },
                  [&] {
                    Code.assume(Part.ShownLive, flow::bit(1));
                    Code.map(Part.State, Unowned, Live);
                  });
  });
}

void Ownership::beforeSwap(Place &Side, Loc At) {
  if (Side.Is->Gradual || Side.Is->IsMustUse)
    return;
  checkUsable(Side, Site::Kind::Reconsume, At, true);
  mapStates(Side, Misused, Silenced);
}

void Ownership::afterSwap(Place &Local, Place &Other, Loc At) {
  if (Other.Is->Gradual && Other.State != None)
    Code.either([&] { Code.assume(Other.State, ~Empty); },
                [&] {
                  Code.assume(Other.State, Empty);
                  takeOut(Local, Other, At);
                });
}

void Ownership::giveToOwner(const Ref &R, Loc At) { goesByBodies(R) ? trust(R, At) : adopt(R, At); }

} // namespace rask
