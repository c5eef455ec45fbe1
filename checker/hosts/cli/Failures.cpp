#include "hosts/cli/Failures.h"

#include "hosts/cli/Generated.h"
#include "hosts/cli/Printing.h"
#include "support/Paths.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Regex.h"

namespace path = llvm::sys::path;
using llvm::StringRef;

namespace rask {
namespace {

constexpr size_t MostUnitsNamed = 10;

/// One of Clang's errors, with its stack of includes, its source line and its notes.
struct CompileError {
  std::string Text;
  /// The same for every unit that has this error.
  std::string Key;
  std::string MissingHeader;
};

std::vector<CompileError> splitErrors(StringRef Output) {
  static const llvm::Regex Heading("^([^ ].*:[0-9]+:[0-9]+: )?(fatal )?error: (.*)$"),
      NotFound("^'(.*)' file not found");
  std::vector<CompileError> Errors;
  std::string Includes;
  for (StringRef Line : llvm::split(Output.rtrim('\n'), '\n')) {
    if (Line.starts_with("In file included from ")) {
      Includes += (Line + "\n").str();
      continue;
    }
    llvm::SmallVector<StringRef> Parts, Name;
    if (Heading.match(Line, &Parts) && NotFound.match(Parts.back(), &Name))
      Errors.push_back({"", Parts.back().str(), Name.back().str()});
    else if (!Parts.empty() || (Errors.empty() && !Line.empty()))
      Errors.push_back({"", Line.str(), ""});
    if (!Errors.empty())
      Errors.back().Text += (std::exchange(Includes, "") + Line + "\n").str();
  }
  return Errors;
}

/// The units that fail with one reason and one first error.
struct Group {
  std::string Reason, Errors, MissingHeader;
  std::vector<const Unit *> Units;
};

std::vector<Group> groupFailures(const Plan &Planned, const Results &Checked) {
  std::vector<Group> Groups;
  std::map<std::pair<std::string, std::string>, size_t> Places;
  std::set<std::string> Seen;
  for (auto [Source, Result] : llvm::zip(Planned.Units, Checked.Units)) {
    if (Result.Failure.empty())
      continue;
    std::vector<CompileError> Errors = splitErrors(Result.Errors);
    auto [Place, IsNew] =
        Places.try_emplace({Result.Failure, Errors.empty() ? "" : Errors[0].Key}, Groups.size());
    Group &Like = IsNew ? Groups.emplace_back() : Groups[Place->second];
    Like.Reason = Result.Failure;
    Like.Units.push_back(&Source);
    for (const CompileError &Each : Errors) {
      if (!Seen.insert(Each.Key).second)
        continue;
      Like.Errors += Each.Text;
      if (Like.MissingHeader.empty())
        Like.MissingHeader = Each.MissingHeader;
    }
  }
  return Groups;
}

class Adviser {
public:
  Adviser(const Plan &Planned, const PathNamer &NameOf)
      : Planned(Planned), NameOf(NameOf),
        Build(Planned.Root, path::parent_path(Planned.DatabasePath)) {}

  /// Empty if there is nothing to add to Clang's own words.
  std::string adviseOn(const Group &Failed) {
    const Unit &First = *Failed.Units.front();
    auto LeftOut = Planned.LeftOut.find(First.CanonicalFile);
    if (LeftOut == Planned.LeftOut.end())
      return "";
    if (!llvm::sys::fs::exists(First.File)) {
      std::string Advice = adviseToGenerate(path::filename(First.File));
      return Advice.empty() ? "the database is older than the sources, or the build generates "
                              "this file; configure and build the project again"
                            : Advice;
    }
    if (Failed.MissingHeader.empty())
      return "";
    if (std::string Advice = adviseToGenerate(Failed.MissingHeader); !Advice.empty())
      return Advice;
    if (StringRef Compiler = LeftOut->second.UnaskedCompiler; !Compiler.empty())
      return ("'" + Compiler + "' was not asked where its headers are, since it is not on the " +
              "PATH; if you trust it, put its directory there")
          .str();
    return "if the project builds, add the directory of '" + Failed.MissingHeader +
           "' with '-p BUILD -- -IDIR'; if not, install the package that has it";
  }

private:
  std::string adviseToGenerate(StringRef File) {
    std::string Sign = Build.signOfGenerating(File);
    if (Sign.empty())
      return "";
    std::string Command = Build.commandToGenerate(File, NameOf);
    return ("'" + File + "' looks like a generated file (" + Sign + "); " +
            (Command.empty() ? "build the project first" : "make it with '" + Command + "'"))
        .str();
  }

  const Plan &Planned;
  const PathNamer &NameOf;
  GeneratedFiles Build;
};

std::string listOthers(llvm::ArrayRef<const Unit *> Units, const PathNamer &NameOf) {
  std::vector<std::string> Names;
  for (const Unit *Each : Units.take_front(MostUnitsNamed))
    Names.push_back(NameOf(Each->CanonicalFile));
  if (Units.size() > Names.size())
    Names.push_back("and " + llvm::utostr(Units.size() - Names.size()) +
                    " more, which --format=json lists");
  return llvm::join(Names, ", ");
}

} // namespace

void writeFailures(const Plan &Planned, const Results &Checked, const PathNamer &NameOf,
                   llvm::raw_ostream &Log) {
  Adviser Help(Planned, NameOf);
  const Unit *Broken = nullptr;
  for (const Group &Failed : groupFailures(Planned, Checked)) {
    const Unit &First = *Failed.Units.front();
    Log << Failed.Errors << "rask-check: error: cannot check "
        << printable(NameOf(First.CanonicalFile) + ": " + Failed.Reason) << '\n';
    if (auto Others = llvm::ArrayRef(Failed.Units).drop_front(); !Others.empty())
      Log << "rask-check: error: cannot check " << counted(Others.size(), "more unit")
          << " for the same reason: " << printable(listOthers(Others, NameOf)) << '\n';
    if (std::string Advice = Help.adviseOn(Failed); !Advice.empty())
      Log << "rask-check: note: " << printable(Advice) << '\n';
    if (!Broken && Planned.LeftOut.contains(First.CanonicalFile))
      Broken = &First;
  }
  if (!Broken)
    return;
  StringRef Config = Broken->Setup->Values.Path;
  std::string Top = Config.empty() ? Planned.Root : canonicalPath(path::parent_path(Config));
  Log << "rask-check: note: to go on without a file or a directory, list it in "
      << printable(NameOf(Top + "/.rask.json")) << ", as in \"exclude\": [\""
      << printable(pathWithin(Broken->CanonicalFile, Top)) << "\"]\n";
}

} // namespace rask
