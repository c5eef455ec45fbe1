// Decides which headers are parsed once for several units.
//
// Prefixes form a tree: each goes on from its parent, and a unit goes on from one of them. The
// user's own headers keep their order, and stay behind all that they followed. A system header may
// move forward, unless it depends on the user's code. One that many units of a prefix include is
// read for the others too. So these three share <map>, db.h and <regex>:
//
//   a.cpp: <map> "db.h"      b.cpp: "db.h" "b.h" <regex>      c.cpp: <map> <regex> "db.h"
//   (db.h includes <map>)
#pragma once

#include "hosts/cli/Outline.h"
#include "llvm/ADT/ArrayRef.h"

#include <optional>

namespace rask {

struct Prefix {
  /// An earlier entry of the same list.
  std::optional<unsigned> Parent;
  std::vector<Inclusion> Headers;
  /// The indices of the units that go on from this one directly.
  std::vector<unsigned> Units;
  /// It or a prefix before it has a header that some of its units do not include.
  bool HasExtras = false;
};

/// The prefixes that are worth sharing among units of the same flags, depth first.
std::vector<Prefix> planPrefixes(llvm::ArrayRef<const Outline *> Units);

} // namespace rask
