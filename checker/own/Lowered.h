// A function in the ownership IR, with what its instructions mean in the source.
#pragma once

#include "own/Place.h"

#include "llvm/ADT/SmallPtrSet.h"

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
  /// A `rask::try_consumes` function returns true.
  Accepted,
};

/// The text of the step at which a guard starts to run.
constexpr llvm::StringLiteral GuardRuns = "a guard runs here";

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
    // Checks on the state of Subject.
    Leak,
    Reconsume,
    Use,
    NotRefilled,
    NotAcquired,
    /// Not a fault: a use which shows that an unseen function only borrowed the value.
    Reclaim,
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
  /// Lowering stopped at the size limit.
  bool TooLarge = false;
};

} // namespace rask
