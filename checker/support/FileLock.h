// Keeps processes from changing one file at the same time.
#pragma once

#include "llvm/ADT/STLFunctionalExtras.h"
#include "llvm/ADT/StringRef.h"
#include "llvm/Support/Error.h"

namespace rask {

/// Runs `Action` once no other process is in this function for the file at `Path`, which need not
/// exist. The lock ends with the process, so one that is killed holds up no other.
llvm::Error withFileLock(llvm::StringRef Path, llvm::function_ref<llvm::Error()> Action);

} // namespace rask
