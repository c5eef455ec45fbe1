#include "own/Sequels.h"

#include "own/Doubts.h"

namespace rask {

using flow::Instr;
using flow::Op;
using Kind = MemoryOp::Kind;

/// Visits what an operation makes, is given, or finds in the memory that it is shown.
static void forEachResourceOf(const MemoryOp &Op, const PointsTo &Memory,
                              llvm::function_ref<void(NodeId)> Visit) {
  auto VisitHeld = [&](CellId Id) {
    for (NodeId Held : Memory.of(Id).Nodes)
      if (Memory[Memory[Held].Root].isOwed())
        Visit(Memory[Held].Root);
  };
  VisitHeld(Op.Cell);
  if (Op.Does == Kind::Expose || Op.Does == Kind::Reveal)
    Memory.forEachNodeAt(Op.At, [&](NodeId Id) {
      Memory.walk(Id, [&](NodeId Slot) {
        if (Memory[Slot].From == Node::Origin::Local)
          VisitHeld(Memory[Slot].Value);
      });
    });
}

std::vector<Sequel> sequelsIn(const Lowered &Code, const Expansion &Outline) {
  const PointsTo &Memory = Outline.memory();
  // Going backward, these are the resources that are released later, or kept out of the function.
  flow::IdSet<SiteId> Released, Kept;
  std::vector<Sequel> Found;
  for (auto [Op, IsInLoop] : llvm::reverse(Memory.operations()))
    forEachResourceOf(*Op, Memory, [&, Op = Op](NodeId Root) {
      const SiteId Resource = Memory[Root].MadeBy->Site;
      const Site *At = Op->Site == None ? nullptr : &Code.Sites[Op->Site];
      if (Op->Does == Kind::Release || Op->Does == Kind::Adopt || (At && At->MayRelease))
        Released.insert(Resource);
      else if (Op->Does == Kind::Store)
        Memory.forEachNodeAt(Op->At, [&](NodeId Slot) {
          if (Memory[Slot].From != Node::Origin::Local && Memory[Slot].Root != Root)
            Kept.insert(Resource);
        });
      else if (At && At->Use && (Op->Does != Kind::Receive || Op->Suspected) &&
               (Released.contains(Resource) || !Kept.contains(Resource)))
        Found.push_back({At->Use, Released.contains(Resource)});
    });
  return Found;
}

namespace {

class Witness : DoubtWatcher {
public:
  Witness(const Lowered &Source, Expansion &Trial) : DoubtWatcher(Source, Trial) {}

  std::vector<Testimony> testify(const flow::IdSet<Usage> &About);

private:
  /// What it shows if the check at the end of a block fails.
  struct Question {
    Usage Of;
    size_t Sign;
    bool ShowsRelease;
  };
  void ask(CellId State, const Watch &One);

  flow::IdMap<BlockId, Question> Questions;
};

} // namespace

void Witness::ask(CellId State, const Watch &One) {
  for (auto [Sign, Results] : llvm::enumerate(SignsOfResult))
    for (bool ShowsRelease : {true, false}) {
      std::vector<Instr> Probe;
      if (One.Result != None)
        Probe.push_back({Op::Assume, One.Result, None, None, 0, 0, Results});
      if (ShowsRelease) {
        // A function that fails after the call has succeeded may be taking a hand-over back.
        if (const Node *Own = Source.result();
            Own && (One.Result == None || Sites[One.At].Success.overlaps(Results)))
          Probe.push_back({Op::Assume, Own->Value, None, None, 0, 0, Own->successes()});
        Probe.push_back({Op::Check, One.Progress, None, None, Released, Released});
      } else {
        Probe.push_back({Op::Assume, One.Progress, None, None, Pending});
        llvm::append_range(Probe, probeLoss(State));
      }
      Questions[addBlockAfter(IR, Trial.endOf(Source.Returned), std::move(Probe))] = {
          Sites[One.At].Use, Sign, ShowsRelease};
    }
}

std::vector<Testimony> Witness::testify(const flow::IdSet<Usage> &About) {
  watch([&](const Instr &I, const Doubt &) { return About.contains(Sites[I.Site].Use); });
  for (const auto &[State, OfValue] : Watches)
    for (const Watch &One : llvm::make_second_range(OfValue))
      ask(State, One);
  std::map<Usage, Testimony> Said;
  if (!Questions.empty())
    solve(IR, [&](const flow::Solver &Flow, llvm::ArrayRef<flow::Fault> Faults) {
      for (flow::Fault Where : Faults) {
        const Question &Asked = Questions.at(Where.Block);
        Testimony &One = Said.try_emplace(Asked.Of, Testimony{Asked.Of, {}, {}}).first->second;
        if (Asked.ShowsRelease ? Flow.isCertain(Where) : Flow.isPossible(Where))
          (Asked.ShowsRelease ? One.Released : One.Left).set(Asked.Sign);
      }
    });
  auto All = llvm::make_second_range(Said);
  return {All.begin(), All.end()};
}

std::vector<Testimony> testify(Lowered &Code, const flow::IdSet<Usage> &About) {
  supposeReceipts(Code);
  Code.IsOnTrial = true;
  Expansion Trial(Code, Detail::None);
  return Trial.code().TooLarge ? std::vector<Testimony>() : Witness(Code, Trial).testify(About);
}

} // namespace rask
