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

/// Removes from `Reports` those that `Entries` accept, one for each entry, and returns the entries
/// left over. `ProjectFiles` are the canonical paths known to belong to the code being checked.
Baseline applyBaseline(const Baseline &Entries, std::vector<Report> &Reports, llvm::StringRef Root,
                       const std::set<std::string> &ProjectFiles);

} // namespace rask
