// Edits are tried in batches. Each batch that passes is kept, and the findings of its trial, whose
// edits fit the new text, make up the next.

#include "hosts/cli/Fixes.h"

#include "support/Failure.h"
#include "support/Files.h"

using llvm::ArrayRef;
using llvm::StringRef;

namespace rask {
namespace {

/// A file and a function in it.
using Owner = std::pair<std::string, std::string>;
/// What a finding is known by while the text around it changes.
using Key = std::tuple<std::string, std::string, std::string>;

Owner ownerOf(const Report &Found) { return {Found.At.File, Found.Function}; }
Key keyOf(const Report &Found) { return {Found.At.File, Found.Key.Fingerprint, Found.Key.Context}; }

enum class Mending { Marks, Copies, Leaks };

Mending mendingOf(const Report &Found) {
  if (isLeak(Found.Id))
    return Mending::Leaks;
  return Found.Id == FindingId::Suggest ? Mending::Marks : Mending::Copies;
}

/// Whether an edit must not add such a finding. A mark or a move lets the checker see more, so
/// either may bring to light a leak that was there all along.
bool isHarm(const Report &Found, Mending Doing) {
  switch (Doing) {
  case Mending::Marks:
    return Found.Id == FindingId::Annotation;
  case Mending::Copies:
    return Found.Id == FindingId::UseAfterConsume || Found.Id == FindingId::DoubleConsume;
  case Mending::Leaks:
    return Found.gates();
  }
  llvm_unreachable("unknown kind of edit");
}

/// Edits that touch clash too, since the order of two insertions at one place is unknown. Several
/// fixes may want the very same `#include`, though.
bool clash(const Edit &X, ArrayRef<Edit> InSameFile) {
  return llvm::any_of(InSameFile, [&](const Edit &Y) {
    return X.Offset <= Y.Offset + Y.Length && Y.Offset <= X.Offset + X.Length &&
           (X != Y || !X.Text.starts_with("#include"));
  });
}

std::vector<Report> reportsOf(ArrayRef<UnitResult> Units) {
  std::vector<ArrayRef<Report>> All;
  for (const UnitResult &Result : Units)
    All.emplace_back(Result.Reports);
  return mergeReports(All);
}

class Fixer {
public:
  explicit Fixer(const FixRequest &Request)
      : Request(Request), Latest(Request.Checked.Units), Reports(reportsOf(Latest)) {
    std::set<std::tuple<Position, FindingId, StringRef>> Open;
    for (const Report &Found : Request.Reports)
      Open.emplace(Found.At, Found.Id, Found.Variable);
    for (const Report &Found : Reports)
      if (!Open.contains({Found.At, Found.Id, Found.Variable}))
        Accepted.insert(keyOf(Found));
  }

  void mend(Mending What);
  llvm::Error write() const;
  FixCount count() const { return Count; }

private:
  using Batch = std::vector<const Report *>;

  bool isWanted(const Report &Found) const {
    return mendingOf(Found) == Doing && !Accepted.contains(keyOf(Found));
  }
  Batch choose(size_t Limit);
  bool fits(const Edit &Change);
  EditedFiles edited(const Batch &Chosen) const;
  std::vector<size_t> readersOf(const Batch &Chosen) const;
  /// The functions that have gained a finding, or have kept one that was to go.
  std::set<Owner> harmed(const Batch &Chosen, ArrayRef<Report> After) const;
  /// Keeps the batch, or blames some of it. Returns false if it can do neither.
  bool settle(const Batch &Chosen);

