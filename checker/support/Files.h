// Whole files, read and written.
#pragma once

#include "llvm/ADT/StringRef.h"
#include "llvm/Support/Error.h"

#include <optional>
#include <string>

namespace rask {

/// The contents of a regular file, or nothing if it cannot be read.
std::optional<std::string> readFile(llvm::StringRef Path);

/// Writes a file so that a reader sees the old contents or the new, whatever happens to this
/// process. An existing file keeps its permissions, and a symbolic link stays a link.
llvm::Error replaceFile(llvm::StringRef Path, llvm::StringRef Contents);

} // namespace rask
