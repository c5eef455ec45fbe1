// Words as a POSIX shell reads them.
#pragma once

#include "llvm/ADT/StringRef.h"

#include <optional>
#include <string>
#include <vector>

namespace rask {

/// Removes quotes and escapes, and expands nothing. Gives nothing if a quote is left open.
std::optional<std::vector<std::string>> splitShellWords(llvm::StringRef Command);

/// `Word` as a user can paste it into a shell.
std::string shellWord(llvm::StringRef Word);

} // namespace rask
