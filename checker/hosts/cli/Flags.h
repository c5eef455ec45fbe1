// Turns a build's compile command into one that only parses.
#pragma once

#include "hosts/cli/Unit.h"

namespace rask {

/// A command as a build runs it.
struct BuildCommand {
  /// Both are absolute.
  std::string Directory, File;
  std::vector<std::string> Arguments;
};

/// Drops launchers, outputs and the flags that Clang does not know, and expands response files.
/// Gives nothing for a file that is neither C nor C++.
llvm::Expected<std::optional<Command>> translate(const BuildCommand &Build,
                                                 llvm::ArrayRef<std::string> ExtraFlags);

/// The command for a file whose flags the user gave. Flags that Clang rejects stay, to be reported.
llvm::Expected<Command> commandFromFlags(const std::string &File,
                                         llvm::ArrayRef<std::string> Flags);

/// The command of `Source`, changed to parse a header of the same language.
Command commandForHeader(const Unit &Source);

bool isHeader(llvm::StringRef File);
/// Whether the name is that of a C or C++ file to compile.
bool isSource(llvm::StringRef File);

} // namespace rask
