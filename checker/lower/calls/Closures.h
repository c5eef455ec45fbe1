// The lambdas that the function has made, and calls to them and to other callables.
#pragma once

#include "lower/Lowering.h"
#include "lower/values/Variables.h"

namespace rask {

struct Closure {
  const clang::LambdaExpr *Lambda;
  /// What it captured by copy or with an initialiser.
  std::vector<std::pair<const clang::ValueDecl *, Binding>> Own;
};

class ClosureTable : Lowering {
public:
  explicit ClosureTable(const Lowering &Parts) : Lowering(Parts) {}

  Value evalLambda(const clang::LambdaExpr *E);
  Binding capturedCopy(const clang::VarDecl *Variable, const Operand &Given);
  void bindOwnedCaptures(const clang::CXXRecordDecl *Lambda);
  void borrowClosure(const clang::CXXRecordDecl *Lambda, Loc At);
  bool shouldInline(const Call &C);
  Value inlineCall(const Call &C);
  Value invoke(const Operand &Callable, std::vector<Operand> Arguments, Loc At, bool InPlace);
  /// Runs `Body`, and forgets the closures that it makes.
  void tentatively(Action Body);

  /// A simple capture is being initialised, which has no place to write `std::move`.
  bool InCapture = false;

private:
  void
  forEachCapture(const Closure &Of,
                 llvm::function_ref<void(const clang::ValueDecl *, const Value &, bool)> Visit);

  llvm::DenseMap<const clang::CXXRecordDecl *, Closure> Met;
};

} // namespace rask
