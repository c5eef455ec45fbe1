#include "hosts/cli/Toolchain.h"

#include "hosts/cli/Installation.h"
#include "hosts/cli/ShellWords.h"
#include "support/Files.h"
#include "support/Paths.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/FileUtilities.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Process.h"
#include "llvm/Support/Program.h"
#include "llvm/Support/Regex.h"
#include "llvm/TargetParser/Host.h"
#include "llvm/TargetParser/Triple.h"

#include <unistd.h>

namespace fs = llvm::sys::fs;
namespace path = llvm::sys::path;
using llvm::StringRef;

namespace rask {
namespace {

constexpr unsigned SecondsToAnswer = 20;

/// The flags that choose among a compiler's headers, with any path made absolute.
std::vector<std::string> headerChoices(llvm::ArrayRef<std::string> Flags, StringRef Directory) {
  static const llvm::Regex Plain("^(-m[a-z0-9][a-zA-Z0-9_=.,+-]*|-nostdinc\\+\\+|-stdlib=[a-z+]+|"
                                 "--target=[a-zA-Z0-9_.-]+)$");
  std::vector<std::string> Chosen;
  for (size_t I = 0; I < Flags.size(); ++I) {
    StringRef Flag = Flags[I];
    bool HasNext = I + 1 < Flags.size();
    if (Flag == "-mllvm" || Flag.starts_with("-X"))
      ++I;
    else if (Flag.size() > 1 && StringRef("mns-").contains(Flag[1]) && Plain.match(Flag))
      Chosen.push_back(Flag.str());
    else if (Flag.consume_front("--sysroot="))
      Chosen.push_back("--sysroot=" + absolutePath(Flag, Directory));
    else if (Flag == "-isysroot" && HasNext)
      Chosen.insert(Chosen.end(), {"-isysroot", absolutePath(Flags[++I], Directory)});
  }
  return Chosen;
}

/// What a command writes to standard error, if it succeeds.
std::string messagesOf(llvm::ArrayRef<std::string> Command) {
  // Clang reads the variables that add directories itself, and the answer must be in English.
  std::vector<StringRef> Environment = {"LC_ALL=C"};
  for (char **Entry = environ; *Entry; ++Entry)
    if (!llvm::is_contained({"CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH", "LC_ALL",
                             "DEPENDENCIES_OUTPUT", "SUNPRO_DEPENDENCIES"},
                            StringRef(*Entry).split('=').first))
      Environment.emplace_back(*Entry);
  llvm::SmallString<128> Log;
  if (fs::createTemporaryFile("rask-check", "log", Log))
    return "";
  llvm::FileRemover Tidy(Log);
  std::vector<StringRef> Words(Command.begin(), Command.end());
  const std::optional<StringRef> Streams[] = {"", "", Log.str()};
  if (llvm::sys::ExecuteAndWait(Words.front(), Words, Environment, Streams, SecondsToAnswer) != 0)
    return "";
  return readFile(Log).value_or("");
}

/// The rest of the first line that begins with `Label`.
StringRef lineAfter(StringRef Label, StringRef Text) {
  for (StringRef Line : llvm::split(Text, '\n'))
    if (Line.consume_front(Label))
      return Line.trim();
  return "";
}

/// Turns what `cc -E -v` prints into flags.
std::vector<std::string> readAnswer(StringRef Text) {
  std::vector<std::string> Flags;
  llvm::Triple Target(llvm::Triple::normalize(lineAfter("Target:", Text))),
      Host(llvm::sys::getDefaultTargetTriple());
  if (Target.getArch() != llvm::Triple::UnknownArch &&
      (Target.getArch() != Host.getArch() || Target.getOS() != Host.getOS()))
    Flags.push_back("--target=" + lineAfter("Target:", Text).str());

  // The question defines no macro, so these come from a wrapper.
  std::vector<std::string> Options =
      splitShellWords(lineAfter("COLLECT_GCC_OPTIONS=", Text)).value_or(std::vector<std::string>());
  for (size_t I = 0; I + 1 < Options.size(); ++I)
    if (llvm::is_contained({"-D", "-U", "-include"}, StringRef(Options[I])))
      Flags.insert(Flags.end(), {Options[I], Options[I + 1]});

  Flags.emplace_back("-nostdinc");
  auto Search = [&](const std::string &Directory) {
    Flags.insert(Flags.end(), {"-Xclang", "-internal-isystem", "-Xclang", Directory});
  };
  StringRef List =
      Text.split("#include <...> search starts here:\n").second.split("End of search list.").first;
  bool HasBuiltins = false;
  for (StringRef Line : llvm::split(List.trim(), '\n')) {
    std::string Directory = absolutePath(Line.trim());
    if (isBuiltinIncludeDir(Directory) && !std::exchange(HasBuiltins, true))
      Search(clangResourceDir() + "/include");
    Search(Directory);
  }
#if LLVM_VERSION_MAJOR < 21
  // GCC's <omp.h> names a deallocator in this attribute, which is an error before Clang 21.
  Flags.emplace_back("-D__malloc__(...)=__malloc__");
#endif
  return HasBuiltins ? Flags : std::vector<std::string>();
}

} // namespace

bool isNamedLikeCompiler(StringRef Program) {
  static const llvm::Regex Name("(^|-)(cc|CC|gcc|clang|cl|icx|icpx|(c|g|clang)\\+\\+|"
                                "mpi(cc|CC|cxx|c\\+\\+|icx|icpx)(\\.[a-z]+)?|h5p?(cc|c\\+\\+))"
                                "(-?[0-9.]+)?(-posix|-win32)?(\\.exe)?$");
  return Name.match(path::filename(Program));
}

bool isBuiltinIncludeDir(StringRef Directory) {
  static const llvm::Regex Layout("/(gcc[^/]*/[^/]+|clang)/[0-9][^/]*/include(-fixed)?$");
  return Layout.match(Directory);
}

std::string installedCompiler(StringRef Program) {
  if (!isNamedLikeCompiler(Program))
    return "";
  std::string Path = llvm::sys::Process::GetEnv("PATH").value_or("");
  for (StringRef Directory : llvm::split(Path, ':')) {
    std::string Candidate = (Directory + "/" + path::filename(Program)).str();
    bool IsMeant =
        !Program.contains('/') ||
        (path::is_absolute(Program) && fs::equivalent(path::parent_path(Program), Directory));
    if (path::is_absolute(Directory) && IsMeant && fs::can_execute(Candidate))
      return Candidate;
  }
  return "";
}

llvm::ArrayRef<std::string> Toolchains::flagsToImitate(const std::string &Compiler, bool IsCxx,
                                                       llvm::ArrayRef<std::string> Flags,
                                                       StringRef Directory) {
  std::vector<std::string> Question = {Compiler};
  llvm::append_range(Question, headerChoices(Flags, Directory));
  Question.insert(Question.end(), {"-E", "-v", "-x", IsCxx ? "c++" : "c", "-"});
  auto [Entry, IsNew] = Answers.try_emplace(Question);
  if (IsNew)
    if (std::string Program = installedCompiler(Compiler); !Program.empty()) {
      Question.front() = Program;
      Entry->second = readAnswer(messagesOf(Question));
    }
  return Entry->second;
}

} // namespace rask
