#include "own/MainPath.h"

#include "flow/Solver.h"
#include "own/Expansion.h"

#include "clang/AST/Decl.h"
#include "llvm/ADT/MapVector.h"

namespace rask {

using flow::Instr;
using flow::Op;

/// Each doubt that is watched costs two cells. The others stay trusted.
constexpr size_t MaxDoubts = 32;

namespace {

/// A step that makes the checker unsure of a resource: its position, and the site at which the
/// resource is acquired. A doubt about the acquisition itself has no position.
using Doubt = std::pair<clang::SourceLocation, SiteId>;

/// What has followed a doubtful step on one run.
constexpr Mask NotMet = flow::bit(0), Pending = flow::bit(1), Released = flow::bit(2),
               Replaced = flow::bit(3);

/// Follows each doubt through an expanded function, to the end of its main path.
class DoubtWatcher {
public:
  DoubtWatcher(const Lowered &Source, Expansion &Trial);

  /// The doubts after which the main path always releases the resource.
  std::vector<Doubt> settled();

private:
  struct Watch {
    CellId Progress;
    /// A copy of the callee's result, since a release after its failure shows nothing.
    CellId Result = None;
    Range Success = {};
  };

  std::optional<Doubt> doubtAt(const Instr &I) const;
  bool releases(const Instr &I) const;
  void chooseWatches();
  void follow(const Instr &I, std::vector<Instr> &Out) const;
  /// Adds a block that the runs of the main path reach.
  BlockId addMainExit();
  /// Adds a block after `Before`, with a check that fails if a run has made such progress with the
  /// watch.
  BlockId addProbe(BlockId Before, const Watch &One, Mask Progress);
  CellId addCell(flow::Cell Description);
  BlockId addBlockAfter(BlockId Before);

