#include "report/Baseline.h"

#include "report/JsonText.h"
#include "support/Digest.h"
#include "support/Failure.h"
#include "support/Files.h"
#include "support/JsonFile.h"
#include "support/Paths.h"
#include "support/Spelling.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

#include <map>

using llvm::StringRef;

namespace rask {
namespace {

constexpr int Version = 1;

struct Field {
  const char *Name;
  std::string BaselineEntry::*Member;
};
constexpr Field Fields[] = {
    {"file", &BaselineEntry::File},
    {"function", &BaselineEntry::Function},
    {"variable", &BaselineEntry::Variable},
    {"id", &BaselineEntry::Id},
    {"fingerprint", &BaselineEntry::Fingerprint},
    {"context", &BaselineEntry::Context},
    {"shape", &BaselineEntry::Shape},
};

llvm::Expected<BaselineEntry> readEntry(const JsonFile &File, const JsonFile::Pointer &At) {
  llvm::SmallVector<StringRef> Names;
  for (const Field &Each : Fields)
    Names.push_back(Each.Name);
  if (llvm::Error Bad = File.checkKeys(At, Names))
    return Bad;
  BaselineEntry Entry;
  const nlohmann::json &Object = File.root()[At];
  for (const auto &[Name, Member] : Fields) {
    if (!Object.contains(Name) || !Object[Name].is_string())
      return File.errorAt(At / Name, llvm::Twine("'") + Name + "' must be a string");
    Entry.*Member = Object[Name].get<std::string>();
  }
  if (findingNamed(Entry.Id))
    return Entry;
  Names.clear();
  for (const FindingInfo &Info : catalogue())
    Names.push_back(Info.Name);
  return File.errorAt(At / "id", unknownName("finding", Entry.Id, Names));
}

/// Whether `Text` has the word `Name` other than in a call or a plain declaration.
bool mayDefine(StringRef Text, StringRef Name) {
  if (Name.empty())
    return !Text.empty();
  auto IsWord = [](char C) { return llvm::isAlnum(C) || C == '_'; };
  for (size_t At = Text.find(Name); At != StringRef::npos; At = Text.find(Name, At + 1)) {
    StringRef Rest = Text.drop_front(At + Name.size());
    if ((At > 0 && IsWord(Text[At - 1])) || (!Rest.empty() && IsWord(Rest.front())))
      continue;
    if (Rest = Rest.ltrim(); !Rest.consume_front("("))
      return true;
    for (int Depth = 1; Depth > 0 && !Rest.empty(); Rest = Rest.drop_front())
      Depth += (Rest.front() == '(') - (Rest.front() == ')');
    if (Rest.ltrim().find_first_of(";),.") != 0)
      return true;
  }
  return false;
}

llvm::Expected<Baseline> readEntries(llvm::Expected<JsonFile> File) {
  if (!File)
    return File.takeError();
  const nlohmann::json &Root = File->root();
  JsonFile::Pointer Top, List = Top / "findings";
  if (Root.is_object() && (!Root.contains("version") || Root["version"] != Version))
    return File->errorAt(Top / "version", "this release reads baselines with \"version\": 1");
  if (llvm::Error Bad = File->checkKeys(Top, {"version", "findings"}))
    return Bad;
  if (!Root.contains(List) || !Root[List].is_array())
    return File->errorAt(List, "'findings' must be an array");
  Baseline Entries;
  for (size_t I = 0; I < Root[List].size(); ++I)
    if (!Root[List / I].is_null())
      if (llvm::Error Bad = readEntry(*File, List / I).moveInto(Entries.emplace_back()))
        return Bad;
  return Entries;
}

/// `Text` with the first side of each merge conflict in place of the conflict.
std::string withoutConflicts(StringRef Text) {
  std::string Kept;
  bool Keeping = true;
  for (StringRef Line : llvm::split(Text, '\n')) {
    if (Line.starts_with("|||||||") || Line.starts_with("======="))
      Keeping = false;
    else if (Line.starts_with("<<<<<<<") || Line.starts_with(">>>>>>>"))
      Keeping = true;
    else if (Keeping)
      Kept += Line.str() + '\n';
  }
  return Kept;
}

/// Pairs entries with reports in rounds, from the surest likeness to the loosest.
class Matcher {
public:
  Matcher(const Baseline &Entries, llvm::ArrayRef<Report> Reports, StringRef Root,
          const std::set<std::string> &ProjectFiles)
      : Old(Entries), Spent(Entries.size()), Root(Root), ProjectFiles(ProjectFiles) {
    for (const Report &Found : Reports)
      New.push_back(BaselineEntry::of(Found, Root));
    Result.Accepted.resize(New.size(), Likeness::None);
  }

