// A unit's result as bytes, for the way back from a worker and for the cache.
#pragma once

#include "hosts/cli/Unit.h"

namespace rask {

std::string encode(UnitResult Result);

/// Gives nothing for bytes that were cut short or changed.
std::optional<UnitResult> decode(llvm::StringRef Bytes);

} // namespace rask
