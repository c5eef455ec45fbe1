#include "hosts/cli/Installation.h"

#include "support/Paths.h"
#include "clang/Basic/Version.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

#include <dlfcn.h>

namespace fs = llvm::sys::fs;
using llvm::sys::path::parent_path;

namespace rask {

/// The first of `Candidates` that holds `Proof`, or else `Configured`.
static std::string firstWith(llvm::StringRef Proof, llvm::ArrayRef<std::string> Candidates,
                             llvm::StringRef Configured) {
  for (const std::string &Directory : Candidates)
    if (fs::exists(Directory + "/" + Proof))
      return canonicalPath(Directory);
  return Configured.str();
}

static std::string besideProgram(llvm::StringRef Relative) {
  return (parent_path(executablePath()) + "/" + Relative).str();
}

static std::string besideClangLibrary(llvm::StringRef Relative) {
  Dl_info Library{};
  if (dladdr(reinterpret_cast<void *>(&clang::getClangFullVersion), &Library) == 0)
    return besideProgram(Relative);
  return (parent_path(canonicalPath(Library.dli_fname)) + "/" + Relative).str();
}

const std::string &executablePath() {
  static const std::string Path =
      fs::getMainExecutable("rask-check", reinterpret_cast<void *>(&executablePath));
  return Path;
}

const std::string &raskIncludeDir() {
  static const std::string Path =
      firstWith("rask/linear.hpp", {besideProgram("../include")}, RASK_SOURCE_INCLUDE_DIR);
  return Path;
}

std::string recipeDir() {
  return firstWith("github/action.yml", {besideProgram("../share/doc/rask-linear/integration")},
                   absolutePath(RASK_SOURCE_INCLUDE_DIR "/../integration"));
}

const std::string &clangResourceDir() {
  constexpr const char *Below = "../lib/clang/" CLANG_VERSION_MAJOR_STRING;
  static const std::string Path =
      firstWith("include/stddef.h", {besideProgram(Below), besideClangLibrary(Below)},
                RASK_LLVM_LIBDIR "/clang/" CLANG_VERSION_MAJOR_STRING);
  return Path;
}

const std::string &clangBinDir() {
  static const std::string Path =
      firstWith("clang", {clangResourceDir() + "/../../../bin"}, RASK_LLVM_BINDIR);
  return Path;
}

} // namespace rask
