#include "hosts/cli/ShellWords.h"

#include "llvm/ADT/StringExtras.h"

using llvm::StringRef;

namespace rask {

std::optional<std::vector<std::string>> splitShellWords(StringRef Command) {
  std::vector<std::string> Words;
  bool InWord = false;
  char Quote = 0;
  for (size_t At = 0; At < Command.size(); ++At) {
    char C = Command[At];
    // Within single quotes a backslash is plain, and within double ones it escapes only these.
    bool Escapes = C == '\\' && At + 1 < Command.size() &&
                   (!Quote || (Quote == '"' && StringRef("\"\\$`\n").contains(Command[At + 1])));
    if (Escapes)
      C = Command[++At];
    if (Escapes && C == '\n')
      continue;
    if (!Escapes && !Quote && llvm::isSpace(C)) {
      InWord = false;
      continue;
    }
    if (!std::exchange(InWord, true))
      Words.emplace_back();
    if (!Escapes && (Quote ? C == Quote : C == '"' || C == '\''))
      Quote = Quote ? '\0' : C;
    else
      Words.back() += C;
  }
  if (Quote)
    return std::nullopt;
  return Words;
}

std::string shellWord(StringRef Word) {
  auto IsPlain = [](char C) { return llvm::isAlnum(C) || StringRef("+,-./:=@_").contains(C); };
  if (!Word.empty() && llvm::all_of(Word, IsPlain))
    return Word.str();
  return "'" + llvm::join(llvm::split(Word, '\''), "'\\''") + "'";
}

} // namespace rask
