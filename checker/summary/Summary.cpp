#include "summary/Summary.h"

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

} // namespace rask
