// The finding for a field that the function which frees its struct leaves behind.
#pragma once

#include "calls/FieldCensus.h"
#include "report/Finding.h"

namespace rask {

/// Adds it, unless one of the `Findings` shows a run on which such a field is lost.
void reportOmission(const FieldCensus::Omission &Left, const clang::Decl *Unit,
                    std::vector<Finding> &Findings);

} // namespace rask
