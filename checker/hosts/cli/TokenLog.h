// Keeps the tokens of the user's own code, after macros, so that the words of a declaration can be
// listed whether or not its body has been parsed.
#pragma once

#include "clang/Lex/Token.h"
#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/DenseMap.h"

#include <optional>
#include <vector>

namespace clang {
class NamedDecl;
class Preprocessor;
} // namespace clang

namespace rask {

/// Whether the token could be part of a mark: `[[rask::linear]]`, or the string "rask::linear".
bool mayBeMark(const clang::Token &Next);

class TokenLog {
public:
  struct Entry {
    /// Null unless it is an identifier.
    const clang::IdentifierInfo *Word;
    clang::SourceLocation At;
    clang::tok::TokenKind Kind;
    bool MayBeMark;
  };

  void add(const clang::Token &Next);
  const Entry &operator[](size_t Index) const { return Entries[Index]; }

  /// The tokens of a declaration, as far as they have been read. For a class, those before its
  /// members. Empty if they cannot be found.
  llvm::ArrayRef<Entry> tokensOf(const clang::NamedDecl *D);
  /// The brace that the parser is at, when it is about to read the body of a function. Nothing if
  /// the body starts in another way.
  std::optional<size_t> braceOf(const clang::NamedDecl *Function);

  // These have the preprocessor read ahead of the parser, and fail at the end of the unit.
  bool readUpTo(size_t Index, clang::Preprocessor &Reader);
  std::optional<size_t> endOfBody(size_t Brace, clang::Preprocessor &Reader);

private:
  std::optional<size_t> indexOf(clang::SourceLocation At);

  std::vector<Entry> Entries;
  /// Most units never ask, so this is filled only as far as needed.
  llvm::DenseMap<clang::SourceLocation, unsigned> Indices;
  size_t Indexed = 0;
  /// How far the preprocessor has been asked to look ahead of the last brace.
  unsigned Ahead = 0;
};

} // namespace rask
