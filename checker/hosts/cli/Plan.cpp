#include "hosts/cli/Plan.h"

#include "Engine.h"
#include "hosts/cli/Database.h"
#include "hosts/common/Unity.h"
#include "support/Digest.h"
#include "support/Failure.h"
#include "support/Files.h"
#include "support/Paths.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

#include <map>

namespace fs = llvm::sys::fs;
namespace path = llvm::sys::path;
using llvm::Error;
using llvm::StringRef;

namespace rask {
namespace {

bool isWithin(StringRef Path, StringRef Directory) {
  return Path == Directory || pathWithin(Path, Directory) != Path;
}

StringRef commonDirectory(StringRef Directory, StringRef File) {
  while (Directory.size() > 1 && !isWithin(File, Directory))
    Directory = path::parent_path(Directory);
  return Directory;
}

Unit unitOf(const std::string &File, llvm::Expected<Command> Compile) {
  Unit Made{File, canonicalPath(File), {}, nullptr, "", {}};
  for (const std::string &Member : unityMembers(File))
    Made.Sources.push_back(canonicalPath(Member));
  if (Made.Sources.empty())
    Made.Sources.push_back(Made.CanonicalFile);
  if (Error Bad = std::move(Compile).moveInto(Made.Compile))
    Made.Failure = llvm::toString(std::move(Bad));
  if (fs::file_status Status; std::error_code Fault = fs::status(File, Status))
    Made.Failure = Fault.message();
  else if (fs::is_directory(Status))
    Made.Failure = "it is a directory, and no file of a compilation database is in it";
  return Made;
}

llvm::Expected<std::shared_ptr<const Settings>> loadSettings(StringRef Path, const Options &Given) {
  auto Loaded = std::make_shared<Settings>();
  Config &Values = Loaded->Values;
  if (Error Bad = readConfig(Path, Given.Overrides).moveInto(Values))
    return Bad;
  std::vector<std::string> Parts = {Values.Path, digestAll(Values.Exclude)};
  for (FindingId Id : Values.Disabled)
    Parts.push_back(describe(Id).Name.str());
  for (const std::string &Model : Values.Models)
    Parts.push_back(path::is_absolute(Model) ? digest(readFile(Model).value_or("")) : Model);
  Loaded->Digest = digestAll(Parts);
  if (Error Bad = loadModels(Values.Models).moveInto(Loaded->Models))
    return Bad;
  return Loaded;
}

class Planner {
public:
  explicit Planner(const Options &Given) : Given(Given) {}

  llvm::Expected<Plan> plan() {
    if (Error Bad = locateDatabase())
      return Bad;
    if (Error Bad = Made.DatabasePath.empty() ? addFromFlags() : addFromDatabase())
      return Bad;
    llvm::append_range(Made.Program, Made.Units);
    dropRepeats(Made.Units);
    dropRepeats(Made.Program);
    if (Error Bad = configure())
      return Bad;
    if (Made.Units.empty())
      return failure("nothing to check: " + (Made.Excluded > 0
                                                 ? "every file is excluded"
                                                 : "no C or C++ file in " + Made.DatabasePath));
    if (!Given.Root.empty() && !fs::is_directory(Given.Root))
      return failure("--root: '" + Given.Root + "' is not a directory");
    Made.Root = Given.Root.empty() ? chooseRoot() : canonicalPath(Given.Root);
    Made.Selected = !Given.Files.empty() || !Given.Target.empty();
    keepShard();
    return std::move(Made);
  }

private:
  Error locateDatabase() {
    std::string &Path = Made.DatabasePath;
    if (!Given.BuildPath.empty()) {
      Path = absolutePath(Given.BuildPath);
      if (fs::is_directory(Path))
        Path += "/" + DatabaseName.str();
    } else if (!Given.Flags) {
      std::string Here = absolutePath(".");
      std::string Start = Given.Files.empty() ? Here : absolutePath(Given.Files.front());
      if (Error Bad = findDatabase(Start).moveInto(Path))
        return Bad;
      if (Path.empty() && !isWithin(Start, Here))
        if (Error Bad = findDatabase(Here).moveInto(Path))
          return Bad;
    }
    if (Path.empty() && !Given.Target.empty())
      return failure("--cmake-target needs a compilation database; name one with -p");
    if (Given.Flags && Path.empty() && Given.Files.empty())
      return failure("nothing to check: name a file before '--', or a build with -p");
    // Editors want a link to the database at the top of the project.
    if (fs::is_symlink_file(Path))
      Path = canonicalPath(Path);
    if (Path.empty() ? !Given.Files.empty() : fs::exists(Path))
      return Error::success();
    return failure("nothing to check: cannot find " + (Path.empty() ? DatabaseName.str() : Path) +
                   ". " + howToMakeDatabase(".") +
                   " Without one, run 'rask-check FILE... -- FLAGS'.");
  }

