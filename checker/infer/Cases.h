// The ways through a function, as its solved states show them, and how they are brought down to the
// few outcomes of a summary. Nothing here needs Clang.
//
// Merging two cases never claims what only one of them does: a value that one releases and the
// other leaves alone has escaped. That can lose a finding in a caller, but cannot invent one.
#pragma once

#include "summary/Summary.h"

#include <map>
#include <set>

namespace rask {

/// What has become of a value that the function was given. One that is untouched has no fate.
struct Fate {
  enum class Kind {
    /// It was a null pointer or a failed handle, of which any fate is true.
    Null,
    Used,
    /// It was seen to be empty.
    Emptied,
    /// It was consumed, or was empty.
    Settled,
    Released,
    Adopted,
    Refilled,
    /// It may have been refilled.
    Exposed,
    Lent,
    Escaped,
  };
  Kind Is;
  std::string Handle = {};
  uint32_t Where = 0;
  /// It was refilled with no regard to what it held.
  bool Overwrites = false;

  bool operator==(const Fate &Other) const {
    return Is == Other.Is && Handle == Other.Handle && Overwrites == Other.Overwrites;
  }
};

/// What a slot that the caller can see holds at the end. One that is unchanged has no write.
struct Write {
  enum class Kind {
    Number,
    /// The value that From had on entry; with a Handle, the one that this case acquires into From.
    Copy,
    Acquired,
    /// Acquired, or else a failure value.
    MaybeAcquired,
    /// Acquired and released again.
    Dangling,
    Received,
    Unknown,
  };
  Kind Is;
  /// For a Number, its values. For a resource, the values that stand for failure.
  flow::Range Numbers = {};
  AccessPath From = {};
  std::string Handle = {};
  uint32_t Where = 0;
  /// See Effect::IsInside.
  bool IsInside = false;

  bool operator==(const Write &Other) const {
    return Is == Other.Is && Numbers == Other.Numbers && From == Other.From &&
           Handle == Other.Handle && IsInside == Other.IsInside;
  }
};

struct Case {
  Outcome::Exit Way = Outcome::Exit::Returns;
  flow::Range Result;
  /// One for each of Cases::Subjects.
  std::vector<flow::Range> Needs;
  std::map<AccessPath, Fate> Fates;
  std::map<AccessPath, Write> Writes;
};

/// The fate that is true of a value which has had one of two.
std::optional<Fate> join(const std::optional<Fate> &A, const std::optional<Fate> &B);

struct Cases {
  /// The numbers that cases depend on; their ranges are unused.
  std::vector<Precondition> Subjects;
  std::vector<Case> All;
  /// What may happen in any case, to memory that is not followed case by case.
  std::vector<Effect> Always;
  /// The caller's values that some path releases, or may.
  std::set<AccessPath> MayRelease;
  /// A `receive` for each slot that some path leaves a new resource in, or may. It stands in for an
  /// acquisition that a case is not sure of.
  std::vector<Effect> MayAcquire;
  /// Those of these slots that grow, and never lose their block.
  std::set<AccessPath> Buffers;
  /// The function also depends on state that Subjects leave out, so the caller may know better than
  /// the summary which of two cases happens.
  bool HasHiddenCondition = false;
  /// The same for the number that it returns.
  bool HasHiddenResult = false;
  /// Whether it returns a number, and the values of that type.
  bool HasResult = false;
  flow::Range Results;
  /// It takes one argument and returns nothing, as a function does that empties an object.
  bool LooksLikeDestructor = false;
  /// An exception that no case stands for may reach a handler of the caller.
  bool MayThrow = true;

  /// Whether the case cannot be chosen for a call in which the value at `Path` is not null.
  bool isOnlyForNull(const Case &One, const AccessPath &Path) const;
  /// Whether each case leaves the slot alone, or fills it once it is null or has been released.
  bool keepsFilled(const AccessPath &Slot) const;
  /// Whether each case leaves the slot alone, or leaves null or a new resource in it.
  bool fillsOnlyWithNew(const AccessPath &Slot) const;
  /// A case that fills an out-parameter and returns something computed, such as a length or a
  /// pointer into a string, is taken for a success, if the other cases all return 0, or all a
  /// negative number.
  void separateFailures();
  /// A case that returns one of the caller's pointers is taken not to return null, if another case
  /// does that for the same calls.
  void separateNulls();
  /// A count that is computed where a resource is acquired, and is 0 in every other case, is taken
  /// not to be 0 there.
  void separateCounts();
  /// A function that returns either its argument or a new block in the place of that, as
  /// `text = append(text, more)` does, is taken to return a new block each time.
  void renewReturnedArguments();
  /// Where an object's own fields decide whether it is released, as a count of references does, the
  /// cases that leave it alone trust it. Its caller seldom knows those fields for sure. The same
  /// holds for a field that a destructor releases only for some values of another.
  void trustWhatDeclines();
  /// Merges all the cases that leave by the same way. Only a result that says whether a slot has
  /// been filled keeps two apart.
  void collapse();
  /// Merges cases until there are few, and none that a caller could be blamed for mixing up.
  void reduce();
  /// A caller takes the choice between outcomes for chance, but not a range of results. So a lone
  /// case is split, if it is chance that decides its result.
  void showChance();
  Summary toSummary() const;

private:
  bool replaces(const Outcome &One, const AccessPath &Path) const;
};

} // namespace rask
