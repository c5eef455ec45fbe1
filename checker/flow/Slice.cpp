// Cuts a function down to what its checks can depend on.
//
//   fd = open(...);
//   if (verbose)            Both sides meet again, and neither changes anything that a check
//     count = list();       depends on. So the branch goes, and with it `verbose` and `count`.
//   close(fd);
//
// An instruction is needed if it checks, observes or changes the state of a value, or writes a cell
// that a needed one reads. A branch is needed if it decides whether a needed instruction runs.

#include "flow/Order.h"

#include "llvm/ADT/STLExtras.h"

namespace rask::flow {
namespace {

class Slicer {
public:
  explicit Slicer(Function &F)
      : F(F), Blocks(F), Exit(F.Blocks.size()), Meeting(Exit + 1, None), Deciders(Exit),
        IsTest(Exit), Dependents(F.Cells.size()), CellIsNeeded(F.Cells.size()), BlockIsNeeded(Exit),
        BranchIsNeeded(Exit) {}

  void run() {
    findMeetings();
    findDeciders();
    mark();
    sweep();
  }

private:
  void findMeetings();
  void findDeciders();
  /// The cell that the successors of a block test, if each of its values leads to one of them.
  CellId testedBy(BlockId Id) const;
  bool isAlwaysNeeded(const Instr &I) const;
  void mark();
  void needCell(CellId Id);
  void needBlock(BlockId Id);
  void needBranch(BlockId Id);
  void sweep();