  llvm::ArrayRef<std::string> flags() const {
    return Given.Flags ? llvm::ArrayRef(*Given.Flags) : llvm::ArrayRef<std::string>();
  }

  Error addFromFlags() {
    for (const std::string &Name : Given.Files) {
      std::string File = absolutePath(Name);
      Made.Units.push_back(unitOf(File, commandFromFlags(File, flags())));
      Made.Sources.insert(Made.Units.back().CanonicalFile);
    }
    return Error::success();
  }

  Error addFromDatabase() {
    std::vector<BuildCommand> Builds;
    if (Error Bad = readDatabase(Made.DatabasePath).moveInto(Builds))
      return Bad;
    std::vector<Unit> All;
    std::set<std::string> Others;
    Toolchains Compilers;
    for (const BuildCommand &Build : Builds) {
      Omissions LeftOut;
      llvm::Expected<std::optional<Command>> Parse = translate(Build, flags(), Compilers, LeftOut);
      bool Wanted = Given.Target.empty() || belongsToTarget(Build, Given.Target);
      if (Parse && !*Parse) {
        if (Wanted)
          Others.insert(canonicalPath(Build.File));
        continue;
      }
      Unit Next = Parse ? unitOf(Build.File, **Parse) : unitOf(Build.File, Parse.takeError());
      Made.Sources.insert(Next.Sources.begin(), Next.Sources.end());
      Next.Outputs = {outputOf(Build)};
      LeftOut.Flags.merge(Made.LeftOut[Next.CanonicalFile].Flags);
      Made.LeftOut[Next.CanonicalFile] = std::move(LeftOut);
      Made.Program.push_back(Next);
      if (Wanted)
        All.push_back(std::move(Next));
    }
    if (All.empty() && !Given.Target.empty())
      return failure("nothing to check: no C or C++ file of the target '" + Given.Target + "' in " +
                     Made.DatabasePath);
    if (Given.Files.empty()) {
      Made.Units = std::move(All);
      Made.OtherLanguages = Others.size();
      return Error::success();
    }
    for (const std::string &Name : Given.Files) {
      if (Others.contains(canonicalPath(Name)))
        ++Made.OtherLanguages;
      else
        select(absolutePath(Name), All);
    }
    return Error::success();
  }

  /// Adds the units of a file, or of the files below a directory.
  void select(const std::string &Path, llvm::ArrayRef<Unit> All) {
    std::string Canonical = canonicalPath(Path);
    size_t Before = Made.Units.size();
    llvm::copy_if(All, std::back_inserter(Made.Units), [&](const Unit &Each) {
      return Each.CanonicalFile == Canonical ||
             llvm::any_of(Each.Sources, [&](StringRef File) { return isWithin(File, Canonical); });
    });
    if (Made.Units.size() > Before) {
      for (const std::string &File : findFiles(Canonical, isSource))
        if (!Made.Sources.contains(File))
          Made.Unlisted.insert(File);
      return;
    }
    auto Nearness = [&](const Unit &Each) {
      StringRef Language = Each.Failure.empty() ? Each.Compile.Arguments.back() : StringRef();
      return std::tuple(!Language.empty(), path::stem(Each.File) == path::stem(Path),
                        Language.contains("++"),
                        commonDirectory(Canonical, Each.CanonicalFile).size());
    };
    auto Nearest = std::ranges::max_element(All, {}, Nearness);
    if (isHeader(Path) && Nearest != All.end() && Nearest->Failure.empty())
      Made.Units.push_back(unitOf(Path, commandForHeader(*Nearest)));
    else
      Made.Units.push_back(unitOf(Path, failure("it is not in " + Made.DatabasePath)));
  }

