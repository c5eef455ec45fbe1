#include "hosts/cli/Fixes.h"
#include "clang/Tooling/Core/Replacement.h"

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

/// A copy that becomes a move leaves nothing for later uses of the source.
size_t countLateUses(const UnitResult &Result) {
  return llvm::count_if(Result.Reports, [](const Report &Found) {
    return Found.Id == FindingId::UseAfterConsume || Found.Id == FindingId::DoubleConsume;
  });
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

  /// Accepts all of `Candidates` if they are safe, and else tries each half.
  void acceptWhatIsSafe(ArrayRef<Fix> Candidates) {
    if (Candidates.empty())
      return;
    size_t Before = Accepted.size();
    llvm::append_range(Accepted, Candidates);
    if (isSafeFor(readersOf(Candidates)))
      return;
    Accepted.resize(Before);
    if (size_t Half = Candidates.size() / 2; Half > 0) {
      acceptWhatIsSafe(Candidates.take_front(Half));
      acceptWhatIsSafe(Candidates.drop_front(Half));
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
    std::map<std::string, clang::tooling::Replacements> ByFile;
    // Neither step can fail: accepted fixes do not overlap, and each fits its file.
    for (const Fix &Each : Accepted)
      for (const Edit &Change : Each)
        llvm::cantFail(ByFile[Change.Begin.File].add(
            {Change.Begin.File, Change.Offset, Change.Length, Change.Text}));
    Texts Mended;
    for (const auto &[Path, Changes] : ByFile)
      Mended[Path] =
          llvm::cantFail(clang::tooling::applyAllReplacements(Originals.at(Path), Changes));
    return Mended;
  }

  /// The indices of the units that read a file which `Fixes` change.
  std::vector<size_t> readersOf(ArrayRef<Fix> Fixes) const {
    std::set<StringRef> Changed;
    for (const Fix &Each : Fixes)
      for (const Edit &Change : Each)
        Changed.insert(Change.Begin.File);
    std::vector<size_t> Readers;
    for (auto [Index, Result] : llvm::enumerate(Checked.Units))
      if (llvm::any_of(Result.UserFiles, [&](StringRef File) { return Changed.contains(File); }))
        Readers.push_back(Index);
    return Readers;
  }

  bool isSafeFor(ArrayRef<size_t> Readers) const {
    ParseOptions How;
    How.FullParse = true;
    How.Overlay = edited();
    std::vector<Unit> Trials;
    for (size_t Index : Readers)
      Trials.push_back(Units[Index]);
    Results After = checkUnits(Trials, How, Limits, /*Store=*/nullptr);
    for (auto [Index, Result] : llvm::zip(Readers, After.Units))
      if (!Result.Failure.empty() || countLateUses(Result) > countLateUses(Checked.Units[Index]))
        return false;
    return !Readers.empty();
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
  Trials.acceptWhatIsSafe(Candidates);
  if (llvm::Error Bad = Trials.write())
    return Bad;
  return FixCount{Trials.accepted(), Offered.size() - Trials.accepted()};
}

} // namespace rask
