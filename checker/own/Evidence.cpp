#include "own/Evidence.h"

#include "flow/Solver.h"
#include "own/Expansion.h"

#include "llvm/ADT/MapVector.h"

namespace rask {

using flow::Instr;
using flow::Op;

/// Each loan that is watched costs a cell. The others stay loans.
constexpr size_t MaxLoans = 48;

namespace {

/// Adds a check to each release that fails if the value has been lent or received.
class Probes {
public:
  explicit Probes(Lowered &Code) : Code(Code) {}

  /// Returns false if there is nothing to find out.
  bool insert();
  /// The sites of the loans and receipts that a release follows.
  llvm::DenseSet<SiteId> confirmed();

private:
  struct Loan {
    SiteId At;
    /// Holds the callee's result once the value has been lent, and until then a failure.
    CellId Result;
    Range Success;

    Instr reset() const {
      return {Op::Set, Result, None, None, 0, 0, Range::only(Success.contains(0) ? -1 : 0)};
    }
  };

  bool is(const Instr &I, Site::Kind What) const {
    return I.Site != None && Code.Sites[I.Site].Is == What;
  }
  SiteId loanOf(const Instr &I) const {
    return Code.Sites[I.Site].Whole != None ? Code.Sites[I.Site].Whole : I.Site;
  }
  void findLoans();
  void probe(const Instr &I, std::vector<Instr> &Out);

  Lowered &Code;
  /// By the cell with the state of the value.
  llvm::MapVector<CellId, llvm::SmallVector<Loan, 2>> Loans;
  llvm::DenseMap<CellId, SiteId> Receipts;
  /// The site of a probe is its index in Probed, after the sites of the function.
  std::vector<SiteId> Probed;
};

} // namespace

void Probes::findLoans() {
  llvm::DenseSet<CellId> Released;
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
                               At.Result != None ? At.Success : Range::only(1)});
      Code.IR.Cells.push_back({flow::Cell::Kind::Number});
    }
}

void Probes::probe(const Instr &I, std::vector<Instr> &Out) {
  auto SiteFor = [&](SiteId At) {
    Probed.push_back(At);
    return SiteId(Code.Sites.size() + Probed.size() - 1);
  };
  bool Releases = is(I, Site::Kind::Consumed);
  if (auto Receipt = Receipts.find(I.Cell); Releases && Receipt != Receipts.end())
    Out.push_back({Op::Check, I.Cell, None, SiteFor(Receipt->second), flow::own::Unowned,
                   flow::own::Unowned});
  auto *Lent = Loans.find(I.Cell);
  for (const Loan &One : Lent == Loans.end() ? llvm::ArrayRef<Loan>() : Lent->second) {
    // A release after the callee has failed shows nothing about what it does when it succeeds.
    if (Releases)
      Out.push_back({Op::Check, One.Result, None, SiteFor(One.At), 0, 0, One.Success});
    if (Releases || I.writes())
      Out.push_back(One.reset());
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
          Probing.push_back(One.reset());
    for (const Instr &I : B.Instrs) {
      if (I.Cell != None)
        probe(I, Probing);
      Probing.push_back(I);
    }
    B.Instrs = std::move(Probing);
  }
  return true;
}

llvm::DenseSet<SiteId> Probes::confirmed() {
  llvm::DenseSet<SiteId> Sites;
  flow::prepare(Code.IR);
  flow::Solver Flow(Code.IR);
  if (!Flow.solve())
    return Sites;
  for (flow::Fault Where : Flow.faults())
    if (SiteId At = Flow.at(Where).Site; At >= Code.Sites.size() &&
                                         !Sites.contains(Probed[At - Code.Sites.size()]) &&
                                         Flow.isCertain(Where))
      Sites.insert(Probed[At - Code.Sites.size()]);
  return Sites;
}

void weighEvidence(Lowered &Code) {
  auto Has = [&](Site::Kind What) {
    return llvm::any_of(Code.Sites, [&](const Site &At) { return At.Is == What; });
  };
  if (!Has(Site::Kind::Consumed) || (!Has(Site::Kind::Lend) && !Has(Site::Kind::Receive)))
    return;
  Expansion Trial(Code, Detail::None);
  Probes Watch(Trial.code());
  if (Trial.code().TooLarge || !Watch.insert())
    return;
  llvm::DenseSet<SiteId> Confirmed = Watch.confirmed();

  for (MemoryOp &One : Code.Operations)
    if (One.Does == MemoryOp::Kind::Receive && Confirmed.contains(One.Site))
      One.Family = Trial.tracking().treatmentOf(Trial.memory().madeBy(One)).Release->Family;
  for (flow::Block &B : Code.IR.Blocks)
    llvm::erase_if(B.Instrs, [&](const Instr &I) {
      SiteId At = I.Code == Op::Pending ? Code.Operations[I.Numbers.Lo].Site : I.Site;
      return At != None && Code.Sites[At].Is == Site::Kind::Lend && Confirmed.contains(At);
    });
}

} // namespace rask