  static void dropRepeats(std::vector<Unit> &Units) {
    auto Key = [](const Unit &Each) { return std::tie(Each.CanonicalFile, Each.Compile); };
    llvm::sort(Units, [&](auto &A, auto &B) { return Key(A) < Key(B); });
    for (Unit &Each : std::exchange(Units, {}))
      if (Units.empty() || Key(Units.back()) != Key(Each))
        Units.push_back(std::move(Each));
      else
        llvm::append_range(Units.back().Outputs, Each.Outputs);
  }

  /// Gives each unit its settings, and drops those that they exclude.
  Error configure() {
    std::map<std::string, std::shared_ptr<const Settings>> Loaded;
    auto Configure = [&](Unit &Each) {
      auto [Entry, IsNew] = Loaded.try_emplace(findConfig(Each.File));
      Error Bad =
          IsNew ? loadSettings(Entry->first, Given).moveInto(Entry->second) : Error::success();
      Each.Setup = Entry->second;
      return Bad;
    };
    for (Unit &Each : Made.Units)
      if (Error Bad = Configure(Each))
        return Bad;
    Made.Excluded = std::erase_if(
        Made.Units, [](const Unit &Each) { return Each.Setup->Values.excludes(Each.File); });
    std::erase_if(Made.Unlisted, [&](StringRef File) {
      return llvm::any_of(Loaded, [&](auto &Entry) { return Entry.second->Values.excludes(File); });
    });
    // A fault in a unit that this run does not check only leaves its functions unknown.
    for (Unit &Each : Made.Program)
      llvm::consumeError(Configure(Each));
    std::erase_if(Made.Program, [](const Unit &Each) {
      return !Each.Setup || !Each.Failure.empty() || Each.Setup->Values.excludes(Each.File);
    });
    return Error::success();
  }

  /// It must not depend on the shard, and should not depend on the working directory.
  std::string chooseRoot() const {
    std::string Here = canonicalPath(".");
    if (Made.Sources.empty())
      return Here;
    auto HoldsMost = [&](StringRef Directory) {
      size_t Held =
          llvm::count_if(Made.Sources, [&](StringRef File) { return isWithin(File, Directory); });
      return !Directory.empty() && 2 * Held >= Made.Sources.size();
    };
    StringRef Common = path::parent_path(*Made.Sources.begin());
    for (StringRef File : Made.Sources)
      Common = commonDirectory(Common, File);
    for (StringRef Start : {StringRef(Here), Common})
      if (std::string Git = findUpwards(Start, ".git"); HoldsMost(path::parent_path(Git)))
        return path::parent_path(Git).str();
    if (Made.DatabasePath.empty())
      return HoldsMost(Here) ? Here : Common.str();
    // A build directory inside the project marks the project's top. One outside does not.
    StringRef WithBuild = commonDirectory(Common, canonicalPath(Made.DatabasePath));
    if (HoldsMost(Here) && isWithin(Here, WithBuild))
      return Here;
    return (WithBuild.size() > 1 ? WithBuild : Common).str();
  }

  /// Deals out the files in turn. All the units of one file go to one shard.
  void keepShard() {
    std::map<std::string, size_t> Turn;
    for (const Unit &Each : Made.Units)
      Turn.try_emplace(Each.CanonicalFile, Turn.size());
    for (Unit &Each : std::exchange(Made.Units, {})) {
      bool IsOurs = Turn[Each.CanonicalFile] % Given.ShardCount == Given.Shard - 1;
      (IsOurs ? Made.Units : Made.OtherShards).push_back(std::move(Each));
    }
    Made.FirstShard = Given.Shard == 1;
  }

  const Options &Given;
  Plan Made;
};

} // namespace

llvm::Expected<Plan> makePlan(const Options &Given) { return Planner(Given).plan(); }

} // namespace rask
