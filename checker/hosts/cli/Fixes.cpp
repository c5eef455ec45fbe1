#include "hosts/cli/Fixes.h"

#include "support/Failure.h"
#include "support/Files.h"

using llvm::ArrayRef;
using llvm::StringRef;

namespace rask {
namespace {

using Fix = std::vector<Edit>;
using Texts = std::map<std::string, std::string>;

/// Edits that touch count too, since the order of two insertions at one place is unknown.
bool overlap(const Fix &A, const Fix &B) {
  for (const Edit &X : A)
    for (const Edit &Y : B)
      if (X.Begin.File == Y.Begin.File && X.Offset <= Y.Offset + Y.Length &&
          Y.Offset <= X.Offset + X.Length)
        return true;
  return false;
}

class Fixer {
public:
  Fixer(ArrayRef<Unit> Units, const Results &Checked, WorkerLimits Limits)
      : Units(Units), Checked(Checked), Limits(Limits) {}

  /// Whether the lines that a fix changes are still as they were checked.
  bool fits(const Fix &Candidate) {
    return llvm::all_of(Candidate, [&](const Edit &Change) {
      auto [Entry, IsNew] = Originals.try_emplace(Change.Begin.File);
      if (IsNew)
        Entry->second = readFile(Change.Begin.File).value_or("");
      StringRef Text = Entry->second;
      return Change.Offset + Change.Length <= Text.size() &&
             Text.substr(Change.Offset + 1 - Change.Begin.Column).starts_with(Change.Begin.Source);
    });
  }

  /// Accepts all of `Candidates` if they compile, and else tries each half.
  void acceptWhatCompiles(ArrayRef<Fix> Candidates) {
    if (Candidates.empty())
      return;
    size_t Before = Accepted.size();
    llvm::append_range(Accepted, Candidates);
    if (compiles(readersOf(Candidates)))
      return;
    Accepted.resize(Before);
    if (size_t Half = Candidates.size() / 2; Half > 0) {
      acceptWhatCompiles(Candidates.take_front(Half));
      acceptWhatCompiles(Candidates.drop_front(Half));
    }
  }

  llvm::Error write() const {
    Texts Mended = edited();
    for (const auto &[Path, Text] : Mended)
      if (readFile(Path) != Originals.at(Path))
        return failure(Path + ": the file changed during the run, so nothing was fixed");
    for (const auto &[Path, Text] : Mended)
      if (llvm::Error Bad = replaceFile(Path, Text))
        return Bad;
    return llvm::Error::success();
  }

  size_t accepted() const { return Accepted.size(); }

private:
  Texts edited() const {
    std::multimap<unsigned, Edit> Edits;
    for (const Fix &Each : Accepted)
      for (const Edit &Change : Each)
        Edits.emplace(Change.Offset, Change);
    Texts Mended;
    for (const auto &[Offset, Change] : llvm::reverse(Edits)) {
      auto Entry = Mended.try_emplace(Change.Begin.File, Originals.at(Change.Begin.File)).first;
      Entry->second.replace(Offset, Change.Length, Change.Text);
    }
    return Mended;
  }

  std::vector<Unit> readersOf(ArrayRef<Fix> Fixes) const {
    std::set<StringRef> Changed;
    for (const Fix &Each : Fixes)
      for (const Edit &Change : Each)
        Changed.insert(Change.Begin.File);
    std::vector<Unit> Readers;
    for (auto [Source, Result] : llvm::zip(Units, Checked.Units))
      if (llvm::any_of(Result.UserFiles, [&](StringRef File) { return Changed.contains(File); }))
        Readers.push_back(Source);
    return Readers;
  }

  bool compiles(ArrayRef<Unit> Readers) const {
    ParseOptions How;
    How.FullParse = true;
    How.Overlay = edited();
    return !Readers.empty() &&
           llvm::all_of(checkUnits(Readers, How, Limits, /*Store=*/nullptr).Units,
                        [](const UnitResult &Result) { return Result.Failure.empty(); });
  }

  ArrayRef<Unit> Units;
  const Results &Checked;
  WorkerLimits Limits;
  Texts Originals;
  std::vector<Fix> Accepted;
};

} // namespace

llvm::Expected<FixCount> applyFixes(ArrayRef<Report> Reports, ArrayRef<Unit> Units,
                                    const Results &Checked, WorkerLimits Limits) {
  Fixer Trials(Units, Checked, Limits);
  std::set<Fix> Offered;
  std::vector<Fix> Candidates;
  for (const Report &Found : Reports)
    if (!Found.Fix.empty() && Offered.insert(Found.Fix).second && Trials.fits(Found.Fix) &&
        llvm::none_of(Candidates, [&](const Fix &Other) { return overlap(Found.Fix, Other); }))
      Candidates.push_back(Found.Fix);
  Trials.acceptWhatCompiles(Candidates);
  if (llvm::Error Bad = Trials.write())
    return Bad;
  return FixCount{Trials.accepted(), Offered.size() - Trials.accepted()};
}

} // namespace rask
