// Writes releases as code.
#pragma once

#include "mend/Release.h"

#include "clang/Basic/Diagnostic.h"

namespace rask {

/// The edits that add the releases. One that has several calls takes the one at index `Choice`.
/// Empty if any cannot be written.
std::vector<clang::FixItHint> writeReleases(const Body &Source, llvm::ArrayRef<Release> Added,
                                            size_t Choice);

} // namespace rask
