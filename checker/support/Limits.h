// Past these a function gets `rask-incomplete`. docs/limits.md states them for users.
#pragma once

#include <cstddef>

namespace rask {

/// Statements and expressions nested in one another.
constexpr unsigned MaxNesting = 10'000;
/// Instructions and blocks of IR. A statement takes about five.
constexpr size_t MaxInstructions = 3'000'000;
/// Guards and lambdas followed inside one another.
constexpr size_t MaxInlineDepth = 16;

/// A helper that nests deeper than this is not followed into, and goes by its signature.
constexpr unsigned MaxHelperNesting = 30;

} // namespace rask
