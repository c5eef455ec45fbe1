// One statement that an edit adds: which value it releases, where, and in what words.
#pragma once

#include "calls/Contract.h"
#include "mend/Body.h"
#include "own/Lowered.h"

namespace rask {

/// The plain memory that an expression such as `job->in` denotes.
struct SlotPath {
  /// An empty step follows a pointer. Any other is a field or an index.
  using Step = std::string;

  NodeId Root = flow::None;
  std::vector<Step> Steps;
};

struct Release {
  Spot Where = Spot::Before;
  /// A handler can cover several statements, from `At` to `Last`.
  const clang::Stmt *At = nullptr, *Last = nullptr;
  /// It runs only if `Test` holds.
  bool IsTested = false;

  /// The value: a place, or else a handle of type `Family` in a slot.
  const Place *Value = nullptr;
  const Shape *Family = nullptr;
  SlotPath Slot = {};
  /// The call is the program's own, which also sees to whatever the object holds.
  bool TakesContents = false;

  std::string Name = {};
  /// Such as `fd >= 0`. Empty if there is no way to ask whether it holds a resource.
  std::string Test = {};
  /// The calls that would do, such as `close(fd)`. One that needs more arguments is empty.
  std::vector<std::string> Calls = {};
};

/// Works out how the function's code would name and release a lost value.
class ReleaseWriter {
public:
  ReleaseWriter(const Body &Source, const Lowered &Code, Contract &Rules)
      : Source(Source), Code(Code), Rules(Rules) {}

  /// The ways to release `Lost` at the spot of `Blank`, which are none if it cannot be named there.
  /// `Maker` is the function that acquired it, if that is known.
  std::vector<Release> releasesOf(const Place &Lost, const clang::NamedDecl *Maker,
                                  const Release &Blank) const;

private:
  std::optional<Release> ofPlace(const Place &Value, Release Made) const;
  std::optional<Release> ofHandle(const Place &Lost, const clang::NamedDecl *Maker,
                                  Release Made) const;
  /// Fills in the slot that `Made.Name` denotes, and returns its type. Null if there is none.
  clang::QualType resolve(Release &Made) const;
  NodeId nodeOf(const clang::ValueDecl *Root) const;
  /// What to pass to a modelled function so that it releases the slot. Empty if nothing would.
  std::string argumentFor(const clang::FunctionDecl *Releaser, const Release &Made) const;
  /// Copies a call by which the function releases the same variable elsewhere.
  bool imitate(Release &Made, bool AcceptsOwn) const;
  std::string modelledCall(const Release &Made, clang::QualType Type) const;

  const Body &Source;
  const Lowered &Code;
  Contract &Rules;
};

} // namespace rask
