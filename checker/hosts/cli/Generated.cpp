#include "hosts/cli/Generated.h"

#include "hosts/cli/Database.h"
#include "hosts/cli/ShellWords.h"
#include "support/Files.h"
#include "support/Paths.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Regex.h"

namespace path = llvm::sys::path;
using llvm::StringRef;

namespace rask {

/// Whether a tool makes a file called `Made` from one called `Input`.
static bool isMadeFrom(StringRef Made, StringRef Input) {
  if (StringRef Rest = Input; Rest.consume_front(Made))
    return llvm::is_contained({".in", ".cmake", ".cmake.in", ".meson", ".template"}, Rest);
  StringRef Stem = Made.split('.').first;
  Stem.consume_front("ui_");
  Stem.consume_back("_generated");
  return path::stem(Input) == Stem &&
         llvm::is_contained({".proto", ".capnp", ".fbs", ".thrift", ".idl", ".td", ".ui", ".y",
                             ".yy", ".l", ".ll", ".re", ".rl", ".gperf"},
                            path::extension(Input));
}

std::string GeneratedFiles::ninjaTarget(StringRef File) {
  if (!NinjaRules)
    NinjaRules = readFile(BuildDirectory + "/build.ninja").value_or("");
  for (StringRef Line : llvm::split(*NinjaRules, '\n')) {
    auto [Outputs, Rule] = Line.split(": ");
    if (!Outputs.consume_front("build ") || !Outputs.contains(File) || Rule.starts_with("phony"))
      continue;
    // A `$` begins a variable or an escape, which only Ninja can expand.
    for (StringRef Output : llvm::split(Outputs.take_until([](char C) { return C == '$'; }), ' '))
      if (Output == File || Output.ends_with(("/" + File).str()))
        return Output.str();
  }
  return "";
}

std::string GeneratedFiles::signOfGenerating(StringRef File) {
  if (!ninjaTarget(File).empty())
    return "build.ninja has a rule for it";
  if (!ProjectFiles)
    ProjectFiles = findFiles(Root, [](StringRef Any) { return !isSource(Any) && !isHeader(Any); });
  for (StringRef Input : *ProjectFiles)
    if (isMadeFrom(path::filename(File), path::filename(Input)))
      return ("there is " + pathWithin(Input, Root)).str();
  static const llvm::Regex Telling(
      R"((^|[/_.-])(gen|generated|autogen|config|version)[/_.-]|\.(pb|tab|moc)(\.|$)|(^|/)moc_)");
  return Telling.match(File) ? "by its name" : "";
}

std::string GeneratedFiles::commandToGenerate(StringRef File, const PathNamer &NameOf) {
  std::string Target = ninjaTarget(File), Directory = canonicalPath(BuildDirectory);
  if (Target.empty())
    return "";
  return "ninja " +
         (Directory == canonicalPath(".") ? "" : "-C " + shellWord(NameOf(Directory)) + " ") +
         shellWord(Target);
}

} // namespace rask
