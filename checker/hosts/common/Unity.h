// The files of a unity build, each of which includes several of the project's sources.
#pragma once

#include "llvm/ADT/StringRef.h"

#include <string>
#include <vector>

namespace rask {

/// The absolute paths of the sources that `File` includes, if CMake or Meson generated it for a
/// unity build. Empty for any other file.
std::vector<std::string> unityMembers(llvm::StringRef File);

} // namespace rask
