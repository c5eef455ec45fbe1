// Lowers a call to a modelled function. docs/models.md says what each effect means.
#pragma once

#include "lower/Lowering.h"

namespace rask {

class EffectRunner : Lowering {
public:
  EffectRunner(const Lowering &Parts, const Call &C) : Lowering(Parts), C(C) {}

  Value run();

private:
  using Verb = Effect::Verb;
  using Root = EffectPath::Root;

  /// An operand, and if it is a case of a choice, which.
  struct Located {
    Operand It;
    std::optional<Operand> Whole;
    size_t Case = 0;
    bool InResult = false;
  };

  // LowerEffects.cpp: a call from start to end.
  void scan(llvm::ArrayRef<Effect> Effects);
  void raise();
  void prepareResult();
  void yield(Number N);
  void run(llvm::ArrayRef<Effect> Effects);
  void run(const Effect &E);

  // EffectOperands.cpp: finds what a path names.
  const Shape *handle(const Effect &E);
  /// With `Makes`, an `element` is a new value; otherwise it is storage that is not followed.
  Operand root(const EffectPath &Path, unsigned Index, bool Makes = true);
  clang::QualType elementType();
  std::optional<size_t> indexOf(const EffectPath::Step &Step, clang::QualType Whole);
  /// The object that an operand is or points to.
  Operand object(Operand Given);
  Located locate(const EffectPath &Path, unsigned Index);
  std::vector<Operand> operands(llvm::ArrayRef<EffectPath> Paths);
  /// The place of the first operand, which may be a plain variable until now.
  Ref target(const Effect &E);
  Located locate(const EffectPath &Path) { return locate(Path, Path.Index); }

  // EffectResults.cpp: tests, and results that refer to an operand.
  void assume(const Located &At, bool Holds);
  void test(const Located &At, bool Negated);
  void require(const Located &At);
  /// `wrapper == tag`, in either order. Any other comparison reads both sides.
  void compare(const Effect &E);
  /// The result is what the operand converts to as a `bool`.
  void truth(const Operand &Given);
  /// The result stays the same for as long as the operand does.
  void observe(const Operand &Given);
  void refer(const EffectPath &Path);
  /// Gives up a value to a raw pointer. Only a smart pointer that adopts it at once is safe.
  void release(const Located &At);
  void index(const Operand &Choice);

  // EffectTransfers.cpp: effects that give, move or call.
  void acquire(const Effect &E);
  /// Fills a place that holds nothing.
  void fill(const Located &To, llvm::ArrayRef<Operand> From);
  void take(const Effect &E);
  void assign(const Located &To, llvm::ArrayRef<Operand> From);
  void swap(const Operand &A, const Operand &B);
  void call(const Effect &E, const Operand &Callable, std::vector<Operand> Arguments);
  void call(const Effect &E, llvm::ArrayRef<Operand> All);
  void repeat(const Effect &E);
  /// Calls the visitor with every combination of the cases that the remaining choices can hold.
  void visit(const Effect &E, llvm::ArrayRef<Operand> All, std::vector<Operand> Chosen);
  void guard(const Effect &E);

  const Call &C;

  llvm::SmallDenseSet<int, 4> Mentioned;
  unsigned MentionedFrom = None;
  bool MentionsThis = false, MentionsResult = false, MentionsElement = false,
       AcquiresOperand = false, Compares = false;
  const Shape *ResultHandle = nullptr;

  /// The result, if the caller owns it.
  Place *Made = nullptr;
  Value Result;
  bool ResultIsSet = false;
};

} // namespace rask
