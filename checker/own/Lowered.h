// A function in the ownership IR, with what its instructions mean in the source.
#pragma once

#include "own/Memory.h"
#include "own/Place.h"
#include "own/Precedents.h"

#include "llvm/ADT/DenseSet.h"
#include "llvm/ADT/SmallPtrSet.h"
#include "llvm/ADT/StringSet.h"

#include <deque>

namespace clang {
class CXXMethodDecl;
class Stmt;
} // namespace clang

namespace rask {

/// How a place stops holding its value.
enum class Loss {
  ScopeEnd,
  Return,
  Break,
  Continue,
  Goto,
  Unwind,
  /// The end of a full expression.
  Discard,
  Overwrite,
  Reset,
  Destroy,
  /// A function marked `rask::empty` gives it to a caller that will not consume it.
  EmptyResult,
  /// A `rask::try_consumes` function succeeds.
  Accepted,
  /// A `rask::try_acquires` function fails.
  Refused,
};

/// The text of the step at which a guard starts to run.
constexpr llvm::StringLiteral GuardRuns = "a guard runs here";
/// The same for the function that a `cleanup` attribute names.
constexpr llvm::StringLiteral CleanupRuns = "runs here";

struct Site {
  enum class Kind {
    // Steps of a path.
    Born,
    Moved,
    Consumed,
    /// Text says where control goes; Node is the condition, if there is one.
    Branch,
    /// Declaration is the callee, if it is a call that throws.
    Throw,
    /// The callee does not release its argument Node, though another of its outcomes does.
    Declined,
    /// A doubtful call is taken to leave the value with the function, as its other callers show.
    Precedent,
    /// The statement Node begins, or runs to its end. Lowering notes these only on request.
    Before,
    After,
    // Checks on the state of Subject.
    Leak,
    Reconsume,
    Use,
    NotRefilled,
    NotAcquired,
    /// A value with a fallback is changed, or dropped. Together they may be a leak.
    Change,
    Abandon,
    /// A handle is released as one of another family, which Text names.
    Mismatch,
    /// Not a fault: a live value goes where it cannot be followed. Text says where.
    Trust,
    /// The same, unless a later release shows that the unseen callee only borrowed it.
    Lend,
    /// Not a fault: a value comes from an unseen callee. A later release shows that it is owed.
    Receive,
    /// A guard uses a local that was returned by name.
    ReturnedUnderGuard,
    // Faults wherever they are reached. Text gives the cause.
    Copy,
    Storage,
    Incomplete,
    GuardThrows,
  };

  Kind Is;
  clang::SourceLocation Loc;
  const Place *Subject = nullptr;
  llvm::StringRef Text = {};
  const clang::Stmt *Node = nullptr;
  const clang::NamedDecl *Declaration = nullptr;
  Loss How = Loss::ScopeEnd;
  /// Where in the body of the callee, Declaration, the step happens.
  clang::SourceLocation InCallee = {};
  /// The same for a callee in another unit, as `file:line:column`.
  llvm::StringRef InOtherUnit = {};
  /// The site that reports it together with the other elements of its array.
  flow::SiteId Whole = flow::None;
  /// For a loan: the cell with the callee's result, and the values that stand for success.
  flow::CellId Result = flow::None;
  flow::Range Success = {};
  /// For trust: the callee may release the value.
  bool MayRelease = false;
  /// For trust, a loan or a receipt: the operand of the call.
  Usage Use = 0;
  /// For the same: the results after which the program's callers release the value.
  Signs Habit = {};
  /// For a receipt: the callee has the name of a function that makes things, as `job_open` has.
  bool IsFromMaker = false;
  /// For a leak: it is memory, and `main` returns.
  bool EndsProgram = false;
};

/// A value that the caller can see when the function ends.
struct InterfacePlace {
  AccessPath Path;
  Place *Where;
};

/// `Tested` holds the bits `Bits` of the variable whose cell is `Of`.
struct BitTest {
  flow::CellId Tested, Of;
  int64_t Bits;
};

/// The guards that run at a closing brace, in order.
struct GuardsAtBrace {
  struct Guard {
    clang::SourceLocation Loc;
    /// The statements of its body, or the expression that names it.
    const clang::Stmt *Body;
    const Place *Object, *Subject;
    bool CanBeDismissed;
    llvm::SmallVector<const Place *> Covers;
  };
  clang::SourceLocation Brace;
  std::vector<Guard> Guards;
};

struct Lowered {
  Discipline Under = Discipline::Full;
  flow::Function IR;
  std::vector<Site> Sites;
  std::deque<Place> Places;
  /// The place of each cell; null for a cell that belongs to none.
  std::vector<const Place *> Owners;
  std::vector<GuardsAtBrace> Braces;
  /// The lambda bodies that were checked as part of this function.
  llvm::SmallPtrSet<const clang::CXXMethodDecl *, 4> Inlined;
  /// The lambdas that also go to code that may call them at any time.
  llvm::SmallPtrSet<const clang::CXXRecordDecl *, 4> Lent;

