// compile_commands.json.
#pragma once

#include "hosts/cli/Flags.h"

namespace rask {

/// The database in `Directory`, in its build directory, or likewise further up. Gives an empty
/// string if there is none, and fails if there is no telling which one is meant.
llvm::Expected<std::string> findDatabase(llvm::StringRef Directory);

llvm::Expected<std::vector<BuildCommand>> readDatabase(llvm::StringRef Path);

inline constexpr llvm::StringLiteral DatabaseName = "compile_commands.json";

} // namespace rask
