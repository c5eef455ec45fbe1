#include "own/Evidence.h"

#include "calls/Conventions.h"
#include "flow/Solver.h"
#include "own/Expansion.h"

#include "clang/AST/Decl.h"
#include "llvm/ADT/MapVector.h"

#include <set>

namespace rask {

using flow::Instr;
using flow::Op;

/// Each loan that is watched costs a cell. The others stay loans.
constexpr size_t MaxLoans = 48;

constexpr Range True{1, Range::Max};

namespace {

/// Adds a check to each release that fails if the value has been lent or received.
class Probes {
public:
  explicit Probes(Lowered &Code) : Code(Code) {}

  /// Returns false if there is nothing to find out.
  bool insert();
  /// Adds the checks for a function that succeeds when `Result` is in `Success` at the block
  /// `Exit`.
  void watchSuccess(BlockId Exit, CellId Result, Range Success);
  /// Adds the checks for callees that may succeed with 1. The function has not failed if `Result`,
  /// which is None if it has none, is in `NoFailure`.
  void watchTruth(BlockId Exit, CellId Result, Range NoFailure);
  /// The sites of the loans and receipts that a release follows.
  flow::IdSet<SiteId> confirmed();

private:
  struct Loan {
    SiteId At;
    /// Holds the callee's result once the value has been lent, and until then a failure.
    CellId Result;
    Range Success;
    /// What `Result` held at the last release.
    CellId Released;

    bool succeedsAtZero() const { return Success == Range::only(0); }
    Instr reset(CellId Cell) const {
      return {Op::Set, Cell, None, None, 0, 0, Range::only(Success.contains(0) ? -1 : 0)};
    }
  };

  bool is(const Instr &I, Site::Kind What) const {
    return I.Site != None && Code.Sites[I.Site].Is == What;
  }
  SiteId loanOf(const Instr &I) const {
    return Code.Sites[I.Site].Whole != None ? Code.Sites[I.Site].Whole : I.Site;
  }
  /// What the failure of a probe shows.
  enum class Shows { Release, ReleaseOnSuccess, KeptOnSuccess, ReleaseOnTrue, KeptOnTrue };

  SiteId siteFor(SiteId At, Shows What) {
    Probed.emplace_back(At, What);
    return Code.Sites.size() + Probed.size() - 1;
  }
  void findLoans();
  void probe(const Instr &I, std::vector<Instr> &Out);