  Function &F;
  const Order Blocks;
  /// Stands for the end of every run.
  const BlockId Exit;
  /// Where all the runs from a block meet again: its immediate post-dominator.
  std::vector<BlockId> Meeting;
  /// The branches that decide whether a block runs.
  std::vector<llvm::SmallVector<BlockId, 1>> Deciders;
  /// Whether the first instruction of a block is one side of a test that loses no run.
  std::vector<bool> IsTest;
  /// For each cell, what is needed along with it: a block, and a cell or None.
  std::vector<llvm::SmallVector<std::pair<BlockId, CellId>, 1>> Dependents;
  std::vector<bool> CellIsNeeded, BlockIsNeeded, BranchIsNeeded;
  std::vector<CellId> NewCells;
  std::vector<BlockId> NewBlocks;
};

} // namespace

/// The iterative algorithm of Cooper, Harvey and Kennedy. A jump backward may never come back, so
/// it counts as an end only if its loop has no other way out.
void Slicer::findMeetings() {
  std::vector<uint32_t> Number(Exit + 1, None);
  std::vector<bool> Entered(Exit), Ends(Exit);
  std::vector<BlockId> Postorder;
  for (bool OnlyTrueEnds : {true, false})
    for (BlockId Last : llvm::reverse(Blocks.blocks())) {
      if (Entered[Last] || (OnlyTrueEnds && !F.Blocks[Last].Successors.empty()))
        continue;
      Entered[Last] = Ends[Last] = true;
      for (std::vector<std::pair<BlockId, size_t>> Stack = {{Last, 0}}; !Stack.empty();) {
        auto &[Id, Next] = Stack.back();
        if (Next == Blocks.predecessors(Id).size()) {
          Number[Id] = Postorder.size();
          Postorder.push_back(Id);
          Stack.pop_back();
        } else if (BlockId Before = Blocks.predecessors(Id)[Next++]; !Entered[Before]) {
          Entered[Before] = true;
          Stack.emplace_back(Before, 0);
        }
      }
    }
  // A block that leads into a loop with no way out does not lead only to its other successors.
  std::vector<bool> Returns(Exit);
  for (BlockId Id : llvm::reverse(Postorder))
    Returns[Id] = F.Blocks[Id].Successors.empty() ||
                  llvm::any_of(F.Blocks[Id].Successors, [&](BlockId To) { return Returns[To]; });
  for (BlockId Id : Postorder)
    if (Returns[Id] &&
        !llvm::all_of(F.Blocks[Id].Successors, [&](BlockId To) { return Returns[To]; }))
      Ends[Id] = true;

  Meeting[Exit] = Exit;
  for (bool Changed = true; std::exchange(Changed, false);)
    for (BlockId Id : llvm::reverse(Postorder)) {
      BlockId Common = Ends[Id] ? Exit : None;
      for (BlockId Other : F.Blocks[Id].Successors) {
        if (Meeting[Other] == None)
          continue;
        while (Common != None && Common != Other && Common != Exit && Other != Exit)
          Number[Common] < Number[Other] ? Common = Meeting[Common] : Other = Meeting[Other];
        Common = Common == Exit ? Exit : Other;
      }
      Changed |= std::exchange(Meeting[Id], Common) != Common;
    }
}

CellId Slicer::testedBy(BlockId Id) const {
  CellId Tested = None;
  Mask Covered = 0;
  for (BlockId Next : F.Blocks[Id].Successors) {
    llvm::ArrayRef<Instr> Side = F.Blocks[Next].Instrs;
    if (Blocks.predecessors(Next).size() != 1 || Side.empty() || Side.front().Code != Op::Assume ||
        (Tested != None && Tested != Side.front().Cell))
      return None;
    Tested = Side.front().Cell;
    Covered |= Side.front().From;
  }
  if (Tested == None)
    return None;
  const Cell &Of = F.Cells[Tested];
  return (Of.Holds == Cell::Kind::Number ? Of.Initial : AnyValue) & ~Covered ? None : Tested;
}

void Slicer::findDeciders() {
  for (BlockId Id : Blocks.blocks()) {
    if (F.Blocks[Id].Successors.size() < 2)
      continue;
    CellId Tested = testedBy(Id);
    for (BlockId Next : F.Blocks[Id].Successors) {
      IsTest[Next] = IsTest[Next] || Tested != None;
      // A branch whose sides never meet is needed anyway.
      for (BlockId At = Next; Meeting[Id] != Exit && At != Meeting[Id]; At = Meeting[At]) {
        Deciders[At].push_back(Id);
        // What ends a loop is known after it, even if the loop does nothing.
        if (At == Id && Tested != None)
          Dependents[Tested].emplace_back(Id, None);
      }
    }
  }
}

bool Slicer::isAlwaysNeeded(const Instr &I) const {
  if (I.Code == Op::Note)
    return false;
  return (!I.writes() && I.Code != Op::Map) ||
         (F.Cells[I.Cell].Holds == Cell::Kind::Ownership && !F.Cells[I.Cell].IsTransient);
}

void Slicer::needCell(CellId Id) {
  if (Id != None && !CellIsNeeded[Id]) {
    CellIsNeeded[Id] = true;
    NewCells.push_back(Id);
  }
}

void Slicer::needBlock(BlockId Id) {
  if (!BlockIsNeeded[Id]) {
    BlockIsNeeded[Id] = true;
    NewBlocks.push_back(Id);
  }
}

void Slicer::needBranch(BlockId Id) {
  if (BranchIsNeeded[Id])
    return;
  BranchIsNeeded[Id] = true;
  needBlock(Id);
  needCell(testedBy(Id));
}

void Slicer::mark() {
  for (BlockId Id : Blocks.blocks()) {
    for (const Instr &I : llvm::drop_begin(F.Blocks[Id].Instrs, IsTest[Id])) {
      if (I.Cell != None)
        Dependents[I.Cell].emplace_back(Id, I.Source);
      if (isAlwaysNeeded(I)) {
        needBlock(Id);
        needCell(I.Cell);
      }
    }
    if (Meeting[Id] == Exit)
      needBranch(Id);
  }
  while (!NewCells.empty() || !NewBlocks.empty()) {
    for (CellId Id : std::exchange(NewCells, {}))
      for (auto [Block, Source] : Dependents[Id]) {
        needBlock(Block);
        needCell(Source);
      }
    for (BlockId Id : std::exchange(NewBlocks, {}))
      for (BlockId Decider : Deciders[Id])
        needBranch(Decider);
  }
}

void Slicer::sweep() {
  for (BlockId Id : Blocks.blocks()) {
    Block &B = F.Blocks[Id];
    llvm::erase_if(B.Instrs,
                   [&](const Instr &I) { return I.Cell != None && !CellIsNeeded[I.Cell]; });
    if (B.Successors.size() > 1 && !BranchIsNeeded[Id])
      B.Successors = {Meeting[Id]};
  }
}

void slice(Function &F) { Slicer(F).run(); }

} // namespace rask::flow
