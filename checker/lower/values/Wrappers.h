// Builds modelled wrappers, such as `optional`, and finds their parts.
#pragma once

#include "lower/Lowering.h"

namespace rask {

class WrapperLowering : Lowering {
public:
  explicit WrapperLowering(const Lowering &Parts) : Lowering(Parts) {}

  void construct(Place *To, clang::QualType Type, llvm::ArrayRef<Operand> From, const Call &By);
  void constructCase(Place &To, size_t Case, llvm::ArrayRef<Operand> From, const Call &By);
  Operand partOf(const Operand &Whole, size_t Index);
  const TypeModel *modelOf(clang::QualType Type);
  size_t partCount(clang::QualType Type);
  clang::QualType partType(clang::QualType Type, size_t Index);
  /// The part that a template argument names, by its index or its type.
  std::optional<size_t> partSelectedBy(clang::QualType Type,
                                       const clang::TemplateArgument &Selector);

private:
  void constructChoice(Place &To, llvm::ArrayRef<Operand> From, const Call &By);
  bool constructTagged(Place &To, llvm::ArrayRef<Operand> From, const Call &By);
  void convertChoice(Place &To, const Operand &From, const Call &By);
  void constructTuple(Place &To, llvm::ArrayRef<Operand> From, const Call &By);
  void constructInPlace(Place *To, clang::QualType Type, llvm::ArrayRef<Operand> From,
                        const Call &By);
  bool constructUnfollowed(clang::QualType Type, const TypeModel &Model,
                           llvm::ArrayRef<Operand> From, const Call &By);
};

} // namespace rask
