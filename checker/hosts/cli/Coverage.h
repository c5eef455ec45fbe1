// The files of which a run has seen every finding. A header can have more findings in a unit that
// was left out or failed, since templates are checked for each instantiation.
#pragma once

#include "hosts/cli/Plan.h"
#include "hosts/cli/Runner.h"

namespace rask {

class Coverage {
public:
  Coverage(const Plan &Planned, const Results &Checked) : Everything(Planned.isWhole()) {
    for (auto [Source, Result] : llvm::zip(Planned.Units, Checked.Units)) {
      Complete.try_emplace(Source.CanonicalFile, true).first->second &= Result.Failure.empty();
      Everything &= Result.Failure.empty();
    }
  }

  bool includesEverything() const { return Everything; }
  bool includes(const std::string &File) const {
    return Everything || (Complete.contains(File) && Complete.at(File));
  }

private:
  bool Everything;
  std::map<std::string, bool> Complete;
};

} // namespace rask
