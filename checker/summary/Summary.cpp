#include "summary/Summary.h"
#include <set>

#include "llvm/ADT/STLExtras.h"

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

bool Effect::operator==(const Effect &Other) const {
  return Does == Other.Does && Operands == Other.Operands && Handle == Other.Handle &&
         Number == Other.Number && Into == Other.Into && Branches == Other.Branches;
}

bool Summary::neverReturns() const {
  return llvm::none_of(Outcomes,
                       [](const Outcome &One) { return One.Way == Outcome::Exit::Returns; });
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

/// The ways in which a call that returns changes who owns what.
static std::set<std::string> transfersOf(const Summary &Does) {
  auto IsTransfer = [](const Effect &E) {
    return llvm::is_contained({Verb::Consume, Verb::Adopt, Verb::Trust, Verb::Lend, Verb::Settle,
                               Verb::Acquire, Verb::TryAcquire, Verb::Refill, Verb::Clear,
                               Verb::Copy},
                              E.Does);
  };
  std::set<std::string> Ways;
  for (Outcome One : Does.Outcomes) {
    llvm::append_range(One.Effects, Does.Effects);
    llvm::erase_if(One.Effects, std::not_fn(IsTransfer));
    if (One.Way == Outcome::Exit::Returns)
      Ways.insert(One.Effects.empty() ? "" : toString(One));
  }
  return Ways;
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
               : std::optional(anythingMayHappen(Arguments));
  Summary All = *Targets.front();
  for (const Summary *One : Targets.drop_front()) {
    if (transfersOf(*One) != transfersOf(*Targets.front()))
      return anythingMayHappen(Arguments);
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
