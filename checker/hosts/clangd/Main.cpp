// clangd with the checks built in.

#include "hosts/cli/Installation.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringRef.h"
#include "llvm/Support/Process.h"

#include <string>
#include <vector>

namespace clang::clangd {
int clangdMain(int Argc, char *Argv[]);
} // namespace clang::clangd

int main(int Argc, char *Argv[]) {
  // clangd looks for Clang's own headers, such as <stddef.h>, next to its executable.
  std::string ResourceDir = "--resource-dir=" + rask::clangResourceDir();
  std::vector<char *> Arguments(Argv, Argv + Argc);
  auto SetsIt = [](llvm::StringRef Flags) { return Flags.contains("-resource-dir"); };
  if (llvm::none_of(Arguments, SetsIt) &&
      !SetsIt(llvm::sys::Process::GetEnv("CLANGD_FLAGS").value_or("")))
    Arguments.insert(Arguments.begin() + 1, ResourceDir.data());

  int Count = Arguments.size();
  Arguments.push_back(nullptr);
  return clang::clangd::clangdMain(Count, Arguments.data());
}
