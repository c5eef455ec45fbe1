// Decides which units must be parsed again, and with which summaries, until the findings of each
// go by what the rest of the program does.
//
// A function's summary is inferred once, after those of all that it calls, so the order of the work
// plays no part. A cycle across units is revised until it settles (Recursion.h), and in one that is
// too large for that, the calls that close it are trusted. Only what a finding can depend on is
// inferred: a function that has gradual values needs the summaries of its callees, and any other
// needs to know only that none of them acquires or releases a handle.
#pragma once

#include "hosts/cli/ProgramGraph.h"
#include "hosts/cli/Recursion.h"

namespace rask {

/// A unit's task, and a digest of the imports behind each thing that it asks for.
struct Assignment {
  unsigned Unit;
  ProgramTask Task = {/*IsFirst=*/false, /*Checks=*/false};
  std::string Basis = {};
  /// By symbol, with only the basis and the revision filled in.
  std::map<std::string, ExportedSummary> Expected = {};
};

/// Whether the first task on a unit has left some of its code unread: see UnreadCode.
bool hasUnreadCode(const UnitResult &Result);

class Linker {
public:
  /// `Results` are those of a first task, or of an earlier run on the same files. The findings of
  /// the `Checked` units are wanted, and with `WantsAll`, the summary of every function that a unit
  /// imports or that has gradual values.
  Linker(llvm::ArrayRef<Unit> Units, llvm::MutableArrayRef<UnitResult> Results,
         std::vector<unsigned> Checked, bool WantsAll);

  /// Tasks that can run side by side. None when the work is done.
  std::vector<Assignment> nextRound();
  /// The units whose unread code, as the last round has shown, can acquire or release a handle
  /// through another unit. They need a new first task, and the work must then start again.
  const std::set<unsigned> &unitsToRead() const { return ToRead; }
  /// Merges the result of a task into that of its unit.
  void complete(const Assignment &Done, UnitResult Result);
  /// The texts of the summaries that were wanted, in order of symbol.
  std::vector<std::string> summaries() const;

private:
  struct Function {
    ProgramGraph::Reach Reaches;
    /// Whether its summary can acquire or release a handle.
    std::optional<bool> MayTouchHandles = {};
    std::optional<ExportedSummary> Does = {};
    /// The last rounds in which these two could not be told yet.
    unsigned AskedOfHandles = 0, AskedOfSummary = 0;
  };
  /// Some imports, with their digest.
  struct View {
    ImportedSummaries Imports;
    std::string Basis;
  };
  /// The function whose summary a question is for; none if it is for findings.
  using Asker = std::optional<FunctionId>;

  // Each of these gives nothing while the answer waits for a task, and sees to it that there is
  // one.
  std::optional<bool> mayTouchHandles(FunctionId Id);
  std::optional<bool> touchesHandles(unsigned From, llvm::StringRef Symbol, Asker For);
  const ExportedSummary *summaryOf(FunctionId Id);
  /// The summary that follows from the imports as they are now, which in a cycle may not be final.
  const ExportedSummary *inferredNow(FunctionId Id);
  /// Whether the function's cycle, if it has one, has settled.
  bool settleCycle(FunctionId Id);
  std::optional<View> viewOf(unsigned From, llvm::ArrayRef<llvm::StringRef> Symbols, Asker For);
  std::optional<View> viewForFindings(unsigned From);

  Function &functionAt(FunctionId Id);
  bool closesCycle(unsigned From, llvm::StringRef Symbol, Asker For) const;
  /// Null unless the function is in a cycle across units that can be solved.
  Recursion *recursionOf(FunctionId Id);
  void request(FunctionId Id, View Given);
  void checkUnreadCode();
  void addWhatIsReady(unsigned From);
  Assignment &assignmentOf(unsigned Index) {
    return Planned.try_emplace(Index, Assignment{Index}).first->second;
  }

  llvm::MutableArrayRef<UnitResult> Results;
  ProgramGraph Graph;
  /// What the votes of all units have decided, by symbol.
  std::map<std::string, ExportedSummary> Habits;
  /// The units whose findings are not final.
  std::vector<unsigned> Unsettled;
  bool WantsAll;
  /// The units with unread code that is not yet known to be idle, and those where it is not.
  std::vector<unsigned> Unread;
  std::set<unsigned> ToRead;
  std::map<FunctionId, Function> Functions;
  std::map<unsigned, Recursion> Recursions;

  unsigned Round = 0;
  std::map<unsigned, Assignment> Planned;
  /// The units that will need a task in a later round too.
  std::set<unsigned> Waiting;
};

} // namespace rask
