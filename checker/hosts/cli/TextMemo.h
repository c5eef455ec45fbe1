// Saves the outline of one unit from expanding text that it has expanded for another.
//
// A stretch of text with no directive in it gives the same tokens wherever its words have the same
// definitions as macros. So the tokens of each such stretch are kept, with the words that they
// depend on. A later unit that comes to the same place takes the tokens, and its lexer jumps ahead.
#pragma once

#include "hosts/cli/TokenTrace.h"

#include "clang/Lex/Token.h"
#include "llvm/ADT/StringMap.h"

namespace clang {
class Lexer;
class MacroInfo;
class Preprocessor;
} // namespace clang

namespace rask {

/// What a worker remembers from one unit to the next.
struct TextMemo {
  struct Piece {
    TokenTrace::Spelling Is;
    /// Where in the file it is, or the macro that gave it.
    unsigned Offset;
  };
  /// It begins after a token of the file, and ends with one.
  struct Stretch {
    std::vector<Piece> Tokens;
    /// Indices into `Words`, and a hash of their definitions.
    std::vector<unsigned> Depends;
    uint64_t Definitions = 0;
    unsigned End = 0;
  };

  std::vector<llvm::StringRef> Words;
  llvm::StringMap<unsigned> WordIndices;
  /// By a hash of the file's text and of the language, and by the offset of the token before.
  llvm::DenseMap<std::pair<uint64_t, unsigned>, llvm::SmallVector<Stretch, 1>> Stretches;
  size_t Pieces = 0;
};

/// Uses and fills the memo for one unit.
class MemoReader final : public clang::PPCallbacks {
public:
  using MacroObserver =
      std::function<void(const clang::IdentifierInfo *, const clang::MacroInfo *)>;

  /// `Language` is the same for two units whose text is split into the same tokens. `Uses` is told
  /// of each macro that a stretch which is jumped over may expand.
  MemoReader(clang::Preprocessor &Reader, TextMemo &Memo, uint64_t Language, MacroObserver Uses)
      : Reader(Reader), Memo(Memo), Language(Language), Uses(std::move(Uses)) {}

  /// Gives `Trace` the token that has just been lexed, and any that are known to follow it.
  void pass(const clang::Token &Next, TokenTrace &Trace);
  /// Keeps the token that has just been lexed out of the memo, so that every unit sees it.
  void interrupt();

private:
  clang::Lexer *lexerAfter(const clang::Token &Next) const;
  bool replay(llvm::ArrayRef<TextMemo::Stretch> Known, clang::Lexer &Text, TokenTrace &Trace);
  void dependOn(const clang::Token &Word);
  uint64_t definitionOf(const clang::IdentifierInfo *Word);
  const clang::IdentifierInfo *wordAt(unsigned Index);

  void MacroExpands(const clang::Token &Name, const clang::MacroDefinition &Macro,
                    clang::SourceRange, const clang::MacroArgs *Arguments) override;

  // A directive that is inside a conditional's other branch follows one of these.
  using Location = clang::SourceLocation;
  void FileChanged(Location, FileChangeReason, clang::SrcMgr::CharacteristicKind,
                   clang::FileID) override {
    interrupt();
  }
  void FileSkipped(const clang::FileEntryRef &, const clang::Token &,
                   clang::SrcMgr::CharacteristicKind) override {
    interrupt();
  }
  void EmbedDirective(Location, llvm::StringRef, bool, clang::OptionalFileEntryRef,
                      const clang::LexEmbedParametersResult &) override {
    interrupt();
  }
  void PragmaDirective(Location, clang::PragmaIntroducerKind) override { interrupt(); }
  void MacroDefined(const clang::Token &, const clang::MacroDirective *) override { interrupt(); }
  void MacroUndefined(const clang::Token &, const clang::MacroDefinition &,
                      const clang::MacroDirective *) override {
    interrupt();
  }
  void If(Location, clang::SourceRange, ConditionValueKind) override { interrupt(); }
  void Ifdef(Location, const clang::Token &, const clang::MacroDefinition &) override {
    interrupt();
  }
  void Ifndef(Location, const clang::Token &, const clang::MacroDefinition &) override {
    interrupt();
  }
  void Endif(Location, Location) override { interrupt(); }
  void SourceRangeSkipped(clang::SourceRange, Location) override { interrupt(); }

  clang::Preprocessor &Reader;
  TextMemo &Memo;
  uint64_t Language;
  MacroObserver Uses;
  llvm::DenseMap<clang::FileID, uint64_t> TextHashes;
  llvm::DenseMap<const clang::MacroInfo *, uint64_t> MacroHashes;
  llvm::DenseMap<const clang::IdentifierInfo *, unsigned> Indices;
  std::vector<const clang::IdentifierInfo *> Words;

  /// The stretch that is being recorded, and how many of its tokens lead up to one of the file's.
  std::optional<std::pair<uint64_t, unsigned>> Start;
  TextMemo::Stretch Recorded;
  size_t Complete = 0;
  llvm::DenseSet<const clang::IdentifierInfo *> Depends;
};

} // namespace rask
