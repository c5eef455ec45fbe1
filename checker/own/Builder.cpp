#include "own/Builder.h"

namespace rask {

void Builder::grow() { Out.TooLarge |= ++Size > Limit; }

CellId Builder::cell(flow::Cell Description, const Place *Owner) {
  Out.IR.Cells.push_back(Description);
  Out.Owners.push_back(Owner);
  return Out.IR.Cells.size() - 1;
}

SiteId Builder::site(const Site &Description) {
  Out.Sites.push_back(Description);
  return Out.Sites.size() - 1;
}

BlockId Builder::block() {
  grow();
  Out.IR.Blocks.emplace_back();
  return Out.IR.Blocks.size() - 1;
}

void Builder::fork(size_t Count, llvm::function_ref<void(size_t)> Emit) {
  BlockId From = Current, After = block();
  for (size_t I = 0; I < Count; ++I) {
    resume(From);
    enter(block());
    Emit(I);
    edge(After);
  }
  resume(After);
}

void Builder::emit(const flow::Instr &I) {
  grow();
  Effects += I.Cell != None && Out.IR.Cells[I.Cell].Holds == flow::Cell::Kind::Ownership;
  (Trigger == None ? Out.IR.Blocks[Current].Instrs : Out.IR.AfterWrite[Trigger]).push_back(I);
}

void Builder::afterWrite(CellId Written, Action Emit) {
  Trigger = Written;
  Emit();
  Trigger = None;
}

} // namespace rask
