// Runs tasks in child processes, so that a crash or a hang costs one task and memory goes back to
// the system after each.
#pragma once

#include "llvm/ADT/STLFunctionalExtras.h"
#include "llvm/Support/Error.h"

#include <string>

namespace rask {

struct WorkerLimits {
  /// Zero means one for each core.
  unsigned Jobs = 0;
  /// Zero means no limit.
  unsigned TimeoutSeconds = 0;
};

/// Calls `Work` in a forked process for each index below `Count`. As each ends, calls `Done` in
/// this process with the bytes that it returned, or with why it returned none. The
/// error for a task that ran out of time has the code `std::errc::timed_out`.
void runInWorkers(size_t Count, WorkerLimits Limits, llvm::function_ref<std::string(size_t)> Work,
                  llvm::function_ref<void(size_t, llvm::Expected<std::string>)> Done);

} // namespace rask
