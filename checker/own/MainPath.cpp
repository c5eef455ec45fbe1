#include "own/MainPath.h"

#include "flow/Solver.h"
#include "own/Buffers.h"
#include "own/Expansion.h"

#include "clang/AST/Decl.h"
#include "llvm/ADT/MapVector.h"

namespace rask {

using flow::Instr;
using flow::Op;
using namespace flow::own;

/// Each doubt that is watched costs two cells. The others stay trusted.
constexpr size_t MaxDoubts = 32;

namespace {

/// A step that makes the checker unsure of a resource: its position, and the site at which the
/// resource is acquired. A doubt about the acquisition itself has no position.
using Doubt = std::pair<clang::SourceLocation, SiteId>;

/// What has followed a doubtful step on one run: nothing, another such step, or a release.
constexpr Mask NotMet = flow::bit(0), Pending = flow::bit(1), Overtaken = flow::bit(2),
               Released = flow::bit(3);

/// Asks an expanded function, in which every doubtful step only borrows, about its main path.
class MainPath {
public:
  MainPath(const Lowered &Source, Expansion &Trial);

  /// The doubts after which a resource that some path loses is shown to be the function's own.
  std::vector<Doubt> settledDoubts();

private:
  struct Watch {
    CellId Progress;
    /// A copy of the callee's result, since a release after its failure shows nothing.
    CellId Result = None;
    Range Success = {};
  };

  std::optional<Doubt> doubtAt(const Instr &I) const;
  bool is(const Instr &I, Site::Kind What) const {
    return I.Site != None && Sites[I.Site].Is == What;
  }
  const MemoryOp *sourceOf(CellId State) const {
    return Trial.memory()[Acquisitions.at(State)].MadeBy;
  }
  /// The states in which a run owes the resource only if a doubt is settled.
  Mask doubtfulStates(CellId State) const {
    return sourceOf(State)->Suspected ? Live | Escaped : Escaped;
  }
  void followDestructors();
  void addExits();
  /// Lets only the runs go on that are in doubt of the resource, and have no slot that holds it.
  std::vector<Instr> probeLoss(CellId State) const;
  void keepResources(llvm::function_ref<bool(CellId)> Keeps);
  void keepDoubtedAndReleased();
  void keepLostElsewhere();
  void chooseWatches();
  void follow(const Instr &I, std::vector<Instr> &Out) const;

