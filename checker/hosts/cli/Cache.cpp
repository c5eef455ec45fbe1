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

using llvm::StringRef;

namespace rask {

static constexpr const char *CompilerVariables[] = {
    "CPATH",   "C_INCLUDE_PATH",    "CPLUS_INCLUDE_PATH",    "OBJC_INCLUDE_PATH",
    "SDKROOT", "SOURCE_DATE_EPOCH", "OBJCPLUS_INCLUDE_PATH", "CLANG_NO_DEFAULT_CONFIG"};

llvm::Expected<Cache> Cache::open(StringRef Directory, StringRef Mode) {
  Cache Opened;
  Opened.Directory = absolutePath(Directory);
  Opened.Mode = Mode;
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
  std::optional<UnitResult> Result = decode(Bytes);
  if (!Result || !llvm::all_of(Result->Inputs, [&](const Input &I) { return stillHolds(I); }))
    return std::nullopt;
  return Result;
}

llvm::Error Cache::store(const Unit &Source, bool InProgram, const UnitResult &Result) const {
  // A pipe or a device may give something else when it is read again.
  auto Unrepeatable = [](const Input &I) { return I.Answer == "other"; };
  if (!Result.Failure.empty() || llvm::any_of(Result.Inputs, Unrepeatable))
    return llvm::Error::success();
  return replaceFile(pathOf(Source, InProgram), stampOf(Source, InProgram) + encode(Result));
}

} // namespace rask
