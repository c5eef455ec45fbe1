#include "hosts/cli/Runner.h"

#include "hosts/cli/Encoding.h"
#include "report/Formats.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

namespace rask {
namespace {

/// One line on a terminal, rewritten in place.
class ProgressLine {
public:
  explicit ProgressLine(size_t Total) : Total(Total) {}

  void show(size_t Done, llvm::StringRef File) {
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

  size_t Total, Width = 0;
  bool Shown = llvm::errs().is_displayed();
};

uint64_t sizeOf(const Unit &Source) {
  uint64_t Size = 0;
  return llvm::sys::fs::file_size(Source.File, Size) ? 0 : Size;
}

class Runner {
public:
  Runner(llvm::ArrayRef<Unit> Units, WorkerLimits Limits, Cache *Store)
      : Units(Units), Limits(Limits), Store(Store), Progress(Units.size()) {
    All.Units.resize(Units.size());
  }

  Results run(ParseOptions How) {
    std::vector<size_t> Queue = settleWithoutParsing();
    if (How.DumpIR || How.DumpSummaries)
      Progress.hide();
    else
      sortLargestFirst(Queue);
    Queue = parse(Queue, How);
    How.FullParse = true;
    parse(Queue, How);
    Progress.clear();
    return std::move(All);
  }

private:
  /// Returns the units that are left to parse.
  std::vector<size_t> settleWithoutParsing() {
    std::vector<size_t> Left;
    for (size_t I = 0; I < Units.size(); ++I) {
      if (!Units[I].Failure.empty()) {
        UnitResult Failed;
        Failed.Failure = Units[I].Failure;
        settle(I, std::move(Failed));
      } else if (std::optional<UnitResult> Known = Store ? Store->find(Units[I]) : std::nullopt) {
        settle(I, std::move(*Known));
        ++All.FromCache;
      } else {
        Left.push_back(I);
      }
    }
    return Left;
  }

  /// So that the run does not end on one busy core.
  void sortLargestFirst(std::vector<size_t> &Queue) const {
    std::vector<uint64_t> Sizes(Units.size());
    for (size_t I : Queue)
      Sizes[I] = sizeOf(Units[I]);
    llvm::sort(Queue, [&](size_t A, size_t B) { return Sizes[A] > Sizes[B]; });
  }

  /// Returns the units that deserve a full parse: only that is trusted to say that a unit is bad.
  std::vector<size_t> parse(llvm::ArrayRef<size_t> Queue, const ParseOptions &How) {
    std::vector<size_t> Doubtful;
    auto Work = [&](size_t Task) { return encode(parseAndCheck(Units[Queue[Task]], How)); };
    auto Done = [&](size_t Task, llvm::Expected<std::string> Bytes) {
      UnitResult Result;
      Result.Failure = "the checker stopped before it had a result";
      bool Final = How.FullParse;
      if (Bytes)
        Result = decode(*Bytes).value_or(Result);
      else
        llvm::handleAllErrors(Bytes.takeError(), [&](const llvm::ErrorInfoBase &Cause) {
          Result.Failure = Cause.message();
          Final |= Cause.convertToErrorCode() == std::errc::timed_out;
        });
      if (!Result.Failure.empty() && !Final)
        return Doubtful.push_back(Queue[Task]);
      remember(Units[Queue[Task]], Result);
      settle(Queue[Task], std::move(Result));
    };
    if (!Queue.empty())
      Progress.show(Settled, Units[Queue.front()].File);
    runInWorkers(Queue.size(), Limits, Work, Done);
    return Doubtful;
  }

  void remember(const Unit &Source, const UnitResult &Result) {
    if (llvm::Error Bad = Store ? Store->store(Source, Result) : llvm::Error::success()) {
      Progress.clear();
      llvm::errs() << "rask-check: note: not caching: " << toString(std::move(Bad)) << '\n';
      Store = nullptr;
    }
  }

  void settle(size_t Index, UnitResult Result) {
    Result.Inputs = std::vector<Input>();
    All.Units[Index] = std::move(Result);
    Progress.show(++Settled, Units[Index].File);
  }

  llvm::ArrayRef<Unit> Units;
  WorkerLimits Limits;
  Cache *Store;
  ProgressLine Progress;
  Results All;
  size_t Settled = 0;
};

} // namespace

Results checkUnits(llvm::ArrayRef<Unit> Units, const ParseOptions &How, WorkerLimits Limits,
                   Cache *Store) {
  return Runner(Units, Limits, Store).run(How);
}

} // namespace rask
