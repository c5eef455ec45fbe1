#include "flow/IR.h"

#include "llvm/ADT/IntEqClasses.h"
#include "llvm/ADT/STLExtras.h"

namespace rask::flow {

static bool isNumber(const Function &F, CellId Id) {
  return Id != None && F.Cells[Id].Holds == Cell::Kind::Number;
}

/// The numbers that a branch tests, directly or through copies.
static std::vector<bool> testedNumbers(const Function &F) {
  std::vector<bool> Tested(F.Cells.size());
  std::vector<llvm::SmallVector<CellId, 1>> Sources(F.Cells.size());
  std::vector<CellId> Work;
  for (const Block &B : F.Blocks)
    for (const Instr &I : B.Instrs) {
      assert(I.Code != Op::Pending && "an operation was not replaced");
      if (I.Code == Op::Assume || I.Code == Op::Observe || I.Code == Op::Check)
        Work.push_back(I.Cell);
      else if (I.Code == Op::Copy)
        Sources[I.Cell].push_back(I.Source);
    }
  while (!Work.empty()) {
    CellId Id = Work.back();
    Work.pop_back();
    if (!Tested[Id])
      llvm::append_range(Work, Sources[Id]);
    Tested[Id] = true;
  }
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
