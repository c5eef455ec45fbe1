#include "flow/IR.h"

#include "llvm/ADT/IntEqClasses.h"
#include "llvm/ADT/STLExtras.h"

namespace rask::flow {

static bool isNumber(const Function &F, CellId Id) {
  return Id != None && F.Cells[Id].Holds == Cell::Kind::Number;
}

void spreadOverCopies(const Function &IR, std::vector<bool> &Marked, bool Backward) {
  std::vector<llvm::SmallVector<CellId, 1>> Next(IR.Cells.size());
  for (const Block &B : IR.Blocks)
    for (const Instr &I : B.Instrs)
      if (I.Code == Op::Copy)
        Backward ? Next[I.Cell].push_back(I.Source) : Next[I.Source].push_back(I.Cell);
  std::vector<CellId> Work;
  for (CellId Id = 0; Id < Marked.size(); ++Id)
    if (Marked[Id])
      Work.push_back(Id);
  while (!Work.empty()) {
    CellId Id = Work.back();
    Work.pop_back();
    for (CellId Other : Next[Id])
      if (!Marked[Other]) {
        Marked[Other] = true;
        Work.push_back(Other);
      }
  }
}

/// The numbers that a branch tests, directly or through copies.
static std::vector<bool> testedNumbers(const Function &F) {
  std::vector<bool> Tested(F.Cells.size());
  for (const Block &B : F.Blocks)
    for (const Instr &I : B.Instrs) {
      assert(I.Code != Op::Pending && "an operation was not replaced");
      if (I.Code == Op::Assume || I.Code == Op::Observe || I.Code == Op::Check)
        Tested[I.Cell] = true;
    }
  spreadOverCopies(F, Tested, /*Backward=*/true);
  return Tested;
}

static void spliceAndPrune(Function &F) {
  std::vector<bool> Tested = testedNumbers(F);
  auto IsUseless = [&](const Instr &I) { return isNumber(F, I.Cell) && !Tested[I.Cell]; };
  for (auto &Entry : F.AfterWrite)
    llvm::erase_if(Entry.second,
                   [&](const Instr &I) { return IsUseless(I) && !F.AfterWrite.contains(I.Cell); });

  for (Block &B : F.Blocks) {
    std::vector<Instr> Kept;
    auto Keep = [&](auto &Self, const Instr &I) -> void {
      if (!IsUseless(I))
        Kept.push_back(I);
      if (!I.writes())
        return;
      if (auto It = F.AfterWrite.find(I.Cell); It != F.AfterWrite.end())
        for (const Instr &Next : It->second)
          Self(Self, Next);
    };
    for (const Instr &I : B.Instrs)
      Keep(Keep, I);
    B.Instrs = std::move(Kept);
  }
  F.AfterWrite.clear();
}

/// Numbers that are copied to one another share a partition, cut at every constant they meet.
static void partitionNumbers(Function &F) {
  llvm::IntEqClasses Groups(F.Cells.size());
  for (const Block &B : F.Blocks)
    for (const Instr &I : B.Instrs)
      if (I.Code == Op::Copy && isNumber(F, I.Cell))
        Groups.join(I.Cell, I.Source);
  Groups.compress();
  F.Partitions.resize(Groups.getNumClasses());
  for (CellId Id = 0; Id < F.Cells.size(); ++Id)
    if (isNumber(F, Id)) {
      F.Cells[Id].Partition = Groups[Id];
      F.Partitions[Groups[Id]].cutAround(F.Cells[Id].Domain);
    }

  auto ForEachOperand = [&](auto Visit) {
    for (Block &B : F.Blocks)
      for (Instr &I : B.Instrs)
        if (isNumber(F, I.Cell) &&
            (I.Code == Op::Set || I.Code == Op::Assume || I.Code == Op::Check))
          Visit(I, F.Partitions[Groups[I.Cell]]);
  };
  ForEachOperand([](Instr &I, Partition &P) { P.cutAround(I.Numbers); });
  for (Cell &C : F.Cells)
    if (C.Holds == Cell::Kind::Number)
      C.Initial = F.Partitions[C.Partition].overlapping(C.Domain);
  ForEachOperand([&](Instr &I, Partition &P) {
    Mask Values = P.overlapping(I.Numbers), Domain = F.Cells[I.Cell].Initial;
    if (I.Code != Op::Set)
      I.From = Values;
    if (I.Code != Op::Assume)
      I.To = (Values & Domain) ? Values & Domain : Domain;
  });
}

void prepare(Function &F) {
  spliceAndPrune(F);
  partitionNumbers(F);
}

} // namespace rask::flow
