// The steps that make the checker unsure of a resource, and what follows each of them on a run.
//
//   struct config *c = load(path);       may be new, or may be kept in a cache too
//   apply(c);                            may keep `c`, since it calls through a pointer
//
// To find out, a function is put on trial: each such result is supposed to be new, and each such
// call only to borrow. own/MainPath.h and own/Sequels.h ask the questions.
#pragma once

#include "flow/Solver.h"
#include "own/Expansion.h"

#include "llvm/ADT/MapVector.h"

namespace rask {

/// The position of a doubtful step, and the site at which the resource is acquired. A doubt about
/// the acquisition itself has no position.
using Doubt = std::pair<clang::SourceLocation, SiteId>;

/// Supposes that the suspected receipts are new resources.
void supposeReceipts(Lowered &Code);

/// Adds cells to a function on trial that say, at any point of a run, what has followed a doubt.
class DoubtWatcher {
protected:
  /// The values of such a cell: the step is still to come, it was the last doubtful one, another
  /// has followed, or a release has.
  static constexpr Mask NotMet = flow::bit(0), Pending = flow::bit(1), Overtaken = flow::bit(2),
                        Released = flow::bit(3);
  struct Watch {
    CellId Progress;
    /// The site of the step.
    SiteId At;
    /// A copy of the callee's result, since a release after its failure shows nothing.
    CellId Result = None;
  };

  DoubtWatcher(const Lowered &Source, Expansion &Trial);

  std::optional<Doubt> doubtAt(const flow::Instr &I) const;
  bool is(const flow::Instr &I, Site::Kind What) const {
    return I.Site != None && Sites[I.Site].Is == What;
  }
  static bool releases(const flow::Instr &I);
  const MemoryOp *sourceOf(CellId State) const {
    return Trial.memory()[Acquisitions.at(State)].MadeBy;
  }
  /// The states in which a run owes the resource only if a doubt is settled.
  Mask doubtfulStates(CellId State) const;
  /// Lets only the runs go on that are in doubt of the resource, and have no slot that holds it.
  std::vector<flow::Instr> probeLoss(CellId State) const;
  /// Watches the doubts that are wanted, in place of the function's own checks.
  void watch(llvm::function_ref<bool(const flow::Instr &, const Doubt &)> IsWanted);

  CellId addCell(flow::Cell Description);
  static BlockId addBlockAfter(flow::Function &IR, BlockId Before, std::vector<flow::Instr> Instrs);
  /// Lets `AddProbes` put checks before each instruction. The function's own checks go, since they
  /// would be a reason to keep their cells.
  static void replaceChecks(
      flow::Function &IR,
      llvm::function_ref<void(const flow::Instr &, std::vector<flow::Instr> &)> AddProbes);
  /// Shows `Read` the checks that may fail, unless the function is too much work.
  static void
  solve(flow::Function &IR,
        llvm::function_ref<void(const flow::Solver &, llvm::ArrayRef<flow::Fault>)> Read);

  const Lowered &Source;
  Expansion &Trial;
  flow::Function &IR;
  const std::vector<Site> &Sites;
  /// The resources that are still in question: the cell with the state of each, and its node.
  flow::IdMap<CellId, NodeId> Acquisitions;
  llvm::MapVector<CellId, llvm::MapVector<Doubt, Watch>> Watches;

private:
  void followDestructors();
  void follow(const flow::Instr &I, std::vector<flow::Instr> &Out) const;

  /// The results of the calls that may fill a lone pointer which an earlier call may have filled.
  flow::IdSet<CellId> Refills;
};

} // namespace rask
