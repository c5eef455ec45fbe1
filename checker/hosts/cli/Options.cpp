#include "hosts/cli/Options.h"

#include "support/Failure.h"
#include "support/Spelling.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Format.h"

using llvm::Error;
using llvm::StringRef;

namespace rask {
namespace {

template <bool Options::*Member> Error enable(Options &Into, StringRef) {
  Into.*Member = true;
  return Error::success();
}

template <bool WantedEdits::*Member> Error want(Options &Into, StringRef) {
  Into.Overrides.Wanted.*Member = true;
  return Error::success();
}

template <std::string Options::*Member> Error setPath(Options &Into, StringRef Value) {
  if (Value == "-")
    return failure("'-' does not stand for a standard stream here; give a path");
  Into.*Member = Value;
  return Error::success();
}

template <unsigned Options::*Member> Error setNumber(Options &Into, StringRef Value) {
  if (Value.getAsInteger(10, Into.*Member))
    return failure("'" + Value + "' is not a whole number");
  return Error::success();
}

Error setExceptions(Options &Into, StringRef Value) {
  return parseExceptionMode(Value).moveInto(Into.Overrides.Exceptions);
}

Error setDiscipline(Options &Into, StringRef Value) {
  return parseDiscipline(Value).moveInto(Into.Overrides.OfMarks);
}

Error addModel(Options &Into, StringRef Value) {
  llvm::SmallVector<StringRef> Names;
  Value.split(Names, ',', /*MaxSplit=*/llvm::sys::fs::exists(Value) ? 0 : -1);
  if (llvm::is_contained(Names, ""))
    return failure("'" + Value + "' has an empty name");
  Into.Overrides.Models.insert(Into.Overrides.Models.end(), Names.begin(), Names.end());
  return Error::success();
}

Error setFormat(Options &Into, StringRef Value) {
  // In the order of Format.
  const StringRef Names[] = {"text", "json", "sarif", "github", "gitlab", "html"};
  if (!llvm::is_contained(Names, Value))
    return failure(unknownName("format", Value, Names));
  Into.Output = static_cast<Format>(llvm::find(Names, Value) - Names);
  return Error::success();
}

Error setShard(Options &Into, StringRef Value) {
  auto [Index, Count] = Value.split('/');
  if (Index.getAsInteger(10, Into.Shard) || Count.getAsInteger(10, Into.ShardCount) ||
      Into.Shard < 1 || Into.Shard > Into.ShardCount)
    return failure("'" + Value + "' is not I/N with I from 1 to N");
  return Error::success();
}

struct OptionInfo {
  StringRef Name;
  /// Empty if the option takes no value.
  StringRef Value;
  /// Empty for a second name of an option.
  StringRef Help;
  Error (*Apply)(Options &, StringRef);
};

constexpr OptionInfo Table[] = {
    {"--init", "", "write .rask.json with the models that apply", enable<&Options::Init>},
    {"-p", "BUILD", "compile_commands.json, or its directory", setPath<&Options::BuildPath>},
    {"--cmake-target", "NAME", "check only the files of this target", setPath<&Options::Target>},
    {"-j", "N", "units to check at once (default: one for each core)", setNumber<&Options::Jobs>},
    {"--exceptions", "MODE", "visible (default) or strict", setExceptions},
    {"--discipline", "NAME", "for marked types: full (default) or gradual", setDiscipline},
    {"--model", "NAME|FILE", "add library models, with commas between them", addModel},
    {"--format", "FORMAT", "text (default), html, json, sarif, github or gitlab", setFormat},
    {"--root", "DIR", "where the paths in reports and baselines start", setPath<&Options::Root>},
    {"--baseline", "FILE", "accept the findings listed in FILE", setPath<&Options::BaselinePath>},
    {"--write-baseline", "FILE", "list the present findings in FILE",
     setPath<&Options::WriteBaselinePath>},
    {"--write-summaries", "FILE", "write what was inferred as a model for the other hosts",
     setPath<&Options::WriteSummariesPath>},
    {"--no-cross-unit", "", "infer within each unit only", enable<&Options::NoCrossUnit>},
    {"--shard", "I/N", "check part I of N, counting from 1", setShard},
    {"--timeout", "SECONDS", "limit for each unit (default: 600; 0 for none)",
     setNumber<&Options::TimeoutSeconds>},
    {"--cache-dir", "DIR", "where to keep results (default: BUILD/.rask-cache)",
     setPath<&Options::CacheDir>},
    {"--cache-limit", "MIB", "the most that the cache may hold (default: 1024)",
     setNumber<&Options::CacheMebibytes>},
    {"--no-cache", "", "neither read nor keep results", enable<&Options::NoCache>},
    {"--fix", "", "apply the fix-its that are safe", enable<&Options::Fix>},
    {"--fix-leaks", "", "add the missing releases, where that is safe",
     want<&WantedEdits::ForLeaks>},
    {"--suggest", "", "propose the marks that the full discipline needs",
     want<&WantedEdits::Marks>},
    {"--explain", "", "also show which guards run, and where values are trusted",
     enable<&Options::Explain>},
    {"--list-unmatched-models", "", "list the entries of model files that name nothing",
     enable<&Options::ListUnmatchedModels>},
    {"--dump-ir", "", "print the ownership IR of each function", enable<&Options::DumpIR>},
    {"--dump-summaries", "", "print what each function was inferred to do",
     enable<&Options::DumpSummaries>},
    {"--full-parse", "", "parse every unit by itself, and skip nothing",
     enable<&Options::FullParse>},
    {"--stats", "", "say how much was parsed, shared and skipped", enable<&Options::Stats>},
    {"--version", "", "print the version", enable<&Options::Version>},
    {"--help", "", "print this help", enable<&Options::Help>},
    {"--jobs", "N", "", setNumber<&Options::Jobs>},
    {"-h", "", "", enable<&Options::Help>},
};

/// Reads the option that `Rest` begins with, and drops it and its value from `Rest`.
Error readOption(llvm::ArrayRef<const char *> &Rest, Options &Into) {
  StringRef Argument = Rest.front();
  Rest = Rest.drop_front();
  auto [Name, Value] = Argument.split('=');
  bool HasValue = Name != Argument;
  if (Name == "-j" && !HasValue && (Rest.empty() || !llvm::isDigit(Rest.front()[0])))
    return Error::success();
  if (Name.size() > 2 && Name.starts_with("-j") && llvm::isDigit(Name[2]))
    std::tie(Name, Value, HasValue) = std::tuple("-j", Argument.drop_front(2), true);

  // Clang's tools take one dash or two.
  const OptionInfo *Info = llvm::find_if(
      Table, [&](const OptionInfo &Each) { return Each.Name.ltrim('-') == Name.ltrim('-'); });
  if (Info == std::end(Table)) {
    auto Names = llvm::to_vector(llvm::map_range(Table, [](auto &Each) { return Each.Name; }));
    if (nearestName(Name, Names))
      return failure(unknownName("option", Name, Names));
    return failure("unknown option '" + Name + "'; see --help. Compiler flags go after '--'.");
  }
  if (Info->Value.empty() && HasValue)
    return failure(Info->Name + " takes no value");
  if (!Info->Value.empty() && !HasValue && !Rest.empty() && Rest.front()[0] != '-') {
    Value = Rest.front();
    Rest = Rest.drop_front();
  }
  if (!Info->Value.empty() && Value.empty())
    return failure(Info->Name + " needs a value: " + Info->Value);
  if (Error Bad = Info->Apply(Into, Value))
    return failure(Info->Name + ": " + llvm::toString(std::move(Bad)));
  return Error::success();
}

} // namespace

llvm::Expected<Options> parseOptions(llvm::ArrayRef<const char *> Arguments) {
  Options Parsed;
  while (!Arguments.empty() && StringRef(Arguments.front()) != "--") {
    if (Arguments.front()[0] != '-') {
      Parsed.Files.emplace_back(Arguments.front());
      Arguments = Arguments.drop_front();
    } else if (Error Bad = readOption(Arguments, Parsed)) {
      return Bad;
    }
  }
  if (!Arguments.empty())
    Parsed.Flags.emplace(Arguments.begin() + 1, Arguments.end());
  for (StringRef Flag : Arguments)
    for (const OptionInfo &Info : Table)
      if (Flag.starts_with("--") && Flag.split('=').first == Info.Name)
        return failure(Info.Name + " is an option of rask-check; put it before '--'");
  if (llvm::is_contained(Parsed.Files, ""))
    return failure("a file name is empty");
  if (Parsed.Init && (!Parsed.Files.empty() || Parsed.Flags))
    return failure("--init takes no files and no flags; it reads compile_commands.json");
  if (Parsed.dumps() && Parsed.Output != Format::Text)
    return failure(llvm::Twine(Parsed.DumpIR ? "--dump-ir" : "--dump-summaries") +
                   " needs --format=text");
  return Parsed;
}

void writeHelp(llvm::raw_ostream &Out) {
  Out << "usage: rask-check [OPTION...] [-p BUILD] [FILE...] [-- FLAGS]\n\n"
         "Checks that each value of a linear type is consumed exactly once.\n"
         "With no FILE, checks every C and C++ file in compile_commands.json.\n"
         "With FLAGS and no -p, compiles each FILE with FLAGS alone.\n"
         "In a new project, begin with --init.\n\n";
  for (const OptionInfo &Info : Table) {
    if (Info.Help.empty())
      continue;
    StringRef Joint = Info.Value.empty() ? "" : Info.Name.starts_with("--") ? "=" : " ";
    Out << "  " << llvm::left_justify((Info.Name + Joint + Info.Value).str(), 26) << Info.Help
        << '\n';
  }
  Out << "\nExits 0 when clean, 1 on findings, and 2 when anything could not be checked.\n";
}

} // namespace rask
