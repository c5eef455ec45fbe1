// A misspelt mark turns a check off. Clang warns of it, but `--analyze` and `-w` hide the warning,
// and so does the pragma with which GCC's users quiet the marks that are spelt right.
#pragma once

#include "clang/Basic/SourceLocation.h"

#include <functional>
#include <string>

namespace clang {
class Preprocessor;
} // namespace clang

namespace rask {

using MarkFaultHandler = std::function<void(clang::SourceLocation, const std::string &Message)>;

/// Calls `Handle` for each unknown `[[rask::...]]` outside the system headers as it is read. Takes
/// the place of any other token watcher.
void watchForMisspeltMarks(clang::Preprocessor &Reader, MarkFaultHandler Handle);

} // namespace rask
