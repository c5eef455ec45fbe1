#include "own/Precedents.h"

namespace rask {

void PrecedentTally::add(const clang::Decl *Function, llvm::ArrayRef<Sequel> Sequels) {
  for (const Sequel &One : Sequels)
    (One.IsReleased ? All[One.Of].Releasing : All[One.Of].Leaving).insert(Function);
}

Precedents PrecedentTally::decide(Witness Ask) const {
  flow::IdSet<Usage> Disputed;
  llvm::SetVector<const clang::Decl *> Witnesses;
  for (const auto &[Of, Its] : All)
    if (!Its.Leaving.empty() && !Its.Releasing.empty()) {
      Disputed.insert(Of);
      Witnesses.insert(Its.Releasing.begin(), Its.Releasing.end());
      Witnesses.insert(Its.Leaving.begin(), Its.Leaving.end());
    }
  struct Votes {
    size_t For = 0, Against = 0;
  };
  flow::IdMap<Usage, std::array<Votes, SignsOfResult.size()>> Cast;
  for (const clang::Decl *Function : Witnesses)
    for (const Testimony &Said : Ask(Function, Disputed))
      for (auto [Sign, Count] : llvm::enumerate(Cast[Said.Of])) {
        const Callers &Its = All.find(Said.Of)->second;
        // A caller counts twice if it never leaves the value in doubt, or if it releases the value
        // only for other results and so leaves it on purpose.
        if (Said.Released[Sign] && !Its.Leaving.contains(Function))
          Count.For += 2;
        else if (Said.Left[Sign])
          Count.Against += !Said.Released[Sign] && Its.Releasing.contains(Function) ? 2 : 1;
        else if (Said.Released[Sign])
          ++Count.For;
      }
  Precedents Decided;
  for (const auto &[Of, BySign] : Cast)
    for (auto [Sign, Count] : llvm::enumerate(BySign))
      if (Count.For > std::max<size_t>(Count.Against, 1) * (Of & GivesObject ? 2 : 1))
        Decided[Of].set(Sign);
  return Decided;
}

llvm::SetVector<const clang::Decl *> PrecedentTally::dissenters(const Precedents &Decided) const {
  llvm::SetVector<const clang::Decl *> Found;
  for (const auto &[Of, Its] : All)
    if (Decided.contains(Of))
      Found.insert(Its.Leaving.begin(), Its.Leaving.end());
  return Found;
}

} // namespace rask
