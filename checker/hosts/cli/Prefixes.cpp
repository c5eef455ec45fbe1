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
/// The user's tokens cost far more than a system header's: their bodies are not skipped, and they
/// instantiate the templates that a library only defines.
constexpr size_t UserTokenWeight = 30;
/// A system header is read for all the units of a prefix if one in this many includes it.
constexpr size_t LeastShare = 8;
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
        Known.IsUsers |= !File.IsSystem;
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
    /// It is not a system header in some unit.
    bool IsUsers = false;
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

  size_t barriersPassed(unsigned Unit, const BitVector &Read) const {
    ArrayRef<unsigned> Barriers = Units[Unit]->Barriers;
    return llvm::find_if(Barriers, [&](unsigned File) { return !Read.test(Numbers[Unit][File]); }) -
           Barriers.begin();
  }

  void addCandidates(unsigned Unit, const BitVector &Read, Candidates &Into) const {
    const Outline &Source = *Units[Unit];
    ArrayRef<unsigned> Own = Numbers[Unit];
    size_t Passed = barriersPassed(Unit, Read);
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

  /// The files that must not be read yet for some unit of a group.
  BitVector blockedFor(ArrayRef<unsigned> Group, const BitVector &Read) const {
    BitVector Blocked(Headers.size());
    for (auto [Number, Known] : llvm::enumerate(Headers))
      Blocked[Number] = Known.IsUsers;
    for (unsigned Unit : Group) {
      size_t Passed = barriersPassed(Unit, Read);
      for (auto [File, Number] : llvm::zip(Units[Unit]->Files, Numbers[Unit]))
        if (File.IsPinned || File.Barriers > Passed)
          Blocked.set(Number);
    }
    return Blocked.reset(Read);
  }

  /// Reads the system headers that many units of a group want, and none has to keep back. Returns
  /// nothing if that saves too little.
  std::vector<Inclusion> readExtras(ArrayRef<unsigned> Group, BitVector &Read) const {
    BitVector Blocked = blockedFor(Group, Read), Now = Read;
    std::vector<Inclusion> Extras;
    size_t Saving = 0;
    for (const auto &[Number, Found] : candidatesOf(Group, Read)) {
      if (Now.test(Number) || Found.Units.size() < 2 ||
          Found.Units.size() * LeastShare < Group.size())
        continue;
      BitVector After = Now;
      size_t Weight = read(Number, After);
      if (After.anyCommon(Blocked))
        continue;
      Now = std::move(After);
      Saving += Weight * (Found.Units.size() - 1);
      Extras.push_back(*Headers[Number].Alone);
    }
    if (Saving < LeastSaving)
      return {};
    Read = std::move(Now);
    return Extras;
  }

  /// Gives a group a prefix of all that its units have in common.
  void share(ArrayRef<unsigned> Group, std::optional<unsigned> Parent, BitVector Read,
             unsigned Level) {
    Prefix Made{Parent, {}, {}, Parent && Planned[*Parent].HasExtras};
    for (std::vector<unsigned> Next; !(Next = commonNext(Group, Read)).empty();)
      for (unsigned Number : Next)
        if (!Read.test(Number)) {
          read(Number, Read);
          Made.Headers.push_back(*Headers[Number].Alone);
        }
    Planned.push_back(std::move(Made));
    // They get a prefix of their own, so that a unit which they disturb can do without them.
    if (std::vector<Inclusion> Extras = readExtras(Group, Read); !Extras.empty()) {
      Planned.push_back({Planned.size() - 1, std::move(Extras), {}, /*HasExtras=*/true});
      ++Level;
    }
    split(llvm::to_vector(Group), Planned.size() - 1, Read, Level + 1);
  }

  /// Takes from a group the units that save the most by sharing a header, again and again.
  void split(llvm::SmallVector<unsigned> Group, std::optional<unsigned> Parent,
             const BitVector &Read, unsigned Level) {
    llvm::DenseMap<unsigned, size_t> Weights;
    while (Level < MostLevels) {
      Candidates Next = candidatesOf(Group, Read);
      // Among the headers that all of `Core` and some other units can read.
      auto BestBeyond = [&](ArrayRef<unsigned> Core) {
        ArrayRef<unsigned> Best;
        size_t BestSaving = LeastSaving - 1;
        for (const auto &[Number, Found] : Next) {
          if (Found.Units.size() < 2 || Found.Units.size() <= Core.size() ||
              !std::ranges::includes(Found.Units, Core))
            continue;
          auto [Weight, IsNew] = Weights.try_emplace(Number);
          if (IsNew) {
            BitVector After = Read;
            Weight->second = read(Number, After);
          }
          if (size_t Saving = Weight->second * (Found.Units.size() - 1); Saving > BestSaving) {
            BestSaving = Saving;
            Best = Found.Units;
          }
        }
        return Best;
      };
      // A wider group goes first, since the narrower one can still branch off from it.
      ArrayRef<unsigned> Best;
      for (ArrayRef<unsigned> Wider; !(Wider = BestBeyond(Best)).empty();)
        Best = Wider;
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
