#include "own/Doubts.h"

#include "own/Buffers.h"

#include "clang/AST/Decl.h"

namespace rask {

using flow::Instr;
using flow::Op;
using namespace flow::own;

/// Each doubt that is watched costs two cells. The others stay trusted.
constexpr size_t MaxDoubts = 32;

/// In `if (fetch(&data) != STATUS_OK) return;` one positive code stands for success, and others for
/// failure. So a receipt is supposed only for the code that the function tests for most. That may
/// be 0 for an unsigned status which the function passes on, and then the result is false.
static bool narrowToTestedCode(Site &Call, const Lowered &Code, const PointsTo &Memory) {
  if (Call.Result == None || Call.Success.Lo == Call.Success.Hi)
    return true;
  const llvm::SetVector<CellId> Copies = Memory.copiesOf(Call.Result);
  const bool IsStatus = Code.IR.Cells[Call.Result].Domain == Range{0, UINT32_MAX} &&
                        Code.result() && Copies.contains(Code.result()->Value);
  std::map<int64_t, unsigned> Tests;
  for (const flow::Block &B : Code.IR.Blocks)
    for (const Instr &I : B.Instrs)
      if (I.Code == Op::Assume && I.Numbers == !Range::only(I.Numbers.Lo) &&
          (Call.Success.contains(I.Numbers.Lo) || (IsStatus && I.Numbers.Lo == 0)) &&
          Copies.contains(I.Cell))
        ++Tests[I.Numbers.Lo];
  if (Tests.empty())
    return true;
  const int64_t Success = llvm::max_element(Tests, llvm::less_second())->first;
  if (Success != 0)
    Call.Success = Range::only(Success);
  return Success != 0;
}

/// Whether the slot can point to an array or into an object. A callee that is shown that has no
/// need of a new block.
static bool mayOfferBuffer(NodeId Slot, const PointsTo &Memory) {
  return llvm::any_of(Memory.of(Memory[Slot].Value).Nodes, [&](NodeId Held) {
    return Memory[Held].From == Node::Origin::Local ||
           (Memory[Held].Parent != None && Memory[Held].From != Node::Origin::Acquired);
  });
}

/// A slot gets a resource only from the first call that may fill it, and only if the function can
/// lose the slot. A test of a field beside the slot, as in `if (text.length == 0) return;`, may
/// tell the function more than the summary says.
void supposeReceipts(Lowered &Code) {
  for (MemoryOp &One : Code.Operations) {
    if (One.Does != MemoryOp::Kind::Receive || One.At || One.Family)
      continue;
    if (!One.Suspected && Code.IR.Cells[One.Cell].Domain == Range{0, Range::Max})
      One.Suspected = Code.AnyObject;
    One.Family = One.Suspected;
  }
  auto FillsSlot = [](const MemoryOp &One) { return One.Suspected && One.At; };
  if (llvm::none_of(Code.Operations, FillsSlot))
    return;
  Expansion Outline(Code, Detail::Outline);
  const PointsTo &Memory = Outline.memory();
  flow::IdMap<NodeId, clang::SourceLocation> FirstCalls;
  for (auto [Op, IsInLoop] : Memory.operations())
    if (FillsSlot(*Op) && (!Op->Grows || Code.Sites[Op->Site].Success.Hi >= 0))
      Memory.forEachNodeAt(Op->At, [&, Op = Op](NodeId Slot) {
        clang::SourceLocation Call = Code.Sites[Op->Site].Loc;
        if ((Memory[Slot].From == Node::Origin::Local ||
             Memory[Slot].From == Node::Origin::Acquired) &&
            !isToldByNeighbour(Slot, Memory, Outline.tracking()) && !mayOfferBuffer(Slot, Memory) &&
            FirstCalls.try_emplace(Slot, Call).first->second == Call &&
            narrowToTestedCode(Code.Sites[Op->Site], Code, Memory))
          Code.Operations[Op - Code.Operations.data()].Family = Op->Suspected;
      });
}

DoubtWatcher::DoubtWatcher(const Lowered &Source, Expansion &Trial)
    : Source(Source), Trial(Trial), IR(Trial.code().IR), Sites(Trial.code().Sites) {
  for (NodeId Root = 0; Root < Trial.memory().size(); ++Root)
    if (Trial.memory()[Root].isOwed())
      Acquisitions[Trial.tracking().stateOf(Root)] = Root;
  for (auto [Op, IsInLoop] : Trial.memory().operations())
    if (CellId Result = Op->Suspected && !Op->Family ? Sites[Op->Site].Result : None;
        Op->At && Result != None)
      Trial.memory().forEachNodeAt(Op->At, [&](NodeId Slot) {
        if (Trial.memory()[Slot].Parent == None)
          Refills.insert(Result);
      });
  followDestructors();
}

std::optional<Doubt> DoubtWatcher::doubtAt(const Instr &I) const {
  if (I.Site == None || !Acquisitions.contains(I.Cell))
    return std::nullopt;
  const MemoryOp *Acquisition = sourceOf(I.Cell);
  if (is(I, Site::Kind::Born) && Acquisition->Suspected)
    return Doubt{{}, Acquisition->Site};
  if ((is(I, Site::Kind::Trust) || is(I, Site::Kind::Lend)) && Sites[I.Site].Loc.isValid())
    return Doubt{Sites[I.Site].Loc, Acquisition->Site};
  return std::nullopt;
}

bool DoubtWatcher::releases(const Instr &I) {
  return I.Code == Op::Map && (I.To & (Consumed | Adopted));
}

/// A callee that may release a value and returns nothing is taken for its destructor. After any
/// other such callee the value is lent for good.
void DoubtWatcher::followDestructors() {
  for (flow::Block &B : IR.Blocks)
    for (Instr &I : B.Instrs)
      if (doubtAt(I) && Sites[I.Site].MayRelease) {
        const auto *Callee = llvm::dyn_cast_or_null<clang::FunctionDecl>(Sites[I.Site].Declaration);
        bool IsDestructor = Callee && Callee->getReturnType()->isVoidType();
        I = {Op::Map, I.Cell, None, None, Live | Escaped | Lent, IsDestructor ? Adopted : Lent};
      }
}

Mask DoubtWatcher::doubtfulStates(CellId State) const {
  return sourceOf(State)->Suspected ? Live | Escaped : Escaped;
}

std::vector<Instr> DoubtWatcher::probeLoss(CellId State) const {
  const Tracking &Cells = Trial.tracking();
  NodeId Root = Acquisitions.at(State);
  std::vector<Instr> Probe;
  for (NodeId Holder : Cells.holdersOf(Root))
    if (const PointsTo::Object &Slot = Trial.memory()[Holder];
        Slot.Root != Root && Slot.From != Node::Origin::Local)
      Probe.push_back({Op::Assume, Cells.selectorOf(Slot.Value), None, None,
                       ~Cells.codesWithin(Slot.Value, Root)});
  Probe.push_back({Op::Check, State, None, None, doubtfulStates(State), Silenced});
  return Probe;
}

void DoubtWatcher::follow(const Instr &I, std::vector<Instr> &Out) const {
  const auto *OfValue = I.Cell == None ? Watches.end() : Watches.find(I.Cell);
  if (OfValue == Watches.end())
    return;
  std::optional<Doubt> Met = doubtAt(I);
  for (const auto &[Watched, One] : OfValue->second) {
    // A call that both trusts and releases, as one does that frees a list, shows nothing of itself.
    bool IsSameStep = I.Site != None && Sites[I.Site].Loc == Watched.first;
    if (I.writes() || releases(I))
      Out.push_back({Op::Map, One.Progress, None, None, Pending | Overtaken,
                     I.writes() || IsSameStep ? NotMet : Released});
    // After `if (load(&data) != 0) load_default(&data);` a release says nothing of the first call.
    if (Met && Met != Watched && Watched.first.isInvalid() && One.Result != None &&
        Sites[I.Site].Result != None && Refills.contains(Sites[I.Site].Result))
      Out.push_back({Op::Map, One.Progress, None, None, Pending | Overtaken, NotMet});
    if (Met && Met != Watched)
      Out.push_back({Op::Map, One.Progress, None, None, Pending, Overtaken});
    if (Met != Watched)
      continue;
    Out.push_back({Op::Set, One.Progress, None, None, 0, Pending});
    if (CellId Result = Sites[I.Site].Result; One.Result != None && Result != None)
      Out.push_back({Op::Copy, One.Result, Result});
  }
}

void DoubtWatcher::watch(llvm::function_ref<bool(const Instr &, const Doubt &)> IsWanted) {
  size_t Count = 0;
  for (const flow::Block &B : IR.Blocks)
    for (const Instr &I : B.Instrs) {
      std::optional<Doubt> Met = doubtAt(I);
      if (!Met || Count == MaxDoubts || !IsWanted(I, *Met) || Watches[I.Cell].contains(*Met))
        continue;
      Watches[I.Cell][*Met] = {addCell({flow::Cell::Kind::Selector, NotMet}), I.Site,
                               Sites[I.Site].Result == None ? None
                                                            : addCell({flow::Cell::Kind::Number})};
      ++Count;
    }
  if (!Watches.empty())
    replaceChecks(IR, [&](const Instr &I, std::vector<Instr> &Out) { follow(I, Out); });
}

CellId DoubtWatcher::addCell(flow::Cell Description) {
  IR.Cells.push_back(Description);
  return IR.Cells.size() - 1;
}

BlockId DoubtWatcher::addBlockAfter(flow::Function &IR, BlockId Before, std::vector<Instr> Instrs) {
  IR.Blocks[Before].Successors.push_back(IR.Blocks.size());
  IR.Blocks.push_back({std::move(Instrs), {}});
  return IR.Blocks.size() - 1;
}

void DoubtWatcher::replaceChecks(
    flow::Function &IR, llvm::function_ref<void(const Instr &, std::vector<Instr> &)> AddProbes) {
  for (flow::Block &B : IR.Blocks) {
    std::vector<Instr> Probing;
    for (const Instr &I : B.Instrs) {
      AddProbes(I, Probing);
      if (I.Code != Op::Report)
        Probing.emplace_back(I).Code = I.Code == Op::Check ? Op::Map : I.Code;
    }
    B.Instrs = std::move(Probing);
  }
}

void DoubtWatcher::solve(
    flow::Function &IR,
    llvm::function_ref<void(const flow::Solver &, llvm::ArrayRef<flow::Fault>)> Read) {
  flow::prepare(IR);
  flow::slice(IR);
  flow::Solver Flow(IR);
  if (Flow.solve(/*MustBeExact=*/false, Flow.modestWork()))
    Read(Flow, Flow.faults());
}

} // namespace rask
