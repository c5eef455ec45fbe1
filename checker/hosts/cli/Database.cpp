#include "hosts/cli/Database.h"

#include "hosts/cli/ShellWords.h"
#include "support/Failure.h"
#include "support/JsonFile.h"
#include "support/Paths.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

namespace fs = llvm::sys::fs;
namespace path = llvm::sys::path;
using llvm::StringRef;

namespace rask {
namespace {

/// Adds the databases in those directories below `Parent` whose names look like a build's.
void findInBuildDirectories(StringRef Parent, bool AnyName, std::set<std::string> &Found) {
  std::error_code Fault;
  for (fs::directory_iterator At(Parent, Fault), End; !Fault && At != End; At.increment(Fault)) {
    StringRef Name = path::filename(At->path());
    if (!AnyName && !Name.contains_insensitive("build") && Name != "out")
      continue;
    if (std::string Candidate = At->path() + "/" + DatabaseName.str(); fs::exists(Candidate))
      Found.insert(Candidate);
    else if (Name == "build" || Name == "out")
      findInBuildDirectories(At->path(), /*AnyName=*/true, Found);
  }
}

llvm::Expected<BuildCommand> readEntry(const JsonFile &File, const JsonFile::Pointer &At) {
  const nlohmann::json &Entry = File.root()[At];
  if (!Entry.is_object())
    return File.errorAt(At, "expected an object");
  auto Text = [&](const char *Key) {
    return Entry.contains(Key) ? Entry[Key].get_ptr<const std::string *>() : nullptr;
  };
  for (const char *Key : {"directory", "file"})
    if (!Text(Key))
      return File.errorAt(At / Key, llvm::Twine("'") + Key + "' must be a string");

  BuildCommand Build;
  Build.Directory = absolutePath(*Text("directory"), path::parent_path(File.name()));
  Build.File = absolutePath(*Text("file"), Build.Directory);
  if (Entry.contains("arguments")) {
    const nlohmann::json &Words = Entry["arguments"];
    if (!Words.is_array() || !llvm::all_of(Words, [](auto &Word) { return Word.is_string(); }))
      return File.errorAt(At / "arguments", "'arguments' must be an array of strings");
    Words.get_to(Build.Arguments);
  } else if (Text("command")) {
    std::optional<std::vector<std::string>> Words = splitShellWords(*Text("command"));
    if (!Words)
      return File.errorAt(At / "command", "a quote in 'command' is not closed");
    Build.Arguments = std::move(*Words);
  }
  if (Build.Arguments.empty())
    return File.errorAt(At, "the entry needs a 'command' or 'arguments'");
  return Build;
}

/// Tools for Bazel list each header with the command of a source that includes it. Such a header
/// need not compile alone, so the entry stands for the source.
void redirectHeaderEntry(BuildCommand &Build) {
  auto IsEntryFile = [&](StringRef Word) {
    return Word.ends_with(path::filename(Build.File)) &&
           absolutePath(Word, Build.Directory) == Build.File;
  };
  if (!isHeader(Build.File) || llvm::any_of(Build.Arguments, IsEntryFile))
    return;
  for (StringRef Word : llvm::reverse(Build.Arguments))
    if (!Word.starts_with("-") && isSource(Word)) {
      Build.File = absolutePath(Word, Build.Directory);
      return;
    }
}

/// Has `-include` and `-include-pch` name the header that the build precompiles. Meson gives GCC
/// `-include all.hpp -Iapp.p`, and `app.p` holds nothing but `all.hpp.gch`.
void nameHeadersForPrecompiledOnes(llvm::MutableArrayRef<BuildCommand> Builds) {
  std::map<std::string, std::string> HeaderOf;
  for (const BuildCommand &Build : Builds)
    if (std::string Output = outputOf(Build); isHeader(Build.File) && !Output.empty())
      HeaderOf[absolutePath(Output)] = Build.File;
  if (HeaderOf.empty())
    return;
  for (BuildCommand &Build : Builds) {
    std::vector<std::string> &Words = Build.Arguments, Directories = {Build.Directory};
    for (size_t I = 0; I + 1 < Words.size(); ++I)
      if (StringRef Word = Words[I]; Word.consume_front("-I"))
        Directories.push_back(absolutePath(Word.empty() ? Words[I + 1] : Word, Build.Directory));
    for (size_t I = 0; I + 1 < Words.size(); ++I) {
      if (Words[I] != "-include" && Words[I] != "-include-pch")
        continue;
      std::string Name = Words[I + 1] + (Words[I] == "-include" ? ".gch" : "");
      for (const std::string &Directory : Directories)
        if (auto Made = HeaderOf.find(absolutePath(Name, Directory)); Made != HeaderOf.end()) {
          Words[I] = "-include";
          Words[I + 1] = Made->second;
          break;
        }
    }
  }
}

} // namespace

llvm::Expected<std::string> findDatabase(StringRef Directory) {
  for (; !Directory.empty(); Directory = path::parent_path(Directory)) {
    for (StringRef Below : {"/", "/build/"})
      if (std::string Candidate = (Directory + Below + DatabaseName).str(); fs::exists(Candidate))
        return Candidate;
    std::set<std::string> Found;
    findInBuildDirectories(Directory, /*AnyName=*/false, Found);
    if (Found.size() > 1)
      return failure("found several databases; choose one with -p: " + llvm::join(Found, ", "));
    if (Found.size() == 1)
      return *Found.begin();
    // What lies above a repository belongs to another project.
    if (fs::is_directory(Directory + "/.git"))
      break;
  }
  return "";
}

llvm::Expected<std::vector<BuildCommand>> readDatabase(StringRef Path) {
  llvm::Expected<JsonFile> File = JsonFile::read(Path);
  if (!File)
    return File.takeError();
  JsonFile::Pointer Top;
  if (!File->root().is_array())
    return File->errorAt(Top, "expected an array of compile commands");
  std::vector<BuildCommand> Commands(File->root().size());
  for (size_t I = 0; I < Commands.size(); ++I)
    if (llvm::Error Bad = readEntry(*File, Top / I).moveInto(Commands[I]))
      return Bad;
  llvm::for_each(Commands, redirectHeaderEntry);
  nameHeadersForPrecompiledOnes(Commands);
  return Commands;
}

static StringRef namedOutput(const BuildCommand &Build) {
  auto Output =
      llvm::ArrayRef(Build.Arguments).drop_until([](StringRef Word) { return Word == "-o"; });
  return Output.size() > 1 ? Output[1] : StringRef();
}

std::string outputOf(const BuildCommand &Build) {
  StringRef Output = namedOutput(Build);
  return Output.empty() || path::is_absolute(Output) ? Output.str()
                                                     : (Build.Directory + "/" + Output).str();
}

bool belongsToTarget(const BuildCommand &Build, StringRef Target) {
  return namedOutput(Build).contains(("CMakeFiles/" + Target + ".dir/").str());
}

std::set<std::string> findFiles(StringRef Directory, llvm::function_ref<bool(StringRef)> IsWanted,
                                llvm::function_ref<bool(StringRef)> Skips) {
  std::set<std::string> Found;
  std::error_code Fault;
  for (fs::recursive_directory_iterator At(Directory, Fault, /*follow_symlinks=*/false), End;
       !Fault && At != End; At.increment(Fault)) {
    if (At->type() != fs::file_type::directory_file) {
      if (IsWanted(At->path()))
        Found.insert(canonicalPath(At->path()));
    } else if (path::filename(At->path()).starts_with(".") ||
               fs::exists(At->path() + "/CMakeCache.txt") ||
               fs::exists(At->path() + "/" + DatabaseName) || (Skips && Skips(At->path()))) {
      At.no_push();
    }
  }
  return Found;
}

std::string howToMakeDatabase(StringRef Directory) {
  auto Has = [&](StringRef Name) { return fs::exists(Directory + "/" + Name); };
  const std::string Record = "bear -- make'. Bear records only what is compiled, so begin with a "
                             "clean tree.";
  if (Has("CMakeLists.txt"))
    return "To write it, run 'cmake -B build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON'.";
  if (Has("meson.build"))
    return "To write it, run 'meson setup build'.";
  if (Has("build.ninja"))
    return "To write it, run 'ninja -t compdb >compile_commands.json'.";
  if (Has("Makefile") || Has("makefile") || Has("GNUmakefile"))
    return "To write it, run '" + Record;
  if (Has("configure"))
    return "To write it, run './configure && " + Record;
  if (Has("configure.ac"))
    return "To write it, run 'autoreconf -i && ./configure && " + Record;
  return "CMake writes it when given -DCMAKE_EXPORT_COMPILE_COMMANDS=ON, Meson always does, and "
         "'bear -- COMMAND' records any other build.";
}

} // namespace rask
