#include "hosts/cli/Recursion.h"

#include <algorithm>

namespace rask {

/// A cycle that has not settled by then is given up, and the calls that close it are trusted.
constexpr unsigned MaxRevisions = 16;

void Recursion::revise(std::vector<ExportedSummary> Next) {
  assert(!isSettled() && Next.size() == Latest.size() && "each member needs a summary");
  bool IsSame =
      std::ranges::equal(Latest, Next, {}, &ExportedSummary::Meaning, &ExportedSummary::Meaning);
  Latest = std::move(Next);
  ++Revision;
  if (IsSame)
    Stage = isOptimistic() ? Careful : Settled;
  if (!isSettled() && Revision == MaxRevisions) {
    Latest.assign(Latest.size(), {"", AnySummary, AnySummary});
    Stage = Settled;
  }
}

} // namespace rask
