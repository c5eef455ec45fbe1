// The combinations of values that a few cells can hold together.
//
//   if (keep)             keep | f
//     sink(move(f));      -----+---------
//                         1    | consumed
//                         0    | live
//
// An entry is a set of values, so a row stands for every way to pick one value from each entry.
#pragma once

#include "flow/IR.h"

#include "llvm/ADT/ArrayRef.h"

namespace rask::flow {

class Relation {
public:
  /// The relation over no cells, which constrains nothing.
  Relation() = default;
  Relation(llvm::ArrayRef<CellId> Cells, llvm::ArrayRef<Mask> Entries)
      : Cells(Cells), Entries(Entries), Rows(Entries.size() / Cells.size()) {}

  llvm::ArrayRef<CellId> cells() const { return Cells; }
  llvm::ArrayRef<Mask> entries() const { return Entries; }
  size_t rows() const { return Rows; }
  size_t columnOf(CellId Id) const { return llvm::find(Cells, Id) - Cells.begin(); }
  Mask at(size_t Row, size_t Column) const { return Entries[(Row * Cells.size()) + Column]; }
  /// Every value of the column.
  Mask values(size_t Column) const;
  bool isUniform(size_t Column) const;

  /// Rewrites each entry of a column, and removes the rows that are left with no value.
  void transform(size_t Column, llvm::function_ref<Mask(Mask)> Change);
  void removeColumns(llvm::function_ref<bool(size_t)> Remove);
  /// The same, but merges no rows, as is right for uniform columns. Says whether any went.
  bool dropColumns(llvm::function_ref<bool(size_t)> Remove);
  /// Adds a cell that equals the one in `Column`.
  void duplicateColumn(size_t Column, CellId Copy);
  /// Merges the rows that can be merged without adding a combination.
  void simplify();

  /// Combines with a relation over other cells.
  void multiply(const Relation &Other);
  /// One row that covers all the rows. It forgets how the cells go together.
  Relation hull() const;

  // These take a relation over the same cells, in any order.
  /// Adds the rows of `Other`, and leaves it to simplify() to merge them.
  void unite(const Relation &Other);
  /// True only if every combination of `Other` is one of ours.
  bool covers(const Relation &Other) const;

private:
  /// Entries, row by row. Most relations fit without the heap.
  using Table = llvm::SmallVector<Mask, 64>;

  Table entriesInOrderOf(llvm::ArrayRef<CellId> Order) const;
  void removeRow(size_t Row);

  llvm::SmallVector<CellId, 16> Cells;
  Table Entries;
  size_t Rows = 1;
};

} // namespace rask::flow
