#include "report/NoLint.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/SmallVector.h"
#include "llvm/ADT/StringExtras.h"

using llvm::StringRef;

namespace rask {
namespace {

constexpr llvm::StringLiteral Keyword = "NOLINT";

struct Comment {
  size_t Offset;
  /// What follows the keyword: nothing, `NEXTLINE`, `BEGIN` or `END`.
  StringRef Suffix;
  bool HasList = false;
  llvm::SmallVector<StringRef, 2> Patterns;
};

Comment readComment(StringRef Text, size_t Offset) {
  StringRef Rest = Text.drop_front(Offset + Keyword.size());
  Comment Read{Offset, Rest.take_while(llvm::isAlpha), false, {"*"}};
  Rest = Rest.drop_front(Read.Suffix.size());
  if (!Rest.consume_front("("))
    return Read;
  size_t Close = Rest.find_first_of(")\r\n");
  if (Close == StringRef::npos || Rest[Close] != ')')
    return Read;
  Read.HasList = true;
  Read.Patterns.clear();
  for (StringRef Pattern : llvm::split(Rest.take_front(Close), ','))
    Read.Patterns.push_back(Pattern.trim());
  return Read;
}

size_t startOfNextLine(StringRef Text, size_t Offset) {
  size_t End = std::min(Text.find_first_of("\r\n", Offset), Text.size());
  return End + (Text.substr(End).starts_with("\r\n") ? 2 : 1);
}

} // namespace

bool matchesCheckGlob(StringRef Pattern, StringRef Name) {
  size_t Star = Pattern.find('*');
  if (Star == StringRef::npos)
    return Pattern == Name;
  if (!Name.consume_front(Pattern.take_front(Star)))
    return false;
  for (Pattern = Pattern.drop_front(Star + 1); Pattern.contains('*');) {
    auto [Piece, Rest] = Pattern.split('*');
    size_t Found = Name.find(Piece);
    if (Found == StringRef::npos)
      return false;
    Name = Name.drop_front(Found + Piece.size());
    Pattern = Rest;
  }
  return Name.ends_with(Pattern);
}

NoLintIndex::NoLintIndex(StringRef Text) {
  auto Add = [&](const Comment &From, size_t Begin, size_t End, bool Paired = true) {
    for (StringRef Pattern : From.Patterns)
      Entries.push_back({Pattern, From.Offset, Begin, End, Paired});
  };
  std::vector<Comment> OpenBlocks;
  for (size_t At = Text.find(Keyword); At != StringRef::npos; At = Text.find(Keyword, At + 1)) {
    Comment Read = readComment(Text, At);
    size_t NextLine = startOfNextLine(Text, At);
    if (Read.Suffix.empty()) {
      Add(Read, Text.find_last_of("\r\n", At) + 1, NextLine);
    } else if (Read.Suffix == "NEXTLINE") {
      Add(Read, NextLine, startOfNextLine(Text, NextLine));
    } else if (Read.Suffix == "BEGIN") {
      OpenBlocks.push_back(Read);
    } else if (Read.Suffix == "END") {
      // Blocks nest, and the two ends must name the same checks.
      if (OpenBlocks.empty() || OpenBlocks.back().HasList != Read.HasList ||
          OpenBlocks.back().Patterns != Read.Patterns) {
        Add(Read, 0, 0, /*Paired=*/false);
        continue;
      }
      Add(OpenBlocks.back(), OpenBlocks.back().Offset, At);
      OpenBlocks.pop_back();
    }
  }
  for (const Comment &Unclosed : OpenBlocks)
    Add(Unclosed, 0, 0, /*Paired=*/false);
}

bool NoLintIndex::suppress(StringRef Check, size_t Offset) {
  bool Suppressed = false;
  for (Entry &Candidate : Entries)
    if (Candidate.Begin <= Offset && Offset < Candidate.End &&
        matchesCheckGlob(Candidate.Pattern, Check))
      Suppressed = Candidate.Used = true;
  return Suppressed;
}

} // namespace rask
