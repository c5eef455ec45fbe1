// Where this program finds the files that it needs.
#pragma once

#include <string>

namespace rask {

const std::string &executablePath();

/// The directory that holds `rask/linear.hpp`.
const std::string &raskIncludeDir();

/// The directory of the recipes for CI.
std::string recipeDir();

/// Clang's own headers.
const std::string &clangResourceDir();

/// Where the Clang that this program is linked with has its driver.
const std::string &clangBinDir();

} // namespace rask
