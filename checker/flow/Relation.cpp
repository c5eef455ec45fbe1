#include "flow/Relation.h"

#include "llvm/ADT/STLExtras.h"

namespace rask::flow {

static bool rowCovers(const Mask *Wide, const Mask *Narrow, size_t Width) {
  for (size_t I = 0; I < Width; ++I)
    if (Narrow[I] & ~Wide[I])
      return false;
  return true;
}

/// Widens `Into` to cover `Row`, if that adds no other combination.
static bool absorb(Mask *Into, const Mask *Row, size_t Width) {
  size_t Differences = 0;
  Mask OnlyInto = 0, OnlyRow = 0;
  for (size_t I = 0; I < Width; ++I) {
    Differences += Into[I] != Row[I];
    OnlyInto |= Into[I] & ~Row[I];
    OnlyRow |= Row[I] & ~Into[I];
    if (Differences > 1 && OnlyInto && OnlyRow)
      return false;
  }
  for (size_t I = 0; I < Width; ++I)
    Into[I] |= Row[I];
  return true;
}

Mask Relation::values(size_t Column) const {
  Mask All = 0;
  for (size_t Row = 0; Row < Rows; ++Row)
    All |= at(Row, Column);
  return All;
}

bool Relation::isUniform(size_t Column) const {
  for (size_t Row = 1; Row < Rows; ++Row)
    if (at(Row, Column) != at(0, Column))
      return false;
  return true;
}

void Relation::removeRow(size_t Row) {
  size_t Width = Cells.size();
  --Rows;
  for (size_t I = 0; I < Width; ++I)
    Entries[(Row * Width) + I] = Entries[(Rows * Width) + I];
  Entries.truncate(Rows * Width);
}

void Relation::transform(size_t Column, llvm::function_ref<Mask(Mask)> Change) {
  for (size_t Row = Rows; Row-- > 0;) {
    Mask &Entry = Entries[(Row * Cells.size()) + Column];
    Entry = Change(Entry);
    if (!Entry)
      removeRow(Row);
  }
}

void Relation::removeColumns(llvm::function_ref<bool(size_t)> Remove) {
  if (dropColumns(Remove))
    simplify();
}

bool Relation::dropColumns(llvm::function_ref<bool(size_t)> Remove) {
  llvm::SmallVector<CellId, 16> Kept;
  for (size_t Column = 0; Column < Cells.size(); ++Column)
    if (!Remove(Column))
      Kept.push_back(Cells[Column]);
  if (Kept.size() == Cells.size())
    return false;
  Entries = entriesInOrderOf(Kept);
  Cells = std::move(Kept);
  return true;
}

void Relation::duplicateColumn(size_t Column, CellId Copy) {
  Table Split;
  size_t Width = Cells.size();
  for (size_t Row = 0; Row < Rows; ++Row)
    for (Mask Rest = at(Row, Column); Rest; Rest &= Rest - 1) {
      Mask One = Rest & (~Rest + 1);
      for (size_t I = 0; I < Width; ++I)
        Split.push_back(I == Column ? One : at(Row, I));
      Split.push_back(One);
    }
  Cells.push_back(Copy);
  Entries = std::move(Split);
  Rows = Entries.size() / Cells.size();
}

void Relation::simplify() {
  size_t Width = Cells.size();
  for (bool Changed = true; Changed;) {
    Changed = false;
    for (size_t Into = 0; Into < Rows; ++Into)
      for (size_t Row = Rows; --Row > Into;)
        if (absorb(Entries.data() + (Into * Width), Entries.data() + (Row * Width), Width)) {
          removeRow(Row);
          Changed = true;
        }
  }
}

void Relation::multiply(const Relation &Other) {
  size_t Width = Cells.size(), OtherWidth = Other.Cells.size();
  if (Rows == 1 && Other.Rows == 1) {
    Entries.append(Other.Entries);
  } else {
    Table Product;
    Product.resize_for_overwrite(Rows * Other.Rows * (Width + OtherWidth));
    Mask *Next = Product.data();
    for (size_t Row = 0; Row < Rows; ++Row)
      for (size_t OtherRow = 0; OtherRow < Other.Rows; ++OtherRow) {
        Next = std::copy_n(Entries.data() + (Row * Width), Width, Next);
        Next = std::copy_n(Other.Entries.data() + (OtherRow * OtherWidth), OtherWidth, Next);
      }
    Entries = std::move(Product);
  }
  Cells.append(Other.Cells);
  Rows *= Other.Rows;
}

Relation Relation::hull() const {
  Relation Hull;
  Hull.Cells = Cells;
  for (size_t Column = 0; Column < Cells.size(); ++Column)
    Hull.Entries.push_back(values(Column));
  return Hull;
}

Relation::Table Relation::entriesInOrderOf(llvm::ArrayRef<CellId> Order) const {
  Table Result(Rows * Order.size());
  size_t Column = 0;
  for (size_t I = 0; I < Order.size(); ++I) {
    // The orders mostly agree, so the search resumes where it stopped.
    while (Cells[Column] != Order[I])
      Column = (Column + 1) % Cells.size();
    for (size_t Row = 0; Row < Rows; ++Row)
      Result[(Row * Order.size()) + I] = at(Row, Column);
  }
  return Result;
}

void Relation::unite(const Relation &Other) {
  Entries.append(Other.entriesInOrderOf(Cells));
  Rows += Other.Rows;
}

bool Relation::covers(const Relation &Other) const {
  Table Theirs = Other.entriesInOrderOf(Cells);
  size_t Width = Cells.size();
  for (size_t Row = 0; Row < Other.Rows; ++Row) {
    size_t Ours = 0;
    while (Ours < Rows &&
           !rowCovers(Entries.data() + (Ours * Width), Theirs.data() + (Row * Width), Width))
      ++Ours;
    if (Ours == Rows)
      return false;
  }
  return true;
}

} // namespace rask::flow
