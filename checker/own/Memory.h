// The operations on plain memory that the gradual discipline follows.
//
// A handle that a model describes is only a number, which unmarked code copies freely. So the
// resource is kept apart from the slots (variables, fields, elements) that hold its number, and
// it is lost when the last of them goes:
//
//   int fd = open(...);     acquire t; store fd, t; end t
//   job->in = fd;           store job->in, fd
//   return;                 end fd            no leak: job->in still holds it
//
// Lowering records these operations without knowing which of them concern a resource. PointsTo
// then finds out, and expand() turns those into instructions of the IR.
#pragma once

#include "summary/Summary.h"

#include "clang/Basic/SourceLocation.h"

namespace clang {
class Expr;
class NamedDecl;
} // namespace clang

namespace rask {

struct Shape;
using NodeId = uint32_t;

/// A piece of memory or a resource. Each is a tree: its fields and elements are its children.
struct Node {
  enum class Origin {
    /// A variable or a temporary of this function.
    Local,
    /// Storage that outlives the call: a global, `*this`, what a reference parameter names, the
    /// result.
    Outside,
    /// The value that the slot HeldBy had when the function first saw it, and what that points to.
    Entry,
    /// What one operation acquires.
    Acquired,
    /// What one call to an unknown function returns.
    Received,
  };
  Origin From = Origin::Local;
  /// What findings call a root.
  std::string Name = {};
  clang::SourceLocation Loc = {};
  /// The cell with its value, if it is a scalar.
  flow::CellId Value = flow::None;
  /// What the caller calls a root.
  std::optional<AccessPath> Interface = {};
  /// For a local array: the number of its elements.
  uint64_t Length = 0;
  /// Whether the type of its value is one that a handle can have.
  bool FitsHandle = true;
  /// For the result: it points to characters; it is a truth value or a pointer, so 0 is a failure.
  bool IsText = false, FailsAtZero = false;
  flow::Range successes() const {
    return FailsAtZero ? flow::Range{1, flow::Range::Max} : flow::Range::only(0);
  }
  /// Whether it is the function's result, which holds nothing on entry.
  bool isResult() const { return Interface && Interface->From == AccessPath::Root::Result; }
  bool isGlobal() const { return Interface && Interface->From == AccessPath::Root::Global; }
  /// Whether it is a global that only one unit can name.
  bool isStatic() const { return isGlobal() && llvm::StringRef(Interface->Name).contains('@'); }
};

/// An lvalue: a path of fields from a node, or from whatever a pointer points to.
struct Location {
  /// The step to some part, when it is not known which.
  static constexpr llvm::StringLiteral Anywhere = "?";

  NodeId Root = flow::None;
  flow::CellId Pointer = flow::None;
  /// The name of a field, or an index other than 0. The first element shares its array's node.
  /// So the index of a row ends in `_`, which tells `table[1][0]` from `table[0][1]`.
  llvm::SmallVector<llvm::StringRef, 2> Steps = {};

  explicit operator bool() const { return Root != flow::None || Pointer != flow::None; }
  bool isRoot() const { return Root != flow::None && Steps.empty(); }
  /// `Step` must outlive the function's IR.
  Location field(llvm::StringRef Step) const {
    Location Inner = *this;
    if (*this && !Step.empty())
      Inner.Steps.push_back(Step);
    return Inner;
  }
};

struct MemoryOp {
  enum class Kind {
    /// Cell becomes the value at At; where At is not followed, the value of Fallback.
    Load,
    /// At becomes Cell, or with no cell any of Numbers. What it held may be lost.
    Store,
    AddressOf,
    /// The storage at At ends, and what it held may be lost.
    End,
    /// Unknown code can read and write what is at At, and all that it reaches.
    Expose,
    /// Unknown code can read it.
    Reveal,
    /// A loop that waits for the number at At comes round, so something may have changed it.
    Reread,
    /// Only the runs go on in which Cell and Fallback do not hold the same thing.
    Differ,
    /// Only the runs go on in which the pointer in Cell is not null.
    Dereference,

    // These act on the resource in Cell.
    Acquire,
    /// Cell holds what a callee gave, which need not be new. With a Family, the caller owes it.
    /// With At, it goes there, unless that slot still holds something that is followed, or
    /// Fallback points to a length that is 0.
    Receive,
    Use,
    Release,
    /// Another resource takes it over.
    Adopt,
    /// Whoever takes it over will release it as one of the Family.
    Expect,
    /// If it has been released, it is good again.
    Reopen,
    /// Cell is the result of a call that has failed to take an argument over.
    Refuse,
    /// It has proved equal to what Fallback holds, so it may have a second name.
    Same,
    /// It goes to code that keeps it. With a Family, only if it is of that family.
    Escape,
    /// It goes to unknown code, which keeps it unless the caller shows otherwise.
    Lend,

    /// Code runs that can change whatever has escaped.
    RunLibrary,
    /// The same for the program's own code, which can change its external globals too.
    RunQuery,
    /// The same for code that may call back into this unit, and so change any global.
    RunUnseen,
    /// Every resource of the Family escapes.
    TrustAll,
  };
  Kind Does;
  flow::CellId Cell = flow::None;
  Location At = {};
  /// Says where the operation is, and how it names its subject.
  flow::SiteId Site = flow::None;
  /// The type of handle.
  const Shape *Family = nullptr;
  flow::Range Numbers = {};
  flow::CellId Fallback = flow::None;
  /// For a load or a receipt: whether the type of the value is one that a handle can have.
  bool FitsHandle = true;
  /// For a receipt: the type of handle that the callee's body acquires, and may hand over here.
  const Shape *Suspected = nullptr;
  /// For a receipt: see Effect::Grows, and whether the result of the call stands for success.
  bool Grows = false, HasSucceeded = false;

  bool stores() const { return Does == Kind::Store || (Does == Kind::Receive && At && Family); }
};

} // namespace rask
