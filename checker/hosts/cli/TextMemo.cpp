#include "hosts/cli/TextMemo.h"

#include "clang/Lex/MacroArgs.h"
#include "clang/Lex/Preprocessor.h"
#include "llvm/Support/xxhash.h"

using namespace clang;

namespace rask {

/// A shorter stretch is lexed faster than it is looked up.
constexpr size_t FewestTokens = 4;
/// A text that means something else in many units is not worth more memory.
constexpr size_t MostMeanings = 4;
/// This keeps the memo to about as much memory as the parse of a small unit.
constexpr size_t MostPieces = 3'000'000;

/// Null unless the token comes straight from a file, and nothing after it has been read.
Lexer *MemoReader::lexerAfter(const Token &Next) const {
  // Clang has no other kind of lexer for a file.
  auto *Text = static_cast<Lexer *>(Reader.getCurrentLexer());
  return Text && Text->getFileLoc().isFileID() &&
                 Text->getFileLoc().getLocWithOffset(Text->getCurrentBufferOffset()) ==
                     Next.getEndLoc()
             ? Text
             : nullptr;
}

const IdentifierInfo *MemoReader::wordAt(unsigned Index) {
  if (Words.size() <= Index)
    Words.resize(Memo.Words.size());
  if (!Words[Index])
    Words[Index] = Reader.getIdentifierInfo(Memo.Words[Index]);
  return Words[Index];
}

/// Zero for a word that is no macro.
uint64_t MemoReader::definitionOf(const IdentifierInfo *Word) {
  const MacroInfo *Macro = Word->hasMacroDefinition() ? Reader.getMacroInfo(Word) : nullptr;
  if (!Macro)
    return 0;
  auto [Known, IsNew] = MacroHashes.try_emplace(Macro);
  if (!IsNew)
    return Known->second;
  llvm::hash_code Hash = llvm::hash_combine(Word->getName(), Macro->isFunctionLike(),
                                            Macro->isVariadic(), Macro->isBuiltinMacro());
  for (const IdentifierInfo *Parameter : Macro->params())
    Hash = llvm::hash_combine(Hash, Parameter->getName());
  // White space shows once tokens are made into a string.
  for (const Token &Each : Macro->tokens())
    Hash = llvm::hash_combine(Hash, TokenTrace::spellingOf(Each).hash(), Each.hasLeadingSpace());
  return Known->second = Hash;
}

void MemoReader::dependOn(const Token &Word) {
  const IdentifierInfo *Name = Word.isAnnotation() ? nullptr : Word.getIdentifierInfo();
  if (!Name || !Depends.insert(Name).second)
    return;
  auto [Known, IsNew] = Indices.try_emplace(Name);
  if (IsNew) {
    auto [Entry, IsNewWord] = Memo.WordIndices.try_emplace(Name->getName(), Memo.Words.size());
    if (IsNewWord)
      Memo.Words.push_back(Entry->first());
    Known->second = Entry->second;
  }
  Recorded.Depends.push_back(Known->second);
  Recorded.Definitions += definitionOf(Name);
}

void MemoReader::MacroExpands(const Token &Name, const MacroDefinition &Macro, SourceRange,
                              const MacroArgs *Arguments) {
  if (!Start)
    return;
  // A macro that Clang computes, such as `__FILE__`, depends on more than the text.
  if (Macro.getMacroInfo()->isBuiltinMacro())
    return interrupt();
  // A word that is pasted to another is in no token that comes out.
  for (const Token &Each : Macro.getMacroInfo()->tokens())
    dependOn(Each);
  dependOn(Name);
  for (unsigned Index = 0; Arguments && Index < Arguments->getNumMacroArguments(); ++Index)
    for (const Token *Each = Arguments->getUnexpArgument(Index); Each->isNot(tok::eof); ++Each)
      dependOn(*Each);
}

void MemoReader::interrupt() {
  if (!Start)
    return;
  // A directive that fails may not have been noticed.
  if (Complete >= FewestTokens && !Reader.getDiagnostics().hasErrorOccurred()) {
    Memo.Pieces += Complete;
    Memo.Stretches[*Start].push_back({{Recorded.Tokens.begin(), Recorded.Tokens.begin() + Complete},
                                      Recorded.Depends,
                                      Recorded.Definitions,
                                      Recorded.End});
  }
  Start.reset();
  Recorded.Tokens.clear();
  Recorded.Depends.clear();
  Recorded.Definitions = Complete = 0;
  Depends.clear();
}

bool MemoReader::replay(ArrayRef<TextMemo::Stretch> Known, Lexer &Text, TokenTrace &Trace) {
  const TextMemo::Stretch *Same = llvm::find_if(Known, [&](const TextMemo::Stretch &Each) {
    uint64_t Definitions = 0;
    for (unsigned Index : Each.Depends)
      Definitions += definitionOf(wordAt(Index));
    return Definitions == Each.Definitions;
  });
  if (Same == Known.end())
    return false;
  for (unsigned Index : Same->Depends)
    if (Words[Index]->hasMacroDefinition())
      Uses(Words[Index], Reader.getMacroInfo(Words[Index]));
  for (const TextMemo::Piece &Each : Same->Tokens)
    Trace.add(Each.Is, Text.getFileLoc().getLocWithOffset(Each.Offset));
  Text.seek(Same->End, /*IsAtStartOfLine=*/false);
  return true;
}

void MemoReader::pass(const Token &Next, TokenTrace &Trace) {
  const SourceManager &Sources = Reader.getSourceManager();
  TokenTrace::Spelling Is = TokenTrace::spellingOf(Next);
  Trace.add(Is, Next.getLocation());
  Lexer *Text = lexerAfter(Next);
  if (Start) {
    dependOn(Next);
    Recorded.Tokens.push_back(
        {Is, Text ? Text->getCurrentBufferOffset() - Next.getLength()
                  : Sources.getDecomposedExpansionLoc(Next.getLocation()).second});
    if (Text) {
      Complete = Recorded.Tokens.size();
      Recorded.End = Text->getCurrentBufferOffset();
    }
    return;
  }
  // No other unit is likely to have the text of the source file.
  if (!Text || Text->getFileID() == Sources.getMainFileID())
    return;
  auto [Hash, IsNew] = TextHashes.try_emplace(Text->getFileID());
  if (IsNew)
    Hash->second = llvm::hash_combine(llvm::xxh3_64bits(Text->getBuffer()), Language);
  std::pair Place(Hash->second, Text->getCurrentBufferOffset());
  auto Known = Memo.Stretches.find(Place);
  auto Meanings = Known == Memo.Stretches.end() ? ArrayRef<TextMemo::Stretch>() : Known->second;
  if (!replay(Meanings, *Text, Trace) && Meanings.size() < MostMeanings && Memo.Pieces < MostPieces)
    Start = Place;
}

} // namespace rask
