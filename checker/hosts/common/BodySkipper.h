// Saves Clang the work on function bodies that cannot change a finding.
//
// The engine reads no body in a system header. Such a body matters only if it instantiates one of
// the user's templates, as std::visit does a generic lambda. So an ordinary function's body is
// skipped, and a template's is parsed only once something instantiates it.
#pragma once

#include <memory>

namespace clang {
class ASTConsumer;
class CompilerInstance;
} // namespace clang

namespace rask {

/// What turns out during the parse.
struct SkipperFindings {
  /// A system header has included one of the user's, as generated code does.
  bool SystemUsesUserCode = false;
  /// A full parse could instantiate something else.
  bool NeedsFullParse = false;
};

/// Call it once the preprocessor exists and before parsing starts.
std::unique_ptr<clang::ASTConsumer> createBodySkipper(clang::CompilerInstance &Compiler,
                                                      SkipperFindings &Found);

} // namespace rask
