// What the callers of a function, in the whole program, are in the habit of doing after the call.
//
//   ref = lookup(name);      ref = lookup("HEAD");      ref = lookup(other);
//   show(ref);               compare(ref, head);        show(ref);
//   ref_free(ref);           ref_free(ref);             return;
//
// The body of `lookup` may not show that its result is owed. If nearly all of its callers release
// the result, then one that does not has a leak. The votes are read from the text of each caller
// (calls/Census.h), so a unit can cast them before any summary is known.
#pragma once

#include "summary/Linkage.h"
#include "summary/Summary.h"

#include "llvm/ADT/StringMap.h"

#include <array>
#include <bitset>

namespace rask {

/// A callee may keep a value for some of its results and not for others.
constexpr std::array<flow::Range, 3> SignsOfResult = {
    {{flow::Range::Min, -1}, flow::Range::only(0), {1, flow::Range::Max}}};
using Signs = std::bitset<SignsOfResult.size()>;
/// The position of each of them.
namespace sign {
constexpr size_t Negative = 0, Zero = 1, Positive = 2;
} // namespace sign

class HabitTally {
public:
  void add(const Vote &Cast);
  /// The results of the call after which its callers release the value. None if that is no habit,
  /// and all if no caller shows which results it takes for success.
  Signs decide(llvm::StringRef Symbol) const;

private:
  struct Count {
    Vote::Topic On = Vote::Topic::Object;
    unsigned For = 0, Against = 0;
    /// For each sign of the result, the releasing callers that go on with the value, and those that
    /// give up.
    std::array<unsigned, SignsOfResult.size()> GoingOn = {}, Stopping = {};
  };
  llvm::StringMap<Count> Counts;
};

/// A habit travels as the summary of a made-up function, which can return just those results.
ExportedSummary exportHabit(llvm::StringRef Symbol, Signs After);
Signs readHabit(const Summary &Habit);

} // namespace rask
