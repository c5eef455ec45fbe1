// Judges each call on a local variable by what follows it in the text: how the function votes, and
// whether a habit may be held against the function.
#pragma once

#include "calls/Census.h"

#include "llvm/ADT/MapVector.h"

namespace rask {

/// What a function does with one variable.
struct Life {
  std::vector<LocalCall> Calls;
  /// The value, or a pointer in the struct, is stored or returned.
  bool IsHandedOn = false;
  /// The pointer may be set to something that no call has given, or another may release it.
  bool IsBorrowed = false;
  /// The pointer is compared, or tested for null.
  bool IsTested = false;
  /// How many calls come before each test of the value on which the function leaves it behind, or
  /// which guards its release.
  llvm::SmallVector<size_t, 2> Questions;
  /// How many calls come before each assignment to the variable.
  llvm::SmallVector<size_t, 2> Resets;
  /// The variables that get a pointer out of the struct.
  llvm::SmallVector<const clang::VarDecl *, 2> Aliases;
};
using AllLives = llvm::MapVector<const clang::VarDecl *, Life>;

/// Returns the calls of all the lives, with their verdicts.
std::vector<LocalCall> judge(const clang::FunctionDecl *Function, const clang::ParentMap &Parents,
                             const AllLives &Lives);

} // namespace rask
