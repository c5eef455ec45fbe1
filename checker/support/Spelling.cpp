#include "support/Spelling.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/Twine.h"

#include <algorithm>

using llvm::StringRef;

namespace rask {

std::optional<StringRef> nearestName(StringRef Name, llvm::ArrayRef<StringRef> Known) {
  if (Known.empty())
    return std::nullopt;
  Name = Name.ltrim('-');
  // A name that was cut short, such as `leak` for `rask-leak`, is nearer than any misspelling.
  auto Distance = [&](StringRef Candidate) {
    bool Shortened = Name.size() > 2 && Candidate.contains_insensitive(Name);
    return std::pair(!Shortened, Name.edit_distance_insensitive(Candidate.ltrim('-')));
  };
  StringRef Nearest = std::ranges::min(Known, {}, Distance);
  auto [Misspelt, Edits] = Distance(Nearest);
  if (Misspelt && (Edits >= Name.size() || Edits > (Name.size() + 2) / 3))
    return std::nullopt;
  return Nearest;
}

std::string unknownName(StringRef What, StringRef Name, llvm::ArrayRef<StringRef> Known) {
  std::string Message = ("unknown " + What + " '" + Name + "'").str();
  if (std::optional<StringRef> Nearest = nearestName(Name, Known))
    return Message + "; did you mean '" + Nearest->str() + "'?";
  return Known.empty() ? Message : Message + "; choose from '" + llvm::join(Known, "', '") + "'";
}

} // namespace rask
