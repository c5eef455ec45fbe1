// Stops a program that loads a module which was not built for it, before any of the module's other
// code can run. This uses only what every version of Clang has.

#include "clang/Basic/Version.h"

#include <cstdio>
#include <cstdlib>
#include <dlfcn.h>
#include <string>

namespace {

[[noreturn]] void refuse(const std::string &Why) {
  std::fprintf(stderr, "error: " RASK_MODULE " %s\n", Why.c_str());
  std::_Exit(EXIT_FAILURE);
}

[[gnu::constructor(101)]] void checkHost() {
  // Releases that differ only in the patch level share an ABI.
  std::string Host = clang::getClangFullVersion();
  std::string BuiltFor = CLANG_VERSION_MAJOR_STRING "." + std::to_string(CLANG_VERSION_MINOR);
  if (Host.find("version " + BuiltFor + ".") == std::string::npos)
    refuse("was built for Clang " + BuiltFor + " and cannot be loaded into " + Host +
           "; use Clang " CLANG_VERSION_MAJOR_STRING ", or rebuild it with the matching "
           "LLVM_VERSION");

  constexpr const char *TidyCheckVTable = "_ZTVN5clang4tidy14ClangTidyCheckE";
  if (RASK_FOR_CLANG_TIDY && !dlsym(RTLD_DEFAULT, TidyCheckVTable))
    refuse("is for 'clang-tidy --load'; the compiler's plugin is rask-plugin.so");
}

} // namespace
