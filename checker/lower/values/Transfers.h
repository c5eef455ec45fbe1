// Moving, copying, assigning and storing values.
#pragma once

#include "lower/Lowering.h"

namespace rask {

class TransferLowering : Lowering {
public:
  explicit TransferLowering(const Lowering &Parts) : Lowering(Parts) {}

  /// Fills `To`, which holds nothing, by a move or a copy.
  void transfer(Place &To, const Operand &From);
  /// Returns false, and does nothing, if the target is not followed.
  bool assign(const Operand &Target, Loc At, Loss How, llvm::function_ref<void(Place &)> Fill);
  /// The shape of the value, even where it is only known to be part of some place.
  const Shape *shapeOf(const Operand &Given);
  void consume(const Operand &Given);
  /// The same for a class that is linear by an alias, which can also be made from a callable or
  /// null.
  void transferAliased(Place &To, const Operand &From);
  /// `To` is null if the copy is not followed.
  void copy(Place *To, const Operand &From);
  /// The value goes where it cannot be followed, and whatever is there takes care of it.
  void store(const Operand &Given);
  /// The same for a linear value, where the caller records what happens in plain memory.
  void storeValue(const Operand &Given);
  void storeInField(const Operand &Given, const clang::FieldDecl *Field);
  void checkOwnerCopy(const clang::CXXMethodDecl *Operation, const Operand &Source);
  void checkOwnerCopy(OwnerCopies::Operation How, clang::QualType Type, const Operand &Source);
  /// Unknown code gets hold of the value without owning it.
  void escape(const Value &V, Loc At);
  /// The same, where the caller records what happens in plain memory.
  void letGo(const Value &V, Loc At);

private:
  void transferHandle(Place &To, const Operand &From);
};

} // namespace rask