  const Lowered &Source;
  Expansion &Trial;
  flow::Function &IR;
  const std::vector<Site> &Sites;
  /// The blocks that the runs of the main path end in, all that succeed, and all that fail.
  BlockId Exit = None, Success = None, Failure = None;
  /// The resources that are still in question: the cell with the state of each, and its node.
  flow::IdMap<CellId, NodeId> Acquisitions;
  llvm::MapVector<CellId, llvm::MapVector<Doubt, Watch>> Watches;
  /// The resources that a detour or a round of a loop leaves in doubt, though it does not fail.
  flow::IdSet<CellId> KeptOnSuccess;
  /// Those that the main path does not release. Only the runs that fail can speak for them.
  flow::IdSet<CellId> HandedOn;
  /// The results of the calls that may fill a lone pointer which an earlier call may have filled.
  flow::IdSet<CellId> Refills;
};

} // namespace

static CellId addCell(flow::Function &IR, flow::Cell Description) {
  IR.Cells.push_back(Description);
  return IR.Cells.size() - 1;
}

static BlockId addBlockAfter(flow::Function &IR, BlockId Before, std::vector<Instr> Instrs) {
  IR.Blocks[Before].Successors.push_back(IR.Blocks.size());
  IR.Blocks.push_back({std::move(Instrs), {}});
  return IR.Blocks.size() - 1;
}

/// Lets `AddProbes` put checks before each instruction. The function's own checks go, since they
/// would be a reason to keep their cells.
static void replaceChecks(flow::Function &IR,
                          llvm::function_ref<void(const Instr &, std::vector<Instr> &)> AddProbes) {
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

/// Shows `Read` the checks that may fail, unless the function is too much work.
static void
solve(flow::Function &IR,
      llvm::function_ref<void(const flow::Solver &, llvm::ArrayRef<flow::Fault>)> Read) {
  flow::prepare(IR);
  flow::slice(IR);
  flow::Solver Flow(IR);
  if (Flow.solve(/*MustBeExact=*/false, Flow.modestWork()))
    Read(Flow, Flow.faults());
}

MainPath::MainPath(const Lowered &Source, Expansion &Trial)
    : Source(Source), Trial(Trial), IR(Trial.code().IR), Sites(Trial.code().Sites) {
  for (NodeId Root = 0; Root < Trial.memory().size(); ++Root)
    if (const PointsTo::Object &Made = Trial.memory()[Root]; Made.Family && Made.Family->Owed)
      Acquisitions[Trial.tracking().stateOf(Root)] = Root;
  for (auto [Op, IsInLoop] : Trial.memory().operations())
    if (CellId Result = Op->Suspected && !Op->Family ? Sites[Op->Site].Result : None;
        Op->At && Result != None)
      Trial.memory().forEachNodeAt(Op->At, [&](NodeId Slot) {
        if (Trial.memory()[Slot].Parent == None)
          Refills.insert(Result);
      });
}

std::optional<Doubt> MainPath::doubtAt(const Instr &I) const {
  if (I.Site == None || !Acquisitions.contains(I.Cell))
    return std::nullopt;
  const MemoryOp *Acquisition = sourceOf(I.Cell);
  if (is(I, Site::Kind::Born) && Acquisition->Suspected)
    return Doubt{{}, Acquisition->Site};
  if ((is(I, Site::Kind::Trust) || is(I, Site::Kind::Lend)) && Sites[I.Site].Loc.isValid())
    return Doubt{Sites[I.Site].Loc, Acquisition->Site};
  return std::nullopt;
}

static bool releases(const Instr &I) { return I.Code == Op::Map && (I.To & (Consumed | Adopted)); }

/// A callee that may release a value and returns nothing is taken for its destructor. After any
/// other such callee the value is lent for good.
void MainPath::followDestructors() {
  for (flow::Block &B : IR.Blocks)
    for (Instr &I : B.Instrs)
      if (doubtAt(I) && Sites[I.Site].MayRelease) {
        const auto *Callee = llvm::dyn_cast_or_null<clang::FunctionDecl>(Sites[I.Site].Declaration);
        bool IsDestructor = Callee && Callee->getReturnType()->isVoidType();
        I = {Op::Map, I.Cell, None, None, Live | Escaped | Lent, IsDestructor ? Adopted : Lent};
      }
}

void MainPath::addExits() {
  CellId IsEarly = addCell(IR, {flow::Cell::Kind::Selector, flow::bit(0)});
  for (BlockId Id : Source.Detours)
    IR.Blocks[Id].Instrs.push_back({Op::Set, IsEarly, None, None, 0, flow::bit(1)});
  std::vector<Instr> IsMain = {{Op::Assume, IsEarly, None, None, flow::bit(0)}}, Succeeds;
  for (const Node &Root : Source.Nodes)
    if (Root.isResult() && Root.Value != None) {
      // The main path of a function that returns a count, or 1 for success, ends above 0.
      Range Results = Root.successes();
      Succeeds.push_back({Op::Assume, Root.Value, None, None, 0, 0, Results});
      IsMain.push_back({Op::Assume, Root.Value, None, None, 0, 0, Range{Results.Lo, Range::Max}});
      Failure = addBlockAfter(IR, Trial.endOf(Source.Returned),
                              {{Op::Assume, Root.Value, None, None, 0, 0, !Results}});
    }
  Exit = addBlockAfter(IR, Trial.endOf(Source.Returned), std::move(IsMain));
  Success = addBlockAfter(IR, Trial.endOf(Source.Returned), std::move(Succeeds));
}

std::vector<Instr> MainPath::probeLoss(CellId State) const {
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

void MainPath::keepResources(llvm::function_ref<bool(CellId)> Keeps) {
  for (CellId State : llvm::to_vector(llvm::make_first_range(Acquisitions)))
    if (!Keeps(State))
      Acquisitions.erase(State);
}

void MainPath::keepDoubtedAndReleased() {
  flow::IdSet<CellId> IsDoubted, IsReleased;
  for (const flow::Block &B : IR.Blocks)
    for (const Instr &I : B.Instrs)
      if (releases(I))
        IsReleased.insert(I.Cell);
      else if (doubtAt(I))
        IsDoubted.insert(I.Cell);
  keepResources(
      [&](CellId State) { return IsDoubted.contains(State) && IsReleased.contains(State); });
}

/// Keeps the resources that some run would lose. If the main path hands one on, that must be a run
/// that fails. No run may misuse it, since that shows that a doubtful step does more than borrow.
void MainPath::keepLostElsewhere() {
  flow::Function Probed = IR;
  replaceChecks(Probed, [&](const Instr &I, std::vector<Instr> &Out) {
    if (!Acquisitions.contains(I.Cell))
      return;
    // A loop that comes round with the value still in doubt may have kept it.
    Mask Fails = is(I, Site::Kind::Leak)                                  ? doubtfulStates(I.Cell)
                 : is(I, Site::Kind::Use) || is(I, Site::Kind::Reconsume) ? Consumed
                 : is(I, Site::Kind::Born) ? doubtfulStates(I.Cell) | Lent
                                           : 0;
    if (Fails)
      Out.push_back({Op::Check, I.Cell, None, I.Site, Fails, Silenced});
  });
  flow::IdSet<CellId> IsLost, IsRefuted, IsLostOnFailure;
  flow::IdMap<BlockId, flow::IdSet<CellId> *> Shows;
  for (CellId State : llvm::make_first_range(Acquisitions)) {
    Mask Kept = doubtfulStates(State);
    Shows[addBlockAfter(Probed, Exit, {{Op::Check, State, None, None, Kept | Lent, Silenced}})] =
        &HandedOn;
    Shows[addBlockAfter(Probed, Success, {{Op::Check, State, None, None, Kept, Silenced}})] =
        &KeptOnSuccess;
    if (Failure != None)
      Shows[addBlockAfter(Probed, Failure, probeLoss(State))] = &IsLostOnFailure;
  }

  solve(Probed, [&](const flow::Solver &Flow, llvm::ArrayRef<flow::Fault> Faults) {
    for (flow::Fault Where : Faults)
      if (is(Flow.at(Where), Site::Kind::Leak))
        IsLost.insert(Flow.at(Where).Cell);
    for (flow::Fault Where : Faults) {
      const Instr &I = Flow.at(Where);
      flow::IdSet<CellId> &Shown = Shows.contains(Where.Block) ? *Shows[Where.Block]
                                   : is(I, Site::Kind::Born)   ? KeptOnSuccess
                                                               : IsRefuted;
      if (IsLost.contains(I.Cell) && !is(I, Site::Kind::Leak) && !IsRefuted.contains(I.Cell) &&
          !Shown.contains(I.Cell) && Flow.isPossible(Where))
        Shown.insert(I.Cell);
    }
  });
  keepResources([&](CellId State) {
    return IsLost.contains(State) && !IsRefuted.contains(State) &&
           (!HandedOn.contains(State) || IsLostOnFailure.contains(State));
  });
}

/// A step that is seen to store the value may be meant to keep it, until the main path takes it
/// back: `enqueue(job); if (!wait) return 0; dequeue(job); free(job);`. So that is settled only if
/// no run that succeeds leaves the value there, and never for a link that is part of the object.
void MainPath::chooseWatches() {
  llvm::DenseSet<clang::SourceLocation> Stores, Links;
  for (auto [Op, IsInLoop] : Trial.memory().operations())
    if (Op->Does == MemoryOp::Kind::Escape || Op->Does == MemoryOp::Kind::Store) {
      if (Sites[Op->Site].Loc.isInvalid())
        continue;
      Stores.insert(Sites[Op->Site].Loc);
      for (NodeId Held : Trial.memory().of(Op->Cell).Nodes)
        if (const PointsTo::Object &Part = Trial.memory()[Held];
            Part.Parent != None && !Part.isVague())
          Links.insert(Sites[Op->Site].Loc);
    }
  auto MayBeMeant = [&](CellId State, clang::SourceLocation At) {
    bool IsStore = At.isValid() ? Stores.contains(At) : sourceOf(State)->At.Steps.empty();
    return Links.contains(At) ||
           (IsStore && KeptOnSuccess.contains(State) && !HandedOn.contains(State));
  };
  size_t Count = 0;
  for (const flow::Block &B : IR.Blocks)
    for (const Instr &I : B.Instrs) {
      std::optional<Doubt> Met = doubtAt(I);
      if (!Met || MayBeMeant(I.Cell, Met->first) || Count == MaxDoubts ||
          Watches[I.Cell].contains(*Met))
        continue;
      const Site &At = Sites[I.Site];
      Watches[I.Cell][*Met] = {addCell(IR, {flow::Cell::Kind::Selector, NotMet}),
                               At.Result == None ? None : addCell(IR, {flow::Cell::Kind::Number}),
                               At.Success};
      ++Count;
    }
}

void MainPath::follow(const Instr &I, std::vector<Instr> &Out) const {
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
      Out.push_back({Op::Map, One.Progress, None, None, Pending, NotMet});
    if (Met && Met != Watched && HandedOn.contains(I.Cell))
      Out.push_back({Op::Map, One.Progress, None, None, Pending, Overtaken});
    if (Met != Watched)
      continue;
    Out.push_back({Op::Set, One.Progress, None, None, 0, Pending});
    if (CellId Result = Sites[I.Site].Result; One.Result != None && Result != None)
      Out.push_back({Op::Copy, One.Result, Result});
  }
}

std::vector<Doubt> MainPath::settledDoubts() {
  followDestructors();
  addExits();
  keepDoubtedAndReleased();
  // Watching each doubt is costly, and in correct code there is nothing left to watch.
  if (!Acquisitions.empty())
    keepLostElsewhere();
  chooseWatches();
  if (Watches.empty())
    return {};
  replaceChecks(IR, [&](const Instr &I, std::vector<Instr> &Out) { follow(I, Out); });
  flow::IdMap<BlockId, Doubt> ShowsRelease, ShowsKeeping;
  for (const auto &[State, OfValue] : Watches)
    for (const auto &[Watched, One] : OfValue) {
      bool IsHandedOn = HandedOn.contains(State);
      std::vector<Instr> Probe;
      if (One.Result != None)
        Probe.push_back({Op::Assume, One.Result, None, None, 0, 0, One.Success});
      Probe.push_back({Op::Check, One.Progress, None, None, Released, Released});
      ShowsRelease[addBlockAfter(IR, IsHandedOn ? Failure : Exit, std::move(Probe))] = Watched;
      if (!IsHandedOn)
        continue;
      // If a run that succeeds leaves the value nowhere else, this step is where it went.
      Probe = probeLoss(State);
      Probe.insert(Probe.begin(), {Op::Assume, One.Progress, None, None, Pending});
      for (BlockId End : {Exit, Success})
        ShowsKeeping[addBlockAfter(IR, End, Probe)] = Watched;
    }
  llvm::SetVector<Doubt> Settled;
  solve(IR, [&](const flow::Solver &Flow, llvm::ArrayRef<flow::Fault> Faults) {
    for (flow::Fault Where : Faults)
      if (ShowsRelease.contains(Where.Block) && Flow.isCertain(Where))
        Settled.insert(ShowsRelease.at(Where.Block));
    for (flow::Fault Where : Faults)
      if (ShowsKeeping.contains(Where.Block))
        Settled.remove(ShowsKeeping.at(Where.Block));
  });
  return {Settled.begin(), Settled.end()};
}

/// Supposes that the suspected receipts are new resources. A slot gets one only from the first call
/// that may fill it, and only if the function can lose the slot. A test of a field beside the slot,
/// as in `if (text.length == 0) return;`, may tell the function more than the summary says.
static void supposeReceipts(Lowered &Code) {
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
            !isToldByNeighbour(Slot, Memory, Outline.tracking()) &&
            FirstCalls.try_emplace(Slot, Call).first->second == Call)
          Code.Operations[Op - Code.Operations.data()].Family = Op->Suspected;
      });
}

