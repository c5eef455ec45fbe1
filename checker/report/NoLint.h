// NOLINT comments, read as clang-tidy reads them.
#pragma once

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringRef.h"

#include <vector>

namespace rask {

/// Whether `Name` matches `Pattern`, in which `*` stands for any text.
bool matchesCheckGlob(llvm::StringRef Pattern, llvm::StringRef Name);

/// The NOLINT comments of one file. It refers to the file's text.
class NoLintIndex {
public:
  /// One name in the list of one comment. A comment without a list has the pattern `*`.
  struct Entry {
    llvm::StringRef Pattern;
    /// Where the comment's keyword starts.
    size_t Offset = 0;
    /// The offsets that it covers, `End` excluded.
    size_t Begin = 0, End = 0;
    /// False for a block that is never opened or never closed, which covers nothing.
    bool Paired = true;
    bool Used = false;
  };

  explicit NoLintIndex(llvm::StringRef Text);

  /// Whether a finding of `Check` at `Offset` is suppressed. Marks the entries that do so as used.
  bool suppress(llvm::StringRef Check, size_t Offset);

  llvm::ArrayRef<Entry> entries() const { return Entries; }

private:
  std::vector<Entry> Entries;
};

} // namespace rask
