// The command line of rask-check.
#pragma once

#include "hosts/common/Config.h"
#include "llvm/Support/raw_ostream.h"

namespace rask {

enum class Format { Text, Json, Sarif, GitHub, GitLab, Html };

struct Options {
  std::vector<std::string> Files;
  /// What follows `--`, if that was given.
  std::optional<std::vector<std::string>> Flags;
  std::string BuildPath, Target, Root, BaselinePath, WriteBaselinePath, WriteSummariesPath,
      CacheDir;
  ConfigOverrides Overrides;
  Format Output = Format::Text;
  /// Zero means one for each core.
  unsigned Jobs = 0;
  /// Counts from 1.
  unsigned Shard = 1, ShardCount = 1;
  /// For each unit. Zero means no limit.
  unsigned TimeoutSeconds = 600;
  unsigned CacheMebibytes = 1024;
  bool Stats = false;
  bool NoCache = false, NoCrossUnit = false, Fix = false, Explain = false,
       ListUnmatchedModels = false;
  bool Init = false;
  bool FullParse = false, DumpIR = false, DumpSummaries = false, Help = false, Version = false;

  /// Whether workers print as they go, so that they must run one at a time and uncached.
  bool dumps() const { return DumpIR || DumpSummaries; }
};

/// `Arguments` leaves out the program's name.
llvm::Expected<Options> parseOptions(llvm::ArrayRef<const char *> Arguments);
void writeHelp(llvm::raw_ostream &Out);

} // namespace rask
