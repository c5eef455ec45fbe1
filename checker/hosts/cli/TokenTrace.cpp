#include "hosts/cli/TokenTrace.h"

#include "hosts/common/Check.h"
#include "clang/Basic/IdentifierTable.h"
#include "clang/Basic/SourceManager.h"
#include "clang/Lex/Lexer.h"
#include "llvm/Support/xxhash.h"

#include <array>
#include <bit>
#include <unordered_set>

using namespace clang;

namespace rask {

uint64_t TokenTrace::mix(uint64_t Hash, uint64_t Value) {
  Hash = (std::rotl(Hash, 27) ^ Value) * 0x9E3779B97F4A7C15 + 1;
  return Hash ^ (Hash >> 32);
}

static uint64_t hashOf(const Token &Next) {
  if (Next.isLiteral() && Next.getLiteralData())
    return llvm::xxh3_64bits(StringRef(Next.getLiteralData(), Next.getLength()));
  // The kind would not do for a keyword, which the parser can turn into an identifier.
  const IdentifierInfo *Name = Next.getIdentifierInfo();
  return Name ? llvm::xxh3_64bits(Name->getName()) : uint64_t{Next.getKind()};
}

TokenTrace::Spelling TokenTrace::spellingOf(const Token &Next) {
  uint64_t Hash = hashOf(Next);
  return {static_cast<uint32_t>(Hash), static_cast<uint32_t>(Hash >> 32), Next.getKind()};
}

std::vector<uint64_t> TokenTrace::declarations() const {
  auto Hashes = llvm::make_first_range(Declarations);
  std::vector<uint64_t> Sorted(Hashes.begin(), Hashes.end());
  llvm::sort(Sorted);
  return Sorted;
}

bool TokenTrace::hasDeclarations(ArrayRef<uint64_t> Wanted, ArrayRef<Placement> Files) const {
  std::unordered_set<uint64_t> Keys;
  for (const Placement &Each : Files)
    Keys.insert(Each.Key);
  size_t Found = 0;
  for (auto [Hash, File] : Declarations)
    if (llvm::binary_search(Wanted, Hash))
      ++Found;
    else if (Keys.contains(File))
      return false;
  return Found == Wanted.size();
}

void TokenTrace::addUnordered(uint64_t Hash) {
  // The set keeps the two largest values for itself.
  if (Members.insert(Hash >> 1).second)
    Unordered += Hash;
}

void TokenTrace::addPlace(SourceLocation Loc) {
  uint64_t Key = CurrentKey;
  unsigned Offset = Loc.getRawEncoding() - Current.getBegin().getRawEncoding();
  if (!Current.fullyContains(Loc)) {
    Key = keyOf(Sources.getFileID(Loc));
    Offset = Sources.getFileOffset(Loc);
  }
  Ordered = mix(mix(mix(Ordered, Key), Offset), Braces.size());
}

void TokenTrace::add(const Token &Next) {
  if (!Next.isAnnotation() && Next.isNot(tok::eof))
    add(spellingOf(Next), Next.getLocation());
}

/// `__attribute__((visibility("...")))` is left out. It means nothing to the checker, and is often
/// all that tells the build of a shared library from that of a static one.
void TokenTrace::add(Spelling Next, SourceLocation At) {
  static constexpr std::array Attribute = {tok::kw___attribute, tok::l_paren, tok::l_paren,
                                           tok::identifier,     tok::l_paren, tok::string_literal,
                                           tok::r_paren,        tok::r_paren, tok::r_paren};
  static const uint64_t Visibility = llvm::xxh3_64bits("visibility");
  if (!InSystem && Next.Kind == Attribute[Held.size()] &&
      (Next.Kind != tok::identifier || Next.hash() == Visibility)) {
    Held.emplace_back(Next, At);
    if (Held.size() == Attribute.size())
      Held.clear();
    return;
  }
  for (auto [Earlier, Loc] : Held)
    count(Earlier, Loc);
  Held.clear();
  count(Next, At);
}

void TokenTrace::count(Spelling Next, SourceLocation At) {
  ++Tokens;
  HeaderHasTokens = true;
  uint64_t &Hash = InSystem && !IsPinned ? Declaration : Ordered;
  Hash = mix(Hash, Next.hash());
  if (!InSystem)
    addPlace(UserTokens.emplace_back(Sources.getExpansionLoc(At)));
  followBraces(Next.Kind);
}

/// A declaration ends at a `;` or a `}` that is outside all braces but those of `extern "C" {`.
void TokenTrace::followBraces(tok::TokenKind Next) {
  bool Ends = Next == tok::semi || Next == tok::r_brace;
  if (Next == tok::l_brace) {
    Ends = Linkage == 2;
    Braces.push_back(Ends);
    Depth += !Ends;
  } else if (Next == tok::r_brace && !Braces.empty()) {
    Depth -= !Braces.back();
    Braces.pop_back();
  }
  Linkage = Next == tok::kw_extern ? 1 : Linkage == 1 && Next == tok::string_literal ? 2 : 0;
  InDeclaration = !Ends || Depth > 0;
  // The map keeps the two largest values for itself.
  if (!InDeclaration && Declaration != 0)
    Declarations.try_emplace(std::exchange(Declaration, 0) >> 1, CurrentKey);
}

void TokenTrace::FileChanged(SourceLocation Loc, FileChangeReason Reason,
                             SrcMgr::CharacteristicKind Kind, FileID) {
  bool ToSystem = SrcMgr::isSystem(Kind);
  if (ToSystem && !InSystem) {
    IsPinned = pinsHeaders();
    HeaderHasPragma = HeaderHasTokens = false;
  } else if (InSystem && !ToSystem) {
    if (Declaration != 0)
      Ordered = mix(Ordered, std::exchange(Declaration, 0));
    if (HeaderHasPragma && !HeaderHasTokens) {
      ++Pragmas;
      addPlace(Loc);
    }
  }
  InSystem = ToSystem;

  FileID File = Sources.getFileID(Loc);
  OptionalFileEntryRef Opened = Sources.getFileEntryRefForID(File);
  if (Reason == EnterFile && Opened && !Entered.contains(File) &&
      !Opened->getName().contains(PrefixName))
    enter(File, *Opened);
  CurrentKey = keyOf(File);
  Current = {Sources.getLocForStartOfFile(File), Sources.getLocForEndOfFile(File)};
}

void TokenTrace::enter(FileID File, FileEntryRef Opened) {
  uint64_t Key = mix(mix(0, Opened.getUniqueID().getDevice()), Opened.getUniqueID().getFile());
  if (!InSystem) {
    // The name decides whether the file is excluded.
    Key = mix(Key, llvm::xxh3_64bits(pathOf(Sources, File)));
    addUnordered(Key);
  }
  Entered[File] = {Key, static_cast<unsigned>(UserTokens.size())};
}

/// A NOLINT comment counts as unused only if `#if` has not left it out.
void TokenTrace::SourceRangeSkipped(SourceRange Range, SourceLocation) {
  if (InSystem)
    return;
  auto [File, Offset] = Sources.getDecomposedExpansionLoc(Range.getBegin());
  unsigned End = Sources.getDecomposedExpansionLoc(Range.getEnd()).second;
  if (Sources.getBufferData(File).slice(Offset, End).contains("NOLINT"))
    addUnordered(mix(mix(keyOf(File), Offset), End));
}

void TokenTrace::PragmaDirective(SourceLocation Loc, PragmaIntroducerKind Introducer) {
  LastPragmaCounted = false;
  // Clang's own pragmas, and those of a prefix, are in no file.
  if (!Entered.contains(Sources.getFileID(Sources.getExpansionLoc(Loc))))
    return;
  if (Introducer == PIK_HashPragma) {
    StringRef Line(Sources.getCharacterData(Loc),
                   std::strcspn(Sources.getCharacterData(Loc), "/\"(\n"));
    for (StringRef Harmless :
         {"once", "system_header", "diagnostic", "warning", "message", "region", "mark"})
      if (Line.contains(Harmless))
        return;
  }
  if (InSystem) {
    LastPragmaCounted = !std::exchange(HeaderHasPragma, true);
    return;
  }
  ++Tokens;
  addPlace(Sources.getExpansionLoc(Loc));
  LastPragmaCounted = Depth == 0;
  Pragmas += LastPragmaCounted;
}

/// The text of a `_Pragma` is not at hand, so one that is harmless is known only afterwards.
void TokenTrace::forgetPragma() {
  if (!std::exchange(LastPragmaCounted, false))
    return;
  if (InSystem)
    HeaderHasPragma = false;
  else
    --Pragmas;
}

} // namespace rask
