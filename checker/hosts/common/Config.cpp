#include "hosts/common/Config.h"

#include "Engine.h"
#include "hosts/common/Unity.h"
#include "report/NoLint.h"
#include "support/Failure.h"
#include "support/JsonFile.h"
#include "support/Paths.h"
#include "support/Spelling.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/GlobPattern.h"
#include "llvm/Support/Path.h"

namespace path = llvm::sys::path;
using llvm::ArrayRef;
using llvm::Error;
using llvm::StringRef;

namespace rask {
namespace {

constexpr llvm::StringLiteral ConfigName = ".rask.json";

llvm::SmallVector<StringRef> components(StringRef Path) {
  llvm::SmallVector<StringRef> Parts;
  Path.split(Parts, '/', /*MaxSplit=*/-1, /*KeepEmpty=*/false);
  llvm::erase(Parts, ".");
  return Parts;
}

/// Whether `Glob` matches the first components of `Path`.
bool matchesStart(ArrayRef<StringRef> Glob, ArrayRef<StringRef> Path) {
  if (Glob.empty())
    return true;
  if (Path.empty())
    return false;
  if (Glob.front() == "**")
    return matchesStart(Glob.drop_front(), Path) || matchesStart(Glob, Path.drop_front());
  return llvm::cantFail(llvm::GlobPattern::create(Glob.front())).match(Path.front()) &&
         matchesStart(Glob.drop_front(), Path.drop_front());
}

bool matchesGlob(StringRef Glob, StringRef Directory, StringRef File) {
  llvm::SmallVector<StringRef> Parts = components(Glob);
  if (Glob.starts_with("/"))
    return matchesStart(Parts, components(File));
  for (; !Parts.empty() && Parts.front() == ".."; Parts.erase(Parts.begin()))
    Directory = path::parent_path(Directory);
  // As in .gitignore, a bare name matches at any depth.
  if (!Glob.rtrim('/').contains('/'))
    Parts.insert(Parts.begin(), "**");
  StringRef Relative = pathWithin(File, Directory);
  return Relative != File && matchesStart(Parts, components(Relative));
}

Error addExclusion(Config &Settings, StringRef Glob) {
  if (Glob.trim().empty())
    return failure("the path is empty");
  if (Glob.starts_with("!"))
    return failure("'" + Glob + "': a pattern cannot be negated");
  if (Glob.contains('\\'))
    return failure("'" + Glob + "': separate directories with '/'");
  for (StringRef Part : components(Glob))
    if (Error Bad = llvm::GlobPattern::create(Part).takeError())
      return failure("'" + Glob + "': " + llvm::toString(std::move(Bad)));
  Settings.Exclude.push_back(Glob.str());
  return Error::success();
}

Error addModel(Config &Settings, StringRef Name, StringRef Directory) {
  std::string Model = Name.str();
  if (!llvm::is_contained(optInModelNames(), Name)) {
    Model = absolutePath(Name, Directory);
    if (!llvm::sys::fs::exists(Model) || llvm::sys::fs::is_directory(Model))
      return failure(Name.contains('/') || Name.contains('.')
                         ? "cannot find the model file '" + Model + "'"
                         : unknownName("model", Name, optInModelNames()));
    Model = canonicalPath(Model);
  }
  if (!llvm::is_contained(Settings.Models, Model))
    Settings.Models.push_back(Model);
  return Error::success();
}

Error addDisabled(Config &Settings, StringRef Glob) {
  std::vector<StringRef> Names;
  bool Matched = false;
  for (const FindingInfo &Info : catalogue()) {
    Names.push_back(Info.Name);
    if (matchesCheckGlob(Glob, Info.Name)) {
      Settings.Disabled.insert(Info.Id);
      Matched = true;
    }
  }
  return Matched ? Error::success() : failure(unknownName("finding", Glob, Names));
}

using StringReader = llvm::function_ref<Error(StringRef)>;

Error readString(const JsonFile &File, const JsonFile::Pointer &At, StringReader Read) {
  if (!File.root().contains(At))
    return Error::success();
  const auto *Text = File.root()[At].get_ptr<const std::string *>();
  if (!Text)
    return File.errorAt(At, "expected a string");
  if (Error Bad = Read(*Text))
    return File.errorAt(At, llvm::toString(std::move(Bad)));
  return Error::success();
}

Error readStrings(const JsonFile &File, const std::string &Key, StringReader Read) {
  JsonFile::Pointer At = JsonFile::Pointer() / Key;
  if (!File.root().contains(At))
    return Error::success();
  if (!File.root()[At].is_array())
    return File.errorAt(At, "'" + Key + "' must be an array of strings");
  for (size_t I = 0; I < File.root()[At].size(); ++I)
    if (Error Bad = readString(File, At / I, Read))
      return Bad;
  return Error::success();
}

Error readSettings(Config &Settings) {
  llvm::Expected<JsonFile> File = JsonFile::read(Settings.Path);
  if (!File)
    return File.takeError();
  JsonFile::Pointer Top;
  if (Error Bad = File->checkKeys(
          Top, {"exceptions", "discipline", "models", "exclude", "disable", "version", "$schema"}))
    return Bad;
  if (File->root().contains("version") && File->root()["version"] != 1)
    return File->errorAt(Top / "version", "unsupported version; this release reads version 1");
  if (Error Bad = readString(*File, Top / "exceptions", [&](StringRef Name) {
        return parseExceptionMode(Name).moveInto(Settings.Exceptions);
      }))
    return Bad;
  if (Error Bad = readString(*File, Top / "discipline", [&](StringRef Name) {
        return parseDiscipline(Name).moveInto(Settings.OfMarks);
      }))
    return Bad;
  if (Error Bad = readStrings(*File, "models", [&](StringRef Name) {
        return addModel(Settings, Name, path::parent_path(Settings.Path));
      }))
    return Bad;
  if (Error Bad = readStrings(*File, "exclude",
                              [&](StringRef Glob) { return addExclusion(Settings, Glob); }))
    return Bad;
  return readStrings(*File, "disable", [&](StringRef Glob) { return addDisabled(Settings, Glob); });
}

} // namespace

bool Config::excludes(StringRef File) const {
  if (Exclude.empty())
    return false;
  if (std::vector<std::string> Members = unityMembers(File); !Members.empty())
    return llvm::all_of(Members, [&](StringRef Member) { return excludes(Member); });
  StringRef Directory = path::parent_path(Path);
  std::string RealDirectory = canonicalPath(Directory), RealFile = canonicalPath(File);
  return llvm::any_of(Exclude, [&](StringRef Glob) {
    return matchesGlob(Glob, Directory, File) || matchesGlob(Glob, RealDirectory, RealFile);
  });
}

std::string findConfig(StringRef Source) {
  std::vector<std::string> Members = unityMembers(Source);
  if (!Members.empty())
    Source = Members.front();
  std::string Found = findUpwards(path::parent_path(Source), ConfigName);
  if (!Found.empty())
    return Found;
  std::string Real = canonicalPath(Source);
  return Real == Source ? "" : findUpwards(path::parent_path(Real), ConfigName);
}

llvm::Expected<Config> readConfig(StringRef Path, const ConfigOverrides &Overrides) {
  Config Settings;
  Settings.Path = Path;
  Settings.Exceptions = ExceptionMode::Visible;
  if (!Path.empty())
    if (Error Bad = readSettings(Settings))
      return Bad;
  Settings.Exceptions = Overrides.Exceptions.value_or(Settings.Exceptions);
  Settings.OfMarks = Overrides.OfMarks.value_or(Settings.OfMarks);
  Settings.Wanted = Overrides.Wanted;
  // Marks are suggested from what the gradual discipline infers.
  if (Settings.Wanted.Marks)
    Settings.OfMarks = Discipline::Gradual;
  for (const std::string &Name : Overrides.Models)
    if (Error Bad = addModel(Settings, Name, /*Directory=*/""))
      return Bad;
  return Settings;
}

llvm::Expected<ExceptionMode> parseExceptionMode(StringRef Name) {
  if (Name == "visible")
    return ExceptionMode::Visible;
  if (Name == "strict")
    return ExceptionMode::Strict;
  return failure(unknownName("exception mode", Name, {"visible", "strict"}));
}

llvm::Expected<Discipline> parseDiscipline(StringRef Name) {
  if (Name == "full")
    return Discipline::Full;
  if (Name == "gradual")
    return Discipline::Gradual;
  return failure(unknownName("discipline", Name, {"full", "gradual"}));
}

} // namespace rask
