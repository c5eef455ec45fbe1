// Sets up a compiler that parses a unit and writes nothing.
#pragma once

#include "hosts/cli/Unit.h"
#include "clang/Frontend/CompilerInstance.h"

namespace rask {

/// Null if Clang rejects the flags. Errors go to `Errors`, now and during the parse.
std::unique_ptr<clang::CompilerInstance>
createCompiler(const Unit &Source, const llvm::IntrusiveRefCntPtr<llvm::vfs::FileSystem> &Files,
               clang::DiagnosticConsumer &Errors);

/// `Options` as the constructors of this version of Clang take them.
inline auto &&asArgument(clang::DiagnosticOptions *const &Options) {
#if LLVM_VERSION_MAJOR >= 21
  return *Options;
#else
  return Options;
#endif
}

} // namespace rask
