#include "hosts/cli/Init.h"

#include "Engine.h"
#include "hosts/cli/Database.h"
#include "hosts/cli/Installation.h"
#include "hosts/cli/ModelSigns.h"
#include "hosts/cli/Printing.h"
#include "hosts/cli/ShellWords.h"
#include "report/JsonText.h"
#include "support/Failure.h"
#include "support/Files.h"
#include "support/Paths.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Format.h"
#include "llvm/Support/Path.h"

namespace fs = llvm::sys::fs;
namespace path = llvm::sys::path;
using llvm::StringRef;

namespace rask {
namespace {

/// Whether a directory holds other people's code: it is a submodule, or has a name that says so.
bool isVendored(StringRef Directory) {
  return fs::exists(Directory + "/.git") ||
         llvm::is_contained({"third_party", "third-party", "thirdparty", "3rdparty", "vendor",
                             "vendored", "external", "extern", "deps", "_deps", "subprojects"},
                            path::filename(Directory).lower());
}

/// The outermost such directory above a file of the project, or an empty string.
StringRef vendoredDirectoryOf(StringRef File, StringRef Root) {
  StringRef Found;
  while (pathWithin(File = path::parent_path(File), Root) != File && File != Root)
    if (isVendored(File))
      Found = File;
  return Found;
}

llvm::Error createFile(StringRef Path, StringRef Text) {
  std::error_code Fault;
  llvm::raw_fd_ostream Out(Path, Fault, fs::CD_CreateNew);
  if (!Fault) {
    Out << Text;
    Out.close();
    Fault = Out.error();
    Out.clear_error();
    if (Fault)
      std::ignore = fs::remove(Path);
  }
  return Fault ? failure(Path + ": cannot write: " + Fault.message()) : llvm::Error::success();
}

class Initializer {
public:
  Initializer(const Options &Given, const Plan &Planned)
      : Given(Given), Planned(Planned), NameOf(namerFor(Given)) {}

  llvm::Error run() {
    survey();
    std::string Path = Planned.Root + "/.rask.json";
    if (std::string Existing = findConfig(Path); !Existing.empty())
      return failure(NameOf(Existing) + " exists already, and is left as it is" +
                     (Signs.sightings().empty()
                          ? ""
                          : "; the code has a use for these models: " +
                                llvm::join(llvm::make_first_range(Signs.sightings()), ", ")));
    if (llvm::Error Bad = createFile(Path, configuration()))
      return Bad;
    Out << "Wrote " << printable(NameOf(Path)) << " for the "
        << counted(Planned.Units.size(), "unit") << " of "
        << printable(NameOf(Planned.DatabasePath)) << ".\n\n";
    explainChoices();
    listNextSteps();
    return llvm::Error::success();
  }

private:
  void survey() {
    std::vector<std::string> Files;
    for (const std::string &File : Planned.Sources)
      if (StringRef Directory = vendoredDirectoryOf(File, Planned.Root); Directory.empty())
        Files.push_back(File);
      else
        Vendored.insert(pathWithin(Directory, Planned.Root).str());
    // A project that is nothing but such directories means them to be checked.
    if (Files.empty()) {
      Files.assign(Planned.Sources.begin(), Planned.Sources.end());
      Vendored.clear();
    }
    llvm::append_range(Files, findFiles(Planned.Root, isHeader, isVendored));
    for (const std::string &File : Files)
      Signs.scan(File, readFile(File).value_or(""));
  }

  std::string configuration() const {
    std::set<std::string> Models;
    for (const auto &[Model, Where] : Signs.sightings())
      Models.insert(Model);
    for (const std::string &Model : Given.Overrides.Models)
      Models.insert(llvm::is_contained(optInModelNames(), Model)
                        ? Model
                        : pathWithin(canonicalPath(Model), Planned.Root).str());
    JsonValue Settings = {{"version", 1}, {"models", Models}};
    if (Given.Overrides.OfMarks)
      Settings["discipline"] = Given.Overrides.OfMarks == Discipline::Full ? "full" : "gradual";
    if (Given.Overrides.Exceptions)
      Settings["exceptions"] =
          Given.Overrides.Exceptions == ExceptionMode::Strict ? "strict" : "visible";
    for (const std::string &Directory : Vendored)
      Settings["exclude"].push_back("./" + Directory);
    return jsonText(Settings) + "\n";
  }

  void explainChoices() {
    for (const auto &[Model, Where] : Signs.sightings())
      Out << "  The model " << Model << " is on, since " << printable(NameOf(Where.File))
          << " uses '" << Where.Name << "'.\n";
    if (!Signs.markedFile().empty())
      Out << "  Marks, as in " << printable(NameOf(Signs.markedFile())) << ", need no setting.\n";
    else if (Signs.sightings().empty())
      Out << "  No built-in model applies, so nothing is checked until you mark a type with\n"
             "  RASK_LINEAR, from <rask/marks.h>, or describe one in a model of your own.\n";
    for (const std::string &Directory : Vendored)
      Out << "  " << printable(Directory) << " is excluded, since it looks like others' code.\n";
  }

  void listNextSteps() {
    std::string Run = "rask-check";
    if (!Given.BuildPath.empty())
      Run += " -p " + shellWord(Given.BuildPath);
    std::string Baseline = shellWord(NameOf(Planned.Root + "/.rask-baseline.json"));
    const std::pair<std::string, StringRef> Steps[] = {
        {Run, "list the findings"},
        {Run + " --format=html >rask.html", "or browse them"},
        {Run + " --write-baseline=" + Baseline, "accept those of today"},
        {Run + " --baseline=" + Baseline, "the gate: fail on a new one"}};
    Out << "\nNext:\n\n";
    for (const auto &[Command, Purpose] : Steps)
      Out << "  " << llvm::left_justify(printable(Command), Steps[2].first.size()) << "  # "
          << Purpose << '\n';
    Out << "\nCommit .rask.json and the baseline. Recipes for GitHub, GitLab and pre-commit are "
           "in\n"
        << printable(recipeDir()) << '\n';
  }

  const Options &Given;
  const Plan &Planned;
  PathNamer NameOf;
  llvm::raw_ostream &Out = llvm::outs();
  ModelSigns Signs;
  /// From the root.
  std::set<std::string> Vendored;
};

} // namespace

llvm::Error initialize(const Options &Given, const Plan &Planned) {
  return Initializer(Given, Planned).run();
}

} // namespace rask
