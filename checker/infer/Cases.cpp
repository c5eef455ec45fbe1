#include "infer/Cases.h"

#include "llvm/ADT/STLExtras.h"

namespace rask {

using flow::Range;
using Verb = Effect::Verb;

/// The outcomes of a summary; fewer where they differ in numbers alone.
constexpr size_t MaxOutcomes = 8, MaxPlainOutcomes = 4;

std::optional<Fate> join(const std::optional<Fate> &A, const std::optional<Fate> &B) {
  using enum Fate::Kind;
  if (A == B)
    return A;
  if (!B || (A && B->Is < A->Is))
    return join(B, A);
  if (B->Is == Null || (A && A->Is == Null))
    return A ? B : A;
  bool IsUntouched = !A || A->Is == Used;
  if (B->Is == Used || (IsUntouched && B->Is == Emptied))
    return std::nullopt;
  if (IsUntouched ? B->Is == Lent : A->Is == Emptied && (B->Is == Refilled || B->Is == Lent))
    return B;
  if (A && A->Is == Refilled && B->Is == Refilled)
    return Fate{Refilled, "", B->Where};
  if (!IsUntouched && A->Is <= Settled && B->Is <= Released)
    return Fate{Settled, "", B->Where};
  if ((IsUntouched || A->Is == Emptied || A->Is == Refilled) &&
      (B->Is == Refilled || B->Is == Exposed))
    return Fate{Exposed};
  return Fate{Escaped};
}

static bool isResource(const Write &W) {
  return W.Is == Write::Kind::Acquired || W.Is == Write::Kind::MaybeAcquired;
}

static std::optional<Write> join(const std::optional<Write> &A, const std::optional<Write> &B) {
  using enum Write::Kind;
  if (A == B)
    return A;
  if (!A || !B)
    return Write{Unknown};
  if (B->Is < A->Is)
    return join(B, A);
  if (B->Is == Number)
    return Write{Number, A->Numbers.unite(B->Numbers)};
  if (A->Is == Copy && B->Is == Copy && A->From == B->From && A->IsInside != B->IsInside &&
      A->Handle == B->Handle)
    return A->IsInside ? A : B;
  if (A->Is == Number && B->Is == Received && Range{Range::Min, 0}.covers(A->Numbers))
    return B;
  if (isResource(*B) &&
      (A->Is == Number ? B->Numbers.covers(A->Numbers) : isResource(*A) && A->Handle == B->Handle))
    return Write{MaybeAcquired, B->Numbers, {}, B->Handle, B->Where};
  return Write{Unknown};
}

template <class Value>
static std::optional<Value> lookUp(const std::map<AccessPath, Value> &In, const AccessPath &Path) {
  auto It = In.find(Path);
  return It == In.end() ? std::nullopt : std::optional(It->second);
}

template <class Value>
static std::set<AccessPath> pathsOf(const std::map<AccessPath, Value> &A,
                                    const std::map<AccessPath, Value> &B) {
  std::set<AccessPath> All;
  for (const auto *Side : {&A, &B})
    for (const auto &Entry : *Side)
      All.insert(Entry.first);
  return All;
}

/// The write to the pointer that `Path` is reached through, if the case has one.
static const Write *writeAbove(const Case &In, const AccessPath &Path) {
  const Write *Nearest = nullptr;
  for (const auto &[Outer, Written] : In.Writes)
    if (Outer.target().leadsTo(Path))
      Nearest = &Written;
  return Nearest;
}

static std::optional<Write> writeIn(const Case &In, const AccessPath &Path) {
  std::optional<Write> Found = lookUp(In.Writes, Path);
  return Found || Path != AccessPath::result() ? Found : Write{Write::Kind::Number, In.Result};
}

/// Whether a number is 0 matters most, so the union of two ranges without it does not gain it.
static Range unite(Range A, Range B, bool &IsExact) {
  const Range Both = A.unite(B, &IsExact);
  return Both.contains(0) && !A.contains(0) && !B.contains(0) ? !Range::only(0) : Both;
}

/// Clears `IsExact` if the result admits a call that neither case does.
static Case merge(const Case &A, const Case &B, bool &IsExact) {
  Case Both{A.Way, unite(A.Result, B.Result, IsExact), {}, {}, {}};
  unsigned Differences = A.Result != B.Result;
  bool ACovers = A.Result.covers(B.Result), BCovers = B.Result.covers(A.Result);
  for (auto [Left, Right] : llvm::zip_equal(A.Needs, B.Needs)) {
    Both.Needs.push_back(unite(Left, Right, IsExact));
    Differences += Left != Right;
    ACovers &= Left.covers(Right);
    BCovers &= Right.covers(Left);
  }
  IsExact &= Differences < 2 || ACovers || BCovers;
  for (const AccessPath &Path : pathsOf(A.Fates, B.Fates))
    if (std::optional<Fate> Joined = join(lookUp(A.Fates, Path), lookUp(B.Fates, Path)))
      Both.Fates.emplace(Path, *Joined);

  // A pointer comes before the fields that it reaches.
  for (const AccessPath &Path : pathsOf(A.Writes, B.Writes)) {
    std::optional<Write> Left = writeIn(A, Path), Right = writeIn(B, Path),
                         Joined = join(Left, Right);
    // A cursor that may have moved on is still inside its object.
    if (Write Stepped{.Is = Write::Kind::Copy, .From = Path, .IsInside = true};
        Left.value_or(Stepped) == Stepped && Right.value_or(Stepped) == Stepped)
      Joined = Stepped;
    const Write *Above = writeAbove(Both, Path);
    auto HasNoObject = [&](const Case &Side) {
      const Write *Pointer = writeAbove(Side, Path);
      return !Pointer || !isResource(*Pointer);
    };
    if (Above && isResource(*Above) && (HasNoObject(A) || HasNoObject(B)))
      Joined = HasNoObject(A) ? Right : Left;
    if (Above && !isResource(*Above))
      Joined.reset();
    for (const std::optional<Write> *Side : {&Left, &Right}) {
      if (!*Side || (*Side)->Is != Write::Kind::Copy || (Joined && Joined->Is == Write::Kind::Copy))
        continue;
      // A copy that is no longer certain is one more holder that the caller does not know of.
      if (!(*Side)->Handle.empty())
        Both.Writes.insert_or_assign((*Side)->From, Write{Write::Kind::Unknown});
      else if (std::optional<Fate> Was = lookUp(Both.Fates, (*Side)->From);
               !Was || Was->Is != Fate::Kind::Released)
        Both.Fates.insert_or_assign((*Side)->From, Fate{Fate::Kind::Escaped});
    }
    if (Joined)
      Both.Writes.emplace(Path, *Joined);
  }
  // The result, or a flag beside a handle, may be all that says whether it was acquired.
  auto IsBlurred = [&](const auto &Entry) {
    return Entry.first != AccessPath::result() && Entry.second.Is == Write::Kind::Number &&
           lookUp(A.Writes, Entry.first) != lookUp(B.Writes, Entry.first);
  };
  if (A.Result != B.Result || llvm::any_of(Both.Writes, IsBlurred))
    for (auto &[Path, Written] : Both.Writes)
      if (Written.Is == Write::Kind::MaybeAcquired && Path != AccessPath::result() &&
          lookUp(A.Writes, Path) != lookUp(B.Writes, Path))
        Written = {Write::Kind::Unknown};
  // A copy of a new resource that is no longer certain must not pass for one of the old value.
  for (Write &Written : llvm::make_second_range(Both.Writes))
    if (std::optional<Write> Source = Written.Is == Write::Kind::Copy && !Written.Handle.empty()
                                          ? lookUp(Both.Writes, Written.From)
                                          : std::nullopt;
        Source && Source->Is == Write::Kind::Unknown)
      Written = {Write::Kind::Unknown};
  return Both;
}

/// Whether a caller cannot tell, by its arguments and the result, which of two cases has happened.
static bool overlap(const Case &A, const Case &B) {
  return A.Result.overlaps(B.Result) &&
         llvm::all_of(llvm::zip_equal(A.Needs, B.Needs), [](const auto &Pair) {
           return std::get<0>(Pair).overlaps(std::get<1>(Pair));
         });
}

namespace {
/// How two cases differ in what they do.
struct Difference {
  unsigned Resources = 0, Numbers = 0;
  /// One of them only may do what the other does not, so keeping them apart gains nothing.
  bool IsUncertain = false;
  /// One of them acquires a handle where the other leaves a number, which the caller can test.
  bool ShowsInHandle = false;
  /// That one has only results of one sign, so it is all success or all failure.
  bool AcquiresAtOneSign = false;
  /// They leave different numbers in a slot, as a constructor does that sets a flag on success.
  bool ShowsInFlag = false;
};
} // namespace

static bool isOneSign(Range Results) {
  return Range::only(0).covers(Results) || Range{1, Range::Max}.covers(Results);
}

static Difference compare(const Case &A, const Case &B) {
  Difference Found;
  for (const AccessPath &Path : pathsOf(A.Fates, B.Fates)) {
    std::optional<Fate> Left = lookUp(A.Fates, Path), Right = lookUp(B.Fates, Path);
    if (Left == Right || Left == Fate{Fate::Kind::Null} || Right == Fate{Fate::Kind::Null} ||
        (Left.value_or(Fate{Fate::Kind::Used}) == Right.value_or(Fate{Fate::Kind::Used})))
      continue;
    ++Found.Resources;
    for (const std::optional<Fate> &One : {Left, Right})
      Found.IsUncertain |=
          One && (One->Is == Fate::Kind::Emptied || One->Is >= Fate::Kind::Exposed);
  }
  std::optional<AccessPath> NewObject;
  for (const AccessPath &Path : pathsOf(A.Writes, B.Writes)) {
    std::optional<Write> Left = lookUp(A.Writes, Path), Right = lookUp(B.Writes, Path);
    // The fields of an object that only one of them makes are no further difference.
    if (NewObject && NewObject->leadsTo(Path))
      continue;
    auto IsPlain = [](const std::optional<Write> &W) {
      return !W || W->Is == Write::Kind::Number || W->Is >= Write::Kind::Received;
    };
    if (Left && Right &&
        std::minmax({Left->Is, Right->Is}) ==
            std::pair(Write::Kind::Number, Write::Kind::Acquired)) {
      Found.ShowsInHandle = true;
      NewObject = Path.target();
      Found.AcquiresAtOneSign = isOneSign((isResource(*Left) ? A : B).Result);
    }
    Found.ShowsInFlag |= Left && Right && Left->Is == Write::Kind::Number &&
                         Right->Is == Write::Kind::Number &&
                         !Left->Numbers.overlaps(Right->Numbers);
    if (Left != Right)
      ++(IsPlain(Left) && IsPlain(Right) ? Found.Numbers : Found.Resources);
  }
  return Found;
}

/// Whether the case leaves a new resource in a slot other than its result.
static bool fillsSlot(const Case &One) {
  return llvm::any_of(One.Writes, [](const auto &Entry) {
    return isResource(Entry.second) && Entry.first.From != AccessPath::Root::Result;
  });
}

bool Cases::fillsOnlyWithNew(const AccessPath &Slot) const {
  return llvm::all_of(All, [&](const Case &One) {
    std::optional<Write> Left = lookUp(One.Writes, Slot);
    return !Left || isResource(*Left) || Left == Write{Write::Kind::Number, Range::only(0)};
  });
}

bool Cases::isOnlyForNull(const Case &One, const AccessPath &Path) const {
  return llvm::any_of(llvm::zip_equal(Subjects, One.Needs), [&](const auto &Pair) {
    const auto &[Subject, In] = Pair;
    return Subject.Of == Path && !Subject.Bits && Range{Range::Min, 0}.covers(In);
  });
}

bool Cases::keepsFilled(const AccessPath &Slot) const {
  return llvm::all_of(All, [&](const Case &One) {
    std::optional<Fate> Met = lookUp(One.Fates, Slot);
    std::optional<Write> Left = lookUp(One.Writes, Slot);
    bool WasNull = Met == Fate{Fate::Kind::Null} || isOnlyForNull(One, Slot),
         IsReleased = Met && Met->Is == Fate::Kind::Released;
    return Left ? WasNull || (IsReleased && isResource(*Left)) : !IsReleased;
  });
}

void Cases::separateFailures() {
  auto Others = llvm::make_filter_range(
      All, [&](const Case &One) { return One.Way == Outcome::Exit::Returns && !fillsSlot(One); });
  auto AllGive = [&](Range Wanted) {
    return llvm::all_of(Others, [&](const Case &One) { return Wanted.covers(One.Result); });
  };
  const Range Failures = AllGive(Range::only(0)) ? Range::only(0) : Range{Range::Min, -1};
  if (!HasHiddenResult || Others.empty() || !AllGive(Failures))
    return;
  for (Case &One : All)
    if (One.Way == Outcome::Exit::Returns && One.Result == Range() && fillsSlot(One))
      One.Result = {Failures.Hi + 1, Range::Max};
}

void Cases::separateNulls() {
  if (Results != Range{0, Range::Max})
    return;
  for (Case &One : All) {
    auto IsRival = [&](const Case &Other) {
      return Other.Way == One.Way && Other.Result == Range::only(0) && overlap(One, Other);
    };
    if (std::optional<Write> Returned = lookUp(One.Writes, AccessPath::result());
        Returned && Returned->Is == Write::Kind::Copy && One.Result == Range() &&
        llvm::any_of(All, IsRival))
      One.Result = {1, Range::Max};
  }
}

void Cases::separateCounts() {
  auto Acquires = [](const Case &One) {
    return llvm::any_of(llvm::make_second_range(One.Writes), isResource);
  };
  auto IsZeroWithoutResource = [&](const AccessPath &Path) {
    bool IsSet = false;
    for (const Case &One : llvm::make_filter_range(All, std::not_fn(Acquires))) {
      std::optional<Write> Left = lookUp(One.Writes, Path);
      if (Left && Left != Write{Write::Kind::Number, Range::only(0)})
        return false;
      IsSet |= Left.has_value();
    }
    return IsSet;
  };
  for (Case &One : llvm::make_filter_range(All, Acquires)) {
    llvm::SmallVector<Write *, 1> Counts;
    for (auto &[Path, Written] : One.Writes)
      if (Written == Write{Write::Kind::Number} &&
          Path == AccessPath::argument(Path.Index).target() && IsZeroWithoutResource(Path))
        Counts.push_back(&Written);
    // Of several numbers there is no telling which one counts the resource.
    if (Counts.size() == 1)
      Counts.front()->Numbers = {1, Range::Max};
  }
}

void Cases::renewReturnedArguments() {
  for (Case &One : All) {
    const auto Returned = One.Writes.find(AccessPath::result());
    if (Returned == One.Writes.end() || Returned->second.Is != Write::Kind::Copy ||
        Returned->second.IsInside)
      continue;
    const AccessPath Given = Returned->second.From;
    const auto Replacing = llvm::find_if(All, [&](const Case &Other) {
      std::optional<Write> New = lookUp(Other.Writes, AccessPath::result());
      std::optional<Fate> Old = lookUp(Other.Fates, Given);
      return New && isResource(*New) && Old && Old->Is == Fate::Kind::Released &&
             Old->Handle == New->Handle && overlap(One, Other);
    });
    if (Given != AccessPath::argument(Given.Index) || Replacing == All.end() ||
        lookUp(One.Fates, Given).value_or(Fate{Fate::Kind::Used}).Is > Fate::Kind::Used)
      continue;
    Returned->second = Replacing->Writes.at(AccessPath::result());
    if (One.Result.contains(0))
      Returned->second.Is = Write::Kind::MaybeAcquired;
    One.Fates.insert_or_assign(Given, Fate{Fate::Kind::Escaped});
  }
}

/// Whether the number is a field of the object, or of the struct that is being freed with it.
static bool isOwnState(const AccessPath &Number, const AccessPath &Object,
                       const std::set<AccessPath> &MayRelease) {
  return Number != Object && llvm::any_of(MayRelease, [&](const AccessPath &Owner) {
           return (Owner == Object || Owner.target().leadsTo(Object)) &&
                  Owner.target().leadsTo(Number) && !Number.target().leadsTo(Object);
         });
}

void Cases::trustWhatDeclines() {
  for (const AccessPath &Object : MayRelease) {
    auto LeavesAlone = [&](const Case &One) {
      std::optional<Fate> Met = lookUp(One.Fates, Object);
      return !Met || Met->Is == Fate::Kind::Used;
    };
    // Whether one call can meet the needs of both, if only those on fields count, or only the rest.
    auto Overlap = [&](const Case &A, const Case &B, bool OnFields) {
      return llvm::all_of(llvm::zip_equal(Subjects, A.Needs, B.Needs), [&](const auto &Each) {
        const auto &[Subject, Left, Right] = Each;
        return isOwnState(Subject.Of, Object, MayRelease) != OnFields || Left.overlaps(Right);
      });
    };
    // Nor does it know who else has a reference, so it cannot tell that its own is the last.
    auto IsCounted = [&](const Case &Taking) {
      return llvm::any_of(All, [&](const Case &Other) {
        return lookUp(Other.Fates, Object) == Fate{Fate::Kind::Escaped} &&
               Overlap(Taking, Other, /*OnFields=*/false) &&
               !Overlap(Taking, Other, /*OnFields=*/true);
      });
    };
    for (Case &One : All)
      if (!LeavesAlone(One) && One.Fates.at(Object).Is == Fate::Kind::Released && IsCounted(One))
        One.Fates.at(Object) = {Fate::Kind::Escaped};
    std::vector<Case *> Declining;
    for (Case &One : llvm::make_filter_range(All, LeavesAlone))
      Declining.push_back(&One);
    for (const Case &Taking : All) {
      if (LeavesAlone(Taking) || Taking.Fates.at(Object).Is == Fate::Kind::Null)
        continue;
      auto Rivals = llvm::make_filter_range(
          Declining, [&](const Case *One) { return Overlap(Taking, *One, /*OnFields=*/false); });
      if (llvm::none_of(Rivals,
                        [&](const Case *One) { return Overlap(Taking, *One, /*OnFields=*/true); }))
        for (Case *One : Rivals)
          One->Fates.insert_or_assign(Object, Fate{Fate::Kind::Escaped});
    }
  }
}

void Cases::collapse() {
  std::optional<Range> Fills;
  for (const Case &One : llvm::make_filter_range(All, fillsSlot))
    Fills = Fills ? Fills->unite(One.Result) : One.Result;
  bool IsToldByResult = Fills && isOneSign(*Fills) && llvm::all_of(All, [&](const Case &One) {
                          return Fills->covers(One.Result) || !Fills->overlaps(One.Result);
                        });
  std::map<std::pair<Outcome::Exit, bool>, Case> Groups;
  for (const Case &One : All) {
    bool IsExact = true, HasFilled = IsToldByResult && Fills->covers(One.Result);
    if (auto [Same, IsNew] = Groups.try_emplace({One.Way, HasFilled}, One); !IsNew)
      Same->second = merge(Same->second, One, IsExact);
  }
  auto Merged = llvm::make_second_range(Groups);
  All.assign(Merged.begin(), Merged.end());
}

void Cases::reduce() {
  // Merges the pairs that `Wanted` accepts, and says whether there were any.
  using Exactness = llvm::function_ref<bool()>;
  auto MergeWhere = [&](llvm::function_ref<bool(const Case &, const Case &, Exactness)> Wanted) {
    size_t Before = All.size();
    for (size_t I = 0; I < All.size(); ++I)
      for (size_t J = All.size(); --J > I;) {
        std::optional<Case> Both;
        bool IsExact = true;
        auto Merge = [&] {
          if (!Both)
            Both = merge(All[I], All[J], IsExact);
          return IsExact;
        };
        if (All[I].Way != All[J].Way || !Wanted(All[I], All[J], Merge))
          continue;
        HasHiddenCondition |= !Merge();
        All[I] = std::move(*Both);
        All.erase(All.begin() + J);
      }
    return All.size() < Before;
  };
  auto IsSame = [](const Case &A, const Case &B, Exactness IsExact) {
    Difference D = compare(A, B);
    return D.Resources + D.Numbers == 0 && IsExact();
  };
  std::set<AccessPath> Filled;
  for (const Case &One : All)
    for (const auto &[Path, Written] : One.Writes)
      if (isResource(Written) && Path == AccessPath::argument(Path.Index).target())
        Filled.insert(Path);
  auto IsConfusable = [&](const Case &A, const Case &B, Exactness IsExact) {
    if (!overlap(A, B))
      return false;
    Difference D = compare(A, B);
    // One that leaves a slot alone and one that clears it would merge to one that says nothing.
    if (D.Resources == 0 && llvm::any_of(Filled, [&](const AccessPath &Slot) {
          return A.Writes.contains(Slot) != B.Writes.contains(Slot);
        }))
      return false;
    bool TellsMore = D.Numbers > 0 || (D.AcquiresAtOneSign && A.Result != B.Result);
    return !(D.ShowsInHandle && D.Resources == 1 && TellsMore) &&
           (D.Resources == 0 ? IsExact() : HasHiddenCondition || (D.IsUncertain && !D.ShowsInFlag));
  };
  // These go first, so that numbers which say nothing of a handle are not taken for its flag.
  auto IsConfusableByNumbers = [&](const Case &A, const Case &B, Exactness IsExact) {
    return compare(A, B).Resources == 0 && IsConfusable(A, B, IsExact);
  };
  auto Limit = [&] {
    return llvm::all_of(All,
                        [&](const Case &One) { return compare(All.front(), One).Resources == 0; })
               ? MaxPlainOutcomes
               : MaxOutcomes;
  };
  for (unsigned Tolerance = 0;; ++Tolerance) {
    while (MergeWhere(IsSame) || MergeWhere(IsConfusableByNumbers) || MergeWhere(IsConfusable)) {
    }
    size_t Most = Limit();
    if (All.size() <= Most)
      return;
    // First go the distinctions between numbers, and then ever more between resources. Each time,
    // that between a result of 0 and the others goes last.
    enum Results : unsigned { Overlapping, AlikeAtZero, Any, Kinds };
    MergeWhere([&](const Case &A, const Case &B, Exactness) {
      const Results Needed = A.Result.overlaps(B.Result)                    ? Overlapping
                             : A.Result.contains(0) == B.Result.contains(0) ? AlikeAtZero
                                                                            : Any;
      return All.size() > Most && Needed <= Tolerance % Kinds &&
             compare(A, B).Resources <= Tolerance / Kinds;
    });
  }
}

void Cases::showChance() {
  if (HasHiddenCondition || HasHiddenResult || All.size() != 1)
    return;
  Range Results = All.front().Result;
  if (Results.Outside || Results.Lo == Range::Min || Results.Lo + 1 != Results.Hi)
    return;
  All.push_back(All.front());
  All.front().Result = Range::only(Results.Lo);
  All.back().Result = Range::only(Results.Hi);
}

static void addFates(const Case &One, bool Releases, std::vector<Effect> &Effects) {
  // In the order of Fate::Kind.
  constexpr Verb Verbs[] = {Verb::Ignore, Verb::Use,    Verb::Settle, Verb::Settle, Verb::Consume,
                            Verb::Adopt,  Verb::Refill, Verb::Expose, Verb::Lend,   Verb::Trust};
  // A field is released before the object that it is in.
  for (const auto &[Path, Met] : llvm::reverse(One.Fates))
    if (Met.Is != Fate::Kind::Null &&
        (Met.Is == Fate::Kind::Released || Met.Is == Fate::Kind::Adopted) == Releases) {
      if (Met.Overwrites)
        Effects.push_back({Verb::Drop, {Path}});
      Effects.push_back({Verbs[size_t(Met.Is)], {Path}, Met.Handle, {}, {}, {}, Met.Where});
    }
}

static void addWrite(const AccessPath &Path, const Write &W, std::vector<Effect> &Effects) {
  using enum Write::Kind;
  if (W.Is == Number && Path != AccessPath::result())
    Effects.push_back({Verb::Set, {Path}, "", W.Numbers, {}, {}, W.Where});
  else if (W.Is == Copy)
    Effects.push_back(
        {.Does = Verb::Copy, .Operands = {Path, W.From}, .Where = W.Where, .IsInside = W.IsInside});
  else if (W.Is == Received)
    Effects.push_back({Verb::Receive, {Path}});
  else if (W.Is == Unknown && Path.From != AccessPath::Root::Result)
    Effects.push_back({Verb::Expose, {Path}});
  else if (W.Is != Number && W.Is != Unknown)
    Effects.push_back({W.Is == MaybeAcquired ? Verb::TryAcquire : Verb::Acquire,
                       {Path},
                       W.Handle,
                       {},
                       {},
                       {},
                       W.Where});
  if (W.Is == Dangling)
    Effects.push_back({Verb::Consume, {Path}, W.Handle});
}

/// Whether a case leaves something in the slot that it says no more of.
static bool leavesUnknown(const Case &One, const AccessPath &Path, llvm::ArrayRef<Effect> Always) {
  if (std::optional<Write> Left = writeIn(One, Path))
    return (Left->Is == Write::Kind::Unknown || Left->Is == Write::Kind::Number) &&
           (Path == AccessPath::result() ? One.Result : Left->Numbers).overlaps({1, Range::Max});
  return !writeAbove(One, Path) && llvm::any_of(Always, [&](const Effect &E) {
    return E.Does == Verb::Expose && E.Operands.front().leadsTo(Path);
  });
}

/// Whether the outcome releases a value only to put another there, as one does that grows a buffer.
/// One that also stands for failure may have given the buffer up. So may a destructor that goes on
/// to call the object's constructor, as in `free(text->bytes); text_init(text, 0);`.
bool Cases::replaces(const Outcome &One, const AccessPath &Path) const {
  return (!HasResult || isOneSign(One.Result)) && llvm::any_of(One.Effects, [&](const Effect &E) {
           return E.Does == Verb::Receive && E.Operands.front() == Path &&
                  (E.Grows || !LooksLikeDestructor);
         });
}

static bool isFieldOfResult(const AccessPath &Path) {
  return Path.From == AccessPath::Root::Result && !Path.Steps.empty() &&
         llvm::none_of(Path.Steps, [](const AccessPath::Step &One) {
           return One.By == AccessPath::Step::Kind::Target;
         });
}

Summary Cases::toSummary() const {
  Summary Does;
  Does.IsInferred = Does.ListsExceptions = true;
  Does.Outcomes.clear();
  for (const Case &One : All) {
    Outcome &Made = Does.Outcomes.emplace_back(Outcome{One.Way, One.Result});
    for (auto [Subject, In] : llvm::zip_equal(Subjects, One.Needs))
      if (In != Range())
        Made.Needs.push_back({Subject.Of, In, Subject.Bits});
    // What is reopened may be used from then on.
    auto Reopens = [](const Effect &E) { return E.Does == Verb::Reopen; };
    llvm::copy_if(Always, std::back_inserter(Made.Effects), Reopens);
    addFates(One, /*Releases=*/false, Made.Effects);
    llvm::copy_if(Always, std::back_inserter(Made.Effects), std::not_fn(Reopens));
    addFates(One, /*Releases=*/true, Made.Effects);
    if (One.Way == Outcome::Exit::Returns && MayThrow)
      Made.Effects.push_back({Verb::MayThrow});
    // A copy of what was there on entry must come before that is acquired anew.
    auto IsEarly = [&](const AccessPath &Path, const Write &W) {
      std::optional<Write> Source =
          W.Is == Write::Kind::Copy ? lookUp(One.Writes, W.From) : std::nullopt;
      return Source && isResource(*Source) && W.Handle.empty() && !writeAbove(One, Path);
    };
    auto IsLate = [](const Write &W) { return W.Is == Write::Kind::Copy && !W.Handle.empty(); };
    for (int Round : {0, 1, 2})
      for (const auto &[Path, W] : One.Writes)
        if (Round == (IsEarly(Path, W) ? 0 : IsLate(W) ? 2 : 1))
          addWrite(Path, W, Made.Effects);
    // The caller may know which kind of struct it gets back, and so that a field is not filled.
    for (Effect &E : Made.Effects)
      if (E.Does == Verb::TryAcquire && HasHiddenCondition && isFieldOfResult(E.Operands.front()))
        E.Does = Verb::Receive;
    for (const Effect &Receipt : MayAcquire)
      if (One.Way == Outcome::Exit::Returns && leavesUnknown(One, Receipt.Operands.front(), Always))
        Made.Effects.push_back(Receipt);
    // A buffer that grows is the same debt as before.
    for (const AccessPath &Buffer : Buffers)
      if (One.Way == Outcome::Exit::Returns && leavesUnknown(One, Buffer, Always))
        llvm::erase_if(Made.Effects, [&](const Effect &E) {
          return (E.Does == Verb::Trust || E.Does == Verb::Expose) && E.Operands.front() == Buffer;
        });
    for (Effect &E : Made.Effects)
      E.MayRelease = E.Does == Verb::Trust && MayRelease.contains(E.Operands.front()) &&
                     !replaces(Made, E.Operands.front());
  }
  llvm::sort(Does.Outcomes, [](const Outcome &A, const Outcome &B) {
    return std::pair(A.Way, toString(A)) < std::pair(B.Way, toString(B));
  });
  return Does;
}

} // namespace rask
