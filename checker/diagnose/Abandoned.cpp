#include "diagnose/Abandoned.h"

namespace rask {

using flow::BlockId;
using flow::Op;

const Site *AbandonedWork::exitAfter(flow::Fault Change) {
  const flow::CellId Cell = Flow.at(Change).Cell;
  const Site *Exit = nullptr;
  // Each block that has been entered, and the one that it was entered from.
  flow::IdMap<BlockId, BlockId> CameFrom;
  std::vector<std::pair<BlockId, uint32_t>> Work = {{Change.Block, Change.Index + 1}};
  for (size_t Next = 0; Next < Work.size(); ++Next) {
    auto [Id, First] = Work[Next];
    bool Consumes = First == 0 && LeadToConsumption.contains({Cell, Id}), Ends = false;
    for (const flow::Instr &I : llvm::ArrayRef(Code.IR.Blocks[Id].Instrs).drop_front(First)) {
      if (Consumes || Ends)
        break;
      if (I.Cell == Cell && !Exit && I.Site != flow::None &&
          Code.Sites[I.Site].Is == Site::Kind::Abandon)
        Exit = &Code.Sites[I.Site];
      Consumes = I.Source == Cell ||
                 (I.Cell == Cell && (I.Code == Op::Map || I.Code == Op::Check) &&
                  (I.From & flow::own::Live) && !(I.To & (flow::own::Live | flow::own::Empty)));
      Ends = I.Cell == Cell && I.writes();
    }
    if (Consumes) {
      for (BlockId At = Id; At != Change.Block; At = CameFrom.at(At))
        LeadToConsumption.insert({Cell, At});
      return nullptr;
    }
    for (BlockId Successor : Code.IR.Blocks[Id].Successors)
      if (!Ends && Flow.passes(Id) && CameFrom.try_emplace(Successor, Id).second)
        Work.emplace_back(Successor, 0);
  }
  return Exit;
}

} // namespace rask
