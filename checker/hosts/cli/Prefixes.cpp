#include "hosts/cli/Prefixes.h"

#include "llvm/ADT/BitVector.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/Sequence.h"
#include "llvm/ADT/SetVector.h"

#include <unordered_map>

using llvm::ArrayRef;
using llvm::BitVector;

namespace rask {
namespace {

/// Parsing this many tokens takes about as long as starting a worker and checking its order.
constexpr size_t LeastSaving = 20'000;
/// The user's tokens cost more than a system header's, whose bodies are skipped.
constexpr size_t UserTokenWeight = 3;
/// Each level takes one of the preprocessor's nested includes.
constexpr unsigned MostLevels = 16;

class Planner {
public:
  explicit Planner(ArrayRef<const Outline *> Units) : Units(Units), Numbers(Units.size()) {
    std::unordered_map<uint64_t, unsigned> ByKey;
    for (auto [Source, Own] : llvm::zip(Units, Numbers)) {
      for (const OutlineFile &File : Source->Files)
        Own.push_back(ByKey.try_emplace(File.At.Key, ByKey.size()).first->second);
      Headers.resize(ByKey.size());
      for (auto [File, Number] : llvm::zip(Source->Files, Own)) {
        Header &Known = Headers[Number];
        Known.IsSystem = File.IsSystem;
        Known.Weight = File.Tokens * (File.IsSystem ? 1 : UserTokenWeight);
        if (!Known.Alone && !File.Alone.Name.empty())
          Known.Alone = &File.Alone;
        for (unsigned Included : File.Includes)
          Known.Includes.insert(Own[Included]);
      }
    }
  }

  std::vector<Prefix> plan() {
    BitVector Read(Headers.size());
    size_t Forced = 0;
    for (unsigned Number : ArrayRef(Numbers.front()).slice(1, Units.front()->EndOfForced - 1))
      Forced += read(Number, Read);
    auto All = llvm::to_vector(llvm::seq<unsigned>(0, Units.size()));
    if (Forced * (Units.size() - 1) >= LeastSaving)
      share(All, std::nullopt, Read, 0);
    else
      split(All, std::nullopt, Read, 0);
    return std::move(Planned);
  }

private:
  /// What all the units know of a file.
  struct Header {
    bool IsSystem = false;
    size_t Weight = 0;
    const Inclusion *Alone = nullptr;
    llvm::SmallSetVector<unsigned, 8> Includes;
  };
  /// A header that could come next.
  struct Candidate {
    llvm::SmallVector<unsigned> Units;
    /// The least of the user's code that it follows in one of them.
    unsigned Earliest = ~0U;
  };
  using Candidates = llvm::MapVector<unsigned, Candidate>;

  /// Marks a header and what it includes as read, and returns the weight of what was not yet.
  size_t read(unsigned First, BitVector &Read) const {
    size_t Weight = 0;
    for (llvm::SmallVector<unsigned, 64> Work = {First}; !Work.empty();)
      if (unsigned Next = Work.pop_back_val(); !Read.test(Next)) {
        Read.set(Next);
        Weight += Headers[Next].Weight;
        llvm::append_range(Work, Headers[Next].Includes);
      }
    return Weight;
  }

  void addCandidates(unsigned Unit, const BitVector &Read, Candidates &Into) const {
    const Outline &Source = *Units[Unit];
    ArrayRef<unsigned> Own = Numbers[Unit];
    size_t Passed =
        llvm::find_if(Source.Barriers, [&](unsigned File) { return !Read.test(Own[File]); }) -
        Source.Barriers.begin();
    // A header of the user's can come next if all that is unread before it is open around it.
    std::optional<unsigned> Innermost = 0;
    for (unsigned Index = 1; Index < Own.size(); ++Index) {
      if (Read.test(Own[Index]))
        continue;
      const OutlineFile &File = Source.Files[Index];
      bool IsNext = !File.IsSystem && Innermost == File.Includer;
      Innermost = IsNext ? std::optional(Index) : std::nullopt;
      if (File.IsSystem ? File.Barriers <= Passed && Headers[Own[Index]].Alone
                        : IsNext && !File.Alone.Name.empty()) {
        Candidate &Found = Into[Own[Index]];
        Found.Units.push_back(Unit);
        Found.Earliest = std::min(Found.Earliest, File.At.UserTokensBefore);
      }
    }
  }

  Candidates candidatesOf(ArrayRef<unsigned> Group, const BitVector &Read) const {
    Candidates Found;
    for (unsigned Unit : Group)
      addCandidates(Unit, Read, Found);
    return Found;
  }

  /// The headers that all of a group can read next. Those of the user go first, so that system
  /// headers move no further than they must.
  std::vector<unsigned> commonNext(ArrayRef<unsigned> Group, const BitVector &Read) const {
    std::vector<unsigned> Next;
    unsigned Earliest = ~0U;
    for (const auto &[Number, Found] : candidatesOf(Group, Read)) {
      if (Found.Units.size() < Group.size())
        continue;
      if (!Headers[Number].IsSystem)
        return {Number};
      if (Found.Earliest < Earliest)
        Next.clear();
      if (Found.Earliest <= Earliest)
        Next.push_back(Number);
      Earliest = std::min(Earliest, Found.Earliest);
    }
    return Next;
  }

  /// Gives a group a prefix of all that its units have in common.
  void share(ArrayRef<unsigned> Group, std::optional<unsigned> Parent, BitVector Read,
             unsigned Level) {
    Prefix Made{Parent, {}, {}};
    for (std::vector<unsigned> Next; !(Next = commonNext(Group, Read)).empty();)
      for (unsigned Number : Next)
        if (!Read.test(Number)) {
          read(Number, Read);
          Made.Headers.push_back(*Headers[Number].Alone);
        }
    Planned.push_back(std::move(Made));
    split(llvm::to_vector(Group), Planned.size() - 1, Read, Level + 1);
  }

  /// Takes from a group the units that save the most by sharing a header, again and again.
  void split(llvm::SmallVector<unsigned> Group, std::optional<unsigned> Parent,
             const BitVector &Read, unsigned Level) {
    llvm::DenseMap<unsigned, size_t> Weights;
    while (Level < MostLevels) {
      llvm::SmallVector<unsigned> Best;
      size_t BestSaving = LeastSaving - 1;
      for (auto &[Number, Found] : candidatesOf(Group, Read)) {
        if (Found.Units.size() < 2)
          continue;
        auto [Weight, IsNew] = Weights.try_emplace(Number);
        if (IsNew) {
          BitVector After = Read;
          Weight->second = read(Number, After);
        }
        if (size_t Saving = Weight->second * (Found.Units.size() - 1); Saving > BestSaving) {
          BestSaving = Saving;
          Best = std::move(Found.Units);
        }
      }
      if (Best.empty())
        break;
      share(Best, Parent, Read, Level);
      llvm::erase_if(Group, [&](unsigned Unit) { return llvm::binary_search(Best, Unit); });
    }
    if (Parent)
      Planned[*Parent].Units.assign(Group.begin(), Group.end());
  }

  ArrayRef<const Outline *> Units;
  /// For each file of each unit, its index in `Headers`.
  std::vector<std::vector<unsigned>> Numbers;
  std::vector<Header> Headers;
  std::vector<Prefix> Planned;
};

} // namespace

std::vector<Prefix> planPrefixes(ArrayRef<const Outline *> Units) {
  return Units.size() < 2 ? std::vector<Prefix>() : Planner(Units).plan();
}

} // namespace rask
