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

enum class Birth {
  /// From a constructor.
  Live,
  /// From elsewhere: live, or empty if the type allows.
  Unknown,
  Empty,
  Unowned,
  Excused,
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

  void bear(Place &P, Birth How, Loc At);
  /// Makes a place hold its value from the start of the function.
  void bearOnEntry(Place &P, Birth How);

  void use(const Ref &R, Loc At);
  /// A use of the object itself that leaves its fields alone.
  void useWithoutFields(const Ref &R, Loc At);
  /// A borrow that may fill or empty what can be. A member keeps the object's own state.
  void modify(const Ref &R, Loc At, bool ByMember);
  void consume(const Ref &R, Loc At);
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
  /// Hands over a value that a model makes linear.
  void trust(const Ref &R);
  /// Passes a handle to an unseen function that may keep it. If the handle is used again after
  /// that on any path, the function evidently does not, and the handle is still owed on all.
  void lend(const Ref &R, Loc At);
  /// Stops following a value about which something has been reported.
  void excuse(const Ref &R);
  void mapStates(Place &P, Mask From, Mask To);

  void assumeLive(const Ref &R, bool Live);
  void assumeCase(Place &Choice, Mask Cases);

  /// While a guard's body runs: where the guard is, and what it was seen to consume.
  struct RunningGuard {
    Loc At;
    llvm::SmallVector<const Place *> Consumed;
  };
  RunningGuard *Guard = nullptr;

private:
  void createParts(Place &P);
  void valuesAtBirth(Place &P, Birth How, bool MayBeEmpty,
                     llvm::function_ref<void(CellId, Mask)> Give);
  void checkUsable(Place &P, Site::Kind Fault, Loc At, bool WithFields);
  void markConsumed(Place &P, Loc At, llvm::StringRef Verb);
  void reclaim(Place &P, Loc At);
  void replaceState(Place &To, Place &New, bool InChoice);
  void separateCases(Place &P);
  void modify(Place &P, SiteId Born, bool KeepOwnState);

  Builder &Code;
};

} // namespace rask
