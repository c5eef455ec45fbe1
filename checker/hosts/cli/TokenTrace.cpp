#include "hosts/cli/TokenTrace.h"

#include "hosts/common/Check.h"
#include "clang/Basic/IdentifierTable.h"
#include "clang/Basic/SourceManager.h"
#include "clang/Lex/Lexer.h"
#include "llvm/Support/xxhash.h"

#include <bit>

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

void TokenTrace::addUnordered(uint64_t Hash) {
  // The set keeps the two largest values for itself.
  if (Members.insert(Hash >> 1).second)
    Unordered += Hash;
}

void TokenTrace::addPlace(SourceLocation Loc) {
  auto [File, Offset] = Sources.getDecomposedLoc(Loc);
  Ordered = mix(mix(mix(Ordered, keyOf(File)), Offset), Braces.size());
}

void TokenTrace::add(const Token &Next) {
  if (Next.isAnnotation() || Next.is(tok::eof))
    return;
  ++Tokens;
  HeaderHasTokens = true;
  uint64_t &Hash = InSystem && !IsPinned ? Declaration : Ordered;
  Hash = mix(Hash, hashOf(Next));
  if (!InSystem)
    addPlace(UserTokens.emplace_back(Sources.getExpansionLoc(Next.getLocation())));
  followBraces(Next);
}

/// A declaration ends at a `;` or a `}` that is outside all braces but those of `extern "C" {`.
void TokenTrace::followBraces(const Token &Next) {
  bool Ends = Next.isOneOf(tok::semi, tok::r_brace);
  if (Next.is(tok::l_brace)) {
    Ends = Linkage == 2;
    Braces.push_back(Ends);
    Depth += !Ends;
  } else if (Next.is(tok::r_brace) && !Braces.empty()) {
    Depth -= !Braces.back();
    Braces.pop_back();
  }
  Linkage = Next.is(tok::kw_extern) ? 1 : Linkage == 1 && Next.is(tok::string_literal) ? 2 : 0;
  InDeclaration = !Ends || Depth > 0;
  if (!InDeclaration && Declaration != 0)
    addUnordered(std::exchange(Declaration, 0));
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
  if (Reason != EnterFile || !Opened || Entered.contains(File) ||
      Opened->getName().contains(PrefixName))
    return;
  uint64_t Key = mix(mix(0, Opened->getUniqueID().getDevice()), Opened->getUniqueID().getFile());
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
