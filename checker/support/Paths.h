// Names of files.
#pragma once

#include "llvm/ADT/StringRef.h"

#include <string>

namespace rask {

/// `Path` made absolute and freed of `.` and `..`, keeping symbolic links where that names the same
/// file. An empty `Base` means the working directory.
std::string absolutePath(llvm::StringRef Path, llvm::StringRef Base = {});

/// The one name of a file, with symbolic links resolved. The file need not exist.
std::string canonicalPath(llvm::StringRef Path, llvm::StringRef Base = {});

/// `Path` relative to `Directory` if it lies within it, and else unchanged. Both are absolute.
llvm::StringRef pathWithin(llvm::StringRef Path, llvm::StringRef Directory);

/// The path of the nearest entry called `Name` in `Directory` or above it, or an empty string.
std::string findUpwards(llvm::StringRef Directory, llvm::StringRef Name);

} // namespace rask
