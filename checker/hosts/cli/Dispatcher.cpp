#include "hosts/cli/Dispatcher.h"

#include "hosts/cli/Encoding.h"
#include "hosts/cli/Inputs.h"
#include "hosts/cli/Prefixes.h"
#include "report/Formats.h"
#include "summary/Model.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"

#include <unistd.h>

using llvm::ArrayRef;
using Kind = rask::Request::Kind;

namespace rask {
namespace {

/// A unit with fewer tokens is parsed even if it has no mark, since that costs next to nothing and
/// shows its errors.
constexpr unsigned FewestTokensToSkip = 20'000;

constexpr const char *CrashAdvice =
    "rask-check: note: this is a bug in rask-linear. Please report it with the text above, the "
    "output of 'rask-check --version', your options and .rask.json, and the preprocessed source, "
    "which the file's compile command writes with -E in place of -c. Until it is mended, "
    "\"exclude\" in .rask.json leaves the file out.\n";

/// The memory of the machine, or of the container.
uint64_t availableBytes() {
  uint64_t Bytes = uint64_t(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE), Limit = 0;
  for (const char *Path :
       {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"})
    if (auto Text = llvm::MemoryBuffer::getFileAsStream(Path);
        Text && !(*Text)->getBuffer().trim().getAsInteger(10, Limit))
      Bytes = std::min(Bytes, Limit);
  return Bytes;
}

std::string causeOf(const UnitResult &Failed) {
  for (llvm::StringRef Line : llvm::split(Failed.Errors, '\n'))
    if (Line.contains("error: "))
      return Line.str();
  return Failed.Failure;
}

/// A command without the `-D` flags whose macros are not among `Needed`, and the values of those.
std::pair<Command, std::vector<std::string>> withoutMacros(const Command &Whole,
                                                           const llvm::StringSet<> &Needed) {
  Command Rest{Whole.Directory, {}, Whole.Foreign};
  std::vector<std::string> Macros;
  for (const std::string &Word : Whole.Arguments)
    if (!Rest.Arguments.empty() && Rest.Arguments.back() == "-D" &&
        !Needed.contains(macroName(Word))) {
      Rest.Arguments.pop_back();
      Macros.push_back(Word);
    } else {
      Rest.Arguments.push_back(Word);
    }
  return {std::move(Rest), std::move(Macros)};
}

uint64_t sizeOf(const Unit &Source) {
  uint64_t Size = 0;
  return llvm::sys::fs::file_size(Source.File, Size) ? 0 : Size;
}

Reply replyIn(const Answer &Given) {
  Reply Failed;
  Failed.Result.Failure = Given.Failure ? Given.Failure->Message : "its worker sent no result";
  if (Given.Failure && Given.Failure->Is == WorkerFailure::Kind::Crash)
    Failed.Result.Errors = Given.Failure->Log + CrashAdvice;
  return decode<Reply>(Given.Bytes).value_or(std::move(Failed));
}

} // namespace

void writeCounts(const WorkCounts &Counts, llvm::raw_ostream &Out) {
  for (const std::string &Repeat : Counts.Repeats)
    Out << "rask-check: note: dropped the quick parse of " << printable(Repeat) << '\n';
  Out << "rask-check: note: parses: " << Counts.Parses
      << ", from shared headers: " << Counts.FromPrefix << ", dropped: " << Counts.Repeats.size()
      << ", shared prefixes: " << Counts.Prefixes << ", units with no mark: " << Counts.Unmarked
      << ", units the same as another: " << Counts.Twins << ", bodies skipped: " << Counts.Cases
      << '\n';
}

/// A worker that is kept for what it has parsed: some headers, or a unit.
struct Dispatcher::Snapshot {
  Snapshot(Dispatcher &Owner, std::shared_ptr<Snapshot> Parent)
      : Owner(Owner), Parent(std::move(Parent)) {}
  ~Snapshot() { hold(nullptr, 0); }

  void hold(std::shared_ptr<Worker> Kept, uint64_t PrivateBytes) {
    Owner.KeptWorkers += size_t(Kept != nullptr) - size_t(Process != nullptr);
    Owner.KeptBytes += PrivateBytes - std::exchange(Bytes, PrivateBytes);
    Process = std::move(Kept);
  }

  Dispatcher &Owner;
  std::shared_ptr<Snapshot> Parent;
  /// For a prefix, the request that makes it, until that is sent.
  std::optional<Request> Recipe;
  /// See Request::Instantiates and Prefix::HasExtras.
  bool Instantiates = true, HasExtras = false;
  /// Null if it has failed, or is not made yet.
  std::shared_ptr<Worker> Process;
  uint64_t Bytes = 0;
  bool IsBusy = false;
  std::vector<Job> Waiting;
};

Dispatcher::Dispatcher(ArrayRef<Unit> Units, ParseOptions Given, WorkerLimits Limits)
    : Units(Units), How(std::move(Given)),
      Pool(Limits, [this](Channel &Connection) { serve(this->Units, How, Connection); }),
      MostKeptBytes(availableBytes() / 4), Outlines(Units.size()), Parsed(Units.size()),
      Ways(Units.size(), How.FullParse ? Way::Full : Way::Shared), Bodies(Units.size()) {}

void Dispatcher::readAllOf(unsigned Index) {
  if (std::exchange(Bodies[Index], Reading::Whole) == Reading::Partial)
    Parsed[Index] = nullptr;
}

/// Dumps must come in order, and a trial of edits is there to see whether units compile.
bool Dispatcher::takesShortcuts() const {
  return !How.FullParse && !How.DumpIR && !How.DumpSummaries && How.Overlay.empty();
}

/// Whether a unit of a database with no mark has no linear type, and nothing else to say.
bool Dispatcher::needsMarks(unsigned Index, TaskOf Task) const {
  return Units[Index].Compile.Foreign && !Task(Index) && !How.MatchModelEntries &&
         !Units[Index].Setup->Models->definesLinearTypes();
}

/// Preprocesses the units for which that can save something.
void Dispatcher::outline(ArrayRef<unsigned> Indices, TaskOf Task) {
  std::map<Command, unsigned> WithFlags;
  llvm::StringMap<unsigned> OfFile;
  for (unsigned Index : Indices) {
    ++WithFlags[withoutMacros(Units[Index].Compile, {}).first];
    ++OfFile[Units[Index].File];
  }
  // A worker takes one unit after another, since a new one costs as much as a small unit.
  llvm::SmallVector<std::shared_ptr<Worker>> Idle;
  for (unsigned Index : Indices) {
    const Unit &Source = Units[Index];
    if (Outlines[Index] || (WithFlags[withoutMacros(Source.Compile, {}).first] < 2 &&
                            OfFile[Source.File] < 2 && !needsMarks(Index, Task)))
      continue;
    while (!Pool.hasRoom())
      Pool.wait();
    Show(Index);
    std::shared_ptr<Worker> By = Idle.empty() ? Pool.fork() : Idle.pop_back_val();
    Pool.ask(By, encode(Request{Kind::Outline, Index}),
             [this, Index, By, &Idle](const Answer &Given) {
               Outlines[Index] = decode<Outline>(Given.Bytes).value_or(Outline());
               if (!Given.Failure)
                 Idle.push_back(By);
             });
  }
  while (Pool.isBusy())
    Pool.wait();
}

/// Settles the units that need no parse, and gives those that are the same one job.
std::vector<Dispatcher::Job> Dispatcher::makeJobs(ArrayRef<unsigned> Indices, TaskOf Task) {
  std::vector<Job> Jobs;
  std::map<std::tuple<const Settings *, std::string, std::string>, size_t> Known;
  for (unsigned Index : Indices) {
    const Outline *Read =
        Outlines[Index] && Outlines[Index]->IsUsable ? &*Outlines[Index] : nullptr;
    if (Read && !Read->MentionsRask && Read->Tokens >= FewestTokensToSkip &&
        needsMarks(Index, Task)) {
      UnitResult Nothing;
      Nothing.UserFiles = Read->UserFiles;
      ++Counts.Unmarked;
      deliver(Index, std::move(Nothing));
      continue;
    }
    Request Asked;
    Asked.HasTask = Task(Index) != nullptr;
    if (Asked.HasTask)
      Asked.Task = *Task(Index);
    // Only a first task says what was skipped, so a later one with a new parse skips nothing.
    Asked.SkipsCases = Bodies[Index] == Reading::Undecided && takesShortcuts() &&
                       !How.ListsSummaries && (!Asked.HasTask || Asked.Task.IsFirst);
    if (Read) {
      auto [Same, IsNew] =
          Known.try_emplace({Units[Index].Setup.get(), Read->Meaning, encode(Asked)}, Jobs.size());
      if (!IsNew) {
        Counts.Twins += !Parsed[Index];
        Jobs[Same->second].Units.push_back(Index);
        continue;
      }
    }
    Asked.Unit = Index;
    if (Parsed[Index])
      Asked.Asks = Kind::Continue;
    Jobs.push_back({{Index}, std::move(Asked), Parsed[Index]});
  }
  return Jobs;
}

/// Groups the jobs whose flags differ only in macros that no header uses, such as `-Dlib_EXPORTS`.
std::map<Command, std::vector<Dispatcher::Job *>>
Dispatcher::groupByFlags(std::vector<Job> &Jobs) const {
  std::map<Command, std::vector<Job *>> Alike, Groups;
  for (Job &Each : Jobs)
    if (unsigned Index = Each.Asked.Unit;
        !Each.From && Ways[Index] == Way::Shared && Outlines[Index] && Outlines[Index]->IsUsable)
      Alike[Units[Index].Compile].push_back(&Each);
  for (const auto &[Flags, Members] : Alike) {
    llvm::StringSet<> Needed;
    for (const Job *Each : Members)
      for (const std::string &Name : Outlines[Each->Asked.Unit]->HeaderMacros)
        Needed.insert(Name);
    auto [Shared, Macros] = withoutMacros(Flags, Needed);
    for (Job *Each : Members)
      Each->Asked.OwnMacros = Macros;
    llvm::append_range(Groups[Shared], Members);
  }
  return Groups;
}

/// Jobs that share a prefix come together, so that few prefixes are in memory at once.
void Dispatcher::enqueue(std::vector<Job> Jobs) {
  std::vector<Job *> Sharing;
  for (const auto &[Flags, Group] : groupByFlags(Jobs)) {
    std::vector<const Outline *> Read;
    for (const Job *Each : Group)
      Read.push_back(&*Outlines[Each->Asked.Unit]);
    std::vector<std::shared_ptr<Snapshot>> Made;
    for (Prefix &Planned : planPrefixes(Read)) {
      Made.push_back(
          std::make_shared<Snapshot>(*this, Planned.Parent ? Made[*Planned.Parent] : nullptr));
      Made.back()->HasExtras = Planned.HasExtras;
      const Request &Model = Group.front()->Asked;
      Made.back()->Recipe = {Kind::Share, Model.Unit, std::move(Planned.Headers), Model.OwnMacros};
      for (unsigned Member : Planned.Units)
        Sharing.emplace_back(Group[Member])->From = Made.back();
    }
  }
  for (Job &Each : Jobs)
    if (!Each.From || Each.Asked.Asks == Kind::Continue)
      Queue.push_back(std::move(Each));
  for (Job *Each : Sharing)
    Queue.push_back(std::move(*Each));
}

void Dispatcher::run(ArrayRef<unsigned> Indices, TaskOf Task, Receiver Receives, Observer Shows) {
  Receive = Receives;
  Show = Shows;
  // The largest go first, so that the run does not end on one busy core.
  std::vector<std::pair<uint64_t, unsigned>> BySize;
  for (unsigned Index : Indices)
    BySize.emplace_back(How.DumpIR || How.DumpSummaries ? BySize.size() : ~sizeOf(Units[Index]),
                        Index);
  llvm::sort(BySize);
  auto Ordered = llvm::to_vector(llvm::make_second_range(BySize));
  if (takesShortcuts())
    outline(llvm::to_vector(
                llvm::make_filter_range(Ordered, [&](unsigned Index) { return !Parsed[Index]; })),
            Task);
  enqueue(makeJobs(Ordered, Task));
  while (!Queue.empty() || Pool.isBusy()) {
    if (Queue.empty() || !Pool.hasRoom()) {
      Pool.wait();
      continue;
    }
    Job Next = std::move(Queue.front());
    Queue.pop_front();
    start(std::move(Next));
  }
}

void Dispatcher::start(Job Next) {
  // The outermost snapshot that is not ready decides.
  std::shared_ptr<Snapshot> Unready;
  for (std::shared_ptr<Snapshot> Each = Next.From; Each; Each = Each->Parent)
    if (Each->IsBusy || !Each->Process)
      Unready = Each;
  if (Unready && Unready->Recipe)
    build(Unready);
  if (Unready && Unready->IsBusy)
    return Unready->Waiting.push_back(std::move(Next));
  if (Unready)
    Next.From = Next.Asked.Asks == Kind::Continue ? nullptr : Unready->Parent;

  Request &Asked = Next.Asked;
  std::shared_ptr<Worker> By;
  if (Next.From && Asked.Asks == Kind::Continue) {
    Next.From->IsBusy = true;
    By = Next.From->Process;
  } else {
    Asked.Asks = Ways[Asked.Unit] == Way::Full ? Kind::FullParse : Kind::Parse;
    if (Next.From) {
      Asked.Fingerprint = Outlines[Asked.Unit]->Fingerprint;
      Asked.Declarations = Outlines[Asked.Unit]->Declarations;
      for (const OutlineFile &File : Outlines[Asked.Unit]->Files)
        Asked.Written.push_back(File.At);
    }
    ++Counts.Parses;
    Counts.FromPrefix += Next.From != nullptr;
    By = Pool.fork(Next.From ? Next.From->Process : nullptr);
  }
  Show(Asked.Unit);
  std::string Bytes = encode(Asked);
  Asked.Declarations = std::vector<uint64_t>();
  Asked.Written.clear();
  Pool.ask(By, Bytes, [this, By, Next = std::move(Next)](Answer Given) mutable {
    finish(std::move(Next), std::move(By), std::move(Given));
  });
}

void Dispatcher::build(const std::shared_ptr<Snapshot> &Prefix) {
  ++Counts.Prefixes;
  Prefix->IsBusy = true;
  std::shared_ptr<Worker> By = Pool.fork(Prefix->Parent ? Prefix->Parent->Process : nullptr);
  Request Asked = *std::exchange(Prefix->Recipe, std::nullopt);
  Prefix->Instantiates &= !Prefix->Parent || Prefix->Parent->Instantiates;
  Asked.Instantiates = Prefix->Instantiates;
  Pool.ask(By, encode(Asked), [this, Prefix, By, Asked](const Answer &Given) {
    if (Reply Built = replyIn(Given); Built.Result.Failure.empty()) {
      Prefix->hold(By, Built.PrivateBytes);
    } else {
      Counts.Repeats.push_back("shared headers: " + causeOf(Built.Result));
      // A template may need a class that only the units complete.
      if (!Given.Failure && std::exchange(Prefix->Instantiates, false))
        Prefix->Recipe = Asked;
    }
    resume(*Prefix);
  });
}

void Dispatcher::resume(Snapshot &Idle) {
  Idle.IsBusy = false;
  std::vector<Job> Waiting = std::exchange(Idle.Waiting, {});
  Queue.insert(Queue.begin(), std::move_iterator(Waiting.begin()),
               std::move_iterator(Waiting.end()));
}

void Dispatcher::finish(Job Done, std::shared_ptr<Worker> By, Answer Given) {
  Reply Got = replyIn(Given);
  bool Failed = !Got.Result.Failure.empty(), Continued = Done.Asked.Asks == Kind::Continue;
  if (Continued) {
    if (Failed)
      Done.From->hold(nullptr, 0);
    resume(*Done.From);
  }
  bool TimedOut = Given.Failure && Given.Failure->Is == WorkerFailure::Kind::Timeout;
  if (Failed && !TimedOut && Done.Asked.Asks != Kind::FullParse) {
    Counts.Repeats.push_back(Units[Done.Asked.Unit].File + ": " + causeOf(Got.Result));
    if (!Continued && Got.Result.Failure == NeedsUnreadCode) {
      assert(Done.Asked.SkipsCases && "nothing was skipped");
      Done.Asked.SkipsCases = false;
      return Queue.push_front(std::move(Done));
    }
    if (!Continued && Done.From && Done.From->HasExtras) {
      while (Done.From->HasExtras)
        Done.From = Done.From->Parent;
      return Queue.push_front(std::move(Done));
    }
    if (!Continued)
      Ways[Done.Asked.Unit] = Done.From ? Way::Alone : Way::Full;
    Done.From = nullptr;
    return Queue.push_front(std::move(Done));
  }
  Counts.Cases += Continued ? 0 : Got.SkippedCases;
  for (unsigned Index : Done.Units)
    Bodies[Index] = Got.SkippedCases > 0 ? Reading::Partial : Reading::Whole;
  if (!Failed && !Continued)
    keepWorker(Done, std::move(By), Got);
  for (unsigned Index : ArrayRef(Done.Units).drop_back())
    deliver(Index, Got.Result);
  deliver(Done.Units.back(), std::move(Got.Result));
}

void Dispatcher::keepWorker(const Job &Done, std::shared_ptr<Worker> By, const Reply &Given) {
  // A unit that imports nothing has said all in its first task.
  const Request &Asked = Done.Asked;
  bool MayGoOn = Asked.HasTask && (!Asked.Task.IsFirst || importsAnything(Given.Result));
  if (!MayGoOn || KeptBytes + Given.PrivateBytes > MostKeptBytes || KeptWorkers >= Pool.mostIdle())
    return;
  auto Kept = std::make_shared<Snapshot>(*this, Done.From);
  Kept->hold(std::move(By), Given.PrivateBytes);
  for (unsigned Index : Done.Units)
    Parsed[Index] = Kept;
}

/// A shortcut rests on all that the preprocessor read for the unit itself.
void Dispatcher::deliver(unsigned Index, UnitResult Result) {
  if (Outlines[Index])
    addInputs(Result.Inputs, std::exchange(Outlines[Index]->Inputs, {}));
  Receive(Index, std::move(Result));
}

} // namespace rask
