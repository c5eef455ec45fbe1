// Follows integers, enums, bools and pointers, so that two tests of one value agree.
//
//   if (flags & Keep) sink(std::move(f));     `flags & Keep` gets one cell, which is reset
//   if (!(flags & Keep)) f.close();           whenever `flags` is written.
#pragma once

#include "own/Builder.h"

#include "clang/AST/OperationKinds.h"

#include "llvm/ADT/DenseSet.h"

#include <map>
#include <tuple>

namespace clang {
class ASTContext;
} // namespace clang

namespace rask {

/// What is known of a scalar: that it is in a cell, or else only its range.
struct Number {
  Range Known = {};
  CellId Cell = None;
  /// For a value loaded from memory: the cell that stands for every load from that path.
  CellId SameAs = None;
  /// After a cast that may change the number: the cell that it was in, with its resource.
  CellId CastFrom = None;

  /// The cell by which two mentions of the value are known to be the same.
  CellId name() const { return SameAs != None ? SameAs : Cell; }
  CellId holder() const { return CastFrom != None ? CastFrom : Cell; }

  static Number constant(int64_t Value) { return {Range::only(Value)}; }
  static Number in(CellId Id) { return {{}, Id}; }
  static Number nonNull() { return {{1, Range::Max}}; }
  bool isConstant() const { return Cell == None && Known.Lo == Known.Hi && !Known.Outside; }
  bool isNamed() const { return Cell != None || isConstant(); }
};

/// A condition: that a number is in a range.
struct Test {
  Number Of;
  Range In = !Range::only(0);

  Test operator!() const { return {Of, !In}; }
};

class Facts {
public:
  Facts(Builder &Code, const clang::ASTContext &Context)
      : Code(Code), Context(Context), Memory(Code.number()) {}

  static bool isScalar(clang::QualType Type);
  /// The values of a type. The upper half of a 64-bit unsigned type counts as its largest value.
  Range domain(clang::QualType Type) const;
  CellId cellFor(clang::QualType Type) { return Code.number(domain(Type)); }

  void store(CellId Id, Number Value);
  /// The value as it is now, whatever is written to its cell later.
  Number snapshot(Number Value);
  /// The result of a pure operation. The same operation on the same cells gives the same cell.
  Number derive(uintptr_t Operation, Number Left, Number Right, Range Domain);
  Number convert(Number Value, clang::QualType From, clang::QualType To, bool IsReturned = false);
  Test compare(clang::BinaryOperatorKind Operator, Number Left, Number Right);
  /// One of the two has just been given the value of the other.
  void noteEqual(Number Left, Number Right);
  /// Ends the runs in which the condition is false.
  void assume(const Test &Condition);

  /// `Negated`, now known to have the sign that `Value` has not, as in `return -error;`.
  Number withOppositeSign(Number Negated, Number Value);
  /// Returns the first number, which is less than the second, and so negative unless that is
  /// positive.
  Number lessThan(Number Less, Number Value);
  /// The bits `Bits` of a value.
  Number mask(Number Value, int64_t Bits, Range Domain);

  /// From now on, and in any loop around this point, unknown code can change the cell.
  void expose(CellId Id);
  /// Unknown code runs here, or something is stored through a pointer.
  void clobberMemory() { Code.set(Memory, Range()); }

private:
  /// The result of a call says which outcome it had, so `unsigned status = load(&data);` must keep
  /// the values that both types have. That takes a branch, which other conversions are not worth.
  Number convertResult(CellId Result, clang::QualType From, clang::QualType To);

  Builder &Code;
  const clang::ASTContext &Context;
  CellId Memory;
  flow::IdSet<CellId> Exposed;
  flow::IdMap<CellId, unsigned> Depths;
  std::map<std::tuple<uintptr_t, CellId, int64_t, CellId, int64_t>, CellId> Derived;
};

} // namespace rask
