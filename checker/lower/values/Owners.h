// Pointers that own a linear object.
//
//   auto *b = new Builder;     `b` has a place of its own, which the new object moves into
//   Builder *same = b;         `same` points to that place, and owns nothing
//   b = nullptr;               the place stays owed until `b` goes out of scope
//
// If an owner goes while another pointer still points to its object, that one takes over.
#pragma once

#include "lower/values/Variables.h"

namespace rask {

class OwningPointers : Lowering {
public:
  explicit OwningPointers(const Lowering &Parts) : Lowering(Parts) {}

  /// An object that no pointer has received yet. It is lost with the full expression.
  Place &temporary(const Shape &Is, llvm::StringRef LeftBy, Loc At);
  static Value pointerTo(Place &Object, Number Address);
  /// Whether the value is a pointer to an object that the function owns through a pointer.
  static bool pointsToOwned(const Value &V);

  /// Points a local at `To`, and makes it the owner of an object that has none.
  void point(const clang::VarDecl *Pointer, const Ref &To, Loc At);
  /// Gives an owning field or out-parameter, which owes nothing, what a pointer points to.
  void fill(Place &Owner, const Operand &Pointer);
  /// Returns false, and does nothing, if the target is no owning field or out-parameter.
  bool assign(const Operand &Target, const Operand &Source);
  /// Where an acquired `T **` or `T *&` argument puts its object, having ended the one before.
  /// With `Points`, the pointer leads there; otherwise it is null.
  Ref outParameter(const Operand &Given, bool Points);
  /// Ends the object of an owner, unless one of the pointers below `Depth` takes it over.
  void drop(Place &Owner, Loss How, Loc At, size_t Depth);

private:
  /// Moves `From` into `To`, and turns the local pointers that led to it.
  void relocate(Place &To, Place &From, size_t Depth, Loc At);
};

} // namespace rask
