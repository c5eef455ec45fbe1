// What a worker does: it runs Clang on one unit, and the engine as often as it is asked to.
#pragma once

#include "hosts/cli/Outline.h"
#include "llvm/ADT/ArrayRef.h"

#include <map>

namespace rask {

class Channel;

struct ParseOptions {
  bool Explain = false, MatchModelEntries = false, DumpIR = false, DumpSummaries = false;
  /// Parses the function bodies that cannot matter too.
  bool FullParse = false;
  /// Every function's summary is wanted, so that none of the user's bodies can be skipped.
  bool ListsSummaries = false;
  /// Text to use in place of the files at these paths.
  std::map<std::string, std::string> Overlay;
};

struct Request {
  enum class Kind {
    /// The answer is an Outline. To all the others it is a Reply.
    Outline,
    /// Parse `Headers` with the unit's flags. A copy of the worker can then go on to more, or to a
    /// unit.
    Share,
    /// Parse the unit, or the rest of it, and do `Task`.
    Parse,
    /// The same with nothing skipped. Only this is trusted to say that a unit is bad.
    FullParse,
    /// Do another `Task` on the unit that has been parsed.
    Continue
  };
  Kind Asks = Kind::Parse;
  unsigned Unit = 0;
  std::vector<Inclusion> Headers = {};
  /// The values of the unit's `-D` flags that shared headers go without.
  std::vector<std::string> OwnMacros = {};
  /// Whether the templates that `Headers` use are instantiated along with them.
  bool Instantiates = true;
  /// What a parse that goes on from shared headers must agree with: see Outline.
  uint64_t Fingerprint = 0;
  std::vector<uint64_t> Declarations = {};
  std::vector<Placement> Written = {};
  /// Whether some of the user's bodies may be skipped: see CaseSkipper.h.
  bool SkipsCases = false;
  /// False for a unit that stands alone.
  bool HasTask = false;
  ProgramTask Task = {};
};

/// The failure of a worker that has skipped a body which turns out to matter.
inline constexpr const char *NeedsUnreadCode = "it needs a body that was skipped";

struct Reply {
  /// The answer to Continue has only the inputs that were read after the parse.
  UnitResult Result;
  /// The memory that ending the worker would free, if it is one that could be of further use.
  uint64_t PrivateBytes = 0;
  /// How many of the user's bodies the parse has skipped.
  unsigned SkippedCases = 0;
};

/// Answers requests until the worker is let go.
[[noreturn]] void serve(llvm::ArrayRef<Unit> Units, const ParseOptions &How, Channel &Connection);

} // namespace rask
