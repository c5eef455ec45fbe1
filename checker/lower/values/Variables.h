// What each variable in scope stands for.
#pragma once

#include "lower/Lowering.h"

namespace rask {

struct Binding {
  Value V;
  /// A pointer that is assigned to more than once has a selector over the places it has held.
  CellId Selector = None;
  llvm::SmallVector<Ref::Target, 0> Targets = {};
  /// The place for an object that such a pointer comes to own.
  Place *Owned = nullptr;
  bool IsLoopCounter = false;
};

class VariableTable : Lowering {
public:
  explicit VariableTable(const Lowering &Parts) : Lowering(Parts) {}

  void declare(const clang::VarDecl *Variable);
  Place *bindVariable(const clang::VarDecl *Variable, const Operand *Init);
  Place *bindReference(const clang::VarDecl *Variable, const Operand &Init);
  void bindPlain(const clang::VarDecl *Variable, const Operand *Init);
  void bindPlace(const clang::VarDecl *Variable, Place &P, bool IsAddress = false);
  Value lookUp(const clang::ValueDecl *Name, Loc At);
  Value assignScalar(const Operand &Target, const Operand &Source);
  /// Something unknown has been written to what `V` names.
  void overwrite(const Value &V, Loc At);
  /// The same, where the effect on followed memory is recorded apart.
  void forgetFacts(const Value &V, Loc At);
  void exposeVariable(const Value &V, Loc At);
  std::optional<Value> combineFlags(const clang::BinaryOperator *E, const Operand &Target,
                                    const Operand &Source);
  /// Follows `job->flags |= 4`, once the field has been written.
  void noteBitsSet(const clang::BinaryOperator *E, const Operand &Target);
  Value read(Value Object, const clang::Expr *From);
  Ref snapshot(Ref Where);
  void retarget(Binding &Pointer, const Ref &To, Loc At);
  /// Makes the object that a pointer may come to own end with its scope.
  void endWithScope(const clang::VarDecl *Variable);
  bool isBound(const clang::ValueDecl *Name) const { return Bindings.contains(Name); }
  Binding &binding(const clang::ValueDecl *Name) { return Bindings[Name]; }

  /// Whether `V` is a whole scalar variable that is followed as memory.
  bool isInMemory(const Value &V);

private:
  Value lookUpOutside(const clang::VarDecl *Variable, Loc At);
  void nameBindings(const clang::DecompositionDecl *Whole);
  Value gatherStatus(const Operand &Target, const Operand &Step);
  /// Runs `Write`, which gives `Variable` the value `(old & Kept) | Set`.
  void writeBits(const clang::VarDecl *Variable, int64_t Kept, int64_t Set, Action Write);
  void bindPointer(const clang::VarDecl *Variable, const Shape &Pointee, const Operand &Init);

  llvm::DenseMap<const clang::ValueDecl *, Binding> Bindings;
};

} // namespace rask
