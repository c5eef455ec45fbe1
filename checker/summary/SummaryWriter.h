// Writes inferred summaries in the format that ModelReader.cpp reads.
#pragma once

#include "summary/Linkage.h"
#include "summary/Summary.h"

namespace rask {

/// `Name` is for people to read.
ExportedSummary exportSummary(const Summary &Does, llvm::StringRef Symbol, llvm::StringRef Name);

/// The text of a model file that is to stand in `Directory`. It holds the texts of exported
/// summaries, and turns on the built-in models that they speak of.
std::string writeSummaries(llvm::ArrayRef<std::string> Entries, llvm::ArrayRef<std::string> Models,
                           llvm::StringRef Directory);

} // namespace rask
