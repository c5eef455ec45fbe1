// Turns a build's compile command into one that only parses.
#pragma once

#include "hosts/cli/Toolchain.h"
#include "hosts/cli/Unit.h"

namespace rask {

/// A command as a build runs it.
struct BuildCommand {
  /// Both are absolute.
  std::string Directory, File;
  std::vector<std::string> Arguments;
};

/// How a command that parses differs from the build's, in ways that a user may need to know.
struct Omissions {
  /// The flags that Clang does not know.
  std::set<std::string> Flags;
  /// The build's compiler, if it was not safe to ask for its include directories.
  std::string UnaskedCompiler;
};

/// Drops launchers, outputs and the flags that Clang does not know, expands response files, and
/// adds what the build's compiler has built in. Gives nothing for a file that is neither C nor C++.
llvm::Expected<std::optional<Command>> translate(const BuildCommand &Build,
                                                 llvm::ArrayRef<std::string> ExtraFlags,
                                                 Toolchains &Compilers, Omissions &LeftOut);

/// False for the flags that are known to be only about warnings, debugging, optimising or linking.
bool canChangeCode(llvm::StringRef Flag);

/// The argument that makes Clang read flags as MSVC does.
inline constexpr llvm::StringLiteral MsvcMode = "--driver-mode=cl";

/// The command for a file whose flags the user gave. Flags that Clang rejects stay, to be reported.
llvm::Expected<Command> commandFromFlags(const std::string &File,
                                         llvm::ArrayRef<std::string> Flags);

/// The command of `Source`, changed to parse a header of the same language.
Command commandForHeader(const Unit &Source);

bool isHeader(llvm::StringRef File);
/// Whether the name is that of a C or C++ file to compile.
bool isSource(llvm::StringRef File);

} // namespace rask
