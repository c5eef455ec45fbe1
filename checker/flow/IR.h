// The ownership IR: a control-flow graph over cells, each of which holds one of a few values.
//
// Everything that the checker follows is a cell: the state of a linear value, the case that a
// wrapper holds, whether a guard is armed, the target of a pointer, a local flag. A block with
// several successors may continue in any of them; `Assume` then discards the runs that a branch
// rules out. Unwinding is ordinary edges.
//
//   File f = open();        b0: set f, live          -> b1, b2
//   if (done)               b1: assume done, not 0
//     f.close();                check f, consumed
//                               map f, live => consumed
#pragma once

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/DenseSet.h"
#include "llvm/ADT/STLFunctionalExtras.h"
#include "llvm/ADT/SmallVector.h"

#include <cstdint>
#include <limits>
#include <string>
#include <vector>

namespace llvm {
class raw_ostream;
} // namespace llvm

namespace rask::flow {

using CellId = uint32_t;
using BlockId = uint32_t;
/// Ties an instruction to the source. It means nothing to the solver.
using SiteId = uint32_t;
constexpr uint32_t None = std::numeric_limits<uint32_t>::max();

/// LLVM's hash tables reserve the key that None is, and do not reliably miss when it is looked up.
struct IdKeys : llvm::DenseMapInfo<uint32_t> {
  static constexpr uint32_t getEmptyKey() { return None - 1; }
  static constexpr uint32_t getTombstoneKey() { return None - 2; }
};
template <typename Id, typename T> using IdMap = llvm::DenseMap<Id, T, IdKeys>;
template <typename Id> using IdSet = llvm::DenseSet<Id, IdKeys>;

/// A set of the values that a cell can hold, one bit each.
using Mask = uint64_t;
constexpr Mask AnyValue = ~Mask(0);
constexpr Mask bit(size_t Index) { return Mask(1) << Index; }

/// The values of an ownership cell.
namespace own {
/// Must be consumed.
constexpr Mask Live = bit(0);
/// A valid object that holds nothing.
constexpr Mask Empty = bit(1);
constexpr Mask Consumed = bit(2);
/// Not constructed, or in a case that the wrapper does not hold.
constexpr Mask Absent = bit(3);
/// May be consumed once, but this function does not have to.
constexpr Mask Unowned = bit(4);
/// Returned by name, so it may share its storage with the result.
constexpr Mask Returned = bit(5);
/// Consumed, and a later misuse has been reported.
constexpr Mask Misused = bit(6);
/// No longer followed, because a finding about it has been reported.
constexpr Mask Silenced = bit(7);
/// Taken over by another value, as a descriptor is by `fdopen`: usable, but not to be consumed.
constexpr Mask Adopted = bit(8);
/// A borrowed value has gone to an unseen function, which may have kept it.
constexpr Mask Lent = bit(9);
/// Consumed, and then removed from its wrapper. The wrapper may be used, but this may not.
constexpr Mask Removed = bit(10);
/// Has gone where it cannot be followed, so it is no longer owed. It may still be consumed once.
constexpr Mask Escaped = bit(11);
/// Unowned, and has been used since the function began.
constexpr Mask Used = bit(12);
/// Unowned, and a test has shown that the caller passed a null pointer or a failed handle.
constexpr Mask Null = bit(13);
} // namespace own

/// The integers from Lo to Hi, or with Outside, all the others.
struct Range {
  static constexpr int64_t Min = std::numeric_limits<int64_t>::min();
  static constexpr int64_t Max = std::numeric_limits<int64_t>::max();

  int64_t Lo = Min, Hi = Max;
  bool Outside = false;

  static constexpr Range only(int64_t Value) { return {Value, Value}; }
  constexpr Range operator!() const { return {Lo, Hi, !Outside}; }
  constexpr bool contains(int64_t Value) const { return (Lo <= Value && Value <= Hi) != Outside; }
  bool operator==(const Range &) const = default;