  const Lowered &Source;
  Expansion &Trial;
  Lowered &Code;
  /// The operation that acquires each resource, by the cell with its state.
  flow::IdMap<CellId, const MemoryOp *> Acquisitions;
  llvm::MapVector<CellId, llvm::MapVector<Doubt, Watch>> Watches;
  /// The steps at which a callee may release the resource, and so does not just borrow it.
  llvm::DenseSet<Doubt> MayRelease;
};

} // namespace

DoubtWatcher::DoubtWatcher(const Lowered &Source, Expansion &Trial)
    : Source(Source), Trial(Trial), Code(Trial.code()) {
  for (NodeId Root = 0; Root < Trial.memory().size(); ++Root)
    if (const PointsTo::Object &Made = Trial.memory()[Root]; Made.Family && Made.Family->Owed)
      Acquisitions[Trial.tracking().stateOf(Root)] = Made.MadeBy;
}

std::optional<Doubt> DoubtWatcher::doubtAt(const Instr &I) const {
  const MemoryOp *Acquisition = I.Site == None ? nullptr : Acquisitions.lookup(I.Cell);
  if (!Acquisition)
    return std::nullopt;
  const Site &At = Code.Sites[I.Site];
  if (At.Is == Site::Kind::Born && Acquisition->Suspected)
    return Doubt{{}, Acquisition->Site};
  if ((At.Is == Site::Kind::Trust || At.Is == Site::Kind::Lend) && At.Loc.isValid())
    return Doubt{At.Loc, Acquisition->Site};
  return std::nullopt;
}

/// A callee that may release a value and has nothing to report is taken for its destructor.
bool DoubtWatcher::releases(const Instr &I) const {
  if (I.Site == None)
    return false;
  const Site &At = Code.Sites[I.Site];
  const auto *Callee = llvm::dyn_cast_or_null<clang::FunctionDecl>(At.Declaration);
  return At.Is == Site::Kind::Consumed ||
         (At.MayRelease && Callee && Callee->getReturnType()->isVoidType());
}

CellId DoubtWatcher::addCell(flow::Cell Description) {
  Code.IR.Cells.push_back(Description);
  return Code.IR.Cells.size() - 1;
}

BlockId DoubtWatcher::addBlockAfter(BlockId Before) {
  BlockId Id = Code.IR.Blocks.size();
  Code.IR.Blocks.emplace_back();
  Code.IR.Blocks[Before].Successors.push_back(Id);
  return Id;
}

void DoubtWatcher::chooseWatches() {
  flow::IdSet<CellId> IsReleased;
  std::vector<std::pair<Doubt, const Instr *>> Steps;
  for (const flow::Block &B : Code.IR.Blocks)
    for (const Instr &I : B.Instrs) {
      if (releases(I))
        IsReleased.insert(I.Cell);
      if (std::optional<Doubt> Met = doubtAt(I); Met && Code.Sites[I.Site].MayRelease)
        MayRelease.insert(*Met);
      else if (Met)
        Steps.emplace_back(*Met, &I);
    }
  size_t Count = 0;
  for (auto [Met, I] : Steps) {
    if (!IsReleased.contains(I->Cell) || MayRelease.contains(Met) || Count == MaxDoubts ||
        Watches[I->Cell].contains(Met))
      continue;
    const Site &At = Code.Sites[I->Site];
    Watches[I->Cell][Met] = {addCell({flow::Cell::Kind::Selector, NotMet}),
                             At.Result == None ? None : addCell({flow::Cell::Kind::Number}),
                             At.Success};
    ++Count;
  }
}

void DoubtWatcher::follow(const Instr &I, std::vector<Instr> &Out) const {
  const auto *OfValue = I.Cell == None ? Watches.end() : Watches.find(I.Cell);
  if (OfValue == Watches.end())
    return;
  std::optional<Doubt> Met = doubtAt(I);
  for (const auto &[Watched, One] : OfValue->second) {
    if (I.writes() || releases(I))
      Out.push_back({Op::Map, One.Progress, None, None, Pending, I.writes() ? Replaced : Released});
    if (Met != Watched)
      continue;
    Out.push_back({Op::Map, One.Progress, None, None, NotMet | Released, Pending});
    if (CellId Result = Code.Sites[I.Site].Result; One.Result != None && Result != None)
      Out.push_back({Op::Copy, One.Result, Result});
  }
}

BlockId DoubtWatcher::addMainExit() {
  CellId IsEarly = addCell({flow::Cell::Kind::Selector, flow::bit(0)});
  for (BlockId Id : Source.EarlyReturns)
    Code.IR.Blocks[Id].Instrs.push_back({Op::Set, IsEarly, None, None, 0, flow::bit(1)});
  BlockId Exit = addBlockAfter(Trial.endOf(Source.Returned));
  std::vector<Instr> &Out = Code.IR.Blocks[Exit].Instrs;
  Out.push_back({Op::Assume, IsEarly, None, None, flow::bit(0)});
  for (const Node &Root : Source.Nodes)
    if (Root.isResult() && Root.Value != None) {
      // A `bool` or a pointer is 0 on failure, and an integer is negative.
      Range Domain = Code.IR.Cells[Root.Value].Domain;
      bool IsTruth = Domain == Range{0, 1} || Domain == Range{0, Range::Max};
      Out.push_back({Op::Assume, Root.Value, None, None, 0, 0, Range{IsTruth, Range::Max}});
    }
  return Exit;
}

BlockId DoubtWatcher::addProbe(BlockId Before, const Watch &One, Mask Progress) {
  BlockId Id = addBlockAfter(Before);
  std::vector<Instr> &Out = Code.IR.Blocks[Id].Instrs;
  if (Progress == Released && One.Result != None)
    Out.push_back({Op::Assume, One.Result, None, None, 0, 0, One.Success});
  Out.push_back({Op::Check, One.Progress, None, None, Progress, Progress});
  return Id;
}

std::vector<Doubt> DoubtWatcher::settled() {
  chooseWatches();
  if (Watches.empty())
    return {};
  for (flow::Block &B : Code.IR.Blocks) {
    std::vector<Instr> Watching;
    for (const Instr &I : B.Instrs) {
      follow(I, Watching);
      // Only the probes are asked about, so no other check is a reason to keep a cell.
      if (I.Code != Op::Report)
        Watching.emplace_back(I).Code = I.Code == Op::Check ? Op::Map : I.Code;
    }
    B.Instrs = std::move(Watching);
  }
  BlockId Exit = addMainExit();
  flow::IdMap<BlockId, Doubt> Probed;
  for (const auto &OfValue : Watches)
    for (const auto &[Watched, One] : OfValue.second)
      for (Mask Progress : {Released, Pending | Replaced})
        Probed[addProbe(Exit, One, Progress)] = Watched;

  flow::prepare(Code.IR);
  flow::slice(Code.IR);
  flow::Solver Flow(Code.IR);
  constexpr size_t LeastWork = 200'000, WorkPerBlock = 20;
  if (!Flow.solve(/*MustBeExact=*/false, LeastWork + (WorkPerBlock * Code.IR.Blocks.size())))
    return {};
  std::vector<Doubt> Shown;
  llvm::DenseSet<Doubt> Refuted;
  for (flow::Fault Where : Flow.faults())
    if (Flow.at(Where).From == Released && Flow.isCertain(Where))
      Shown.push_back(Probed.at(Where.Block));
    else if (Flow.at(Where).From != Released && Flow.isPossible(Where))
      Refuted.insert(Probed.at(Where.Block));
  llvm::erase_if(Shown, [&](const Doubt &One) { return Refuted.contains(One); });
  return Shown;
}

void weighMainPath(Lowered &Code) {
  auto Releases = [&](const MemoryOp &One) {
    return One.Does == MemoryOp::Kind::Release || One.Does == MemoryOp::Kind::Adopt ||
           (One.Does == MemoryOp::Kind::Escape && Code.Sites[One.Site].MayRelease);
  };
  auto Acquires = [](const MemoryOp &One) {
    const Shape *Family = One.Suspected ? One.Suspected : One.Family;
    return (One.Does == MemoryOp::Kind::Acquire || One.Does == MemoryOp::Kind::Receive) && Family &&
           Family->Owed;
  };
  if (llvm::none_of(Code.Operations, Releases) || llvm::none_of(Code.Operations, Acquires))
    return;
  auto Receipts =
      llvm::make_filter_range(Code.Operations, [](const MemoryOp &One) { return One.Suspected; });
  for (MemoryOp &One : Receipts)
    One.Family = One.Suspected;
  Code.IsOnTrial = true;
  if (Expansion Trial(Code, Detail::None); !Trial.code().TooLarge)
    for (const Doubt &One : DoubtWatcher(Code, Trial).settled())
      Code.Borrows.insert(One);
  Code.IsOnTrial = false;
  for (MemoryOp &One : Receipts)
    if (!Code.Borrows.erase({{}, One.Site}))
      One.Family = nullptr;
}

} // namespace rask
