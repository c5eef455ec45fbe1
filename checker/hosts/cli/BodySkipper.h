// Saves Clang the work on function bodies that cannot change a finding.
#pragma once

#include <memory>

namespace clang {
class ASTConsumer;
class CompilerInstance;
} // namespace clang

namespace rask {

/// Call it once the preprocessor exists and before parsing starts.
std::unique_ptr<clang::ASTConsumer> createBodySkipper(clang::CompilerInstance &Compiler);

} // namespace rask
