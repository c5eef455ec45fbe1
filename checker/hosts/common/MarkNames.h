// The names of the [[rask::...]] attributes.
#pragma once

#include "llvm/ADT/StringRef.h"

#include <array>

namespace rask::marks {

inline constexpr llvm::StringLiteral Scope = "rask::";
inline constexpr std::array Linear = {"rask::linear"};
inline constexpr std::array Affine = {"rask::affine"};
inline constexpr std::array OnCalls = {"rask::consumes", "rask::try_consumes", "rask::acquires",
                                       "rask::empty",    "rask::tests_live",   "rask::unchecked"};

} // namespace rask::marks