  BaselineMatch match() {
    using E = BaselineEntry;
    auto Always = [](const E &, const E &) { return true; };
    pairUp(Likeness::Exact, {&E::Fingerprint, &E::File, &E::Shape}, Always);
    pairUp(Likeness::Edited, {&E::Fingerprint, &E::File, &E::Context}, Always);
    // The function has gone to another file.
    auto Moved = [&](const E &Was, const E &) { return !holds(Was.File, Was.Function); };
    pairUp(Likeness::Loose, {&E::Fingerprint, &E::Shape}, [&](const E &Was, const E &Is) {
      return Moved(Was, Is) || !ProjectFiles.contains(absolutePath(Was.File, Root));
    });
    pairUp(Likeness::Loose, {&E::Fingerprint, &E::Context}, Moved);
    // The variable or the function has a new name, and nothing else in the function has changed.
    pairUp(Likeness::Loose, {&E::Shape, &E::Function, &E::File}, Always);
    pairUp(Likeness::Loose, {&E::Shape}, [&](const E &Was, const E &Is) {
      return Moved(Was, Is) && (Was.Function == Is.Function || !holds(Is.File, Was.Function));
    });
    for (size_t I = 0; I < Old.size(); ++I)
      if (!Spent[I])
        Result.Spare.push_back({Old[I], !holds(Old[I].File, Old[I].Function)});
    return std::move(Result);
  }

private:
  void pairUp(Likeness Grade, llvm::ArrayRef<std::string BaselineEntry::*> Alike,
              llvm::function_ref<bool(const BaselineEntry &, const BaselineEntry &)> Allowed) {
    auto KeyOf = [&](const BaselineEntry &Entry) {
      return digestAll(llvm::map_range(Alike, [&](auto Part) { return StringRef(Entry.*Part); }));
    };
    std::map<std::string, std::vector<size_t>> Waiting;
    for (size_t I = 0; I < Old.size(); ++I)
      if (!Spent[I])
        Waiting[KeyOf(Old[I])].push_back(I);
    for (size_t J = 0; J < New.size(); ++J) {
      if (Result.Accepted[J] != Likeness::None)
        continue;
      std::vector<size_t> &Candidates = Waiting[KeyOf(New[J])];
      auto Match = llvm::find_if(Candidates, [&](size_t I) { return Allowed(Old[I], New[J]); });
      if (Match == Candidates.end())
        continue;
      Spent[*Match] = true;
      Result.Accepted[J] = Grade;
      Candidates.erase(Match);
    }
  }

  bool holds(const std::string &File, StringRef Function) {
    auto [Entry, IsNew] = Contents.try_emplace(File);
    if (IsNew)
      Entry->second = readFile(absolutePath(File, Root)).value_or("");
    return mayDefine(Entry->second, Function.substr(Function.rfind(':') + 1));
  }

  const Baseline &Old;
  Baseline New;
  std::vector<bool> Spent;
  BaselineMatch Result;
  StringRef Root;
  const std::set<std::string> &ProjectFiles;
  std::map<std::string, std::string> Contents;
};

} // namespace

BaselineEntry BaselineEntry::of(const Report &Found, StringRef Root) {
  return {pathWithin(Found.At.File, Root).str(),
          Found.Function,
          Found.Variable,
          describe(Found.Id).Name.str(),
          Found.Key.Fingerprint,
          Found.Key.Context,
          Found.Key.Shape};
}

llvm::Expected<Baseline> readBaseline(StringRef Path) { return readEntries(JsonFile::read(Path)); }

llvm::Expected<Baseline> readBaselineToReplace(StringRef Path, bool KeepsEntries) {
  namespace fs = llvm::sys::fs;
  std::string Directory = llvm::sys::path::parent_path(canonicalPath(Path)).str();
  if (std::error_code Fault = fs::access(Directory + "/", fs::AccessMode::Write))
    return failure(Path + ": cannot write: " + Fault.message());
  if (!fs::exists(Path))
    return Baseline();
  std::optional<std::string> Text = readFile(Path);
  if (!Text)
    return failure(Path + ": not replaced, because it is not a file that can be read");
  if (StringRef(*Text).trim().empty())
    return Baseline();
  llvm::Expected<Baseline> Entries = readEntries(JsonFile::parse(*Text, Path));
  if (Entries)
    return Entries;
  std::string Cause = llvm::toString(Entries.takeError());
  if (!llvm::expectedToOptional(readEntries(JsonFile::parse(withoutConflicts(*Text), Path))))
    return failure(Path + ": not replaced, because it is not a baseline (" + Cause +
                   "). Name another file, or delete this one first.");
  if (KeepsEntries)
    return failure(Cause + "; resolve it, or write the baseline from the whole project");
  return Baseline();
}

llvm::Error writeBaseline(StringRef Path, Baseline Entries) {
  llvm::sort(Entries);
  // The closing null lets every entry end in a comma, so that any line can come or go in a merge.
  std::string Text = "{\n  \"version\": " + llvm::itostr(Version) + ",\n  \"findings\": [\n";
  for (const BaselineEntry &Entry : Entries) {
    JsonValue Object;
    for (const auto &[Name, Member] : Fields)
      Object[Name] = Entry.*Member;
    Text += "    " + jsonText(Object, /*Indent=*/-1) + ",\n";
  }
  return replaceFile(Path, Text + "    null\n  ]\n}\n");
}

BaselineMatch matchBaseline(const Baseline &Entries, llvm::ArrayRef<Report> Reports, StringRef Root,
                            const std::set<std::string> &ProjectFiles) {
  return Matcher(Entries, Reports, Root, ProjectFiles).match();
}

} // namespace rask
