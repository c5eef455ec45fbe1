// Adds statements to a function's text, laid out as the function lays out its own.
#pragma once

#include "mend/Body.h"

#include "clang/Basic/Diagnostic.h"

namespace rask {

/// A line of new code, and how many levels deeper it is than the statement that it goes with.
struct Line {
  std::string Text;
  unsigned Depth = 0;
};
using Lines = std::vector<Line>;

class Layout {
public:
  explicit Layout(const Body &Source);

  /// Puts lines before and after an editable statement, and braces around it all if need be. With
  /// `Replacement`, that stands for the statement. `Declares` says that the lines declare a name.
  void surround(const clang::Stmt *S, const Lines &Before, const Lines &After, bool Declares,
                const std::optional<Line> &Replacement = {});
  void addElse(const clang::IfStmt *If, const Lines &Branch);
  void addHandler(const clang::Stmt *First, const clang::Stmt *Last, const Lines &Handler);
  /// Puts lines at the start of a block.
  void open(const clang::CompoundStmt *Block, const Lines &First);
  void addInclude(llvm::StringRef Header);

  /// A call with the function's own spacing.
  std::string styled(std::string Call) const;
  /// All the edits so far. None if one could not be made, or if two of them clash.
  std::vector<clang::FixItHint> hints() const;

private:
  struct Change {
    unsigned Begin, End;
    std::string Text;
  };

  void learnFrom(const clang::Stmt *S);
  llvm::StringRef indentAt(unsigned Offset) const;
  bool beginsLine(unsigned Offset) const;
  /// The end of the line, if only a comment comes between. Else `Offset` itself.
  unsigned pastComment(unsigned Offset) const;
  /// The end of the `if (...)`, `else` or loop header in front of a bare branch.
  unsigned endOfHeader(const clang::Stmt *Branch) const;
  /// Each line after a line break, or with no `Indent`, after a space.
  std::string joined(const Lines &All, const std::optional<std::string> &Indent) const;
  /// A braced block to follow a keyword that is at `Indent`.
  std::string block(const Lines &Inside, const std::optional<std::string> &Indent) const;
  std::string openingBrace(const std::string &Indent) const;
  bool needsOwnBlock(const clang::Stmt *S) const;

  const Body &Source;
  llvm::StringRef Text, NewLine;
  /// One level of indentation.
  std::string Level;
  /// Set if opening braces have lines of their own: how far they are indented beyond their header.
  std::optional<std::string> BraceIndent;
  bool SpacesCalls = false, MixesDeclarations = false, HasLabels = false, HasFailed = false;
  std::vector<Change> Changes;
};

} // namespace rask
