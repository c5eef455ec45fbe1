// compile_commands.json.
#pragma once

#include "hosts/cli/Flags.h"

namespace rask {

/// The database in `Directory`, in its build directory, or likewise further up. Gives an empty
/// string if there is none, and fails if there is no telling which one is meant.
llvm::Expected<std::string> findDatabase(llvm::StringRef Directory);

llvm::Expected<std::vector<BuildCommand>> readDatabase(llvm::StringRef Path);

/// The absolute path of the file that the command writes. Empty if it names none.
std::string outputOf(const BuildCommand &Build);

/// Whether CMake wrote this command for the target with that name.
bool belongsToTarget(const BuildCommand &Build, llvm::StringRef Target);

/// The canonical paths of the wanted files below `Directory`, outside hidden directories, builds
/// and the directories that `Skips` picks.
std::set<std::string> findFiles(llvm::StringRef Directory,
                                llvm::function_ref<bool(llvm::StringRef)> IsWanted,
                                llvm::function_ref<bool(llvm::StringRef)> Skips = nullptr);

/// A sentence with the command for the build system that `Directory` has.
std::string howToMakeDatabase(llvm::StringRef Directory);

inline constexpr llvm::StringLiteral DatabaseName = "compile_commands.json";

} // namespace rask
