// Records as bytes, for the way to and from a worker and for the cache.
#pragma once

#include "hosts/cli/Unit.h"

namespace rask {

/// These two exist for UnitResult, Outline, Request and Reply.
template <class Record> std::string encode(Record Value);

/// Gives nothing for bytes that were cut short or changed.
template <class Record> std::optional<Record> decode(llvm::StringRef Bytes);

} // namespace rask
