// A misspelt mark turns a check off. Clang warns of it, but `--analyze` and `-w` hide the warning,
// and so does the pragma with which GCC's users quiet the marks that are spelt right.
#pragma once

#include "clang/Basic/SourceLocation.h"

#include <functional>
#include <string>

namespace clang {
class Preprocessor;
class SourceManager;
class Token;
} // namespace clang

namespace rask {

using MarkFaultHandler = std::function<void(clang::SourceLocation, const std::string &Message)>;

/// Calls `Handle` for each unknown `[[rask::...]]` outside the system headers as it is read. Takes
/// the place of any other token watcher.
void watchForMisspeltMarks(clang::Preprocessor &Reader, MarkFaultHandler Handle);
/// The same as a token watcher, for a host that has one of its own.
std::function<void(const clang::Token &)> misspeltMarkWatcher(const clang::SourceManager &Sources,
                                                              MarkFaultHandler Handle);

} // namespace rask
