// The settings of `.rask.json`.
#pragma once

#include "report/Catalogue.h"
#include "summary/Discipline.h"
#include "llvm/ADT/StringRef.h"
#include "llvm/Support/Error.h"

#include <optional>
#include <set>
#include <string>
#include <vector>

namespace rask {

enum class ExceptionMode;

/// The edits that the engine is to work out. Only a host can ask for them.
struct WantedEdits {
  bool ForLeaks = false, Marks = false;
};

/// What a host's own options say. They prevail over the file.
struct ConfigOverrides {
  std::optional<ExceptionMode> Exceptions;
  std::optional<Discipline> OfMarks;
  /// Added to the file's models. A relative path starts at the working directory.
  std::vector<std::string> Models;
  WantedEdits Wanted;
};

struct Config {
  /// The file that was read. Empty if there is none.
  std::string Path;
  ExceptionMode Exceptions{};
  Discipline OfMarks = Discipline::Full;
  /// Names of built-in models and absolute paths of model files, without repeats.
  std::vector<std::string> Models;
  /// Globs as they were written.
  std::vector<std::string> Exclude;
  std::set<FindingId> Disabled;
  WantedEdits Wanted;

  /// Whether the file at an absolute path, or a directory above it, matches `Exclude`.
  bool excludes(llvm::StringRef File) const;
};

/// The nearest `.rask.json` above the absolute path `Source`, or an empty string.
std::string findConfig(llvm::StringRef Source);

/// Reads the file at an absolute path. An empty path gives the defaults.
llvm::Expected<Config> readConfig(llvm::StringRef Path, const ConfigOverrides &Overrides = {});

/// Reads `visible` or `strict`.
llvm::Expected<ExceptionMode> parseExceptionMode(llvm::StringRef Name);
/// Reads `full` or `gradual`.
llvm::Expected<Discipline> parseDiscipline(llvm::StringRef Name);

} // namespace rask
