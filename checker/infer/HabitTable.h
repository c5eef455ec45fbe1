// Turns the census of a unit's functions into votes, and tells each function what the votes of the
// whole program have decided about its calls (summary/Habits.h).
#pragma once

#include "calls/Census.h"
#include "infer/Inference.h"

#include <map>

namespace rask {

class HabitTable {
public:
  /// With no `Given` and no written summaries, the unit's own votes are all that there are.
  HabitTable(Contract &Rules, Inference &Inferred, const ImportedSummaries *Given)
      : Rules(Rules), Inferred(Inferred), Boundary(Rules, Given),
        StandsAlone(!Given && !Rules.Models.models().hasRecorded()) {}

  std::vector<Vote> votesOf(const clang::Decl *Unit);
  /// The calls on those of the function's variables that some habit speaks of.
  llvm::ArrayRef<LocalCall> callsIn(const clang::Decl *Unit);
  /// Whether a habit makes the function owe something.
  bool givesDebts(const clang::Decl *Unit);

private:
  std::vector<LocalCall> censusOf(const clang::Decl *Unit);
  /// Nothing for a call that no vote is cast on.
  std::optional<Vote> voteOn(const LocalCall &Step);
  Signs habitOf(const std::string &Symbol);
  void countVotesIn(const clang::Decl *D);

  Contract &Rules;
  Inference &Inferred;
  Imports Boundary;
  bool StandsAlone;
  std::optional<HabitTally> OwnVotes;
  std::map<const clang::Decl *, std::vector<LocalCall>> Calls;
};

} // namespace rask
