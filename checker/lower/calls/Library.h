// Checks on what is handed to library templates that have no model.
#pragma once

#include "lower/Lowering.h"
#include "types/Elements.h"

namespace rask {

class LibraryChecks : Lowering {
public:
  explicit LibraryChecks(const Lowering &Parts) : Lowering(Parts) {}

  void checkGivenAway(const Call &C, unsigned Index);
  void checkMadeInside(const Call &C);
  /// Reports an argument through which the library can change, take or lose a value that it is not
  /// given outright.
  void checkLent(const Call &C, unsigned Index, Role As);
  /// The same for an operand that a model says is changed in a way that cannot be followed.
  /// Returns whether it has reported.
  bool checkLost(const Call &C, const Operand &Given);
  /// Reports a linear result that can only be a copy of an argument, as that of `std::bit_cast` is.
  void checkDuplicated(const Call &C, const Shape &Result);
  /// Reports an RAII owner that the library would copy member by member.
  void checkOwnerCopies(const Call &C);
  bool isReportedContainer(const clang::Expr *E);

  /// The storage being initialised has its own `rask-storage` finding.
  bool StorageReported = false;
  /// The last call that got a `rask-storage` finding, which speaks for its result too.
  const clang::Expr *ReportedStore = nullptr;

private:
  bool isUnmodelledLibrary(const Call &C);
  bool buildsOwner(const Call &C, const Operand &Given);
  void reportStored(const Shape &Is, const Call &By);
  const Shape *storedBy(const Call &C);
  void checkBuffer(const Call &C, unsigned Index);

  // Algorithms.cpp: ranges, iterators and callables.
  bool isAlgorithm(const Call &C);
  ElementUse elementUseOf(const Call &C);
  Elements elementsPassed(const Call &C, unsigned Index);
  void checkElements(const Call &C, unsigned Index);
  void reportElements(const Call &C, const Operand &Given);
  llvm::SmallVector<const clang::FunctionDecl *> targetsOf(const Call &C, unsigned Index);
  void checkCallable(const Call &C, unsigned Index);
  /// The parameter's type in the template, or null if its author could have known that it is
  /// linear.
  static clang::QualType genericType(const clang::FunctionDecl *Callee, unsigned Index);

  const clang::Expr *ReportedAlgorithm = nullptr;
};

} // namespace rask
