// The list of finding ids. Every host and output format takes its names from here.
#pragma once

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringRef.h"

#include <optional>

namespace rask {

enum class FindingId {
  Leak,
  LeakOnThrow,
  DoubleConsume,
  UseAfterConsume,
  ConsumeBorrowed,
  Copy,
  Storage,
  Ensure,
  Annotation,
  Incomplete,
  Explain,
  Mismatch,
  Suggest,
};

/// False for what is shown only on request, and never fails a run.
inline bool isFault(FindingId Id) { return Id != FindingId::Explain && Id != FindingId::Suggest; }

inline bool isLeak(FindingId Id) { return Id == FindingId::Leak || Id == FindingId::LeakOnThrow; }

struct FindingInfo {
  FindingId Id;
  /// The public id, such as `rask-leak`.
  llvm::StringLiteral Name;
  llvm::StringLiteral Title;
  llvm::StringLiteral Help;
};

/// Every finding, in the order of FindingId.
llvm::ArrayRef<FindingInfo> catalogue();
const FindingInfo &describe(FindingId Id);
std::optional<FindingId> findingNamed(llvm::StringRef Name);

} // namespace rask
