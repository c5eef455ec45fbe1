// The rules of ownership, as operations on places.
//
//   state      use      consume    drop
//   live       -        consumed   leak
//   empty      -        -          -
//   unowned    -        consumed   -
//   consumed   fault    fault      -       (a borrowed place: not refilled)
//
// A fault moves the value to a state that trips no further check, so one mistake is reported once.
#pragma once

#include "own/Builder.h"

namespace rask {

enum class InitialState {
  /// From a constructor.
  Live,
  /// From elsewhere: live, or empty if the type allows.
  Unknown,
  Empty,
  Unowned,
  Silenced,
  /// What belongs to someone else: Unknown, or under the gradual discipline Unowned.
  Borrowed,
};

/// The cases of a guard.
constexpr Mask Disarmed = flow::bit(0), Armed = flow::bit(1);

bool sameStructure(const Shape &A, const Shape &B);

class Ownership {
public:
  using Loc = clang::SourceLocation;

  explicit Ownership(Builder &Code) : Code(Code) {}

  Place &create(const Shape &Is, Place::Origin From, Loc At);
  /// Emits `Act` for each place that `R` can be. Code that changes a vague place is reported.
  void change(const Ref &R, Loc At, llvm::function_ref<void(Place &)> Act);
  /// Emits `Act` for each target of `R`, under the assumption that it is the one.
  void select(const Ref &R, llvm::function_ref<void(const Ref::Target &)> Act);

  void initialize(Place &P, InitialState How, Loc At);
  /// Makes a place hold its value from the start of the function.
  void initializeOnEntry(Place &P, InitialState How);

  void use(const Ref &R, Loc At);
  /// A use of the object itself that leaves its fields alone.
  void useWithoutFields(const Ref &R, Loc At);
  /// A borrow that may fill or empty what can be. A member keeps the object's own state.
  void modify(const Ref &R, Loc At, bool ByMember);
  /// A value that must be used is looked at. Any other is left alone.
  void look(const Ref &R);
  /// Whether its destructor, or that of a base, is a safe way out.
  static bool hasFallback(const Ref &R);
  /// Work is done on a value, which is in vain if it has a fallback and is never consumed.
  void noteChange(const Ref &R, Loc At);
  void consume(const Ref &R, Loc At);
  /// A value that is empty once it is consumed can still be moved. This is for what it cannot do.
  void refuseIfConsumed(const Ref &R, Loc At);
  /// A consumption after which the value may still be used.
  void adopt(const Ref &R, Loc At);
  /// `To` holds nothing. A temporary moves without a trace.
  void move(Place &To, const Ref &From, Loc At);
  /// Ends the value of `To`, which must owe nothing, and gives it that of the temporary `New`.
  void replace(Place &To, Place &New, Loss How, Loc At);
  /// Copies the state as it is, with no check and no effect on `From`.
  void copyState(Place &To, Place &From, SiteId At = None);
  /// Checks that the place owes nothing, and leaves it holding nothing.
  void drop(Place &P, Loss How, Loc At);
  /// `delete`, or a call to the destructor.
  void destroy(const Ref &R, Loc At);
  void checkOwesNothing(Place &P, Loss How, Loc At);
  void vacate(Place &P);
  void checkRefilled(Place &P, Loc At);
  /// After a part was assigned: the whole is usable again, and a trusted borrow owes nothing.
  void refilled(Place &P);

  // These differ between the disciplines, and are the only way in which lowering tells them apart.

  /// Whether what a call does to the value is read from the callee's body.
  static bool goesByBodies(const Shape *Is) { return Is && Is->Gradual; }
  static bool goesByBodies(const Ref &R) { return goesByBodies(R.shape()); }
  /// Whether a finding about the place belongs to the pass over the function under `Pass`.
  static bool isCheckedUnder(Discipline Pass, const Place &P) {
    return P.Is->Gradual == (Pass == Discipline::Gradual);
  }
  /// The value goes where it cannot be followed. Under the gradual discipline it is trusted there.
  void trust(const Ref &R, Loc At);
  /// The same, unless a later release shows that the unseen callee only borrowed it.
  void lend(const Ref &R, Site Loan);
  /// Unknown code may refill a gradual value that owes nothing, and may do anything to a holder.
  void expose(const Ref &R, Loc At);
  /// Reports `Fault` and stops following the value; under the gradual discipline, trusts it
  /// instead.
  void reject(const Ref &R, const Site &Fault);
  /// A second value is made from `From`, which stays as it is. `To` may be null.
  void copy(Place *To, const Ref &From, const Site &Fault);

  /// A swap moves both values. Unmarked code does that to refill one that it has moved away.
  void beforeSwap(Place &Side, Loc At);
  /// An empty local that was swapped with a borrowed value has taken that value out.
  void afterSwap(Place &Local, Place &Other, Loc At);
  /// The object goes to an owning pointer that is not followed. It may still be used.
  void giveToOwner(const Ref &R, Loc At);
  /// Exchanges a value with one that is not followed.
  void swapWithUnknown(const Ref &R, Loc At);
  /// The value is in storage that the function does not own, and has just been met.
  void becomeAnother(Place &P, Loc At);

  /// Stops following a value about which something has been reported.
  void silence(const Ref &R);
  void mapStates(Place &P, Mask From, Mask To);

  void assumeLive(const Ref &R, bool Live);
  void assumeCase(Place &Choice, Mask Cases);

  /// While a guard's body runs: where the guard is, and what it was seen to consume.
  struct RunningGuard {
    Loc At;
    llvm::SmallVector<const Place *> Consumed;
  };
  RunningGuard *Guard = nullptr;
  /// While a summary is applied: the callee, and where in its body the step happens.
  const Site *Callee = nullptr;

  /// A place that only gives findings the name of a handle.
  Place &spelt(const clang::Expr *Name, const Shape *Is);

private:
  SiteId step(Site Step);
  /// `To` has been given the value of `From`. If that was borrowed, it is the function's own now.
  void takeOut(Place &To, const Place &From, Loc At);
  /// Whoever destroys a borrowed value that they have just used has not consumed it.
  void oweIfShownLive(Place &P);
  void createParts(Place &P);
  void initialValues(Place &P, InitialState How, bool MayBeEmpty,
                     llvm::function_ref<void(CellId, Mask)> Give);
  void checkUsable(Place &P, Site::Kind Fault, Loc At, bool WithFields);
  void markConsumed(Place &P, Loc At, llvm::StringRef Verb);

  void replaceState(Place &To, Place &New, bool InChoice);
  void separateCases(Place &P);
  void modify(Place &P, SiteId Born, bool KeepOwnState);

  Builder &Code;
};

} // namespace rask
