// The call graph of a whole database: which definitions a symbol means in each unit, and which
// functions call each other across units.
#pragma once

#include "hosts/cli/Unit.h"
#include "llvm/ADT/StringMap.h"

#include <set>

namespace rask {

struct FunctionId {
  unsigned Unit, Node;

  auto operator<=>(const FunctionId &) const = default;
};

class ProgramGraph {
public:
  /// `Results` has the graph of each of `Units`, which must not change.
  ProgramGraph(llvm::ArrayRef<Unit> Units, llvm::ArrayRef<UnitResult> Results);

  const GraphNode &operator[](FunctionId Id) const { return Results[Id.Unit].Graph[Id.Node]; }
  /// The definitions that a unit may mean by a symbol.
  llvm::ArrayRef<FunctionId> definitions(unsigned From, llvm::StringRef Symbol) const;
  /// Whether some unit means this definition.
  bool isImported(FunctionId Id) const { return Imported.contains(Id); }
  /// Two functions have the same number if each can reach the other.
  unsigned cycleOf(FunctionId Id) const { return Cycles[Id.Unit][Id.Node]; }
  /// The functions through which the function's cycle crosses units, in order. Empty if it does
  /// not, or if it is too large to be solved.
  llvm::ArrayRef<FunctionId> crossingsOf(FunctionId Id) const;

  /// What some functions reach without leaving their unit.
  struct Reach {
    /// The symbols that another unit defines, in order.
    std::vector<llvm::StringRef> Imports;
    bool TouchesHandles = false;
  };
  Reach reachOf(unsigned From, llvm::ArrayRef<unsigned> Nodes) const;

private:
  std::vector<FunctionId> choose(unsigned From, llvm::ArrayRef<FunctionId> Candidates) const;
  void findCycles();
  /// Forgets the definitions of each stand-in that closes a cycle, and says whether there was one.
  bool dropSharedCycles();
  void findCrossings();

  llvm::ArrayRef<Unit> Units;
  llvm::ArrayRef<UnitResult> Results;
  std::vector<bool> HasMain;
  std::vector<llvm::StringMap<std::vector<FunctionId>>> Meant;
  std::set<FunctionId> Imported;
  std::vector<std::vector<unsigned>> Cycles;
  std::map<unsigned, std::vector<FunctionId>> Crossings;
};

} // namespace rask
