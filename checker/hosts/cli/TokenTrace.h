// Follows the tokens of a unit, to tell whether two orders of its headers give the same code.
#pragma once

#include "clang/Lex/PPCallbacks.h"
#include "llvm/ADT/DenseSet.h"

#include <vector>

namespace clang {
class SourceManager;
class Token;
} // namespace clang

namespace rask {

/// The name of the files, and of the pragma, through which a shared prefix is read.
inline constexpr llvm::StringLiteral PrefixName = "__rask_prefix";

class TokenTrace final : public clang::PPCallbacks {
public:
  explicit TokenTrace(const clang::SourceManager &Sources) : Sources(Sources) {}

  /// Takes each token that the parser would get.
  void add(const clang::Token &Next);

  /// A hash of the user's tokens, with their order and their places, and of the set of declarations
  /// in system headers. Their order is left out, as is which header has which: the C library, for
  /// one, defines `ssize_t` in whichever header comes first.
  uint64_t fingerprint() const { return mix(Ordered, Unordered); }

  /// The same for a file in every unit. Zero for a buffer that is no file of the unit.
  uint64_t keyOf(clang::FileID File) const { return Entered.lookup(File).Key; }
  unsigned userTokensBefore(clang::FileID File) const { return Entered.lookup(File).UserTokens; }
  auto enteredFiles() const { return llvm::make_first_range(Entered); }
  /// Where each of the user's tokens is, or the macro that gave it.
  llvm::ArrayRef<clang::SourceLocation> userTokens() const { return UserTokens; }
  /// Counts pragmas too.
  unsigned tokens() const { return Tokens; }
  bool isInSystemHeader() const { return InSystem; }
  bool isAtTopLevel() const { return Braces.empty() && !InDeclaration; }
  /// Whether a system header here takes meaning from what is around it, such as `extern "C" {` or
  /// `#pragma pack`. Its tokens then count like the user's.
  bool pinsHeaders() const { return InSystem ? IsPinned : !isAtTopLevel() || Pragmas > 0; }

private:
  struct Entry {
    uint64_t Key = 0;
    unsigned UserTokens = 0;
  };

  static uint64_t mix(uint64_t Hash, uint64_t Value);
  void addUnordered(uint64_t Hash);
  void addPlace(clang::SourceLocation Loc);
  void followBraces(const clang::Token &Next);
  void forgetPragma();

  void FileChanged(clang::SourceLocation Loc, FileChangeReason Reason,
                   clang::SrcMgr::CharacteristicKind Kind, clang::FileID) override;
  void SourceRangeSkipped(clang::SourceRange Range, clang::SourceLocation) override;
  void PragmaDirective(clang::SourceLocation Loc, clang::PragmaIntroducerKind Introducer) override;
  void PragmaDiagnosticPush(clang::SourceLocation, llvm::StringRef) override { forgetPragma(); }
  void PragmaDiagnosticPop(clang::SourceLocation, llvm::StringRef) override { forgetPragma(); }
  void PragmaDiagnostic(clang::SourceLocation, llvm::StringRef, clang::diag::Severity,
                        llvm::StringRef) override {
    forgetPragma();
  }

  const clang::SourceManager &Sources;
  llvm::DenseMap<clang::FileID, Entry> Entered;
  std::vector<clang::SourceLocation> UserTokens;
  unsigned Tokens = 0;
  uint64_t Ordered = 0, Unordered = 0;
  llvm::DenseSet<uint64_t> Members;

  bool InSystem = false, IsPinned = false;
  /// The hash of the declaration that is being read in a system header.
  uint64_t Declaration = 0;
  bool InDeclaration = false;
  /// How many of the two tokens `extern "C"` have just been read.
  unsigned Linkage = 0;
  /// Whether each open brace is that of a linkage specification, and how many are not.
  std::vector<bool> Braces;
  unsigned Depth = 0;

  /// The pragmas outside all braces that could change what follows them.
  unsigned Pragmas = 0;
  bool LastPragmaCounted = false;
  /// A system header with pragmas and no tokens, such as <pshpack1.h>, is there for its effect.
  bool HeaderHasPragma = false, HeaderHasTokens = false;
};

} // namespace rask
