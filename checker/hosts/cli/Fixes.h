// --fix and --fix-leaks.
#pragma once

#include "hosts/cli/Runner.h"

namespace rask {

/// The new text of each file, by its path.
using EditedFiles = std::map<std::string, std::string>;

struct FixRequest {
  /// `FixIts` are the moves for copies, and the suggested marks.
  bool FixIts = false, Leaks = false;
  /// The findings that may be mended. Those that a baseline accepts are not among them.
  llvm::ArrayRef<Report> Reports;
  llvm::ArrayRef<Unit> Units;
  const Results &Checked;
  /// Checks some of the units as if the files had been edited.
  llvm::function_ref<Results(llvm::ArrayRef<Unit>, const EditedFiles &, bool FullParse)> Recheck;
};

struct FixCount {
  size_t Applied = 0;
  /// The findings that are left though they have an edit, and the leaks that have none.
  size_t Refused = 0, Unmendable = 0;
};

/// Applies each edit with which every unit that reads the file still compiles, the finding is gone,
/// and no other appears. The trials are made in memory, and no file is written before they are
/// over.
llvm::Expected<FixCount> applyFixes(const FixRequest &Request);

} // namespace rask