  const FixRequest &Request;
  Mending Doing = Mending::Marks;
  EditedFiles Originals, Texts;
  /// What the units give with `Texts`.
  std::vector<UnitResult> Latest;
  std::vector<Report> Reports;
  std::set<Key> Accepted;
  /// What has failed its trial since its function last changed.
  std::map<Owner, std::set<std::pair<Key, unsigned>>> Refused;
  /// The functions whose edits have to be tried one at a time.
  std::set<Owner> Delicate;
  FixCount Count;
};

} // namespace

/// Whether the line that an edit changes is still as it was checked.
bool Fixer::fits(const Edit &Change) {
  auto [Entry, IsNew] = Texts.try_emplace(Change.Begin.File);
  if (IsNew)
    Entry->second = Originals[Change.Begin.File] = readFile(Change.Begin.File).value_or("");
  StringRef Text = Entry->second;
  return Change.Offset + Change.Length <= Text.size() &&
         Text.substr(Change.Offset + 1 - Change.Begin.Column).starts_with(Change.Begin.Source);
}

Fixer::Batch Fixer::choose(size_t Limit) {
  Batch Chosen;
  std::set<Owner> Taken;
  std::map<StringRef, std::vector<Edit>> Edits;
  for (const Report &Found : Reports) {
    if (Chosen.size() == Limit || Found.Fix.empty() || !isWanted(Found) ||
        Refused[ownerOf(Found)].contains({keyOf(Found), Found.Occurrence}) ||
        (Delicate.contains(ownerOf(Found)) && Taken.contains(ownerOf(Found))) ||
        llvm::any_of(Found.Fix, [&](const Edit &Change) {
          return !fits(Change) || clash(Change, Edits[Change.Begin.File]);
        }))
      continue;
    Chosen.push_back(&Found);
    Taken.insert(ownerOf(Found));
    for (const Edit &Change : Found.Fix)
      Edits[Change.Begin.File].push_back(Change);
  }
  return Chosen;
}

EditedFiles Fixer::edited(const Batch &Chosen) const {
  std::map<std::pair<StringRef, unsigned>, const Edit *> InOrder;
  for (const Report *Found : Chosen)
    for (const Edit &Change : Found->Fix)
      InOrder[{Change.Begin.File, Change.Offset}] = &Change;
  EditedFiles Edited = Texts;
  for (const auto &[Where, Change] : llvm::reverse(InOrder))
    Edited[Change->Begin.File].replace(Change->Offset, Change->Length, Change->Text);
  return Edited;
}

/// The indices of the units that read a file which the batch changes.
std::vector<size_t> Fixer::readersOf(const Batch &Chosen) const {
  std::set<StringRef> Changed;
  for (const Report *Found : Chosen)
    for (const Edit &Change : Found->Fix)
      Changed.insert(Change.Begin.File);
  std::vector<size_t> Readers;
  for (auto [Index, Result] : llvm::enumerate(Request.Checked.Units))
    if (llvm::any_of(Result.UserFiles, [&](StringRef File) { return Changed.contains(File); }))
      Readers.push_back(Index);
  return Readers;
}

std::set<Owner> Fixer::harmed(const Batch &Chosen, ArrayRef<Report> After) const {
  // For each function and fingerprint, how many more findings there are than there should be.
  std::map<std::pair<Owner, StringRef>, int> Excess;
  for (const Report *Found : Chosen)
    ++Excess[{ownerOf(*Found), Found->Key.Fingerprint}];
  for (auto [All, Amount] : {std::pair(After, 1), std::pair(ArrayRef(Reports), -1)})
    for (const Report &Found : All)
      if (std::pair<Owner, StringRef> Where(ownerOf(Found), Found.Key.Fingerprint);
          isHarm(Found, Doing) || Excess.contains(Where))
        Excess[Where] += Amount;
  std::set<Owner> Harmed;
  for (const auto &[Where, Amount] : Excess)
    if (Amount > 0)
      Harmed.insert(Where.first);
  return Harmed;
}

bool Fixer::settle(const Batch &Chosen) {
  std::vector<size_t> Readers = readersOf(Chosen);
  std::vector<Unit> Trials;
  Trials.reserve(Readers.size());
  for (size_t Index : Readers)
    Trials.push_back(Request.Units[Index]);
  EditedFiles Edited = edited(Chosen);
  // A move can fail to compile deep inside a library's template.
  Results Tried = Request.Recheck(Trials, Edited, /*FullParse=*/Doing == Mending::Copies);
  std::vector<UnitResult> Units = Latest;
  bool Compiles = !Readers.empty();
  for (auto [Index, Result] : llvm::zip(Readers, Tried.Units)) {
    Compiles &= Result.Failure.empty();
    Units[Index] = std::move(Result);
  }
  std::vector<Report> After = reportsOf(Units);
  std::set<Owner> Harmed = Compiles ? harmed(Chosen, After) : std::set<Owner>();
  if (Compiles && Harmed.empty()) {
    for (const Report *Found : Chosen)
      Refused.erase(ownerOf(*Found));
    Count.Applied += Chosen.size();
    Texts = std::move(Edited);
    Latest = std::move(Units);
    Reports = std::move(After);
    return true;
  }

  std::map<Owner, Batch> Blamed;
  for (const Report *Found : Chosen)
    if (Chosen.size() == 1 || Harmed.contains(ownerOf(*Found)))
      Blamed[ownerOf(*Found)].push_back(Found);
  for (const auto &[Where, Own] : Blamed)
    if (Own.size() == 1)
      Refused[Where].insert({keyOf(*Own.front()), Own.front()->Occurrence});
    else
      Delicate.insert(Where);
  return !Blamed.empty();
}

void Fixer::mend(Mending What) {
  Doing = What;
  // A failure that points at no edit, such as a compile error, is found by halving the batch.
  for (size_t Limit = Reports.size();;) {
    Batch Chosen = choose(Limit);
    if (Chosen.empty())
      break;
    Limit = settle(Chosen) ? std::max(Limit, 2 * Chosen.size()) : Chosen.size() / 2;
  }
  for (const Report &Found : Reports)
    if (isWanted(Found) && (What == Mending::Leaks || !Found.Fix.empty()))
      ++(Found.Fix.empty() ? Count.Unmendable : Count.Refused);
}

llvm::Error Fixer::write() const {
  EditedFiles Changed = Texts;
  std::erase_if(Changed, [&](const auto &File) { return File.second == Originals.at(File.first); });
  for (const auto &[Path, Text] : Changed)
    if (readFile(Path) != Originals.at(Path))
      return failure(Path + ": the file changed during the run, so nothing was fixed");
  for (const auto &[Path, Text] : Changed)
    if (llvm::Error Bad = replaceFile(Path, Text))
      return Bad;
  return llvm::Error::success();
}

llvm::Expected<FixCount> applyFixes(const FixRequest &Request) {
  Fixer Trials(Request);
  for (Mending What : {Mending::Marks, Mending::Copies, Mending::Leaks})
    if (What == Mending::Leaks ? Request.Leaks : Request.FixIts)
      Trials.mend(What);
  if (llvm::Error Bad = Trials.write())
    return Bad;
  return Trials.count();
}

} // namespace rask
