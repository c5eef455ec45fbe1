#include "own/MainPath.h"

#include "own/Doubts.h"
#include "own/Sequels.h"

namespace rask {

using flow::Instr;
using flow::Op;
using namespace flow::own;

namespace {

/// Asks an expanded function, in which every doubtful step only borrows, about its main path.
class MainPath : DoubtWatcher {
public:
  MainPath(const Lowered &Source, Expansion &Trial) : DoubtWatcher(Source, Trial) {}

  /// The doubts after which a resource that some path loses is shown to be the function's own.
  std::vector<Doubt> settledDoubts();
  /// The doubts about the resources that some path would lose, each with its usage.
  llvm::ArrayRef<std::pair<Doubt, Usage>> costlyDoubts() const { return Costly; }

private:
  void addExits();
  void keepResources(llvm::function_ref<bool(CellId)> Keeps);
  void keepDoubtedAndReleased();
  void keepLostElsewhere();
  void chooseWatches();

  /// The blocks that the runs of the main path end in, all that succeed, and all that fail.
  BlockId Exit = None, Success = None, Failure = None;
  /// The resources that a detour or a round of a loop leaves in doubt, though it does not fail.
  flow::IdSet<CellId> KeptOnSuccess;
  /// Those that the main path does not release. Only the runs that fail can speak for them.
  flow::IdSet<CellId> HandedOn;
  std::vector<std::pair<Doubt, Usage>> Costly;
};

} // namespace

void MainPath::addExits() {
  CellId IsEarly = addCell({flow::Cell::Kind::Selector, flow::bit(0)});
  for (BlockId Id : Source.Detours)
    IR.Blocks[Id].Instrs.push_back({Op::Set, IsEarly, None, None, 0, flow::bit(1)});
  std::vector<Instr> IsMain = {{Op::Assume, IsEarly, None, None, flow::bit(0)}}, Succeeds;
  if (const Node *Returned = Source.result()) {
    // The main path of a function that returns a count, or 1 for success, ends above 0.
    Range Results = Returned->successes();
    Succeeds.push_back({Op::Assume, Returned->Value, None, None, 0, 0, Results});
    IsMain.push_back(
        {Op::Assume, Returned->Value, None, None, 0, 0, Range{Results.Lo, Range::Max}});
    Failure = addBlockAfter(IR, Trial.endOf(Source.Returned),
                            {{Op::Assume, Returned->Value, None, None, 0, 0, !Results}});
  }
  Exit = addBlockAfter(IR, Trial.endOf(Source.Returned), std::move(IsMain));
  Success = addBlockAfter(IR, Trial.endOf(Source.Returned), std::move(Succeeds));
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
  for (const flow::Block &B : IR.Blocks)
    for (const Instr &I : B.Instrs)
      if (doubtAt(I) && Sites[I.Site].Use && IsLost.contains(I.Cell) && !IsRefuted.contains(I.Cell))
        Costly.emplace_back(*doubtAt(I), Sites[I.Site].Use);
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
    bool IsStore = At.isValid() ? Stores.contains(At)
                                : sourceOf(State)->At.Steps.empty() &&
                                      !Sites[sourceOf(State)->Site].IsFromMaker;
    return Links.contains(At) ||
           (IsStore && KeptOnSuccess.contains(State) && !HandedOn.contains(State));
  };
  watch([&](const Instr &I, const Doubt &Met) { return !MayBeMeant(I.Cell, Met.first); });
}

std::vector<Doubt> MainPath::settledDoubts() {
  addExits();
  keepDoubtedAndReleased();
  // Watching each doubt is costly, and in correct code there is nothing left to watch.
  if (!Acquisitions.empty())
    keepLostElsewhere();
  chooseWatches();
  if (Watches.empty())
    return {};
  flow::IdMap<BlockId, Doubt> ShowsRelease, ShowsKeeping, ShowsSuccess;
  for (const auto &[State, OfValue] : Watches)
    for (const auto &[Watched, One] : OfValue) {
      bool IsHandedOn = HandedOn.contains(State);
      std::vector<Instr> Probe;
      if (One.Result != None)
        Probe.push_back({Op::Assume, One.Result, None, None, 0, 0, Sites[One.At].Success});
      Probe.push_back({Op::Check, One.Progress, None, None, Released, Released});
      ShowsRelease[addBlockAfter(IR, IsHandedOn ? Failure : Exit, std::move(Probe))] = Watched;
      if (!IsHandedOn)
        continue;
      // After `if (add(table, item) <= 0) free(item);` a result of 0 is no success.
      if (One.Result != None)
        ShowsSuccess[addBlockAfter(
            IR, Exit,
            {{Op::Assume, One.Result, None, None, 0, 0, Sites[One.At].Success},
             {Op::Check, One.Progress, None, None, ~NotMet, Released}})] = Watched;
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
      else
        ShowsSuccess.erase(Where.Block);
    for (const Doubt &NeverSucceeds : llvm::make_second_range(ShowsSuccess))
      Settled.remove(NeverSucceeds);
  });
  return {Settled.begin(), Settled.end()};
}

static bool isInDoubt(NodeId Root, const Expansion &Outline) {
  const PointsTo::Object &Made = Outline.memory()[Root];
  const Tracking::Treatment &Does = Outline.tracking().treatmentOf(Root);
  return Made.isOwed() && (Does.Escapes || Made.MadeBy->Suspected) &&
         (Does.Release || Does.PossibleRelease);
}

/// Lists the sequels, and drops the suppositions that no release could bear out. Returns false if
/// nothing is in doubt.
static bool readOutline(Lowered &Code) {
  Expansion Outline(Code, Detail::Outline);
  llvm::append_range(Code.Sequels, sequelsIn(Code, Outline));
  flow::IdSet<SiteId> InDoubt;
  for (NodeId Root = 0; Root < Outline.memory().size(); ++Root)
    if (isInDoubt(Root, Outline))
      InDoubt.insert(Outline.memory()[Root].MadeBy->Site);
  for (MemoryOp &One : Code.Operations)
    if (One.Suspected && !InDoubt.contains(One.Site) && !Code.isShownNew(One))
      One.Family = nullptr;
  return !InDoubt.empty();
}

void weighMainPath(Lowered &Code) {
  if (llvm::none_of(Code.Operations, [&](const MemoryOp &One) {
        return One.Does == MemoryOp::Kind::Acquire || One.Suspected ||
               (One.Does == MemoryOp::Kind::Receive && Code.isShownNew(One)) ||
               One.Does == MemoryOp::Kind::Release || One.Does == MemoryOp::Kind::Adopt ||
               (One.Does == MemoryOp::Kind::Escape && Code.Sites[One.Site].MayRelease);
      }))
    return;
  supposeReceipts(Code);
  if (!readOutline(Code))
    return;
  Code.IsOnTrial = true;
  if (Expansion Trial(Code, Detail::None); !Trial.code().TooLarge) {
    MainPath Path(Code, Trial);
    for (const Doubt &One : Path.settledDoubts())
      Code.Borrows.insert(One);
    for (const auto &[One, Use] : Path.costlyDoubts())
      if (!Code.Borrows.contains(One))
        Code.Sequels.push_back({Use, /*IsReleased=*/false});
  }
  Code.IsOnTrial = false;
  for (MemoryOp &One : Code.Operations)
    if (One.Suspected && !Code.Borrows.erase({{}, One.Site}) && !Code.isShownNew(One))
      One.Family = nullptr;
}

} // namespace rask