  Lowered &Code;
  /// By the cell with the state of the value.
  llvm::MapVector<CellId, llvm::SmallVector<Loan, 2>> Loans;
  flow::IdMap<CellId, SiteId> Receipts;
  /// The site of a probe is its index in Probed, after the sites of the function.
  std::vector<std::pair<SiteId, Shows>> Probed;
};

} // namespace

void Probes::findLoans() {
  flow::IdSet<CellId> Released;
  for (const flow::Block &B : Code.IR.Blocks)
    for (const Instr &I : B.Instrs)
      if (is(I, Site::Kind::Consumed))
        Released.insert(I.Cell);
  size_t Count = 0;
  for (const flow::Block &B : Code.IR.Blocks)
    for (const Instr &I : B.Instrs) {
      if (I.Site == None || !Released.contains(I.Cell))
        continue;
      if (is(I, Site::Kind::Receive))
        Receipts[I.Cell] = I.Site;
      if (!is(I, Site::Kind::Lend) || Count++ >= MaxLoans)
        continue;
      const Site &At = Code.Sites[I.Site];
      Loans[I.Cell].push_back({loanOf(I), CellId(Code.IR.Cells.size()),
                               At.Result != None ? At.Success : Range::only(1),
                               CellId(Code.IR.Cells.size() + 1)});
      Code.IR.Cells.insert(Code.IR.Cells.end(), 2, {flow::Cell::Kind::Number});
    }
}

void Probes::probe(const Instr &I, std::vector<Instr> &Out) {
  bool Releases = is(I, Site::Kind::Consumed);
  if (auto Receipt = Receipts.find(I.Cell); Releases && Receipt != Receipts.end())
    Out.push_back({Op::Check, I.Cell, None, siteFor(Receipt->second, Shows::Release),
                   flow::own::Unowned, flow::own::Unowned});
  auto *Lent = Loans.find(I.Cell);
  for (const Loan &One : Lent == Loans.end() ? llvm::ArrayRef<Loan>() : Lent->second) {
    // A release after the callee has failed shows nothing about what it does when it succeeds.
    if (Releases) {
      Out.push_back({Op::Copy, One.Released, One.Result});
      Out.push_back(
          {Op::Check, One.Result, None, siteFor(One.At, Shows::Release), 0, 0, One.Success});
      if (One.succeedsAtZero())
        Out.push_back(
            {Op::Check, One.Result, None, siteFor(One.At, Shows::ReleaseOnTrue), 0, 0, True});
    }
    if (Releases || I.writes())
      Out.push_back(One.reset(One.Result));
    else if (!is(I, Site::Kind::Lend) || loanOf(I) != One.At)
      continue;
    else if (CellId Result = Code.Sites[I.Site].Result; Result != None)
      Out.push_back({Op::Copy, One.Result, Result});
    else
      Out.push_back({Op::Set, One.Result, None, None, 0, 0, One.Success});
  }
}

bool Probes::insert() {
  findLoans();
  if (Loans.empty() && Receipts.empty())
    return false;
  for (flow::Block &B : Code.IR.Blocks) {
    std::vector<Instr> Probing;
    if (&B == Code.IR.Blocks.data())
      for (const auto &OfValue : Loans)
        for (const Loan &One : OfValue.second)
          Probing.insert(Probing.end(), {One.reset(One.Result), One.reset(One.Released)});
    for (const Instr &I : B.Instrs) {
      if (I.Cell != None)
        probe(I, Probing);
      Probing.push_back(I);
    }
    B.Instrs = std::move(Probing);
  }
  return true;
}

void Probes::watchTruth(BlockId Exit, CellId Result, Range NoFailure) {
  std::vector<Instr> &Out = Code.IR.Blocks[Exit].Instrs;
  if (Result != None)
    Out.push_back({Op::Assume, Result, None, None, 0, 0, NoFailure});
  for (const auto &OfValue : Loans)
    for (const Loan &One :
         llvm::make_filter_range(OfValue.second, std::mem_fn(&Loan::succeedsAtZero)))
      Out.push_back({Op::Check, One.Result, None, siteFor(One.At, Shows::KeptOnTrue), 0, 0, True});
}

void Probes::watchSuccess(BlockId Exit, CellId Result, Range Success) {
  std::vector<Instr> &Out = Code.IR.Blocks[Exit].Instrs;
  Out.push_back({Op::Assume, Result, None, None, 0, 0, Success});
  for (const auto &OfValue : Loans)
    for (const Loan &One : OfValue.second)
      for (auto [Cell, What] : {std::pair(One.Released, Shows::ReleaseOnSuccess),
                                std::pair(One.Result, Shows::KeptOnSuccess)})
        Out.push_back({Op::Check, Cell, None, siteFor(One.At, What), 0, 0, One.Success});
}

flow::IdSet<SiteId> Probes::confirmed() {
  flow::IdSet<SiteId> Sites;
  flow::prepare(Code.IR);
  flow::slice(Code.IR);
  flow::Solver Flow(Code.IR);
  if (!Flow.solve(/*MustBeExact=*/false, Flow.modestWork()))
    return Sites;
  std::set<std::pair<SiteId, Shows>> Shown;
  for (flow::Fault Where : Flow.faults())
    if (SiteId At = Flow.at(Where).Site; At >= Code.Sites.size() &&
                                         !Shown.contains(Probed[At - Code.Sites.size()]) &&
                                         Flow.isCertain(Where))
      Shown.insert(Probed[At - Code.Sites.size()]);
  for (auto [At, What] : Shown) {
    auto IsOnlyKept = [&, At = At](Shows Kept, Shows Released) {
      return Shown.contains({At, Kept}) && !Shown.contains({At, Released});
    };
    // A function that releases the value only when it fails itself is taking a hand-over back. So
    // is one that releases it only after a result of 0, as in `if (!set_key(box, key)) free(key);`.
    if (What == Shows::Release && !IsOnlyKept(Shows::KeptOnSuccess, Shows::ReleaseOnSuccess) &&
        !IsOnlyKept(Shows::KeptOnTrue, Shows::ReleaseOnTrue))
      Sites.insert(At);
  }
  return Sites;
}

/// `reply = call(&error); if (error) return;` knows that there is no reply, but not by its result.
static void dropReceiptsToldByErrors(Lowered &Code) {
  auto IsInDoubt = [&](const MemoryOp &One) {
    const auto *Callee =
        One.Does == MemoryOp::Kind::Receive
            ? llvm::dyn_cast_or_null<clang::FunctionDecl>(Code.Sites[One.Site].Declaration)
            : nullptr;
    return Callee && reportsErrorsAside(Callee);
  };
  if (llvm::none_of(Code.Operations, IsInDoubt))
    return;
  Expansion Outline(Code, Detail::Outline);
  for (flow::Block &B : Code.IR.Blocks)
    llvm::erase_if(B.Instrs, [&](const Instr &I) {
      const MemoryOp *One = I.Code == Op::Pending ? &Code.Operations[I.Numbers.Lo] : nullptr;
      return One && IsInDoubt(*One) &&
             !Outline.tests().examine(One->At ? Code.Sites[One->Site].Result : One->Cell);
    });
}

void weighEvidence(Lowered &Code) {
  dropReceiptsToldByErrors(Code);
  auto Has = [&](Site::Kind What) {
    return llvm::any_of(Code.Sites, [&](const Site &At) { return At.Is == What; });
  };
  if (!Has(Site::Kind::Consumed) || (!Has(Site::Kind::Lend) && !Has(Site::Kind::Receive)))
    return;
  Expansion Trial(Code, Detail::None);
  Probes Watch(Trial.code());
  if (Trial.code().TooLarge || !Watch.insert())
    return;
  const Node *Returned = Code.result();
  CellId Result = Returned ? Returned->Value : None;
  Range Success = Result == None ? Range() : Returned->successes();
  Watch.watchTruth(Trial.endOf(Code.Returned), Result, {Success.Lo, Range::Max});
  if (Result != None)
    Watch.watchSuccess(Trial.endOf(Code.Returned), Result, Success);
  flow::IdSet<SiteId> Confirmed = Watch.confirmed();
  for (auto [Id, At] : llvm::enumerate(Code.Sites))
    if (At.Use && Confirmed.contains(Id))
      Code.Sequels.push_back({At.Use, /*IsReleased=*/true});

  for (MemoryOp &One : Code.Operations)
    if (One.Does == MemoryOp::Kind::Receive && !One.Suspected && Confirmed.contains(One.Site))
      One.Family = Trial.tracking().treatmentOf(Trial.memory().madeBy(One)).Release->Family;
  for (flow::Block &B : Code.IR.Blocks)
    llvm::erase_if(B.Instrs, [&](const Instr &I) {
      SiteId At = I.Code == Op::Pending ? Code.Operations[I.Numbers.Lo].Site : I.Site;
      return At != None && Code.Sites[At].Is == Site::Kind::Lend && Confirmed.contains(At);
    });
}

} // namespace rask
