#include "flow/Liveness.h"

#include "llvm/ADT/STLExtras.h"

namespace rask::flow {

/// The sets grow with the square of a function's size. Past this, spans keep the cost linear.
constexpr size_t MaxBits = size_t(1) << 26;

Liveness::Liveness(const Function &F, const Order &Blocks)
    : Blocks(Blocks), Bits(F.Cells.size(), None) {
  uint32_t Count = 0;
  for (BlockId Id : Blocks.blocks())
    for (const Instr &I : F.Blocks[Id].Instrs)
      for (CellId Used : {I.Cell, I.Source})
        if (Used != None && Bits[Used] == None &&
            (F.Cells[Used].Holds != Cell::Kind::Ownership || F.Cells[Used].IsTransient))
          Bits[Used] = Count++;
  if (Count * F.Blocks.size() > MaxBits)
    return;

  LiveIn.resize(F.Blocks.size(), llvm::BitVector(Count));
  llvm::BitVector Live(Count);
  auto Read = [&](CellId Id) {
    if (Id != None && Bits[Id] != None)
      Live.set(Bits[Id]);
  };
  for (bool Changed = true; std::exchange(Changed, false);)
    for (BlockId Id : llvm::reverse(Blocks.blocks())) {
      Live.reset();
      for (BlockId Next : F.Blocks[Id].Successors)
        Live |= LiveIn[Next];
      for (const Instr &I : llvm::reverse(F.Blocks[Id].Instrs)) {
        bool IsWanted = I.Cell == None || Bits[I.Cell] == None || Live.test(Bits[I.Cell]);
        if ((I.Code == Op::Set || I.Code == Op::Copy) && Bits[I.Cell] != None)
          Live.reset(Bits[I.Cell]);
        if (I.Code == Op::Copy && IsWanted)
          Read(I.Source);
        else if (I.Code == Op::Assume || I.Code == Op::Check || I.Code == Op::Observe)
          Read(I.Cell);
      }
      if (Live != LiveIn[Id]) {
        LiveIn[Id] = Live;
        Changed = true;
      }
    }
}

} // namespace rask::flow
