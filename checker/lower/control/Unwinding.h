// Exceptions: where each one goes, and the `try` blocks and handlers that it meets.
#pragma once

#include "lower/Lowering.h"

namespace rask {

/// An exception, and the handlers that it is known not to match.
struct InFlight {
  Thrown Exception;
  llvm::SmallVector<const clang::CXXCatchStmt *, 2> Passed = {};

  bool operator==(const InFlight &) const = default;
};

struct Handler {
  const clang::CXXCatchStmt *Statement;
  BlockId Entry;
  /// The exceptions that arrive; the cell holds the index of the one that did.
  llvm::SmallVector<InFlight, 2> Arrivals;
  CellId Arrived;
  /// The linear exception objects that the handler owes.
  llvm::SmallVector<Place *, 1> Objects;
};

class Unwinder : Lowering {
public:
  explicit Unwinder(const Lowering &Parts) : Lowering(Parts) {}

  void raiseFromCall(const clang::FunctionDecl *Callee, const clang::FunctionProtoType *Type,
                     Loc At, size_t Depth);
  /// Raises what a `dynamic_cast` to a reference throws if it fails, as a library's function might.
  void raiseFromCast(Loc At);
  void lowerTry(const clang::CXXTryStmt *S, Action Prologue, bool Rethrows);
  void lowerThrow(const clang::CXXThrowExpr *E);
  /// Raises only what a summary does not list: the exceptions that reach no further than a handler.
  void raiseUnseenFromCall(const clang::FunctionDecl *Callee, Loc At);
  /// Runs `Body` where an exception that leaves it ends the program.
  void terminatingOnThrow(Action Body);
  /// Runs the body of a function, in which `throw;` does not see the caller's handlers.
  void inNewFunction(bool CanThrow, Action Body);
  /// The block that an exception reaches when it leaves the function.
  BlockId exit() const { return Unwound; }

private:
  void raise(llvm::ArrayRef<InFlight> Visible, bool AnyToHandlers, const Site &Origin,
             size_t Depth);
  void arrive(Handler &H, const InFlight &Arriving, Loc At);
  void lowerHandler(Handler &H, bool Rethrows);
  void rethrow(Loc At);

  /// A `try` block; with no handlers, a point where an exception ends the program.
  struct Catcher {
    size_t Depth;
    llvm::MutableArrayRef<Handler> Handlers;
  };
  llvm::SmallVector<Catcher> Catchers;
  llvm::SmallVector<Handler *> Handling;
  BlockId Unwound = Code.block();
};

} // namespace rask