  // The rest is for the gradual discipline.
  std::vector<Node> Nodes;
  /// What each Pending instruction stands for.
  std::vector<MemoryOp> Operations;
  /// Holds the steps of locations that are not names in the AST.
  llvm::StringSet<> Steps;
  /// The blocks that every return, and every exception that leaves the function, ends in.
  flow::BlockId Returned = flow::None, Unwound = flow::None;
  std::vector<InterfacePlace> Interface;
  /// Is 1 if the function returns a pointer that owns a live object, and else 0.
  flow::CellId ReturnsOwner = flow::None;
  std::vector<BitTest> BitTests;
  /// The results of calls that depend on the world outside, and not on the program's state.
  flow::IdSet<flow::CellId> Chance;
  /// The results of calls for which some outcome gives a pointer and says no more of it.
  flow::IdSet<flow::CellId> UnknownResults;
  /// How many of the tests of a call's result only narrow it to what an outcome returns.
  flow::IdMap<flow::CellId, unsigned> Narrowings;
  /// How many of the tests of a cell are a callee's tests for null (own/Defences.h).
  flow::IdMap<flow::CellId, unsigned> Defences;
  /// Those of these cells for which the callee releases more when they are 0.
  flow::IdSet<flow::CellId> ReleasesAtZero;
  /// The cells whose null the caller provides for, as in `if (is_null(item))`, or that are sure to
  /// be null.
  flow::IdSet<flow::CellId> MayBeNull;
  /// The cells that say whether a counted loop runs at all. Those tests are not the programmer's.
  flow::IdSet<flow::CellId> LoopBounds;
  /// Whether a branch tests something that has no cell.
  bool TestsUnknown = false;
  /// Whether it calls something that may throw an exception which is not visible.
  bool MayThrow = false;
  /// The blocks that leave the main path (own/MainPath.h): by an early `return`, or a `continue`.
  std::vector<flow::BlockId> Detours;
  /// Where a resource is only borrowed, though it would be trusted: the position of the doubtful
  /// step, and the site of the operation that acquired the resource.
  llvm::DenseSet<std::pair<clang::SourceLocation, flow::SiteId>> Borrows;
  std::vector<Sequel> Sequels;
  /// What the unit's other callers have shown.
  Precedents Decided;
  /// The type of handle that a pointer from an unknown callee has, if it proves to be owed.
  const Shape *AnyObject = nullptr;
  /// The borrows are being looked for, so every such step leaves the resource in its slot.
  bool IsOnTrial = false;
  /// How many pointers are followed from a parameter or a global, counting that itself.
  unsigned PointerDepth = 4;
  /// The closing brace, if the function is `main`.
  clang::SourceLocation EndOfProgram;

  /// A tool has written it around a user's actions, as for a parser. Its tables decide which action
  /// can follow which.
  bool IsTableDriven = false;
  /// Lowering stopped at the size limit.
  bool TooLarge = false;

  /// How often each cell is tested, leaving out the narrowings.
  flow::IdMap<flow::CellId, unsigned> countTests() const {
    flow::IdMap<flow::CellId, unsigned> Seen, Tests;
    for (const flow::Block &B : IR.Blocks)
      for (const flow::Instr &I : B.Instrs)
        if (I.Code == flow::Op::Assume && ++Seen[I.Cell] > Narrowings.lookup(I.Cell))
          ++Tests[I.Cell];
    return Tests;
  }
  /// Null unless the function returns a scalar.
  const Node *result() const {
    auto Found = llvm::find_if(Nodes, std::mem_fn(&Node::isResult));
    return Found == Nodes.end() || Found->Value == flow::None ? nullptr : &*Found;
  }
  /// The results after which the other callers show that the operand of `Op` is theirs to release.
  Signs precedentFor(const MemoryOp &Op) const {
    return Op.Site == flow::None || Sites[Op.Site].MayRelease
               ? Signs()
               : Decided.lookup(Sites[Op.Site].Use) | Sites[Op.Site].Habit;
  }
  /// The same for what a suspected receipt gives.
  bool isShownNew(const MemoryOp &Receipt) const {
    const Site &Call = Sites[Receipt.Site];
    return llvm::any_of(llvm::enumerate(SignsOfResult), [&](const auto &Sign) {
      return precedentFor(Receipt)[Sign.index()] &&
             (Call.Result == flow::None || Call.Success.overlaps(Sign.value()));
    });
  }
};

} // namespace rask
