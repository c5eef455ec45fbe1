// A baseline: the findings that a project has accepted for now.
#pragma once

#include "report/Report.h"
#include "llvm/Support/Error.h"

#include <set>

namespace rask {

/// One accepted finding. Two identical mistakes have two entries.
struct BaselineEntry {
  /// `File` is relative to the project's root.
  std::string File, Function, Variable, Id;
  std::string Fingerprint, Context, Shape;

  static BaselineEntry of(const Report &Found, llvm::StringRef Root);
  auto operator<=>(const BaselineEntry &) const = default;
};

using Baseline = std::vector<BaselineEntry>;

llvm::Expected<Baseline> readBaseline(llvm::StringRef Path);
llvm::Error writeBaseline(llvm::StringRef Path, Baseline Entries);

/// The entries of a file that is to be written; none if it is missing or empty. Fails if the file
/// is something other than a baseline. One with a merge conflict counts as empty, unless the writer
/// `KeepsEntries`.
llvm::Expected<Baseline> readBaselineToReplace(llvm::StringRef Path, bool KeepsEntries);

/// How a finding compares with the entry that accepts it.
enum class Likeness {
  None,
  /// The function is as it was.
  Exact,
  /// The function has changed, but not its name or its file.
  Edited,
  /// Something has moved or has a new name.
  Loose,
};

struct SpareEntry {
  BaselineEntry Entry;
  /// Its function has left its file, so it could accept a finding in any other.
  bool Adrift = false;
};

struct BaselineMatch {
  /// One for each report.
  std::vector<Likeness> Accepted;
  std::vector<SpareEntry> Spare;
};

/// Gives each entry to at most one report. `ProjectFiles` are the canonical paths known to belong
/// to the code being checked.
BaselineMatch matchBaseline(const Baseline &Entries, llvm::ArrayRef<Report> Reports,
                            llvm::StringRef Root, const std::set<std::string> &ProjectFiles);

} // namespace rask
