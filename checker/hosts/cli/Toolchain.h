// What a build's own compiler says about itself. Clang cannot guess where an embedded GCC keeps its
// headers, or which directories a wrapper such as `mpicxx` adds.
#pragma once

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringRef.h"

#include <map>
#include <string>
#include <vector>

namespace rask {

/// Whether a program has a name like `gcc-12`, `arm-none-eabi-g++`, `mpicxx` or `cl.exe`.
bool isNamedLikeCompiler(llvm::StringRef Program);

/// Whether it is a directory of headers that come with a compiler, such as its `<stddef.h>`.
bool isBuiltinIncludeDir(llvm::StringRef Directory);

/// The path of a compiler that is safe to run, or an empty string. A database can come with a
/// clone and name any program, so only one that is named like a compiler and lies in a directory of
/// the user's `PATH` will do.
std::string installedCompiler(llvm::StringRef Program);

/// Asks each compiler once.
class Toolchains {
public:
  /// The flags with which Clang has the target, the include directories and the added macros of
  /// `Compiler`. None if it gives no answer. Of `Flags`, it gets only those that choose headers and
  /// cannot make it load or run anything.
  llvm::ArrayRef<std::string> flagsToImitate(const std::string &Compiler, bool IsCxx,
                                             llvm::ArrayRef<std::string> Flags,
                                             llvm::StringRef Directory);

private:
  std::map<std::vector<std::string>, std::vector<std::string>> Answers;
};

} // namespace rask
