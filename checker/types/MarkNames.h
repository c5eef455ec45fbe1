// The [[rask::...]] attributes.
#pragma once

#include "llvm/ADT/StringRef.h"

namespace rask {

enum class Mark {
  Linear,
  Affine,
  MustUse,
  Consumes,
  TryConsumes,
  Acquires,
  TryAcquires,
  TestsLive,
  AnyState,
  CallsOnce,
  Fallback,
  Owner,
  Empty,
  Unchecked
};

struct MarkInfo {
  const char *Name;
  /// It stands on types only, where Clang's `annotate` can carry it at no cost.
  bool IsForTypes = false;
  /// It may have a string: a hint, or the results that stand for success.
  bool TakesText = false;
};

inline constexpr llvm::StringLiteral MarkScope = "rask::";

/// In the order of Mark.
inline constexpr MarkInfo AllMarks[] = {
    {"rask::linear", true, true},
    {"rask::affine", true},
    {"rask::must_use", true, true},
    {"rask::consumes"},
    {"rask::try_consumes", false, true},
    {"rask::acquires"},
    {"rask::try_acquires", false, true},
    {"rask::tests_live"},
    {"rask::any_state"},
    {"rask::calls_once"},
    {"rask::fallback"},
    {"rask::owner"},
    {"rask::empty"},
    {"rask::unchecked"},
};

inline llvm::StringRef spelling(Mark M) { return AllMarks[size_t(M)].Name; }

} // namespace rask
