// What one function does with a value after a doubtful call, for own/Precedents.h to count.
#pragma once

#include "own/Expansion.h"

namespace rask {

/// `Outline` is of `Code`, with its receipts supposed to be new.
std::vector<Sequel> sequelsIn(const Lowered &Code, const Expansion &Outline);

/// One testimony for each of these usages that the function has. It spoils `Code`, whose doubts
/// must all be open.
std::vector<Testimony> testify(Lowered &Code, const flow::IdSet<Usage> &About);

} // namespace rask
