// Follows the tokens of a unit, to tell whether two orders of its headers give the same code.
#pragma once

#include "hosts/cli/Outline.h"
#include "clang/Basic/TokenKinds.h"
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

  /// All that matters of a token, apart from its place.
  struct Spelling {
    uint32_t Low, High;
    clang::tok::TokenKind Kind;

    uint64_t hash() const { return uint64_t{High} << 32 | Low; }
  };
  static Spelling spellingOf(const clang::Token &Next);

  /// Takes each token that the parser would get.
  void add(const clang::Token &Next);
  void add(Spelling Next, clang::SourceLocation At);

  /// A hash of the user's tokens, with their order and their places.
  uint64_t fingerprint() const { return mix(Ordered, Unordered); }
  /// The hashes of the declarations in system headers, sorted. Their order is left out, as is which
  /// header has which: the C library, for one, defines `ssize_t` in whichever header comes first.
  std::vector<uint64_t> declarations() const;
  /// Whether it has all the declarations that are `Wanted`, and no other in one of those `Files`.
  bool hasDeclarations(llvm::ArrayRef<uint64_t> Wanted, llvm::ArrayRef<Placement> Files) const;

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
  void count(Spelling Next, clang::SourceLocation At);
  void followBraces(clang::tok::TokenKind Next);
  void enter(clang::FileID File, clang::FileEntryRef Opened);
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
  /// With the key of the first file that has each.
  llvm::DenseMap<uint64_t, uint64_t> Declarations;
  /// The file that is being read: its key, and where it begins and ends.
  uint64_t CurrentKey = 0;
  clang::SourceRange Current;
  /// The tokens so far of what may be a visibility attribute.
  llvm::SmallVector<std::pair<Spelling, clang::SourceLocation>> Held;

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
