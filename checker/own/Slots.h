// Records the operations of own/Memory.h. Under the full discipline it records nothing, and gives
// only empty locations.
#pragma once

#include "own/Facts.h"

#include "llvm/ADT/StringMap.h"

namespace rask {

class Slots {
public:
  using Loc = clang::SourceLocation;
  using Kind = MemoryOp::Kind;

  explicit Slots(Builder &Code) : Code(Code), Out(Code.output()) {}

  bool enabled() const { return Out.Under == Discipline::Gradual; }

  Location create(Node Root);
  /// The same name always gives the same location.
  Location global(llvm::StringRef Name);
  Location deref(Number Pointer) const;
  /// Like Location::field, for a step that does not last.
  Location field(const Location &Whole, llvm::StringRef Step);
  Location element(const Location &Array, int64_t Index, bool IsRow = false);
  Node &nodeOf(const Location &Root);

  /// `Known` is what is known of the value without following memory.
  Number load(const Location &From, Number Known, Range Domain, bool FitsHandle);
  void store(const Location &To, Number Value, const Site &Overwrite);
  Number addressOf(const Location &Object);

  /// Records an operation on storage: End, Expose or Reveal.
  void record(Kind Does, const Location &At, const Site &Where);
  /// Records an operation on the resource that `Value` may hold.
  void record(Kind Does, Number Value, const Site &Where, const Shape *Family = nullptr);
  /// Without `Into`, `Value` is the result of a call. `Count` points to the length that comes with
  /// it.
  void receive(CellId Value, const Location &Into, const Site &Where, const Shape *Suspected,
               CellId Count = None);
  void grow(const Location &Buffer, const Site &Where, const Shape *Block, bool HasSucceeded);
  /// The call puts a new resource in the slot, unless that holds one already.
  void fill(const Location &Slot, const Site &Where, const Shape *Family);
  /// Records an effect that has no operand.
  void affectAll(Effect::Verb Does, Loc At, const Shape *Family);

  /// The standard descriptors are closed, so the next ones that are opened take their places.
  void vacateStandardNumbers(const Shape *Family);

  /// The operations so far, for reread().
  size_t position() const { return Out.Operations.size(); }
  bool releasesSince(size_t Position) const;
  /// What was loaded between two positions is about to be loaded again.
  void reread(size_t From, size_t To);

  void use(Number Value, Loc At, const clang::Expr *Spelling = nullptr);
  /// The object is read, so the pointer that leads to it is not null.
  void dereference(const Location &Object);
  void escape(Number Value, Loc At);
  /// `Value` has proved equal to `Other`.
  void noteSame(Number Value, Number Other, Loc At);
  void assumeDifferent(Number Left, Number Right);
  void expose(const Location &Object, Loc At);

private:
  void emit(MemoryOp Op);
  /// After `close(0)`, the next `open` takes that number, which the whole program knows it by.
  void addVacancy(const Shape *Family);
  void fillVacancy(Number Acquired, Loc At, const Shape *Family);

  Builder &Code;
  Lowered &Out;
  llvm::StringMap<NodeId> Globals;
  /// For a type of handle, the cell that counts the constants released and not yet taken again.
  llvm::SmallDenseMap<const Shape *, CellId> Vacancies;
};

} // namespace rask
