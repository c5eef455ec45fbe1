#include "diagnose/Abandoned.h"

namespace rask {

using flow::BlockId;
using flow::Op;
using Next = flow::Solver::Next;

Next AbandonedWork::step(const flow::Instr &I, flow::CellId Cell, const Site *&Exit) const {
  if (I.Cell == Cell && !Exit && I.Site != flow::None &&
      Code.Sites[I.Site].Is == Site::Kind::Abandon)
    Exit = &Code.Sites[I.Site];
  if (I.Source == Cell ||
      (I.Cell == Cell && (I.Code == Op::Map || I.Code == Op::Check) && (I.From & flow::own::Live) &&
       !(I.To & (flow::own::Live | flow::own::Empty))))
    return Next::Finish;
  return I.Cell == Cell && I.writes() ? Next::EndRun : Next::GoOn;
}

const Site *AbandonedWork::exitAfter(flow::Fault Change) {
  const Site *Exit = nullptr;
  Next Last = Next::GoOn;
  if (Budget == 0 || !Flow.follow(Change, Budget, [&](const flow::Instr &I) {
        return Last = step(I, Flow.at(Change).Cell, Exit);
      }))
    return exitByEdges(Change);
  return Last == Next::Finish ? nullptr : Exit;
}

const Site *AbandonedWork::exitByEdges(flow::Fault Change) {
  const flow::CellId Cell = Flow.at(Change).Cell;
  const Site *Exit = nullptr;
  // Each block that has been entered, and the one that it was entered from.
  flow::IdMap<BlockId, BlockId> CameFrom;
  std::vector<std::pair<BlockId, uint32_t>> Work = {{Change.Block, Change.Index + 1}};
  for (size_t Done = 0; Done < Work.size(); ++Done) {
    auto [Id, First] = Work[Done];
    Next Then = First == 0 && LeadToConsumption.contains({Cell, Id}) ? Next::Finish : Next::GoOn;
    for (const flow::Instr &I : llvm::ArrayRef(Code.IR.Blocks[Id].Instrs).drop_front(First))
      if (Then == Next::GoOn)
        Then = step(I, Cell, Exit);
    if (Then == Next::Finish) {
      for (BlockId At = Id; At != Change.Block; At = CameFrom.at(At))
        LeadToConsumption.insert({Cell, At});
      return nullptr;
    }
    for (BlockId Successor : Code.IR.Blocks[Id].Successors)
      if (Then == Next::GoOn && Flow.passes(Id) && CameFrom.try_emplace(Successor, Id).second)
        Work.emplace_back(Successor, 0);
  }
  return Exit;
}

} // namespace rask
