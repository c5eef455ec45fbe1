// Turns the census of a unit's functions into votes, and tells each function what the votes of the
// whole program have decided about its calls (summary/Habits.h).
#pragma once

#include "calls/Census.h"
#include "calls/FieldCensus.h"
#include "infer/Inference.h"

#include <map>
#include <set>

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
  /// The fields that the function leaves behind, though their struct owns them.
  std::vector<FieldCensus::Omission> omissionsIn(const clang::Decl *Unit);

private:
  const FieldCensus &fieldsOf(const clang::Decl *Unit);
  std::string symbolOf(const clang::FieldDecl *Field) const;
  void voteOnFields(const clang::Decl *Unit, std::vector<Vote> &Votes);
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
  /// One vote of each kind on a field is enough for a whole unit.
  std::set<std::pair<const clang::FieldDecl *, Vote::Verdict>> FieldVotes;
  std::map<const clang::Decl *, std::vector<LocalCall>> Calls;
  std::map<const clang::Decl *, FieldCensus> Fields;
};

} // namespace rask
