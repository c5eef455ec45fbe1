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

private:
  static constexpr size_t LongestName = 60;

  void write(const std::string &Text) {
    if (llvm::errs().is_displayed())
      llvm::errs() << '\r' + std::string(Width, ' ') + '\r' + Text;
    Width = Text.size();
  }

  size_t Total, Width = 0;
};

UnitResult resultOf(llvm::Expected<std::string> Bytes) {
  UnitResult Lost;
  Lost.Failure = Bytes ? "the checker stopped before it had a result" : toString(Bytes.takeError());
  return Bytes ? decode(*Bytes).value_or(Lost) : Lost;
}

uint64_t sizeOf(const Unit &Source) {
  uint64_t Size = 0;
  return llvm::sys::fs::file_size(Source.File, Size) ? 0 : Size;
}

} // namespace

Results checkUnits(llvm::ArrayRef<Unit> Units, const ParseOptions &How, WorkerLimits Limits,
                   Cache *Store) {
  Results All;
  All.Units.resize(Units.size());
  auto Keep = [&](size_t Index, UnitResult Result) {
    Result.Inputs = std::vector<Input>();
    All.Units[Index] = std::move(Result);
  };

  // The largest files go first, so that the run does not end on one busy core.
  std::vector<std::pair<uint64_t, size_t>> Queue;
  for (size_t I = 0; I < Units.size(); ++I) {
    if (!Units[I].Failure.empty()) {
      All.Units[I].Failure = Units[I].Failure;
    } else if (std::optional<UnitResult> Known = Store ? Store->find(Units[I]) : std::nullopt) {
      Keep(I, std::move(*Known));
      ++All.FromCache;
    } else {
      Queue.emplace_back(How.DumpIR ? 0 : sizeOf(Units[I]), I);
    }
  }
  llvm::sort(Queue, [](auto A, auto B) { return std::tie(B.first, A) < std::tie(A.first, B); });

  ProgressLine Progress(Units.size());
  size_t Done = Units.size() - Queue.size();
  if (!Queue.empty() && !How.DumpIR)
    Progress.show(Done, Units[Queue.front().second].File);
  runInWorkers(
      Queue.size(), Limits,
      [&](size_t Task) { return encode(parseAndCheck(Units[Queue[Task].second], How)); },
      [&](size_t Task, llvm::Expected<std::string> Bytes) {
        size_t Index = Queue[Task].second;
        UnitResult Result = resultOf(std::move(Bytes));
        if (llvm::Error Bad = Store ? Store->store(Units[Index], Result) : llvm::Error::success()) {
          Progress.clear();
          llvm::errs() << "rask-check: note: not caching: " << toString(std::move(Bad)) << '\n';
          Store = nullptr;
        }
        Keep(Index, std::move(Result));
        if (!How.DumpIR)
          Progress.show(++Done, Units[Index].File);
      });
  Progress.clear();
  return All;
}

} // namespace rask
