// Runs Clang on one unit. It changes the working directory and frees nothing, so it is for workers.
#pragma once

#include "hosts/cli/Unit.h"

#include <map>

namespace rask {

struct ParseOptions {
  bool Explain = false, MatchModelEntries = false, DumpIR = false, DumpSummaries = false;
  /// Parses the function bodies that cannot matter too.
  bool FullParse = false;
  /// Text to use in place of the files at these paths.
  std::map<std::string, std::string> Overlay;
};

/// A failure is final only with `How.FullParse`. `Task` is null for a unit that stands alone.
UnitResult parseAndCheck(const Unit &Source, const ParseOptions &How, const ProgramTask *Task);

} // namespace rask
