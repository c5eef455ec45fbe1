// Tunes and measures the heap of a process whose only work is to parse.
#pragma once

#include <cstdint>

namespace rask {

/// Clang's heap only grows, and faulting it in by small pages is a large part of a parse. This sets
/// aside address space for the heap and asks for huge pages there. Untouched pages cost nothing.
void useHugePages();

/// Lets the heap grow by ordinary pages for a while. A copy of a process that has little to do
/// would otherwise spend its time clearing huge ones.
void startWithSmallPages();

/// The memory that no other process shares. For a small process it is an estimate from page faults,
/// which can be a few times too high.
uint64_t privateBytes();

} // namespace rask