/// Drops the suppositions that no release could bear out. Returns false if nothing is in doubt.
static bool dropIdleReceipts(Lowered &Code) {
  Expansion Outline(Code, Detail::Outline);
  flow::IdSet<SiteId> InDoubt;
  for (NodeId Root = 0; Root < Outline.memory().size(); ++Root) {
    const PointsTo::Object &Made = Outline.memory()[Root];
    const Tracking::Treatment &Does = Outline.tracking().treatmentOf(Root);
    if (Made.Family && Made.Family->Owed && (Does.Escapes || Made.MadeBy->Suspected) &&
        (Does.Release || Does.PossibleRelease))
      InDoubt.insert(Made.MadeBy->Site);
  }
  for (MemoryOp &One : Code.Operations)
    if (One.Suspected && !InDoubt.contains(One.Site))
      One.Family = nullptr;
  return !InDoubt.empty();
}

void weighMainPath(Lowered &Code) {
  if (llvm::none_of(Code.Operations, [&](const MemoryOp &One) {
        return One.Does == MemoryOp::Kind::Release || One.Does == MemoryOp::Kind::Adopt ||
               (One.Does == MemoryOp::Kind::Escape && Code.Sites[One.Site].MayRelease);
      }))
    return;
  supposeReceipts(Code);
  if (!dropIdleReceipts(Code))
    return;
  Code.IsOnTrial = true;
  if (Expansion Trial(Code, Detail::None); !Trial.code().TooLarge)
    for (const Doubt &One : MainPath(Code, Trial).settledDoubts())
      Code.Borrows.insert(One);
  Code.IsOnTrial = false;
  for (MemoryOp &One : Code.Operations)
    if (One.Suspected && !Code.Borrows.erase({{}, One.Site}))
      One.Family = nullptr;
}

} // namespace rask
