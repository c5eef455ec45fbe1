#include "hosts/cli/Cache.h"

#include "hosts/cli/Encoding.h"
#include "hosts/cli/Inputs.h"
#include "hosts/cli/Installation.h"
#include "support/Digest.h"
#include "support/Failure.h"
#include "support/Files.h"
#include "support/Paths.h"
#include "clang/Basic/Version.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Process.h"
#include "llvm/Support/Regex.h"

#include <sys/time.h>

using llvm::StringRef;

namespace rask {

static constexpr const char *CompilerVariables[] = {
    "CPATH",   "C_INCLUDE_PATH",    "CPLUS_INCLUDE_PATH",    "OBJC_INCLUDE_PATH",
    "SDKROOT", "SOURCE_DATE_EPOCH", "OBJCPLUS_INCLUDE_PATH", "CLANG_NO_DEFAULT_CONFIG"};

llvm::Expected<Cache> Cache::open(StringRef Directory, StringRef Mode, uint64_t MostBytes) {
  Cache Opened;
  Opened.Directory = absolutePath(Directory);
  Opened.Mode = Mode;
  Opened.MostBytes = MostBytes;
  bool IsNew = !llvm::sys::fs::exists(Opened.Directory);
  if (std::error_code Fault = llvm::sys::fs::create_directories(Opened.Directory))
    return failure(Directory + ": " + Fault.message());
  if (IsNew)
    if (llvm::Error Bad = replaceFile(Opened.Directory + "/.gitignore", "*\n"))
      return Bad;

  std::vector<std::string> Parts = {ask(Input::Question::Contents, executablePath()),
                                    clang::getClangFullVersion()};
  if (Parts.front().empty())
    return failure(executablePath() + ": cannot read the program to tell its version");
  for (const char *Name : CompilerVariables)
    Parts.push_back(llvm::sys::Process::GetEnv(Name).value_or(""));
  Opened.Tool = digestAll(Parts);
  return Opened;
}

// What a user switches back and forth is in the name. What only moves on is in the stamp, so that a
// new entry replaces the old and the cache does not grow.
std::string Cache::pathOf(const Unit &Source, bool InProgram) const {
  const Config &Values = Source.Setup->Values;
  return Directory + "/" +
         digestAll({Source.File, Source.Compile.Directory, digestAll(Source.Compile.Arguments),
                    llvm::utostr(Source.Compile.Foreign), Mode, llvm::utostr(InProgram),
                    digestAll(Values.Models),
                    llvm::utostr(static_cast<unsigned>(Values.Exceptions)),
                    llvm::utostr(static_cast<unsigned>(Values.OfMarks))});
}

std::string Cache::stampOf(const Unit &Source, bool InProgram) const {
  return digestAll(
      {Tool, Source.Setup->Digest, StringRef(pathOf(Source, InProgram)).rsplit('/').second});
}

bool Cache::stillHolds(const Input &Recorded) {
  auto [Present, IsNew] = Answers[Recorded.Asked].try_emplace(Recorded.Path);
  if (IsNew)
    Present->second = ask(Recorded.Asked, Recorded.Path);
  return Present->second == Recorded.Answer;
}

std::optional<UnitResult> Cache::find(const Unit &Source, bool InProgram) {
  std::string Entry = readFile(pathOf(Source, InProgram)).value_or("");
  StringRef Bytes = Entry;
  if (!Bytes.consume_front(stampOf(Source, InProgram)))
    return std::nullopt;
  std::optional<UnitResult> Result = decode<UnitResult>(Bytes);
  if (!Result || !llvm::all_of(Result->Inputs, [&](const Input &I) { return stillHolds(I); }))
    return std::nullopt;
  // An entry's time is that of its last use. A cache that cannot be written still serves.
  utimes(pathOf(Source, InProgram).c_str(), nullptr);
  return Result;
}

llvm::Error Cache::store(const Unit &Source, bool InProgram, const UnitResult &Result) const {
  // A pipe or a device may give something else when it is read again.
  auto Unrepeatable = [](const Input &I) { return I.Answer == "other"; };
  // A crash or a timeout may not happen again.
  bool IsAccident = !Result.Failure.empty() && Result.Failure != DoesNotCompile;
  if (IsAccident || llvm::any_of(Result.Inputs, Unrepeatable))
    return llvm::Error::success();
  return replaceFile(pathOf(Source, InProgram), stampOf(Source, InProgram) + encode(Result));
}

void Cache::trim() const {
  namespace fs = llvm::sys::fs;
  // The directory may hold other files. A run that is killed can leave a temporary one of its own.
  static const llvm::Regex IsOurs(R"(/[0-9a-f]{32}(\.[0-9a-f]{8}\.tmp)?$)");
  std::vector<std::tuple<llvm::sys::TimePoint<>, std::string, uint64_t>> Entries;
  uint64_t Bytes = 0;
  std::error_code Fault;
  for (fs::directory_iterator At(Directory, Fault), End; !Fault && At != End; At.increment(Fault))
    if (auto Status = At->status(); Status && IsOurs.match(At->path())) {
      Entries.emplace_back(Status->getLastModificationTime(), At->path(), Status->getSize());
      Bytes += Status->getSize();
    }
  llvm::sort(Entries);
  for (const auto &[Time, Path, Size] : Entries)
    if (Bytes > MostBytes && !fs::remove(Path))
      Bytes -= Size;
}

} // namespace rask
