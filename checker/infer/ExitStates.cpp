#include "infer/ExitStates.h"

#include "flow/Solver.h"

namespace rask {

using flow::Instr;
using flow::Op;
using namespace flow::own;

/// The numbers that outcomes may depend on, and the cases that one exit may be split into.
constexpr size_t MaxSubjects = 6, MaxSplits = 48;

static std::vector<bool> cellsWhere(const flow::Function &IR,
                                    llvm::function_ref<bool(const Instr &)> Holds) {
  std::vector<bool> Found(IR.Cells.size());
  for (const flow::Block &B : IR.Blocks)
    for (const Instr &I : B.Instrs)
      if (I.Cell != None && IR.Cells[I.Cell].Holds == flow::Cell::Kind::Number && Holds(I))
        Found[I.Cell] = true;
  return Found;
}

void ExitStates::findUnwatchedState(const std::vector<bool> &IsWritten) {
  std::vector<bool> IsUnknown = cellsWhere(IR, [&](const Instr &I) {
    bool SetsAny = I.Code == Op::Set && I.Numbers == Range() && !I.IsBlank;
    return (SetsAny && !Body.Chance.contains(I.Cell)) || I.Code == Op::Add;
  });
  for (CellId Id = 0; Id < IsWritten.size(); ++Id)
    if (!IsWritten[Id] && !llvm::is_contained(SubjectCells, Id))
      IsUnknown[Id] = true;
  for (NodeId Id = 0; Id < Memory.size(); ++Id)
    if (Memory[Id].OnEntry != None && !llvm::is_contained(SubjectCells, Memory[Id].Value))
      IsUnknown[Memory[Id].Value] = true;
  spreadOverCopies(IR, IsUnknown, /*Backward=*/false);
  Found.HasHiddenResult = llvm::any_of(Cells.outputs(), [&](NodeId Slot) {
    return Memory[Slot].isResult() && IsUnknown[Memory[Slot].Value];
  });
  for (NodeId Slot : Cells.outputs())
    if (Memory[Slot].isResult())
      Found.Results = IR.Cells[Memory[Slot].Value].Domain;
  Found.HasHiddenCondition =
      Body.TestsUnknown ||
      llvm::is_contained(
          cellsWhere(IR, [&](const Instr &I) { return I.Code == Op::Assume && IsUnknown[I.Cell]; }),
          true);
}

void ExitStates::chooseSubjects() {
  std::vector<bool> IsTested = cellsWhere(IR, [](const Instr &I) { return I.Code == Op::Assume; });
  const std::vector<bool> IsWritten = cellsWhere(IR, std::mem_fn(&Instr::writes));
  spreadOverCopies(IR, IsTested, /*Backward=*/true);
  std::vector<std::pair<Precondition, CellId>> Candidates;
  // `if (!self->table) self->table = malloc(...);` overwrites nothing, but only the test says so.
  flow::IdSet<CellId> Filled;
  for (NodeId Slot : Cells.outputs())
    if (llvm::any_of(Memory.of(Memory[Slot].Value).Nodes,
                     [&](NodeId Held) { return Memory[Held].Family; }))
      Filled.insert(Memory[Slot].Value);
  for (NodeId Id = 0; Id < Memory.size(); ++Id) {
    CellId Value = Memory[Id].Value;
    std::optional<AccessPath> Path = Memory[Id].OnEntry == None ? std::nullopt : Memory.pathOf(Id);
    if (!Path)
      continue;
    // A destructor that refuses a null pointer must not seem to refuse a real one.
    const bool IsReleasedArgument =
        *Path == AccessPath::argument(Path->Index) && Cells.treatmentOf(Memory[Id].OnEntry).Release;
    if (Wanted != Detail::Everything && !Filled.contains(Value) && !IsReleasedArgument)
      continue;
    if (IsTested[Value])
      Candidates.push_back({{*Path, {}}, Value});
    for (const BitTest &Bits : Body.BitTests)
      if (Bits.Of == Value && IsTested[Bits.Tested] && !IsWritten[Value])
        Candidates.push_back({{*Path, {}, Bits.Bits}, Bits.Tested});
  }
  llvm::sort(Candidates, [&](const auto &A, const auto &B) {
    auto Rank = [](const AccessPath &Path) {
      return std::pair(Path.Steps.size() + (Path.From == AccessPath::Root::Global ? 2 : 0), Path);
    };
    return std::tuple(!Filled.contains(A.second), Rank(A.first.Of), A.second) <
           std::tuple(!Filled.contains(B.second), Rank(B.first.Of), B.second);
  });
  for (const auto &[Subject, Id] : llvm::ArrayRef(Candidates).take_front(MaxSubjects)) {
    Found.Subjects.push_back(Subject);
    SubjectCells.push_back(Id);
  }
  findUnwatchedState(IsWritten);

  // A summary speaks of the values on entry.
  std::vector<Instr> &Entry = IR.Blocks.front().Instrs;
  for (CellId &Id : SubjectCells)
    if (IsWritten[Id]) {
      IR.Cells.push_back(flow::Cell(IR.Cells[Id]));
      Entry.insert(Entry.begin(), {Op::Copy, CellId(IR.Cells.size() - 1), Id});
      Id = IR.Cells.size() - 1;
    }
}

void ExitStates::observe(CellId Id) {
  if (Id != None && !llvm::is_contained(Observed, Id))
    Observed.push_back(Id);
}

void ExitStates::observeInterface() {
  for (NodeId Input : Cells.inputs())
    observe(Cells.stateOf(Input));
  for (const InterfacePlace &Lent : Body.Interface) {
    Lent.Where->walk([&](Place &Part) { observe(Part.State); });
    observe(Lent.Where->Overwritten);
  }
  observe(Body.ReturnsOwner);
  for (NodeId Slot : Cells.outputs()) {
    observe(Memory[Slot].Value);
    observe(Cells.selectorOf(Memory[Slot].Value));
    for (NodeId Held : Memory.of(Memory[Slot].Value).Nodes)
      if (Memory[Held].From == Node::Origin::Acquired)
        observe(Cells.stateOf(Memory[Held].Root));
  }
  for (CellId Id : SubjectCells)
    observe(Id);
  for (BlockId Exit : {Body.Returned, Body.Unwound})
    for (CellId Id : Observed)
      IR.Blocks[Expanded.endOf(Exit)].Instrs.push_back({Op::Observe, Id});
}

/// The sets of values that are worth telling apart in a cell.
llvm::SmallVector<Mask, 4> ExitStates::alternatives(CellId Id, Mask Values) const {
  llvm::SmallVector<Mask, 4> Parts;
  const flow::Cell &Of = IR.Cells[Id];
  bool IsResult = llvm::any_of(Cells.outputs(), [&](NodeId Slot) {
    return Memory[Slot].Value == Id && Memory[Slot].isResult();
  });
  if (Of.Holds == flow::Cell::Kind::Ownership) {
    Mask Released = Consumed | Misused | ((Values & Consumed) ? Null : 0);
    for (Mask Group : {Released, Live, ~(Released | Live)})
      Parts.push_back(Values & Group);
  } else if (Of.Holds == flow::Cell::Kind::Selector) {
    for (; Values; Values &= Values - 1)
      Parts.push_back(Values & ~(Values - 1));
  } else if (IsResult || llvm::is_contained(SubjectCells, Id)) {
    const flow::Partition &Pieces = IR.Partitions[Of.Partition];
    for (Range Run : Pieces.numbersOf(Values))
      Parts.push_back(Pieces.overlapping(Run));
  }
  llvm::erase(Parts, 0);
  return Parts;
}

void ExitStates::split(Outcome::Exit Way, Row Values, size_t Column, size_t &Budget) {
  for (; Column < Observed.size(); ++Column) {
    llvm::SmallVector<Mask, 4> Parts = alternatives(Observed[Column], Values[Column]);
    if (Parts.size() < 2 || Parts.size() > Budget)
      continue;
    Budget -= Parts.size();
    for (Mask Part : Parts) {
      Values[Column] = Part;
      split(Way, Values, Column + 1, Budget);
    }
    return;
  }
  Found.All.push_back(describe(Way, Values));
}

/// Lets each test go both ways, unless its number goes with a resource or is an output.
void ExitStates::forgetOtherNumbers() {
  std::vector<bool> Matters(IR.Cells.size());
  for (CellId Id = 0; Id < Matters.size(); ++Id)
    Matters[Id] =
        llvm::is_contained(Observed, Id) || llvm::any_of(Memory.of(Id).Nodes, [&](NodeId Held) {
          return Cells.stateOf(Held) != None &&
                 (Memory[Held].Family || Cells.treatmentOf(Held).Release);
        });
  spreadOverCopies(IR, Matters, /*Backward=*/true);
  for (flow::Block &B : IR.Blocks)
    llvm::erase_if(B.Instrs, [&](const Instr &I) {
      return I.Code == Op::Assume && IR.Cells[I.Cell].Holds == flow::Cell::Kind::Number &&
             !Matters[I.Cell];
    });
  IsExact = false;
}

Cases ExitStates::outline() {
  const flow::Order Blocks(Body.IR);
  for (auto [Way, Exit] : {std::pair(Outcome::Exit::Returns, Body.Returned),
                           std::pair(Outcome::Exit::Throws, Body.Unwound)}) {
    if (!Blocks.isReachable(Exit))
      continue;
    Case &Any = Found.All.emplace_back();
    Any.Way = Way;
    for (const InterfacePlace &Borrowed : Body.Interface)
      Any.Fates.emplace(Borrowed.Path, Fate{Fate::Kind::Escaped});
  }
  IsExact = false;
  return finish();
}

std::optional<Cases> ExitStates::read(Precision Least) {
  if (Wanted == Detail::Outline)
    return outline();
  if (Expanded.code().TooLarge)
    return std::nullopt;
  chooseSubjects();
  observeInterface();
  if (Least == Precision::HandlesOnly)
    forgetOtherNumbers();
  flow::prepare(IR);
  // Nobody asks here which checks fail, so they are no reason to keep a cell.
  for (flow::Block &B : IR.Blocks)
    for (Instr &I : B.Instrs)
      I.Code = I.Code == Op::Check ? Op::Map : I.Code == Op::Report ? Op::Note : I.Code;
  flow::slice(IR);
  flow::Solver Flow(IR);
  if (!Flow.solve(/*MustBeExact=*/Least != Precision::Any, Flow.modestWork()))
    return std::nullopt;
  for (auto [Way, Exit] : {std::pair(Outcome::Exit::Returns, Body.Returned),
                           std::pair(Outcome::Exit::Throws, Body.Unwound)}) {
    std::optional<flow::Relation> AtExit =
        Flow.valuesAfter(Expanded.endOf(Exit), Observed, IsExact);
    size_t Budget = MaxSplits;
    for (size_t Index = 0; AtExit && Index < AtExit->rows(); ++Index) {
      Row Values;
      for (CellId Id : Observed)
        Values.push_back(AtExit->at(Index, AtExit->columnOf(Id)));
      split(Way, std::move(Values), 0, Budget);
    }
  }
  return finish();
}

} // namespace rask
