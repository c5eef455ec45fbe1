#pragma once

namespace clang::ento {
class BugReporter;
} // namespace clang::ento

namespace rask {

/// The analyzer's SARIF output looks each checker up in a table of the built-in ones, and crashes
/// on a plugin's. If that output is in use, this replaces it with one that takes any checker's
/// reports.
void replaceSarifOutput(clang::ento::BugReporter &Reporter);

} // namespace rask
