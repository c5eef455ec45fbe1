// The text of each finding that comes from a function's flow.
#pragma once

#include "diagnose/Wording.h"
#include "flow/Solver.h"
#include "own/Lowered.h"

namespace rask {

/// A check that failed, with the run that fails it.
struct Failure {
  const Site *Check;
  /// The places whose state is wrong. The path is that of the first.
  llvm::SmallVector<const Place *, 2> Culprits;
  flow::Witness Path;
};

class Messages {
public:
  Messages(const Lowered &Code, const clang::Decl *Unit, const clang::ASTContext &Context)
      : Code(Code), Unit(Unit), Context(Context), Words(Context) {}

  Finding describe(const Failure &F) const;
  Finding describe(const GuardsAtBrace &Brace) const;
  Finding abandoned(const Site &Change, const Site &Exit) const;
  /// Says that a live value goes out of sight here.
  Finding trust(const Site &At) const;

  /// The first or the last step of this kind on the path, or null.
  const Site *first(const Failure &F, Site::Kind Is) const;
  const Site *last(const Failure &F, Site::Kind Is) const;

private:
  Finding start(FindingId Id, clang::SourceLocation At, std::string Message,
                const Place *About) const;
  Finding leak(const Failure &F) const;
  Finding misuse(const Failure &F) const;
  Finding consumedBorrow(const Failure &F) const;
  Finding copy(const Site &At) const;
  Finding mismatch(const Failure &F) const;
  Finding storage(const Site &At) const;
  std::string leakMessage(const Failure &F, const Place &Lost) const;
  Finding failsAfterConsuming(const Failure &F, const Place &About, clang::SourceLocation At) const;
  /// Like Wording::describe, but a value with no name goes by the call that has made it.
  std::string subject(const Failure &F, const Place &About) const;
  std::string guardAdvice(const Place &Culprit, llvm::ArrayRef<Consumer> Calls) const;
  void adviseOnLeak(Finding &To, const Failure &F, const Place &Lost) const;

  // PathNotes.cpp
  void tellCallee(Finding &To, const Site &Step) const;
  void tellThrow(Finding &To, const Site &Throw) const;
  std::string tellBranch(const Site &Step) const;
  std::string tellDeclined(const Site &Step, const Failure &F) const;
  void tellPath(Finding &To, const Failure &F, const Place &About) const;
  std::string tellStep(const Site &Step, const Place &About, bool WasMoved) const;

  const Lowered &Code;
  const clang::Decl *Unit;
  const clang::ASTContext &Context;
  Wording Words;
};

} // namespace rask
