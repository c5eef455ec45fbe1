#include "mend/Trial.h"

#include "own/Ownership.h"
#include "own/Slots.h"

using namespace clang;

namespace rask {

using Kind = Site::Kind;
using namespace flow::own;

/// The state of a handle that an edit has released. Handles have no other use for it.
constexpr Mask ReleasedByEdit = Removed;

bool isElseOf(const Site &Step, const IfStmt *If) {
  return Step.Is == Kind::Branch && Step.Node == If->getCond() && Step.Text == "is false";
}

/// Empties each block in turn, and lets `Emit` put back what is to stand for each instruction.
static void rewrite(Builder &Code, llvm::function_ref<void(const flow::Instr &)> Emit) {
  flow::Function &IR = Code.output().IR;
  for (BlockId Id = 0, Count = IR.Blocks.size(); Id < Count; ++Id) {
    flow::Block Old = std::exchange(IR.Blocks[Id], {});
    Code.resume(Id);
    llvm::for_each(Old.Instrs, Emit);
    for (BlockId Next : Old.Successors)
      Code.edge(Next);
  }
}

Trial::Trial(const Body &Source, const Lowered &Original, ArrayRef<Release> Added)
    : Source(Source), Edited(Original), Unsound(Edited.Sites.size()) {
  Edited.Sites.push_back({Kind::Incomplete, {}});
  insert(Added);
  if (!Edited.Operations.empty()) {
    Expanded.emplace(Edited, Detail::None);
    guardHandles();
  }
  Lowered &Code = solved();
  if (Edited.TooLarge || Code.TooLarge)
    return;
  flow::prepare(Code.IR);
  IsSound = Flow.emplace(Code.IR).solve();
  for (flow::Fault Where : IsSound ? Flow->faults() : std::vector<flow::Fault>()) {
    const flow::Instr &I = Flow->at(Where);
    const Site &Check = Code.Sites[I.Site];
    IsSound &= I.Site != Unsound;
    const Place *Culprit =
        I.Cell != None && Code.Owners[I.Cell] ? Code.Owners[I.Cell] : Check.Subject;
    bool IsFinding = Check.Is == Kind::Leak || Check.Is == Kind::Reconsume ||
                     Check.Is == Kind::Use || Check.Is == Kind::NotRefilled ||
                     Check.Is == Kind::NotAcquired || Check.Is == Kind::Mismatch;
    if (IsFinding && Ownership::isCheckedUnder(Code.Under, *Check.Subject))
      Faults.push_back({&Check, Culprit,
                        Check.Is == Kind::Leak && Check.Whole != None
                            ? Code.Sites[Check.Whole].Subject
                            : nullptr,
                        Where});
  }
}

std::vector<const Site *> Trial::pathTo(const Fault &Found) {
  std::vector<const Site *> Steps;
  if (std::optional<flow::Witness> Path = Flow->explain(Found.Where, /*MustConfirm=*/true))
    for (const flow::Witness::Step &Step : Path->Steps)
      Steps.push_back(&solved().Sites[Step.What->Site]);
  return Steps;
}

void Trial::insert(ArrayRef<Release> Added) {
  Builder Code(Edited);
  auto Emit = [&](const Release &One, bool IsProbe) {
    One.Value ? releasePlace(Code, One, IsProbe) : releaseHandle(Code, One, IsProbe);
  };
  // A guard runs wherever its variable ends. A place is checked there once for each of its parts.
  SiteId LastEnd = None;
  auto Ends = [&](const flow::Instr &I, const Release &One) {
    if (I.Code == flow::Op::Pending) {
      const MemoryOp &Op = Edited.Operations[I.Numbers.Lo];
      return !One.Value && Op.Does == MemoryOp::Kind::End && Op.At.Root == One.Slot.Root;
    }
    if (I.Code != flow::Op::Check || !One.Value || I.Site == LastEnd)
      return false;
    const Site &At = Edited.Sites[I.Site];
    return At.Is == Kind::Leak && At.How <= Loss::Unwind && At.Subject == &One.Value->root();
  };
  rewrite(Code, [&](const flow::Instr &I) {
    for (const Release &One : Added)
      if (One.Where == Spot::Guard && Ends(I, One))
        Emit(One, false);
    LastEnd = I.Site;
    Code.emit(I);
    if (I.Code != flow::Op::Note)
      return;
    const Site At = Edited.Sites[I.Site];
    for (const Release &One : Added) {
      bool IsHere = false;
      if (One.Where == Spot::Before || One.Where == Spot::After)
        IsHere =
            At.Node == One.At && At.Is == (One.Where == Spot::Before ? Kind::Before : Kind::After);
      else if (One.Where == Spot::Else)
        IsHere = isElseOf(At, cast<IfStmt>(One.At));
      // A handler also runs for exceptions that the checker does not see, at any statement.
      else if (One.Where == Spot::Handler &&
               (At.Is == Kind::Throw || At.Is == Kind::Before || At.Is == Kind::After))
        IsHere = Source.covers(One.At, One.Last, At.Loc);
      if (IsHere)
        Emit(One, One.Where == Spot::Handler && At.Is != Kind::Throw);
    }
  });
}

void Trial::releasePlace(Builder &Code, const Release &One, bool IsProbe) const {
  auto &Value = const_cast<Place &>(*One.Value);
  const Place *Choice =
      Value.Parent && Value.Parent->Is->Is == Shape::Kind::Choice ? Value.Parent : nullptr;
  // A pointer or a handle that has not been tested may stand for nothing, and still counts as live.
  if (!One.IsTested && (Value.isOwnedByPointer() || (Value.Is->IsHandle && Value.Number == None)))
    Code.emit({flow::Op::Report, None, None, Unsound});
  else if (!One.IsTested && Choice)
    Code.check(Choice->Case, ~flow::bit(Value.Index), flow::bit(Value.Index), Unsound);
  if (!One.IsTested && Value.Is->IsHandle && Value.Number != None)
    Code.either([] {},
                [&] {
                  Code.assume(Value.Number, Value.Is->Type->isPointerType()
                                                ? Range::only(0)
                                                : Range{Range::Min, -1});
                  Code.emit({flow::Op::Report, None, None, Unsound});
                });
  // Only a member can tell that a value has been consumed.
  Mask Allowed = !One.IsTested
                     ? Live
                     : Live | Empty | Absent | (StringRef(One.Test).ends_with("()") ? Consumed : 0);
  SiteId Gone = Code.site({Kind::Consumed, {}, &Value, "consumed"});
  Value.walk([&](Place &Part) {
    if (Part.State == None)
      return;
    bool IsField = &Part.mostDerived() != &Value;
    Code.check(Part.State, ~(IsField ? Allowed | Empty | Absent : Allowed), Silenced, Unsound);
    if (!IsProbe)
      Code.map(Part.State, Live, Consumed, Gone);
  });
}

void Trial::releaseHandle(Builder &Code, const Release &One, bool IsProbe) {
  Slots Memory(Code);
  auto Require = [&](Number Held, const Shape *Family) {
    SiteId At = Code.site({Kind::Before, {}});
    Probes[At] = {Held.Cell, Family};
    Code.emit({flow::Op::Note, None, None, At});
  };
  Location At{One.Slot.Root};
  for (const SlotPath::Step &Step : One.Slot.Steps) {
    Number Pointer = Step.empty() ? Memory.load(At, {}, {0, Range::Max}, true) : Number();
    if (Step.empty())
      Require(Pointer, nullptr);
    At = Step.empty() ? Memory.deref(Pointer) : Memory.field(At, Step);
  }
  Number Held = Memory.load(At, {}, {}, true);
  auto Release = [&] {
    Require(Held, One.Family);
    // An edit is not in the source yet, so its sites are known by having no location.
    if (!IsProbe)
      Memory.record(One.TakesContents ? MemoryOp::Kind::Adopt : MemoryOp::Kind::Release, Held,
                    {Kind::Consumed, {}}, One.Family);
  };
  if (!One.IsTested)
    return Release();
  Range Holds = One.Family->Model->Invalid.Hi < 0 ? Range{0, Range::Max} : !Range::only(0);
  Code.fork(2, [&](size_t Fails) {
    Code.assume(Held.Cell, Fails ? !Holds : Holds);
    if (!Fails)
      Release();
  });
}

void Trial::guardHandles() {
  const PointsTo &Memory = Expanded->memory();
  const Tracking &Cells = Expanded->tracking();
  Builder Code(solved());
  auto Check = [&](const Probe &Asked) {
    Mask Good = Asked.Family ? 0 : ~Tracking::Nothing;
    bool IsAcquired = false;
    for (NodeId Held : Memory.of(Asked.Cell).Nodes)
      if (const PointsTo::Object &Target = Memory[Held]; Target.From == Node::Origin::Acquired) {
        IsAcquired = true;
        if (Asked.Family && Target.Parent == None && Target.Family->Model == Asked.Family->Model)
          Good |= Cells.codeOf(Asked.Cell, Held);
      }
    CellId Selector = Cells.selectorOf(Asked.Cell);
    if (Selector == None)
      return Asked.Family ? Code.emit({flow::Op::Report, None, None, Unsound}) : void();
    if (Asked.Family || IsAcquired)
      Code.check(Selector, ~Good, Tracking::Nothing, Unsound);
    for (NodeId Held : Memory.of(Asked.Cell).Nodes)
      if (CellId State = Cells.stateOf(Memory[Held].Root); State != None)
        Code.either([] {},
                    [&] {
                      Code.assume(Selector, Cells.codeOf(Asked.Cell, Held));
                      Code.check(State, Asked.Family ? ~Live : Consumed | Misused | ReleasedByEdit,
                                 Silenced, Unsound);
                      Code.stop();
                    });
  };
  rewrite(Code, [&](flow::Instr I) {
    if (auto Asked = Probes.find(I.Site); Asked != Probes.end())
      return Check(Asked->second);
    const Site *At = I.Site == None ? nullptr : &solved().Sites[I.Site];
    if (At && At->Is == Kind::Consumed && At->Loc.isInvalid() && !solved().Owners[I.Cell])
      I.To = ReleasedByEdit;
    else if (At && I.Code == flow::Op::Check && !solved().Owners[I.Cell] && At->Is != Kind::Leak)
      Code.check(I.Cell, ReleasedByEdit, Silenced, Unsound);
    Code.emit(I);
  });
  for (BlockId Exit : {Edited.Returned, Edited.Unwound})
    if (Exit != None)
      guardExit(Code, Expanded->endOf(Exit));
}

/// The caller must not be left with a handle that an edit has released.
void Trial::guardExit(Builder &Code, BlockId Exit) const {
  const PointsTo &Memory = Expanded->memory();
  const Tracking &Cells = Expanded->tracking();
  for (NodeId Root = 0; Root < Memory.size(); ++Root) {
    if (Memory[Root].From != Node::Origin::Acquired || Cells.stateOf(Root) == None)
      continue;
    for (NodeId Holder : Cells.holdersOf(Root)) {
      // An object that this function has made is the caller's only if it holds that in turn.
      NodeId Owner = Memory[Holder].Root;
      if (Memory[Owner].From == Node::Origin::Local)
        continue;
      auto CheckWhen = [&](NodeId Outer) {
        Code.resume(Exit);
        Code.enter(Code.block());
        if (Outer != None)
          Code.assume(Cells.selectorOf(Memory[Outer].Value),
                      Cells.codesWithin(Memory[Outer].Value, Owner));
        Code.assume(Cells.selectorOf(Memory[Holder].Value),
                    Cells.codesWithin(Memory[Holder].Value, Root));
        Code.check(Cells.stateOf(Root), ReleasedByEdit, Silenced, Unsound);
      };
      if (Memory[Owner].From != Node::Origin::Acquired)
        CheckWhen(None);
      else
        for (NodeId Outer : Cells.holdersOf(Owner))
          if (Memory[Memory[Outer].Root].From != Node::Origin::Local)
            CheckWhen(Outer);
    }
  }
}

} // namespace rask
