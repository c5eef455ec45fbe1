#include "hosts/cli/Runner.h"

#include "hosts/cli/Inputs.h"
#include "hosts/cli/Linker.h"
#include "hosts/cli/Progress.h"
#include "summary/Model.h"
#include "llvm/ADT/StringSet.h"

namespace rask {
namespace {

bool infersEffects(const Unit &Source) {
  return Source.Setup->Values.OfMarks == Discipline::Gradual ||
         Source.Setup->Models->definesLinearTypes();
}

/// A function in a header crashes every unit that includes it.
void keepOneLogOfEachCrash(llvm::MutableArrayRef<UnitResult> Results) {
  llvm::StringSet<> Places;
  for (UnitResult &Result : Results)
    if (llvm::StringRef Place = llvm::StringRef(Result.Errors)
                                    .rsplit("rask-linear was checking")
                                    .second.split('\n')
                                    .first;
        !Place.empty() && !Places.insert(Place).second)
      Result.Errors.clear();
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
    Parser.emplace(Units, How, Limits);
    start(Checked, /*AreWanted=*/true);

    Results All;
    auto Imports = [&](unsigned Index) { return importsAnything(Known[Index]); };
    if (Links && (Program.ListsSummaries || llvm::any_of(Checked, Imports)))
      All.Summaries = link(Checked, Program.ListsSummaries);
    if (Links && Dumps) {
      Parser.emplace(Units, Printing, Limits);
      parse(
          Checked,
          [&](unsigned Index) {
            return &LastChecks.try_emplace(Index, ProgramTask{/*IsFirst=*/false}).first->second;
          },
          [](unsigned, const UnitResult &) {});
    }
    Progress.clear();
    All.Work = Parser->counts();
    Parser.reset();
    if (Store)
      Store->trim();
    for (unsigned Index : Checked) {
      All.FromCache += !WasParsed[Index] && Known[Index].Failure.empty();
      All.Units.push_back(std::move(Known[Index]));
      All.Units.back().Inputs = std::vector<Input>();
    }
    keepOneLogOfEachCrash(All.Units);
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

  /// Gives units their first result. That a unit does not compile is taken from the cache only if
  /// nobody is to be told.
  void start(llvm::ArrayRef<unsigned> Indices, bool AreWanted) {
    std::vector<unsigned> Queue;
    for (unsigned Index : Indices)
      if (!Units[Index].Failure.empty())
        Known[Index].Failure = Units[Index].Failure;
      else if (std::optional<UnitResult> Cached =
                   Store ? Store->find(Units[Index], Links) : std::nullopt;
               Cached && (!AreWanted || Cached->Failure.empty()) && !readsOverlay(*Cached) &&
               !(How.ListsSummaries && hasUnreadCode(*Cached)))
        keep(Index, std::move(*Cached));
      else
        Queue.push_back(Index);
    doFirstTasks(Queue);
  }

  void doFirstTasks(llvm::ArrayRef<unsigned> Indices) {
    const ProgramTask First;
    parse(
        Indices, [&](unsigned) { return Links ? &First : nullptr; },
        [&](unsigned Index, UnitResult Result) {
          // A worker that has had an earlier task does not list its inputs again.
          addInputs(Result.Inputs, Known[Index].Inputs);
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
    start(Rest, /*AreWanted=*/false);

    while (true) {
      Linker Summaries(Units, Known, Checked, ListsSummaries);
      std::vector<unsigned> ToRead = doRounds(Summaries);
      if (ToRead.empty())
        return ListsSummaries ? Summaries.summaries() : std::vector<std::string>();
      for (unsigned Index : ToRead)
        Parser->readAllOf(Index);
      doFirstTasks(ToRead);
    }
  }

  /// Stops early if the call graphs of some units lack code that matters, and returns those.
  std::vector<unsigned> doRounds(Linker &Summaries) {
    std::vector<unsigned> ToRead;
    while (ToRead.empty()) {
      std::vector<Assignment> Round = Summaries.nextRound();
      llvm::append_range(ToRead, Summaries.unitsToRead());
      if (Round.empty() || !ToRead.empty())
        break;
      std::map<unsigned, const Assignment *> Tasks;
      for (const Assignment &One : Round)
        Tasks[One.Unit] = &One;
      parse(
          llvm::to_vector(llvm::make_first_range(Tasks)),
          [&](unsigned Index) { return &Tasks[Index]->Task; },
          [&](unsigned Index, UnitResult Result) {
            if (hasUnreadCode(Known[Index]) && !Parser->hasSkipped(Index))
              return ToRead.push_back(Index);
            const Assignment &Done = *Tasks[Index];
            if (Done.Task.Checks && !Store)
              LastChecks[Index] = {/*IsFirst=*/false, /*Checks=*/true, Done.Task.Imports};
            Summaries.complete(Done, std::move(Result));
            remember(Index, Known[Index]);
          });
    }
    return ToRead;
  }

  void parse(llvm::ArrayRef<unsigned> Indices, Dispatcher::TaskOf Task,
             Dispatcher::Receiver Receive) {
    Total += Indices.size();
    Parser->run(
        Indices, Task,
        [&](unsigned Index, UnitResult Result) {
          WasParsed[Index] = true;
          Receive(Index, std::move(Result));
          Progress.show(++Parsed, Total, Units[Index].File);
        },
        [&](unsigned Index) { Progress.show(Parsed, Total, Units[Index].File); });
  }

  bool readsOverlay(const UnitResult &Result) const {
    return (!How.Overlay.empty() && !Result.Failure.empty()) ||
           llvm::any_of(Result.UserFiles,
                        [&](const std::string &File) { return How.Overlay.contains(File); });
  }

  void remember(unsigned Index, const UnitResult &Result) {
    if (!Store || !How.Overlay.empty())
      return;
    if (llvm::Error Bad = Store->store(Units[Index], Links, Result)) {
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
  std::optional<Dispatcher> Parser;
  ProgressLine Progress;
  size_t Parsed = 0, Total = 0;
};

} // namespace

Results checkUnits(llvm::ArrayRef<Unit> Units, const ParseOptions &How, WorkerLimits Limits,
                   Cache *Store, ProgramOptions Program) {
  return Runner(How, Limits, Store).run(Units, Program);
}

} // namespace rask
