#include "own/OwnTests.h"

namespace rask {

OwnTests::OwnTests(const Lowered &Source, const PointsTo &Memory) : Memory(Memory) {
  for (auto [Id, Count] : Source.countTests()) {
    Shown.insert(Id);
    if (Count > Source.Defences.lookup(Id))
      Tested.insert(Id);
  }
  if (const Node *Returned = Source.result())
    Shown.insert(Returned->Value);
}

bool OwnTests::examine(CellId Id) const {
  return Id != None &&
         llvm::any_of(Memory.copiesOf(Id), [&](CellId Copy) { return Tested.contains(Copy); });
}

bool OwnTests::mayExamine(CellId Id) const {
  return llvm::any_of(Memory.copiesOf(Id), [&](CellId Copy) { return Shown.contains(Copy); });
}

} // namespace rask
