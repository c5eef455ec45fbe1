// The scope guards that the function has armed.
#pragma once

#include "lower/Lowering.h"

namespace rask {

struct GuardBody {
  Operand Body;
  std::optional<Operand> Subject, OnError;
  clang::SourceLocation At;
  llvm::SmallVector<const Place *> Covers;
};

class GuardTable : Lowering {
public:
  explicit GuardTable(const Lowering &Parts) : Lowering(Parts) {}

  void armGuard(Place &Guard, const Operand &Body, const Operand *Subject, Loc At);
  void armMacroGuard(Place &Guard, const clang::CXXMethodDecl *Body);
  void checkGuardThrows(const Place &Guard, const Operand &Callable, Loc At);
  void runGuard(Place &Guard, Loc At);
  void explainGuards(size_t Depth, Loc Brace);
  /// Null if the guard was armed elsewhere, or `Guard` is no guard.
  GuardBody *bodyOf(const Place *Guard) {
    auto It = Registry.find(Guard);
    return It == Registry.end() ? nullptr : &It->second;
  }
  /// Lets `To` run the body of the guard that is moved into it.
  void moveBody(const Place &To, const Place *From);
  bool any() const { return !Registry.empty(); }

private:
  void runGuardBody(Place &Guard, const GuardBody &Registered);

  llvm::DenseMap<const Place *, GuardBody> Registry;
};

} // namespace rask
