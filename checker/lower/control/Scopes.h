// The stack of clean-ups.
//
// Lowering walks the AST, not Clang's CFG, which has no edge from a call to its handlers and no
// clean-ups on the way there. Like a code generator it keeps a stack of clean-ups, and emits them
// on every way out of a scope.
#pragma once

#include "lower/Lowering.h"

namespace rask {

struct Cleanup {
  enum class Kind {
    Drop,
    DropPointee,
    DropOnUnwind,
    OwesNothing,
    Destructor,
    CleanupFunction,
    EndStorage,
    EndOnUnwind,
    Done
  };
  Kind Does;
  Place *Object = nullptr;
  const clang::VarDecl *Variable = nullptr;
  /// A destructor that throws or does not return, and whether its object was constructed.
  const clang::CXXDestructorDecl *Destructor = nullptr;
  CellId Constructed = None;
  clang::SourceLocation At = {};
  /// Plain storage that ends, the object in it, and that object's linear fields.
  Location Storage = {};
  clang::QualType Type = {};
  Place *Holder = nullptr;
  const clang::Stmt *Scope = nullptr;
  /// Orders clean-ups and labels by where they stand in the function.
  size_t Serial = 0;
  /// For each end of unwinding, the block that runs this clean-up and those below it.
  llvm::SmallVector<std::pair<BlockId, BlockId>, 1> Pads = {};
};

class ScopeStack : Lowering {
public:
  explicit ScopeStack(const Lowering &Parts) : Lowering(Parts) {}

  void pushCleanup(Cleanup C);
  void pushDestructor(clang::QualType Type, Loc At);
  void runCleanups(size_t Depth, Loss How, Loc At);
  void inScope(const clang::Stmt *S, Action Body);
  void inFullExpression(Action Body);
  Place &temporary(const Shape &Is, Loc At);
  /// Takes a temporary off the stack, for a variable that takes it over on every path.
  bool adopt(Place &Temporary);
  BlockId landingPad(size_t Depth, size_t Floor, BlockId End);
  /// `Type` is null for a scalar.
  void pushEnd(const Location &Object, clang::QualType Type, Place *Holder, Loc At);
  /// Takes the end of a temporary's storage off the stack, and gives the type of its object.
  std::optional<clang::QualType> takeOver(const Location &Temporary);
  /// The local pointers that can own an object, and whose clean-ups lie below `Depth`.
  llvm::SmallVector<const clang::VarDecl *, 4> pointersBelow(size_t Depth) const;
  size_t depth() const { return Cleanups.size(); }
  llvm::ArrayRef<Cleanup> above(size_t Depth) const {
    return llvm::ArrayRef(Cleanups).drop_front(Depth);
  }
  /// Removes the clean-ups above `Depth` without running them.
  void truncate(size_t Depth);
  /// Runs `Body` as if the clean-ups above `Depth` had not been pushed.
  void withoutCleanupsAbove(size_t Depth, Action Body);
  const clang::Stmt *innermost() const { return Scope; }
  size_t nextSerial() { return ++LastSerial; }

private:
  void runCleanup(size_t Index, Loss How, Loc At);
  void popCleanups(size_t Depth, Loss How, Loc At);

  std::vector<Cleanup> Cleanups;
  /// The positions of the DropPointee clean-ups.
  std::vector<size_t> Pointers;
  const clang::Stmt *Scope = nullptr;
  size_t LastSerial = 0;
  /// The depth at which the present full expression began.
  size_t FirstTemporary = 0;
};

} // namespace rask
