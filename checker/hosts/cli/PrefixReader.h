// Lets a parse begin before it is known which source file it is for.
//
// The compiler starts on an empty file. At the end of the buffer that holds its flags, where it has
// just read any `-include`, it stops and asks what to read next: some headers, after which it asks
// again, or the source file. A worker that forks while it is asked leaves each copy with the very
// state of a parse that has come this far, so nothing is written out or read back.
#pragma once

#include "hosts/cli/Outline.h"
#include "clang/Lex/Pragma.h"

#include <deque>
#include <functional>

namespace clang {
class CompilerInstance;
} // namespace clang

namespace rask {

class PrefixReader final : public clang::PragmaHandler {
public:
  /// Call it before the compiler starts. `Macros` are the values of the `-D` flags to leave out.
  static void replaceSource(clang::CompilerInstance &Compiler, llvm::ArrayRef<std::string> Macros);
  /// Call it once the preprocessor exists. `Ask` must call one of the two functions below.
  static void install(clang::Preprocessor &Reader, std::function<void(PrefixReader &)> Ask);

  /// The parse pauses after them: see ParseLoop.h.
  void readHeaders(llvm::ArrayRef<Inclusion> Headers);
  /// First defines `Macros`, as `-D` would. Returns false if the file cannot be opened.
  bool readSource(llvm::StringRef Path, llvm::ArrayRef<std::string> Macros);

private:
  PrefixReader(clang::Preprocessor &Reader, std::function<void(PrefixReader &)> Ask);
  void HandlePragma(clang::Preprocessor &, clang::PragmaIntroducer Introducer,
                    clang::Token &) override;
  void readText(llvm::StringRef Text);

  clang::Preprocessor &Reader;
  std::function<void(PrefixReader &)> Ask;
  std::deque<Inclusion> Waiting;
  clang::SourceLocation Here;
  unsigned Files = 0;
  bool MustPause = false;
};

} // namespace rask
