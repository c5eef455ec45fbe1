#include "report/Report.h"

#include "llvm/Support/ConvertUTF.h"

#include <map>
#include <set>
#include <tuple>

using llvm::StringRef;

namespace rask {

unsigned Position::utf16Column() const {
  unsigned Units = 1;
  for (StringRef Rest = StringRef(Source).take_front(Column - 1); !Rest.empty();) {
    // A byte that is not UTF-8 is a character of an encoding such as Latin-1.
    unsigned Length = llvm::isLegalUTF8Sequence(Rest.bytes_begin(), Rest.bytes_end())
                          ? llvm::getNumBytesForUTF8(Rest.front())
                          : 1;
    Units += Length == 4 ? 2 : 1;
    Rest = Rest.drop_front(Length);
  }
  return Units;
}

std::vector<Report> mergeReports(llvm::ArrayRef<llvm::ArrayRef<Report>> Units) {
  // The message is no part of the key: a template's message names the unit's own arguments.
  using Place = std::tuple<StringRef, unsigned, unsigned, FindingId, StringRef>;
  std::map<std::pair<Place, size_t>, const Report *> Distinct;
  for (llvm::ArrayRef<Report> Unit : Units) {
    std::map<Place, std::set<StringRef>> Messages;
    for (const Report &Found : Unit) {
      Place Key(Found.At.File, Found.At.Line, Found.At.Column, Found.Id, Found.Variable);
      if (Messages[Key].insert(Found.Message).second)
        Distinct.try_emplace({Key, Messages[Key].size()}, &Found);
    }
  }

  std::vector<Report> Merged;
  std::map<std::pair<StringRef, StringRef>, unsigned> Occurrences;
  for (const auto &[Key, Found] : Distinct) {
    Merged.push_back(*Found);
    Merged.back().Occurrence = ++Occurrences[{Found->At.File, Found->Key.Fingerprint}];
  }
  return Merged;
}

} // namespace rask
