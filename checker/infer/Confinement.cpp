#include "infer/Confinement.h"

#include "calls/Conventions.h"

#include "clang/AST/Decl.h"

namespace rask {

using Kind = MemoryOp::Kind;
using Origin = Node::Origin;

namespace {

class Confinement {
public:
  Confinement(NodeId Slot, const Lowered &Body, const PointsTo &Memory, const Tracking &Cells)
      : Slot(Slot), Body(Body), Memory(Memory), Cells(Cells) {}

  bool holds();

private:
  bool isOwn(NodeId Id) const {
    return Memory[Id].From == Origin::Local || Memory[Id].From == Origin::Acquired;
  }
  bool mayBeForeign(CellId Id) const;
  bool loadsUnknown(const MemoryOp &Load) const;
  void findUnknownValues();
  bool leadsToValue(CellId Id) const;
  bool keepsByStore(const MemoryOp &Store);
  bool keeps(const MemoryOp &Op);

  NodeId Slot;
  const Lowered &Body;
  const PointsTo &Memory;
  const Tracking &Cells;
  /// The cells that can hold a value which has no node, and which came from other code.
  flow::IdSet<CellId> Unknown;
  /// The slot's values, and the function's own objects that lead to them.
  flow::IdSet<NodeId> Leading;
};

} // namespace

bool Confinement::mayBeForeign(CellId Id) const {
  return Unknown.contains(Id) ||
         !llvm::all_of(Memory.of(Id).Nodes, [&](NodeId Held) { return isOwn(Held); });
}

bool Confinement::loadsUnknown(const MemoryOp &Load) const {
  bool IsUnknown = Load.At.Root == None && mayBeForeign(Load.At.Pointer);
  Memory.forEachNodeAt(Load.At, [&](NodeId From) {
    IsUnknown |= Memory[From].isVague() || !isOwn(From) ||
                 (!Cells.treatmentOf(From).Store && Cells.treatmentOf(Memory[From].Root).IsExposed);
  });
  return IsUnknown;
}

void Confinement::findUnknownValues() {
  constexpr Range Valid{1, Range::Max};
  Unknown = Body.UnknownResults;
  // These are set only before they get their values: a result, and a temporary.
  flow::IdSet<CellId> Blank;
  for (auto [Op, IsInLoop] : Memory.operations())
    if (Op->Does == Kind::Acquire)
      Blank.insert(Op->Cell);
    else if (Op->Does == Kind::Store && Op->Cell == None && Op->Numbers.overlaps(Valid))
      Memory.forEachNodeAt(Op->At, [&](NodeId Into) {
        if (Memory[Into].Value != None)
          Unknown.insert(Memory[Into].Value);
      });
  for (NodeId Id = 0; Id < Memory.size(); ++Id)
    if (const bool IsExposed = Cells.treatmentOf(Id).IsExposed;
        Memory[Id].Value != None && Memory[Id].From == Origin::Local &&
        (IsExposed || Memory[Id].Name.empty()))
      (IsExposed ? Unknown : Blank).insert(Memory[Id].Value);
  for (const flow::Block &B : Body.IR.Blocks)
    for (const flow::Instr &I : B.Instrs)
      if (I.Code == flow::Op::Add || (I.Code == flow::Op::Set && I.Numbers.overlaps(Valid) &&
                                      !I.IsBlank && !Blank.contains(I.Cell)))
        Unknown.insert(I.Cell);
  for (size_t Before = -1; std::exchange(Before, Unknown.size()) != Unknown.size();) {
    for (auto [Op, IsInLoop] : Memory.operations())
      if (Op->Does == Kind::Load ? loadsUnknown(*Op)
                                 : Op->Does == Kind::AddressOf && Unknown.contains(Op->At.Pointer))
        Unknown.insert(Op->Cell);
    for (auto [To, From] : Memory.copies())
      if (Unknown.contains(From))
        Unknown.insert(To);
  }
}

bool Confinement::leadsToValue(CellId Id) const {
  return llvm::any_of(Memory.of(Id).Nodes,
                      [&](NodeId Held) { return Leading.contains(Memory[Held].Root); });
}

bool Confinement::keepsByStore(const MemoryOp &Store) {
  bool Keeps = Store.At.Root == None &&
               (Unknown.contains(Store.At.Pointer) || Memory.of(Store.At.Pointer).Nodes.empty());
  Memory.forEachNodeAt(Store.At, [&](NodeId Into) {
    // What is read from an unknown element has no node, so it could go anywhere unseen.
    if (isOwn(Into) && !Memory[Into].isVague())
      Leading.insert(Memory[Into].Root);
    else
      Keeps |= Into != Slot && !Leading.contains(Memory[Into].Root);
  });
  return Keeps;
}

bool isAlsoReleased(const MemoryOp &Escape, const Lowered &Body, const PointsTo &Memory) {
  return llvm::any_of(Memory.operations(), [&](const PointsTo::Occurrence &Other) {
    return Other.Op->Does == Kind::Release && Other.Op->Cell == Escape.Cell &&
           Body.Sites[Other.Op->Site].Loc == Body.Sites[Escape.Site].Loc;
  });
}

/// A call through a pointer is taken for a method of the object, and a `void` function that may
/// release it for its destructor.
bool Confinement::keeps(const MemoryOp &Op) {
  const auto *Callee = llvm::dyn_cast_or_null<clang::FunctionDecl>(
      Op.Site == None ? nullptr : Body.Sites[Op.Site].Declaration);
  if (Op.Does == Kind::Expose || Op.Does == Kind::Reveal) {
    bool Keeps = false;
    Memory.forEachNodeAt(Op.At, [&](NodeId Id) {
      Keeps |= Callee && Memory[Id].From == Origin::Local && Leading.contains(Memory[Id].Root);
    });
    return Keeps;
  }
  if (!leadsToValue(Op.Cell))
    return false;
  if (Op.stores())
    return keepsByStore(Op);
  if (Op.Does == Kind::Escape && Callee && isInLibrary(Callee) && isAlsoReleased(Op, Body, Memory))
    return false;
  if (Op.Does == Kind::Escape)
    return !Body.Sites[Op.Site].MayRelease || !Callee || !Callee->getReturnType()->isVoidType();
  return Op.Does == Kind::Adopt || (Op.Does == Kind::Lend && Callee) ||
         (Op.Does == Kind::Same && (Op.Fallback == None || mayBeForeign(Op.Fallback)));
}

bool Confinement::holds() {
  for (NodeId Held : Memory.of(Memory[Slot].Value).Nodes) {
    if (!Memory[Held].Family || Memory[Held].IsUnlisted)
      return false;
    Leading.insert(Held);
  }
  findUnknownValues();
  if (Unknown.contains(Memory[Slot].Value))
    return false;
  for (size_t Before = 0; std::exchange(Before, Leading.size()) != Leading.size();)
    for (auto [Op, IsInLoop] : Memory.operations())
      if (keeps(*Op))
        return false;
  return !Leading.empty();
}

bool holdsOnlyConfined(NodeId Slot, const Lowered &Body, const PointsTo &Memory,
                       const Tracking &Cells) {
  return Confinement(Slot, Body, Memory, Cells).holds();
}

} // namespace rask
