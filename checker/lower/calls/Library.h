// Checks on what is handed to library templates that have no model.
#pragma once

#include "lower/Lowering.h"

namespace rask {

class LibraryChecks : Lowering {
public:
  explicit LibraryChecks(const Lowering &Parts) : Lowering(Parts) {}

  void checkGivenAway(const Call &C, unsigned Index);
  void checkMadeInside(const Call &C);
  void checkCallable(const Call &C, const Operand &Callable);
  bool isReportedContainer(const clang::Expr *E);

  /// The storage being initialised has its own `rask-storage` finding.
  bool StorageReported = false;
  /// The last call that got a `rask-storage` finding, which speaks for its result too.
  const clang::Expr *ReportedStore = nullptr;

private:
  bool isUnmodelledLibrary(const Call &C);
  bool buildsOwner(const Call &C, const Operand &Given);
  void reportStored(const Shape &Is, const Call &By);
};

} // namespace rask
