#include "hosts/cli/Runner.h"
#include "hosts/cli/Linker.h"
#include "summary/Model.h"

#include "hosts/cli/Encoding.h"
#include "report/Formats.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

namespace rask {
namespace {

/// One line on a terminal, rewritten in place.
class ProgressLine {
public:
  void show(size_t Done, size_t Total, llvm::StringRef File) {
    write("[" + std::to_string(Done) + "/" + std::to_string(Total) + "] " +
          printable(llvm::sys::path::filename(File).take_front(LongestName)));
  }

  void clear() { write(""); }

  void hide() {
    clear();
    Shown = false;
  }

private:
  static constexpr size_t LongestName = 60;

  void write(const std::string &Text) {
    if (Shown)
      llvm::errs() << '\r' + std::string(Width, ' ') + '\r' + Text;
    Width = Text.size();
  }

  size_t Width = 0;
  bool Shown = llvm::errs().is_displayed();
};

uint64_t sizeOf(const Unit &Source) {
  uint64_t Size = 0;
  return llvm::sys::fs::file_size(Source.File, Size) ? 0 : Size;
}

bool infersEffects(const Unit &Source) {
  return Source.Setup->Values.OfMarks == Discipline::Gradual ||
         Source.Setup->Models->definesLinearTypes();
}

class Runner {
public:
  Runner(ParseOptions How, WorkerLimits Limits, Cache *Store)
      : How(std::move(How)), Limits(Limits), Store(Store) {}

  Results run(llvm::ArrayRef<Unit> Wanted, ProgramOptions Program) {
    if ((Program.Units.size() < 2 && !Program.ListsSummaries) ||
        llvm::none_of(Wanted, infersEffects))
      Program.Units = {};
    Links = !Program.Units.empty();
    Keeps = Links && Store;
    std::vector<unsigned> Checked = list(Wanted, Program.Units);
    // Workers print their dumps as they go, and only the last word on a unit is to be printed.
    bool Dumps = How.DumpIR || How.DumpSummaries;
    ParseOptions Printing = How;
    if (Dumps)
      Progress.hide();
    if (Links)
      How.DumpIR = How.DumpSummaries = false;
    start(Checked);

    Results All;
    auto Imports = [&](unsigned Index) {
      return llvm::any_of(Known[Index].Graph,
                          [](const GraphNode &Node) { return !Node.Imports.empty(); });
    };
    if (Links && (Program.ListsSummaries || llvm::any_of(Checked, Imports)))
      All.Summaries = link(Checked, Program.ListsSummaries);
    if (Links && Dumps) {
      How = Printing;
      parse(
          Checked,
          [&](unsigned Index) {
            return &LastChecks.try_emplace(Index, ProgramTask{/*IsFirst=*/false}).first->second;
          },
          [](unsigned, const UnitResult &) {});
    }
    Progress.clear();
    for (unsigned Index : Checked) {
      All.FromCache += !WasParsed[Index] && Known[Index].Failure.empty();
      All.Units.push_back(std::move(Known[Index]));
      All.Units.back().Inputs = std::vector<Input>();
    }
    return All;
  }

private:
  /// Puts all units in one order, which does not depend on the wanted ones. Returns where those
  /// are.
  std::vector<unsigned> list(llvm::ArrayRef<Unit> Wanted, llvm::ArrayRef<Unit> Program) {
    llvm::copy_if(Program, std::back_inserter(Units), infersEffects);
    size_t Sorted = Units.size();
    auto Key = [](const Unit &Each) { return std::tie(Each.CanonicalFile, Each.Compile); };
    std::vector<unsigned> Indices;
    for (const Unit &Each : Wanted) {
      auto Same = std::ranges::equal_range(Units.data(), Units.data() + Sorted, Key(Each), {}, Key);
      Indices.push_back(Same.empty() ? Units.size() : Same.begin() - Units.data());
      if (Same.empty())
        Units.push_back(Each);
      else
        Units[Indices.back()].File = Each.File;
    }
    Known.resize(Units.size());
    WasParsed.resize(Units.size());
    return Indices;
  }

  /// Gives units their first result.
  void start(llvm::ArrayRef<unsigned> Indices) {
    std::vector<unsigned> Queue;
    for (unsigned Index : Indices)
      if (!Units[Index].Failure.empty())
        Known[Index].Failure = Units[Index].Failure;
      else if (std::optional<UnitResult> Cached =
                   Store ? Store->find(Units[Index], Links) : std::nullopt)
        keep(Index, std::move(*Cached));
      else
        Queue.push_back(Index);
    const ProgramTask First;
    parse(
        Queue, [&](unsigned) { return Links ? &First : nullptr; },
        [&](unsigned Index, UnitResult Result) {
          remember(Index, Result);
          keep(Index, std::move(Result));
        });
  }

