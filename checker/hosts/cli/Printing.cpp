#include "hosts/cli/Printing.h"

#include "hosts/cli/Failures.h"
#include "hosts/cli/RejectedFlags.h"
#include "support/Paths.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Process.h"

using llvm::StringRef;

namespace rask {
namespace {

void writeFindings(Format Output, const RunOutcome &Run, const PathNamer &NameOf) {
  llvm::raw_ostream &Out = llvm::outs();
  switch (Output) {
  case Format::Text:
    return writeText(Run, NameOf, Out);
  case Format::Json:
    return writeJson(Run, Out);
  case Format::Sarif:
    return writeSarif(Run, Out);
  case Format::GitHub:
    return writeGitHub(Run, Out);
  case Format::GitLab:
    return writeGitLab(Run, Out);
  case Format::Html:
    return writeHtml(Run, Out);
  }
}

void noteDroppedFlags(const Plan &Planned, const Results &Checked, llvm::raw_ostream &Log) {
  std::vector<const Unit *> Parsed;
  std::set<std::string> Dropped;
  for (auto [Source, Result] : llvm::zip(Planned.Units, Checked.Units)) {
    if (Source.Failure.empty() && (Result.Failure.empty() || !Result.Errors.empty()))
      Parsed.push_back(&Source);
    if (auto LeftOut = Planned.LeftOut.find(Source.CanonicalFile); LeftOut != Planned.LeftOut.end())
      Dropped.insert(LeftOut->second.Flags.begin(), LeftOut->second.Flags.end());
  }
  std::erase_if(Dropped, std::not_fn(canChangeCode));
  Dropped.merge(rejectedFlags(Parsed));
  if (!Dropped.empty())
    Log << "rask-check: note: left out flags that Clang does not take, and that may change the "
           "code: "
        << printable(llvm::join(Dropped, " ")) << '\n';
}

StringRef howToGetLinearTypes(const Plan &Planned) {
  auto IsConfigured = [](const Unit &Each) { return !Each.Setup->Values.Path.empty(); };
  if (llvm::any_of(Planned.Units, IsConfigured))
    return "mark one with [[rask::linear]], or add to \"models\" in .rask.json; 'rask-check "
           "--init' names the models that apply";
  if (Planned.DatabasePath.empty())
    return "mark one with [[rask::linear]], or turn on a model with --model. In a project, "
           "'rask-check --init' turns on those that apply";
  return "run 'rask-check --init' to turn on the models that apply, or mark a type with "
         "[[rask::linear]]";
}

std::string summary(const Options &Given, const Plan &Planned, const Results &Checked,
                    const RunOutcome &Run) {
  std::string Text = "checked " + counted(Run.Checked, "unit");
  if (Checked.FromCache > 0)
    Text += " (" + llvm::utostr(Checked.FromCache) + " from the cache)";
  size_t Findings = llvm::count_if(Run.Reports, std::mem_fn(&Report::gates));
  StringRef Noun = Run.Baselined > 0 ? "new finding" : "finding";
  Text += ": " + (Findings == 0 ? "no " + Noun.str() + "s" : counted(Findings, Noun));
  if (!Given.WriteBaselinePath.empty() && Run.Baselined > 0)
    Text += ", " + llvm::utostr(Run.Baselined) + " written to " + Given.WriteBaselinePath;
  else if (Run.Baselined > 0)
    Text += ", " + llvm::utostr(Run.Baselined) + " in the baseline";
  std::set<Position> Trusted;
  for (const UnitResult &Result : Checked.Units)
    Trusted.insert(Result.Trusted.begin(), Result.Trusted.end());
  if (!Trusted.empty())
    Text += "; values trusted at " + counted(Trusted.size(), "place");
  if (Planned.Excluded > 0)
    Text += "; " + counted(Planned.Excluded, "unit") + " excluded";
  if (Planned.OtherLanguages > 0)
    Text += "; " + counted(Planned.OtherLanguages, "file") + " not C or C++";
  if (!Run.Failures.empty())
    Text += "; " + counted(Run.Failures.size(), "unit") + " could not be checked";
  return Text;
}

} // namespace

PathNamer namerFor(const Options &Given) {
  std::map<std::string, std::string> Typed;
  for (const std::string &Name : Given.Files)
    Typed.try_emplace(canonicalPath(Name), Name);
  return [Typed, Here = canonicalPath(".")](StringRef Path) {
    auto Found = Typed.find(Path.str());
    return Found != Typed.end() ? Found->second
                                : (Here == "/" ? Path : pathWithin(Path, Here)).str();
  };
}

std::string counted(size_t Count, StringRef Noun) {
  return llvm::utostr(Count) + " " + Noun.str() + (Count == 1 ? "" : "s");
}

void printOutcome(const Options &Given, const Plan &Planned, const Results &Checked,
                  const RunOutcome &Run) {
  bool Plain = !llvm::sys::Process::GetEnv("NO_COLOR").value_or("").empty();
  for (llvm::raw_ostream *Stream : {&llvm::outs(), &llvm::errs()})
    Stream->enable_colors(!Plain && Stream->has_colors());
  PathNamer NameOf = namerFor(Given);
  writeFindings(Given.Output, Run, NameOf);
  llvm::outs().flush();

  llvm::raw_ostream &Log = llvm::errs();
  writeNotices(Run, NameOf, Log);
  writeFailures(Planned, Checked, NameOf, Log);
  noteDroppedFlags(Planned, Checked, Log);
  if (Planned.DatabasePath.empty() && !Given.Flags)
    Log << "rask-check: note: found no compile_commands.json, so used no flags\n";
  if (std::string Found = NameOf(Planned.DatabasePath); Given.BuildPath.empty() && !Found.empty() &&
                                                        Found != "compile_commands.json" &&
                                                        Found != "build/compile_commands.json")
    Log << "rask-check: note: used " << printable(Found) << '\n';
  std::set<std::string> Read = knownFiles(Planned, Checked);
  std::vector<std::string> Unread;
  std::ranges::set_difference(Planned.Unlisted, Read, std::back_inserter(Unread));
  if (!Unread.empty())
    Log << "rask-check: note: left out " << counted(Unread.size(), "source file")
        << " that the database does not have, such as " << printable(NameOf(Unread.front()))
        << '\n';
  if (Run.Checked > 0 && !Run.MetLinearType)
    Log << "rask-check: note: met no linear type; " << howToGetLinearTypes(Planned) << '\n';
  Log << "rask-check: " << summary(Given, Planned, Checked, Run) << '\n';
}

} // namespace rask