  /// Whether some number is in both.
  bool overlaps(Range Other) const;
  /// Whether every number of `Other` is in this.
  bool covers(Range Other) const;
  /// A smallest range that covers both. `IsExact` is cleared if it has other numbers too.
  Range unite(Range Other, bool *IsExact = nullptr) const;
};

enum class Op : uint8_t {
  /// Cell becomes any value of To.
  Set,
  /// Cell becomes Source.
  Copy,
  /// Only the runs in which Cell is in From go on.
  Assume,
  /// Where Cell is in From, it becomes any value of To.
  Map,
  /// A Map that is a fault wherever it applies.
  Check,
  /// Adds Numbers.Lo to a number cell.
  Add,
  /// A fault if it is reached at all.
  Report,
  /// Does nothing; its site tells the story of the path.
  Note,
  /// Does nothing, but keeps what is known of Cell until here, for whoever reads the solved states.
  Observe,
  /// Stands for an operation that is not in this IR, whose index is Numbers.Lo. It has to be
  /// replaced before the function is prepared.
  Pending,
};

struct Instr {
  Op Code = Op::Note;
  CellId Cell = None, Source = None;
  SiteId Site = None;
  Mask From = 0, To = 0;
  /// For a number cell, the operand that prepare() turns into From or To.
  Range Numbers = {};
  /// A Set that declares a variable with no initialiser. Correct code never reads that value.
  bool IsBlank = false;

  bool writes() const { return Code == Op::Set || Code == Op::Copy || Code == Op::Add; }
};

struct Cell {
  enum class Kind : uint8_t {
    Ownership,
    /// Holds the index of a case or of a pointer's target.
    Selector,
    /// Holds an integer. What is known of a number is a fact, and facts may be forgotten.
    Number,
  };
  Kind Holds = Kind::Ownership;
  /// The value on entry. For a number, prepare() sets it to all of Domain.
  Mask Initial = own::Absent;
  Range Domain = {};
  /// For a number, its index in Function::Partitions.
  uint32_t Partition = None;
  /// Its value need not be kept past the last instruction that reads it, as a number's need not.
  bool IsTransient = false;
};

struct Block {
  std::vector<Instr> Instrs;
  llvm::SmallVector<BlockId, 2> Successors;
};

/// Cuts the integers into at most 64 intervals, so that a set of them fits a Mask.
class Partition {
public:
  void cutAround(Range Numbers);
  /// The intervals that overlap `Numbers`.
  Mask overlapping(Range Numbers) const;
  /// The intervals that a value of `Before` can be in after adding `Amount`.
  Mask afterAdding(Mask Before, int64_t Amount, Range Domain) const;
  /// The numbers in these intervals, as few ranges as possible.
  llvm::SmallVector<Range, 2> numbersOf(Mask Intervals) const;

private:
  void cutAt(int64_t Start);
  Range interval(size_t Index) const;

  llvm::SmallVector<int64_t, 8> Starts = {Range::Min};
};

struct Function {
  /// Block 0 is the entry.
  std::vector<Block> Blocks;
  std::vector<Cell> Cells;
  /// Instructions to run after each write to a cell. They invalidate what was derived from it.
  IdMap<CellId, std::vector<Instr>> AfterWrite;
  std::vector<Partition> Partitions;

  Mask afterAdding(const Instr &Add, Mask Before) const {
    const Cell &Number = Cells[Add.Cell];
    return Partitions[Number.Partition].afterAdding(Before, Add.Numbers.Lo, Number.Domain);
  }
};

/// Marks whatever the marked cells are copied to, or with `Backward`, from.
void spreadOverCopies(const Function &IR, std::vector<bool> &Marked, bool Backward);

/// Makes a function ready to solve: splices in AfterWrite, removes the numbers that no branch
/// depends on, and turns ranges of numbers into masks.
void prepare(Function &F);

/// Removes from a prepared function the branches and cells that no check depends on, and the notes
/// in those branches. Blocks and cells keep their numbers.
void slice(Function &F);

void dump(const Function &F, llvm::function_ref<std::string(CellId)> NameOf, llvm::raw_ostream &OS);

} // namespace rask::flow