  std::vector<std::string> link(const std::vector<unsigned> &Checked, bool ListsSummaries) {
    std::set<unsigned> Started(Checked.begin(), Checked.end());
    std::vector<unsigned> Rest;
    for (unsigned Index = 0; Index < Units.size(); ++Index)
      if (!Started.contains(Index))
        Rest.push_back(Index);
    start(Rest);

    Linker Summaries(Units, Known, Checked, ListsSummaries);
    for (std::vector<Assignment> Round; !(Round = Summaries.nextRound()).empty();) {
      std::map<unsigned, const Assignment *> Tasks;
      for (const Assignment &One : Round)
        Tasks[One.Unit] = &One;
      parse(
          llvm::to_vector(llvm::make_first_range(Tasks)),
          [&](unsigned Index) { return &Tasks[Index]->Task; },
          [&](unsigned Index, UnitResult Result) {
            const Assignment &Done = *Tasks[Index];
            if (Done.Task.Checks && !Store)
              LastChecks[Index] = {/*IsFirst=*/false, /*Checks=*/true, Done.Task.Imports};
            Summaries.complete(Done, std::move(Result));
            remember(Index, Known[Index]);
          });
    }
    return ListsSummaries ? Summaries.summaries() : std::vector<std::string>();
  }

  using TaskOf = llvm::function_ref<const ProgramTask *(unsigned)>;
  using Receiver = llvm::function_ref<void(unsigned, UnitResult)>;

  void parse(llvm::ArrayRef<unsigned> Indices, TaskOf Task, Receiver Receive) {
    std::vector<unsigned> Queue = Indices;
    // So that the run does not end on one busy core.
    if (!How.DumpIR && !How.DumpSummaries) {
      std::map<unsigned, uint64_t> Sizes;
      for (unsigned Index : Queue)
        Sizes[Index] = sizeOf(Units[Index]);
      llvm::sort(Queue, [&](unsigned A, unsigned B) { return Sizes[A] > Sizes[B]; });
    }
    Total += Queue.size();
    ParseOptions Thorough = How;
    Thorough.FullParse = true;
    attempt(attempt(Queue, How, Task, Receive), Thorough, Task, Receive);
  }

  /// Returns the units that deserve a full parse: only that is trusted to say that a unit is bad.
  std::vector<unsigned> attempt(llvm::ArrayRef<unsigned> Queue, const ParseOptions &Way,
                                TaskOf Task, Receiver Receive) {
    std::vector<unsigned> Doubtful;
    auto Work = [&](size_t At) {
      return encode(parseAndCheck(Units[Queue[At]], Way, Task(Queue[At])));
    };
    auto Done = [&](size_t At, llvm::Expected<std::string> Bytes) {
      UnitResult Result;
      Result.Failure = "the checker stopped before it had a result";
      bool Final = Way.FullParse;
      if (Bytes)
        Result = decode(*Bytes).value_or(Result);
      else
        llvm::handleAllErrors(Bytes.takeError(), [&](const llvm::ErrorInfoBase &Cause) {
          Result.Failure = Cause.message();
          Final |= Cause.convertToErrorCode() == std::errc::timed_out;
        });
      if (!Result.Failure.empty() && !Final)
        return Doubtful.push_back(Queue[At]);
      WasParsed[Queue[At]] = true;
      Receive(Queue[At], std::move(Result));
      Progress.show(++Parsed, Total, Units[Queue[At]].File);
    };
    if (!Queue.empty())
      Progress.show(Parsed, Total, Units[Queue.front()].File);
    runInWorkers(Queue.size(), Limits, Work, Done);
    return Doubtful;
  }

  void remember(unsigned Index, const UnitResult &Result) {
    if (llvm::Error Bad =
            Store ? Store->store(Units[Index], Links, Result) : llvm::Error::success()) {
      Progress.clear();
      llvm::errs() << "rask-check: note: not caching: " << toString(std::move(Bad)) << '\n';
      Store = nullptr;
    }
  }

  void keep(unsigned Index, UnitResult Result) {
    if (!Keeps)
      Result.Inputs = std::vector<Input>();
    Known[Index] = std::move(Result);
  }

  ParseOptions How;
  WorkerLimits Limits;
  Cache *Store;
  /// Whether units learn from each other, and whether a result may then be cached a second time.
  bool Links = false, Keeps = false;
  std::vector<Unit> Units;
  std::vector<UnitResult> Known;
  std::vector<bool> WasParsed;
  /// The task that gave each unit its findings, for dumps.
  std::map<unsigned, ProgramTask> LastChecks;
  ProgressLine Progress;
  size_t Parsed = 0, Total = 0;
};

} // namespace

Results checkUnits(llvm::ArrayRef<Unit> Units, const ParseOptions &How, WorkerLimits Limits,
                   Cache *Store, ProgramOptions Program) {
  return Runner(How, Limits, Store).run(Units, Program);
}

} // namespace rask
