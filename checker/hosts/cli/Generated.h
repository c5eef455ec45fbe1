// Tells whether a missing file is one that the build has yet to write.
#pragma once

#include "report/Formats.h"

#include <optional>
#include <set>

namespace rask {

/// Reads nothing until it is asked.
class GeneratedFiles {
public:
  GeneratedFiles(llvm::StringRef Root, llvm::StringRef BuildDirectory)
      : Root(Root), BuildDirectory(BuildDirectory) {}

  /// Why the file, named as in an `#include`, looks generated. Empty if it does not.
  std::string signOfGenerating(llvm::StringRef File);

  /// A command that makes just that file. Empty if none is known.
  std::string commandToGenerate(llvm::StringRef File, const PathNamer &NameOf);

private:
  /// The output of a rule in `build.ninja` that ends in `File`, or an empty string.
  std::string ninjaTarget(llvm::StringRef File);

  std::string Root, BuildDirectory;
  std::optional<std::string> NinjaRules;
  std::optional<std::set<std::string>> ProjectFiles;
};

} // namespace rask
