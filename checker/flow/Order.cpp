#include "flow/Order.h"

#include "llvm/ADT/STLExtras.h"

namespace rask::flow {

Order::Order(const Function &F)
    : Ranks(F.Blocks.size(), None), Predecessors(F.Blocks.size()), Spans(F.Cells.size()) {
  sortBlocks(F);
  findSpans(F);
  extendSpansOverLoops(F);
}

void Order::sortBlocks(const Function &F) {
  // Successors are entered last first, which puts the body of a loop before what follows it.
  std::vector<bool> Entered(F.Blocks.size());
  std::vector<std::pair<BlockId, size_t>> Stack = {{0, F.Blocks[0].Successors.size()}};
  Entered[0] = true;
  while (!Stack.empty()) {
    auto &[Id, Left] = Stack.back();
    if (Left == 0) {
      Blocks.push_back(Id);
      Stack.pop_back();
    } else if (BlockId Next = F.Blocks[Id].Successors[--Left]; !Entered[Next]) {
      Entered[Next] = true;
      Stack.emplace_back(Next, F.Blocks[Next].Successors.size());
    }
  }
  std::reverse(Blocks.begin(), Blocks.end());
  for (uint32_t Rank = 0; Rank < Blocks.size(); ++Rank) {
    Ranks[Blocks[Rank]] = Rank;
    for (BlockId Next : F.Blocks[Blocks[Rank]].Successors)
      Predecessors[Next].push_back(Blocks[Rank]);
  }
  for (BlockId Id : Blocks)
    llvm::sort(Predecessors[Id], [&](BlockId A, BlockId B) {
      return std::pair(isBackEdge(A, Id), A) < std::pair(isBackEdge(B, Id), B);
    });
}

void Order::findSpans(const Function &F) {
  auto Touch = [&](CellId Id, uint32_t Rank, bool Reads) {
    if (Id == None || (F.Cells[Id].Holds != Cell::Kind::Number && !F.Cells[Id].IsTransient))
      return;
    if (Spans[Id].First == None)
      Spans[Id].First = Reads ? 0 : Rank;
    if (Reads)
      Spans[Id].Last = Rank;
  };
  for (BlockId Id : Blocks)
    for (const Instr &I : F.Blocks[Id].Instrs) {
      Touch(I.Source, Ranks[Id], true);
      Touch(I.Cell, Ranks[Id], I.Code != Op::Set && I.Code != Op::Copy);
    }
}

void Order::extendSpansOverLoops(const Function &F) {
  // The last rank of the loop that each rank heads, made to nest.
  std::vector<uint32_t> End(Blocks.size(), None), Outer(Blocks.size(), None),
      Inner(Blocks.size(), None);
  for (BlockId Id : Blocks)
    for (BlockId Next : F.Blocks[Id].Successors)
      if (isBackEdge(Id, Next))
        End[Ranks[Next]] = Ranks[Id];
  uint32_t Head = None;
  for (uint32_t Rank = 0; Rank < Blocks.size(); ++Rank) {
    while (Head != None && End[Head] < Rank)
      Head = Outer[Head];
    if (End[Rank] != None) {
      Outer[Rank] = Head;
      for (; Head != None && End[Head] < End[Rank]; Head = Outer[Head])
        End[Head] = End[Rank];
      Head = Rank;
    }
    Inner[Rank] = Head;
    InLoop.push_back(Head != None);
  }

  for (Span &S : Spans)
    for (uint32_t Loop = Inner[S.Last]; Loop != None && Loop > S.First; Loop = Outer[Loop])
      S.Last = End[Loop];
}

} // namespace rask::flow
