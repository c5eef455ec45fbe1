// Which numbers the function's own code tests. The IR has more tests than the source: an outcome
// narrows the result of its call, and a callee's defence looks at an argument.
#pragma once

#include "own/PointsTo.h"

namespace rask {

class OwnTests {
public:
  OwnTests(const Lowered &Source, const PointsTo &Memory);

  /// Whether the function tests the cell or a copy of it. `Id` may be None.
  bool examine(CellId Id) const;
  /// The same, but a callee's defence counts too, and so does a return to the caller.
  bool mayExamine(CellId Id) const;

private:
  const PointsTo &Memory;
  flow::IdSet<CellId> Tested, Shown;
};

} // namespace rask
