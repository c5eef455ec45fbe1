// The clang-tidy checks, one for each finding id. Both rask-tidy.so and rask-clangd hold them.
#pragma once

#include "llvm/Config/llvm-config.h"

// clang-tidy's registry is in the program that loads the module, but is not declared as exported.
#include "clang-tidy/ClangTidyOptions.h"
#pragma GCC visibility push(default)
#include "clang-tidy/ClangTidyModule.h"
#if LLVM_VERSION_MAJOR < 22
#include "clang-tidy/ClangTidyModuleRegistry.h"
#endif
#pragma GCC visibility pop

namespace rask {

enum class TidyHost {
  /// Reports nothing in a unit that does not compile.
  ClangTidy,
  /// Reports on each function that compiles.
  Clangd,
};

void addTidyChecks(clang::tidy::ClangTidyCheckFactories &Factories, TidyHost Host);

template <TidyHost Host> class TidyModule final : public clang::tidy::ClangTidyModule {
  void addCheckFactories(clang::tidy::ClangTidyCheckFactories &Factories) override {
    addTidyChecks(Factories, Host);
  }
};

/// The entries of a `Checks` list that begin with `rask` or `-rask`, in order.
std::vector<llvm::StringRef> raskGlobs(llvm::StringRef Checks);

} // namespace rask
