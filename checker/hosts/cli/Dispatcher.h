// Gets tasks done on units with as little parsing as gives the same results.
//
// Units are first preprocessed, which shows those that need no parse, those that are one parse, and
// the headers that they can share. A worker whose unit may get another task is kept, if memory
// allows.
#pragma once

#include "hosts/cli/Frontend.h"
#include "hosts/cli/Workers.h"

#include <deque>

namespace rask {

/// What `--stats` prints.
struct WorkCounts {
  /// Parses of units, and how many of them went on from shared headers.
  size_t Parses = 0, FromPrefix = 0;
  /// For each parse whose result was dropped for that of a more thorough one, which and why.
  std::vector<std::string> Repeats;
  size_t Prefixes = 0;
  /// The units that were not parsed: for having no mark, or for being the same as another.
  size_t Unmarked = 0, Twins = 0;
  /// The bodies of the user's that were skipped.
  size_t Cases = 0;
};

void writeCounts(const WorkCounts &Counts, llvm::raw_ostream &Out);

class Dispatcher {
public:
  /// Gives null for a unit that stands alone.
  using TaskOf = llvm::function_ref<const ProgramTask *(unsigned)>;
  using Receiver = llvm::function_ref<void(unsigned, UnitResult)>;
  using Observer = llvm::function_ref<void(unsigned)>;

  /// `Units` must not change.
  Dispatcher(llvm::ArrayRef<Unit> Units, ParseOptions How, WorkerLimits Limits);

  /// Calls `Receive` once for each of `Indices`, and `Show` whenever work on a unit starts.
  void run(llvm::ArrayRef<unsigned> Indices, TaskOf Task, Receiver Receive, Observer Show);
  /// Skips none of the unit's bodies from now on.
  void readAllOf(unsigned Index);
  /// Whether the last task on the unit may have been done with bodies skipped.
  bool hasSkipped(unsigned Index) const { return Bodies[Index] == Reading::Partial; }
  const WorkCounts &counts() const { return Counts; }

private:
  struct Snapshot;
  /// One request, whose answer serves all of `Units`.
  struct Job {
    std::vector<unsigned> Units;
    Request Asked;
    /// The headers that it goes on from, or with Continue, the parsed unit.
    std::shared_ptr<Snapshot> From = nullptr;
  };

  bool takesShortcuts() const;
  bool needsMarks(unsigned Index, TaskOf Task) const;
  void outline(llvm::ArrayRef<unsigned> Indices, TaskOf Task);
  std::vector<Job> makeJobs(llvm::ArrayRef<unsigned> Indices, TaskOf Task);
  std::map<Command, std::vector<Job *>> groupByFlags(std::vector<Job> &Jobs) const;
  void enqueue(std::vector<Job> Jobs);
  void start(Job Next);
  void build(const std::shared_ptr<Snapshot> &Prefix);
  void resume(Snapshot &Idle);
  void finish(Job Done, std::shared_ptr<Worker> By, Answer Given);
  void keepWorker(const Job &Done, std::shared_ptr<Worker> By, const Reply &Given);
  void deliver(unsigned Index, UnitResult Result);

  llvm::ArrayRef<Unit> Units;
  ParseOptions How;
  Workers Pool;
  /// The memory that snapshots take, and the most that those of units may bring it to.
  uint64_t KeptBytes = 0, MostKeptBytes;
  size_t KeptWorkers = 0;
  std::vector<std::optional<Outline>> Outlines;
  /// For each unit, the worker that has its AST, and the first kind of parse that can work for it.
  std::vector<std::shared_ptr<Snapshot>> Parsed;
  enum class Way { Shared, Alone, Full };
  std::vector<Way> Ways;
  enum class Reading { Undecided, Partial, Whole };
  std::vector<Reading> Bodies;
  std::deque<Job> Queue;
  Receiver Receive;
  Observer Show;
  WorkCounts Counts;
};

} // namespace rask
