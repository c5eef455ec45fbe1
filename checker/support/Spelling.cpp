#include "support/Spelling.h"

#include "llvm/ADT/Twine.h"

#include <algorithm>

namespace rask {

std::string unknownName(llvm::StringRef What, llvm::StringRef Name,
                        llvm::ArrayRef<llvm::StringRef> Known) {
  std::string Message = ("unknown " + What + " '" + Name + "'").str();
  if (Known.empty())
    return Message;
  // A name that was cut short, such as `leak` for `rask-leak`, is nearer than any misspelling.
  auto Distance = [&](llvm::StringRef Candidate) {
    bool Shortened = Name.size() > 2 && Candidate.contains_insensitive(Name);
    return std::pair(!Shortened, Name.edit_distance_insensitive(Candidate));
  };
  return Message + "; did you mean '" + std::ranges::min(Known, {}, Distance).str() + "'?";
}

} // namespace rask
