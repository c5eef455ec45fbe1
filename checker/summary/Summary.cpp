#include "summary/Summary.h"

#include "llvm/ADT/STLExtras.h"

#include <map>
#include <set>

namespace rask {

AccessPath AccessPath::followedBy(Step Last) const {
  AccessPath Longer = *this;
  Longer.Steps.push_back(std::move(Last));
  return Longer;
}

bool AccessPath::leadsTo(const AccessPath &Other) const {
  return From == Other.From && Index == Other.Index && Name == Other.Name &&
         Steps.size() <= Other.Steps.size() &&
         std::equal(Steps.begin(), Steps.end(), Other.Steps.begin());
}

std::optional<AccessPath> AccessPath::behindGlobal() const {
  auto Pointer = std::ranges::find(Steps, Step::Kind::Target, &Step::By);
  if (From != Root::Global || Pointer == Steps.end())
    return std::nullopt;
  return AccessPath{From, Index, Name, {Steps.begin(), std::next(Pointer)}};
}

bool Effect::operator==(const Effect &Other) const {
  return Does == Other.Does && Operands == Other.Operands && Handle == Other.Handle &&
         Number == Other.Number && Into == Other.Into && Branches == Other.Branches &&
         MayRelease == Other.MayRelease && IsInside == Other.IsInside && Grows == Other.Grows;
}

bool Summary::neverReturns() const {
  return llvm::none_of(Outcomes,
                       [](const Outcome &One) { return One.Way == Outcome::Exit::Returns; });
}

/// Whether the outcome trades an argument for a new result of the same type, as `realloc` does.
static bool movesArgument(const Outcome &One) {
  return !One.Result.contains(0) && llvm::any_of(One.Effects, [&](const Effect &Old) {
    return Old.Does == Effect::Verb::Consume &&
           Old.Operands.front() == AccessPath::argument(Old.Operands.front().Index) &&
           llvm::any_of(One.Effects, [&](const Effect &New) {
             return New.acquires() && New.Handle == Old.Handle &&
                    New.Operands.front() == AccessPath::result();
           });
  });
}

bool Summary::refuses(const Outcome &One) const {
  auto Takes = [](const Effect &E) {
    return llvm::is_contained({Effect::Verb::Consume, Effect::Verb::Adopt, Effect::Verb::Trust},
                              E.Does);
  };
  if (One.Way != Outcome::Exit::Returns || llvm::any_of(One.Effects, Takes))
    return false;
  if (IsInferred)
    return One.Result == flow::Range::only(0) && llvm::any_of(Outcomes, movesArgument);
  const Outcome &Success = Outcomes.front();
  return Success.Needs.empty() && llvm::any_of(Success.Effects, Takes);
}

static void visitEffects(llvm::ArrayRef<Effect> Effects,
                         llvm::function_ref<void(const Effect &)> Visit) {
  for (const Effect &E : Effects) {
    Visit(E);
    for (const std::vector<Effect> &Branch : E.Branches)
      visitEffects(Branch, Visit);
  }
}

void Summary::forEachEffect(llvm::function_ref<void(const Effect &)> Visit) const {
  visitEffects(Effects, Visit);
  for (const Outcome &One : Outcomes)
    visitEffects(One.Effects, Visit);
}

void Summary::forEachPath(
    llvm::function_ref<void(const Effect &, const AccessPath &)> Visit) const {
  forEachEffect([&](const Effect &E) {
    for (const AccessPath &Path : E.Operands)
      Visit(E, Path);
    if (E.Into)
      Visit(E, *E.Into);
  });
}

void Summary::updateEffects(llvm::function_ref<void(Effect &)> Update) {
  llvm::for_each(Effects, Update);
  for (Outcome &One : Outcomes)
    llvm::for_each(One.Effects, Update);
}

void Summary::updatePaths(llvm::function_ref<void(AccessPath &)> Update) {
  updateEffects([&](Effect &E) { llvm::for_each(E.Operands, Update); });
  for (Outcome &One : Outcomes)
    for (Precondition &Need : One.Needs)
      Update(Need.Of);
}

using Verb = Effect::Verb;

Summary anythingMayHappen(unsigned Arguments) {
  Summary Does;
  Does.IsInferred = true;
  Does.Effects = {{Verb::Expose, {AccessPath()}}};
  for (unsigned I = 0; I < Arguments; ++I) {
    Does.Effects.push_back({Verb::Trust, {AccessPath::argument(I)}});
    Does.Effects.push_back({Verb::Expose, {AccessPath::argument(I)}});
    Does.Effects.push_back({Verb::Expose, {AccessPath::argument(I).target()}});
  }
  Does.Effects.push_back({Verb::RunUnseen});
  Does.Effects.push_back({Verb::MayThrow});
  return Does;
}

Summary neverComesBack() {
  Summary Does;
  Does.IsInferred = true;
  Does.Outcomes.clear();
  return Does;
}

/// Whether the effect changes who owns what.
static bool isTransfer(const Effect &E) {
  return E.acquires() || llvm::is_contained({Verb::Consume, Verb::Adopt, Verb::Trust, Verb::Lend,
                                             Verb::Settle, Verb::Refill, Verb::Clear, Verb::Copy},
                                            E.Does);
}

static std::vector<Effect> transfersIn(const Outcome &One, const Summary &Does) {
  std::vector<Effect> Found;
  for (Effect E : llvm::concat<const Effect>(One.Effects, Does.Effects)) {
    E.Does = E.Does == Verb::TryAcquire ? Verb::Acquire : E.Does;
    E.MayRelease = false;
    // What is acquired and released again leaves nothing to own.
    if (E.Does == Verb::Consume && !Found.empty() &&
        Found.back() == Effect{Verb::Acquire, E.Operands, E.Handle})
      Found.pop_back();
    else if (isTransfer(E))
      Found.push_back(std::move(E));
  }
  return Found;
}

/// The ways in which a call that returns changes who owns what. It makes no difference whether the
/// function first tests a handle for a failure value.
static std::set<std::string> transfersOf(const Summary &Does) {
  std::set<AccessPath> Consumed;
  bool AcquiresResult = false;
  Does.forEachPath([&](const Effect &E, const AccessPath &Path) {
    if (E.Does == Verb::Consume)
      Consumed.insert(Path);
    AcquiresResult |= E.acquires() && Path == AccessPath::result();
  });
  constexpr flow::Range Failures{flow::Range::Min, 0};
  std::set<std::string> Ways;
  for (Outcome One : Does.Outcomes) {
    One.Effects = transfersIn(One, Does);
    bool HasNoHandle = AcquiresResult && Failures.covers(One.Result);
    llvm::erase_if(One.Needs, [&](const Precondition &Need) {
      bool IsOnHandle = !Need.Bits && Consumed.contains(Need.Of);
      HasNoHandle |= IsOnHandle && Failures.covers(Need.In);
      return IsOnHandle;
    });
    if (AcquiresResult)
      One.Result = {};
    if (One.Way == Outcome::Exit::Returns && !(HasNoHandle && One.Effects.empty()))
      Ways.insert(One.Effects.empty() ? "" : toString(One));
  }
  return Ways;
}

/// The handle that every call returns, unless it returns null. Empty if there is none, or if an
/// out-parameter may be what says whether there is one.
static std::string resultOfAll(llvm::ArrayRef<const Summary *> Targets) {
  std::set<std::string> Handles;
  for (const Summary *Target : Targets)
    for (const Outcome &One : Target->Outcomes) {
      if (One.Way != Outcome::Exit::Returns || One.Result == flow::Range::only(0))
        continue;
      if (llvm::any_of(One.Effects, [](const Effect &E) {
            return E.Does == Verb::Set && E.Operands.front().From == AccessPath::Root::Argument;
          }))
        return "";
      std::vector<Effect> Transfers = transfersIn(One, *Target);
      llvm::erase_if(Transfers, [](const Effect &E) {
        return !llvm::is_contained(E.Operands, AccessPath::result());
      });
      Handles.insert(
          Transfers.size() == 1 && Transfers.front().acquires() ? Transfers.front().Handle : "");
    }
  return Handles.size() == 1 ? *Handles.begin() : "";
}

/// Whatever one of the targets releases or keeps is trusted, and all that they are given may
/// change.
static Summary disagreement(llvm::ArrayRef<const Summary *> Targets, unsigned Arguments) {
  // With whether it may be released.
  std::map<AccessPath, bool> Taken;
  for (const Summary *One : Targets)
    if (One)
      One->forEachPath([&](const Effect &E, const AccessPath &Path) {
        if ((Path.From == AccessPath::Root::Argument || Path == AccessPath()) && isTransfer(E) &&
            !E.acquires() && (E.Does != Verb::Copy || &Path == &E.Operands.back()))
          Taken[Path] |= E.Does == Verb::Consume || E.MayRelease;
      });
  Summary Does = anythingMayHappen(Arguments);
  std::vector<Effect> &Then = Does.Outcomes.front().Effects;
  bool AreKnown = llvm::all_of(Targets, [&](const Summary *One) {
    return One && One->IsInferred && One->Effects != Does.Effects;
  });
  if (AreKnown)
    std::erase_if(Does.Effects, [](const Effect &E) { return E.Does == Verb::Trust; });
  for (const auto &[Path, MayRelease] : Taken)
    if (AreKnown || MayRelease || Path == AccessPath())
      Then.push_back({.Does = Verb::Trust, .Operands = {Path}, .MayRelease = MayRelease});
  if (std::string Handle = AreKnown ? resultOfAll(Targets) : ""; !Handle.empty())
    Then.push_back({Verb::TryAcquire, {AccessPath::result()}, Handle});
  return Does;
}

std::optional<Summary> agreement(llvm::ArrayRef<const Summary *> Targets, unsigned Arguments) {
  if (llvm::all_of(Targets, [](const Summary *One) { return !One; }))
    return std::nullopt;
  // An unknown target is taken to borrow, as any function without a body is.
  if (llvm::is_contained(Targets, nullptr))
    return llvm::all_of(
               Targets,
               [](const Summary *One) { return !One || transfersOf(*One) == transfersOf({}); })
               ? std::nullopt
               : std::optional(disagreement(Targets, Arguments));
  Summary All = *Targets.front();
  for (const Summary *One : Targets.drop_front()) {
    if (transfersOf(*One) != transfersOf(*Targets.front()))
      return disagreement(Targets, Arguments);
    All.ListsExceptions &= One->ListsExceptions;
    for (const Effect &E : One->Effects)
      if (!llvm::is_contained(All.Effects, E))
        All.Effects.push_back(E);
    for (const Outcome &Way : One->Outcomes)
      if (!llvm::is_contained(All.Outcomes, Way))
        All.Outcomes.push_back(Way);
  }
  return All;
}

} // namespace rask
