#include "summary/Habits.h"

#include "summary/SummaryWriter.h"

namespace rask {

using namespace sign;
using Topic = Vote::Topic;

void HabitTally::add(const Vote &Cast) {
  Count &Of = Counts[Cast.Symbol];
  Of.On = Cast.On;
  Of.Against += Cast.Says == Vote::Verdict::Against;
  if (Cast.Says != Vote::Verdict::For)
    return;
  ++Of.For;
  for (size_t Sign = 0; Sign < SignsOfResult.size(); ++Sign) {
    Of.GoingOn[Sign] += Signs(Cast.GoesOn)[Sign];
    Of.Stopping[Sign] += Signs(Cast.Stops)[Sign];
  }
}

/// An object may belong to a cache or a parent as well, so it takes the most callers.
static unsigned quorumFor(Topic On) { return On == Topic::Object ? 3 : 2; }

Signs HabitTally::decide(llvm::StringRef Symbol) const {
  const Count Of = Counts.lookup(Symbol);
  if (Of.On == Topic::Field)
    return Of.For > 0 && Of.Against == 0 ? Signs().set() : Signs();
  const unsigned Majority = Of.On == Topic::Loan ? 2 : 3;
  // The one caller that is to be judged does not count.
  if (Of.For < quorumFor(Of.On) || Of.For + Majority <= Majority * Of.Against)
    return {};
  auto IsUnknown = [&](size_t Sign) { return Of.GoingOn[Sign] + Of.Stopping[Sign] == 0; };
  if (IsUnknown(Zero) && IsUnknown(Positive))
    return Signs().set();
  Signs After;
  for (size_t Sign : {Zero, Positive})
    After[Sign] = Of.GoingOn[Sign] > 3 * Of.Stopping[Sign];
  // A callee that only borrows when it succeeds keeps nothing when it fails.
  if (Of.On == Topic::Loan)
    return After.set(Negative, After.any());
  // Beside a success of 0, a positive result often says that nothing was found.
  return After.set(Positive, After[Positive] && !After[Zero]);
}

ExportedSummary exportHabit(llvm::StringRef Symbol, Signs After) {
  assert(After.any() && "only a habit is exported");
  Summary Habit;
  Habit.Outcomes.clear();
  for (auto [Sign, Results] : llvm::enumerate(SignsOfResult))
    if (After[Sign])
      Habit.Outcomes.push_back({Outcome::Exit::Returns, Results});
  return exportSummary(Habit, Symbol, "a habit of its callers");
}

Signs readHabit(const Summary &Habit) {
  Signs After;
  for (const Outcome &One : Habit.Outcomes)
    for (auto [Sign, Results] : llvm::enumerate(SignsOfResult))
      After[Sign] = After[Sign] || One.Result.covers(Results);
  return After;
}

} // namespace rask
