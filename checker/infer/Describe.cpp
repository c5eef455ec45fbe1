// Turns the values of the observed cells into what a caller would say has happened.

#include "infer/Confinement.h"
#include "infer/ExitStates.h"
#include "infer/Growth.h"
#include "own/Ownership.h"

#include <set>

namespace rask {

using Origin = Node::Origin;
using Verb = Effect::Verb;
using namespace flow::own;

/// With more than this many paths to forget, a summary forgets the objects that they are in.
constexpr size_t MaxExposedPaths = 16;
/// The slots in which a summary says that the caller may receive something.
constexpr size_t MaxReceipts = 3;

Mask ExitStates::valuesOf(const Row &Values, CellId Id) const {
  auto It = llvm::find(Observed, Id);
  assert(It != Observed.end() && "the cell is not observed");
  return Values[It - Observed.begin()];
}

Range ExitStates::numbersOf(CellId Id, Mask Values) const {
  const flow::Cell &Number = IR.Cells[Id];
  llvm::SmallVector<Range, 2> Runs = IR.Partitions[Number.Partition].numbersOf(Values);
  Range All = Runs.size() == 1 ? Runs.front() : Range{Runs.front().Lo, Runs.back().Hi};
  return All.covers(Number.Domain) ? Range() : All;
}

std::optional<AccessPath> ExitStates::valuePathOf(NodeId Root) const {
  if (Memory[Root].HeldBy != None)
    return Memory.pathOf(Memory[Root].HeldBy);
  return Memory[Root].From == Origin::Outside && !Memory[Root].isResult() &&
                 !Memory[Root].isGlobal()
             ? Memory[Root].Interface
             : std::nullopt;
}

bool ExitStates::namesPlace(const AccessPath &Path) const {
  return llvm::any_of(Body.Interface, [&](const InterfacePlace &Borrowed) {
    return !Borrowed.Where->Is->IsHandle &&
           (Borrowed.Path == Path || Borrowed.Path == Path.target() ||
            Borrowed.Path.target() == Path);
  });
}

std::optional<Fate> ExitStates::fateOf(NodeId Input, Mask States) const {
  if (States == Null)
    return Fate{Fate::Kind::Null};
  States &= ~Null;
  auto IsOnly = [&](Mask Allowed) { return !(States & ~Allowed); };
  if (IsOnly(Unowned | Used))
    return States == Used ? std::optional(Fate{Fate::Kind::Used}) : std::nullopt;
  if (!IsOnly(Consumed | Misused) && !IsOnly(Adopted))
    return Fate{IsOnly(Unowned | Used | Lent) ? Fate::Kind::Lent : Fate::Kind::Escaped};
  const Tracking::Treatment &Does = Cells.treatmentOf(Input);
  const Shape *Family = Does.ReleasesDiffer ? nullptr : Does.Release->Family;
  return Fate{States == Adopted ? Fate::Kind::Adopted : Fate::Kind::Released,
              Family ? Family->Name : "", Body.Sites[Does.Release->Site].Loc.getRawEncoding()};
}

uint32_t ExitStates::firstSite(Place &Lent, Site::Kind What) const {
  for (const Site &At : Body.Sites)
    if (At.Is == What && At.Subject == &Lent && At.Loc != Lent.Loc)
      return At.Loc.getRawEncoding();
  return 0;
}

std::optional<Fate> ExitStates::fateOf(Place &Borrowed, const Row &Values) const {
  using Kind = Fate::Kind;
  Mask States = 0;
  bool IsWrapper = false;
  Borrowed.walk([&](Place &Part) {
    States |= Part.State == None ? 0 : valuesOf(Values, Part.State);
    IsWrapper |= Part.Case != None;
  });
  auto IsOnly = [&](Mask Allowed) { return !(States & ~Allowed); };
  if (IsOnly(Unowned | Empty | Absent) && ((States & Unowned) || IsWrapper))
    return std::nullopt;
  if (IsWrapper)
    return Fate{Kind::Escaped};
  if (IsOnly(Consumed | Misused | Empty | Absent))
    return Fate{IsOnly(Consumed | Misused) ? Kind::Released
                : IsOnly(Empty | Absent)   ? Kind::Emptied
                                           : Kind::Settled,
                "", firstSite(Borrowed, Site::Kind::Consumed)};
  if (IsOnly(Live | Empty))
    return Fate{Kind::Refilled, "", firstSite(Borrowed, Site::Kind::Born),
                Borrowed.Overwritten != None &&
                    valuesOf(Values, Borrowed.Overwritten) == flow::bit(1)};
  return Fate{IsOnly(Live | Empty | Unowned)   ? Kind::Exposed
              : IsOnly(Unowned | Empty | Lent) ? Kind::Lent
                                               : Kind::Escaped};
}

static void escapeUnlessReleased(const AccessPath &Path, Case &Into) {
  if (auto [It, IsNew] = Into.Fates.try_emplace(Path, Fate{Fate::Kind::Escaped});
      It->second.Is != Fate::Kind::Released && It->second.Is != Fate::Kind::Null)
    It->second = {Fate::Kind::Escaped};
}

/// Whether the slot gives the value a holder that it did not have. An object gains none by pointing
/// to itself, as the head of an empty list does, or from a new child that only it leads to.
bool ExitStates::isNewHolder(NodeId Slot, NodeId Held) const {
  NodeId Object = Memory[Held].Root, Child = Memory[Slot].Root;
  if (Held == Memory[Slot].OnEntry || Object == Child)
    return false;
  std::optional<AccessPath> Parent = Memory[Child].Family ? Memory.pathOf(Object) : std::nullopt;
  if (!Parent)
    return true;
  bool IsChild = false;
  for (NodeId Holder : Cells.holdersOf(Child)) {
    if (Memory[Holder].From == Origin::Local || Memory[Holder].Root == Child)
      continue;
    std::optional<AccessPath> Path = Memory.pathOf(Holder);
    if (!Path || !Parent->leadsTo(*Path))
      return true;
    IsChild = true;
  }
  return !IsChild;
}

/// The caller's values that a slot may hold are in a place that the summary does not name.
void ExitStates::escapeHeld(NodeId Slot, Mask Held, Case &Into) const {
  CellId Value = Memory[Slot].Value;
  for (NodeId One : Memory.of(Value).Nodes)
    if (std::optional<AccessPath> Path = isNewHolder(Slot, One) && (Held & Cells.codeOf(Value, One))
                                             ? valuePathOf(Memory[One].Root)
                                             : std::nullopt)
      escapeUnlessReleased(*Path, Into);
}

/// If `Held` is a part of the resource, the caller has other names for the fields, so none is
/// listed.
void ExitStates::describeResource(NodeId Held, const AccessPath &Path, Write &Written,
                                  const Row &Values, Reached &Seen, Case &Into) const {
  NodeId Root = Memory[Held].Root;
  const Shape &Family = *Memory[Root].Family;
  Mask States = valuesOf(Values, Cells.stateOf(Root));
  if ((States != Live && (States != Consumed || !Family.Owed)) || Seen.Shared.contains(Root))
    return;
  if (auto [First, IsNew] = Seen.Roots.try_emplace(Root, Path); !IsNew) {
    Written = {Write::Kind::Copy, {}, First->second, Family.Name};
    return;
  }
  Written = {States == Live ? Write::Kind::Acquired : Write::Kind::Dangling,
             {Range::Min, Family.Model->Invalid.Hi},
             {},
             Family.Name,
             Memory[Root].Loc.getRawEncoding()};
  auto DescribeFields = [&](auto &Self, NodeId Object, const AccessPath &At) -> void {
    if (llvm::is_contained(Cells.outputs(), Object))
      describeSlot(Object, At, Values, Seen, Into);
    for (NodeId Child : Memory[Object].Children)
      if (!Memory[Child].isVague())
        Self(Self, Child, At.field(Memory[Child].Step));
  };
  if (States == Live && Held == Root)
    DescribeFields(DescribeFields, Root, Path.target());
}

/// The caller's pointer that leads to the same object, if the slot holds an element of that, or
/// text that lies in it.
std::optional<AccessPath> ExitStates::pointeeOf(NodeId Slot, Mask Held) const {
  CellId Value = Memory[Slot].Value;
  for (NodeId One : Memory.of(Value).Nodes)
    if (NodeId Root = Memory[One].Root; Cells.codeOf(Value, One) == Held &&
                                        (Memory[One].isCursor() || Memory[Slot].IsText) &&
                                        Memory[Root].HeldBy != None)
      return valuePathOf(Root);
  return std::nullopt;
}

void ExitStates::describeSlot(NodeId Slot, const AccessPath &Path, const Row &Values, Reached &Seen,
                              Case &Into) const {
  Seen.Slots.insert(Slot);
  CellId Value = Memory[Slot].Value, Selector = Cells.selectorOf(Value);
  Mask Held = Selector == None ? Tracking::Nothing : valuesOf(Values, Selector);
  if (Held == Cells.codeOf(Value, Memory[Slot].OnEntry))
    return;
  Write Written{Write::Kind::Number, numbersOf(Value, valuesOf(Values, Value))};
  bool IsResult = Path == AccessPath::result(), IsNew = Memory[Slot].OnEntry == None;
  if (IsResult)
    Into.Result = Written.Numbers;
  llvm::ArrayRef<NodeId> Targets = Memory.of(Value).Nodes;
  const NodeId *Only =
      llvm::find_if(Targets, [&](NodeId One) { return Cells.codeOf(Value, One) == Held; });
  // An allocator may hand out the part of a new block that follows its own header.
  auto StandsForWhole = [&](NodeId One) {
    const Shape *Family = Memory[Memory[One].Root].Family;
    return Memory[One].Parent == None ||
           (IsResult && Family && Family->Owed && Family->Model->IsMemory);
  };
  const PointsTo::Object *Target =
      Only != Targets.end() && StandsForWhole(*Only) ? &Memory[*Only] : nullptr;
  if (Only != Targets.end() && !Target && Memory[*Only].isCursor())
    if (auto Block = Seen.Roots.find(Memory[*Only].Root); Block != Seen.Roots.end()) {
      Into.Writes.insert_or_assign(Path, Write{.Is = Write::Kind::Copy,
                                               .From = Block->second,
                                               .Handle = Memory[Block->first].Family->Name,
                                               .IsInside = true});
      return;
    }
  // A pointer into an object, such as the link of an intrusive list, holds it too.
  for (NodeId One : Targets)
    if (const PointsTo::Object &Part = Memory[One];
        (Held & Cells.codeOf(Value, One)) && &Part != Target && Part.From == Origin::Acquired &&
        Part.Root != Memory[Slot].Root)
      Seen.HeldOtherwise.insert(Part.Root);
  if (Target && Target->From == Origin::Acquired) {
    describeResource(*Only, Path, Written, Values, Seen, Into);
  } else if (Target && Target->From == Origin::Received && IsResult && !Target->MadeBy->Suspected &&
             Cells.stateOf(*Only) == None && !Cells.treatmentOf(*Only).Escapes &&
             llvm::all_of(Cells.holdersOf(*Only), [&](NodeId Holder) {
               return Holder == Slot || Memory[Holder].From == Origin::Local;
             })) {
    Written = {Write::Kind::Received};
  } else if (Target && Target->HeldBy != None && Written.Numbers == Range::only(0) &&
             (!valuePathOf(*Only) || Found.isOnlyForNull(Into, *valuePathOf(*Only)))) {
    // The copy of a null pointer is null, and no second name for anything.
  } else if (Target && Target->HeldBy != None && valuePathOf(*Only)) {
    Written = {Write::Kind::Copy, {}, *valuePathOf(*Only)};
  } else if (std::optional<AccessPath> Whole = pointeeOf(Slot, Held)) {
    Written = {.Is = Write::Kind::Copy, .From = *Whole, .IsInside = true};
  } else {
    escapeHeld(Slot, Held, Into);
    // It may be unchanged, or there is no telling what it was.
    if ((Held & Cells.codeOf(Value, Memory[Slot].OnEntry)) || Memory[Slot].IsTooDeep ||
        (!IsNew && !Cells.codeOf(Value, Memory[Slot].OnEntry)))
      Written = {Write::Kind::Unknown};
  }
  if (Written.Is == Write::Kind::Number && (IsResult || (IsNew && Written.Numbers == Range())))
    return;
  if (!Written.Where)
    Written.Where = Cells.treatmentOf(Slot).Store
                        ? Body.Sites[Cells.treatmentOf(Slot).Store->Site].Loc.getRawEncoding()
                        : 0;
  Into.Writes.insert_or_assign(Path, Written);
}

/// Once a summary has acquired into a path, that path names the new resource. So the old value in
/// `node->next = *head; *head = node;` has no name left, and is trusted.
static void trustDisplaced(Case &Made) {
  for (auto &Entry : Made.Writes) {
    Write &Written = Entry.second;
    auto Displaces = [&](const auto &Other) {
      return (Other.second.Is == Write::Kind::Acquired ||
              Other.second.Is == Write::Kind::Dangling) &&
             Other.first.leadsTo(Written.From);
    };
    if (Written.Is != Write::Kind::Copy || !Written.Handle.empty() ||
        llvm::none_of(Made.Writes, Displaces))
      continue;
    escapeUnlessReleased(Written.From, Made);
    Written = {Write::Kind::Number, {}, {}, "", Written.Where};
  }
}

/// After `list->tail->next = node; list->tail = node;` the summary can name only the second holder.
/// The caller must not take that one for the last.
bool ExitStates::findUnnamedHolders(const Row &Values, Reached &Seen) const {
  size_t Before = Seen.Shared.size();
  for (NodeId Root : llvm::make_first_range(Seen.Roots)) {
    if (Seen.HeldOtherwise.contains(Root))
      Seen.Shared.insert(Root);
    for (NodeId Holder : Cells.holdersOf(Root)) {
      const PointsTo::Object &Slot = Memory[Holder];
      if (Slot.From == Origin::Local || Slot.Root == Root || Seen.Slots.contains(Holder))
        continue;
      if (!llvm::is_contained(Cells.outputs(), Holder) ||
          (valuesOf(Values, Cells.selectorOf(Slot.Value)) & Cells.codesWithin(Slot.Value, Root)))
        Seen.Shared.insert(Root);
    }
  }
  return Seen.Shared.size() > Before;
}

Case ExitStates::describe(Outcome::Exit Way, const Row &Values) const {
  for (Reached Seen;; Seen = {.Shared = std::move(Seen.Shared)})
    if (Case Made = describe(Way, Values, Seen); !findUnnamedHolders(Values, Seen))
      return Made;
}

Case ExitStates::describe(Outcome::Exit Way, const Row &Values, Reached &Seen) const {
  Case Made;
  Made.Way = Way;
  for (CellId Id : SubjectCells) {
    // Numbers that the type cannot hold go with their neighbours, so that ranges join up.
    Range In = numbersOf(Id, valuesOf(Values, Id)), Domain = IR.Cells[Id].Domain;
    Made.Needs.push_back(In.Outside ? In
                                    : Range{In.Lo <= Domain.Lo ? Range::Min : In.Lo,
                                            In.Hi >= Domain.Hi ? Range::Max : In.Hi});
  }
  for (NodeId Input : Cells.inputs())
    if (std::optional<Fate> Met = fateOf(Input, valuesOf(Values, Cells.stateOf(Input))))
      Made.Fates.emplace(*valuePathOf(Input), *Met);

  // A pointer comes before what it leads to, and a block before a cursor into it.
  std::multimap<std::pair<unsigned, bool>, NodeId> Outputs;
  for (NodeId Slot : Cells.outputs()) {
    bool MayBeCursor = llvm::any_of(Memory.of(Memory[Slot].Value).Nodes, [&](NodeId Held) {
      return Memory[Held].From == Origin::Acquired && Memory[Held].isCursor();
    });
    Outputs.emplace(std::pair(Memory.pointersTo(Slot), MayBeCursor), Slot);
  }
  for (NodeId Slot : llvm::make_second_range(Outputs)) {
    std::optional<AccessPath> Path = Memory.pathOf(Slot);
    // What is in an object that has been freed, or that its pointer no longer leads to, is gone.
    auto IsCutOff = [&](const auto &Entry) { return Entry.first.target().leadsTo(*Path); };
    auto IsBehindNull = [&](const Precondition &Subject) {
      return Subject.Of.target().leadsTo(*Path) && Found.isOnlyForNull(Made, Subject.Of);
    };
    if (!Path || (Way != Outcome::Exit::Returns && Path->From == AccessPath::Root::Result) ||
        llvm::any_of(Made.Writes, IsCutOff) || llvm::any_of(Found.Subjects, IsBehindNull))
      continue;
    if (llvm::any_of(Made.Fates, [&](const auto &Entry) {
          return Entry.second.Is == Fate::Kind::Released && IsCutOff(Entry);
        })) {
      Seen.Slots.insert(Slot);
      continue;
    }
    describeSlot(Slot, *Path, Values, Seen, Made);
  }
  for (NodeId Slot : Cells.outputs())
    if (CellId Selector = Cells.selectorOf(Memory[Slot].Value);
        Selector != None && !Seen.Slots.contains(Slot))
      escapeHeld(Slot, valuesOf(Values, Selector), Made);
  trustDisplaced(Made);

  // That the memory of a linear value has escaped says nothing about the value.
  std::erase_if(Made.Fates, [&](const auto &Entry) {
    return (Entry.second.Is == Fate::Kind::Escaped || Entry.second.Is == Fate::Kind::Lent) &&
           namesPlace(Entry.first);
  });
  for (const InterfacePlace &Borrowed : Body.Interface)
    if (std::optional<Fate> Met = fateOf(*Borrowed.Where, Values))
      Made.Fates.insert_or_assign(Borrowed.Path, *Met);
  if (Body.ReturnsOwner != None && Way == Outcome::Exit::Returns &&
      valuesOf(Values, Body.ReturnsOwner) == flow::bit(1))
    Made.Writes.insert_or_assign(AccessPath::result(),
                                 Write{Write::Kind::Acquired, {Range::Min, 0}});
  return Made;
}

/// Leaves out each path that another leads to, and if there are still many, goes up to the objects.
static std::vector<AccessPath> outermost(std::set<AccessPath> Paths) {
  std::vector<AccessPath> Kept;
  for (const AccessPath &Path : Paths)
    if (Kept.empty() || !Kept.back().leadsTo(Path))
      Kept.push_back(Path);
  auto CanGoUp = [](const AccessPath &Path) {
    return Path.Steps.size() > (Path.From == AccessPath::Root::Argument && !Path.Steps.empty() &&
                                Path.Steps.front().By == AccessPath::Step::Kind::Target);
  };
  if (Kept.size() <= MaxExposedPaths || llvm::none_of(Kept, CanGoUp))
    return Kept;
  Paths.clear();
  for (AccessPath &Path : Kept) {
    Path.Steps.resize(Path.Steps.size() - CanGoUp(Path));
    Paths.insert(Path);
  }
  return outermost(std::move(Paths));
}

std::vector<Effect> ExitStates::describeUnwatched() const {
  std::set<AccessPath> Trusted, Exposed, Revealed;
  for (NodeId Id = 0; Id < Memory.size(); ++Id) {
    const PointsTo::Object &At = Memory[Id];
    const Tracking::Treatment &Does = Cells.treatmentOf(Id);
    bool IsUnwatched =
        Does.Store && At.From != Origin::Local && !llvm::is_contained(Cells.outputs(), Id);
    for (NodeId Held :
         IsUnwatched ? llvm::ArrayRef(Memory.of(At.Value).Nodes) : llvm::ArrayRef<NodeId>())
      if (std::optional<AccessPath> Path =
              isNewHolder(Id, Held) ? valuePathOf(Memory[Held].Root) : std::nullopt;
          Path && (Memory[Held].HeldBy == None || Memory[Memory[Held].HeldBy].FitsHandle))
        Trusted.insert(*Path);
    if (std::optional<AccessPath> Path = At.Parent == None && (Does.Release || Does.Escapes) &&
                                                 !llvm::is_contained(Cells.inputs(), Id)
                                             ? valuePathOf(Id)
                                             : std::nullopt;
        Path && (At.HeldBy == None || Memory[At.HeldBy].FitsHandle))
      Trusted.insert(*Path);

    // No outcome can name what is written through an object that it releases.
    NodeId Link = Memory[At.Root].HeldBy;
    bool IsBehindReleased = Does.Store && Link != None && !Cells.treatmentOf(At.Root).Release &&
                            Cells.treatmentOf(Memory[Link].Root).Release;
    bool IsExposed = Does.IsExposed || IsBehindReleased ||
                     (Does.IsGrown &&
                      !Found.Buffers.contains(Memory.pathOf(Id).value_or(AccessPath::result()))) ||
                     (Does.Escapes && At.From == Origin::Outside) || IsUnwatched ||
                     (At.IsTooDeep && At.FitsHandle);
    std::optional<AccessPath> Path =
        At.From == Origin::Local || Memory[At.Root].isResult() || (!IsExposed && !Does.IsRevealed)
            ? std::nullopt
            : Memory.pathOf(Id);
    if (Path)
      (IsExposed ? Exposed : Revealed).insert(*Path);
  }
  bool RunsUnseen = false, RunsQuery = false, RunsLibrary = false;
  std::set<std::string> TrustedTypes;
  std::set<AccessPath> Reopened;
  for (auto [Op, IsInLoop] : Memory.operations()) {
    RunsUnseen |= Op->Does == MemoryOp::Kind::RunUnseen;
    RunsQuery |= Op->Does == MemoryOp::Kind::RunQuery;
    RunsLibrary |= Op->Does == MemoryOp::Kind::RunLibrary;
    if (Op->Does == MemoryOp::Kind::TrustAll)
      TrustedTypes.insert(Op->Family->Name);
    if (Op->Does == MemoryOp::Kind::Reopen)
      for (NodeId Held : Memory.of(Op->Cell).Nodes)
        if (std::optional<AccessPath> Path =
                Memory[Held].HeldBy == None ? std::nullopt : valuePathOf(Held))
          Reopened.insert(*Path);
  }

  // What lies behind a global pointer is seldom the caller's, and a logger alone has much there.
  for (std::set<AccessPath> *Paths : {&Trusted, &Exposed, &Revealed})
    for (const AccessPath &Path : std::exchange(*Paths, {}))
      if (std::optional<AccessPath> Object = Path.behindGlobal())
        (Paths == &Trusted ? Exposed : *Paths).insert(*Object);
      else
        Paths->insert(Path);
  // The globals that a function and its callees touch can be too many to list.
  for (std::set<AccessPath> *Paths : {&Trusted, &Exposed, &Revealed}) {
    auto IsGlobal = [](const AccessPath &Path) { return Path.From == AccessPath::Root::Global; };
    if (size_t(llvm::count_if(*Paths, IsGlobal)) > MaxExposedPaths / 2)
      RunsUnseen |= std::erase_if(*Paths, IsGlobal) > 0;
  }
  // Only its own fate says what happens to a linear value. `reveal` reaches just the memory in it.
  auto NamesPlace = [&](const AccessPath &Path) { return namesPlace(Path); };
  std::erase_if(Trusted, NamesPlace);
  llvm::copy_if(Exposed, std::inserter(Revealed, Revealed.end()), NamesPlace);
  std::erase_if(Exposed, NamesPlace);
  std::vector<Effect> Effects;
  Effects.reserve(Reopened.size());
  for (const AccessPath &Path : Reopened)
    Effects.push_back({Verb::Reopen, {Path}});
  // A helper that only asks a transaction questions gives its caller nothing to commit.
  for (const InterfacePlace &Borrowed : Body.Interface)
    if (Borrowed.Path.From == AccessPath::Root::Argument &&
        Ownership::hasFallback(Borrowed.Where) && Borrowed.Where->root().IsQueried &&
        !Borrowed.Where->root().MayBeChanged)
      Effects.push_back({Verb::Ignore, {Borrowed.Path}});
  std::vector<AccessPath> Outer = outermost(std::move(Exposed));
  auto AddUnlessExposed = [&](Verb Does, const AccessPath &Path) {
    if (llvm::none_of(Outer, [&](const AccessPath &Around) {
          return Around.leadsTo(Path) &&
                 (Does == Verb::Reveal ||
                  (!Path.Steps.empty() && !Found.MayRelease.contains(Path)));
        }))
      Effects.push_back({Does, {Path}});
  };
  for (const AccessPath &Path : Trusted)
    AddUnlessExposed(Verb::Trust, Path);
  for (const AccessPath &Path : outermost(std::move(Revealed)))
    AddUnlessExposed(Verb::Reveal, Path);
  for (const AccessPath &Path : Outer)
    Effects.push_back({Verb::Expose, {Path}});
  for (const std::string &Handle : TrustedTypes)
    Effects.push_back({Verb::TrustAll, {}, Handle});
  if (RunsUnseen || RunsQuery || RunsLibrary)
    Effects.push_back({RunsUnseen  ? Verb::RunUnseen
                       : RunsQuery ? Verb::RunQuery
                                   : Verb::RunLibrary});
  return Effects;
}

std::optional<Effect> ExitStates::receiptIn(NodeId Slot) const {
  llvm::SmallVector<const MemoryOp *, 2> Sources;
  if (const MemoryOp *Receipt = Cells.treatmentOf(Slot).Receipt)
    Sources.push_back(Receipt);
  for (NodeId Held : Memory.of(Memory[Slot].Value).Nodes)
    if (const MemoryOp *Made = Memory[Held].MadeBy; Made && (Made->Family || Made->Suspected))
      Sources.push_back(Made);
  auto FamilyOf = [](const MemoryOp *Op) { return Op->Family ? Op->Family : Op->Suspected; };
  std::optional<AccessPath> Path =
      Sources.empty() || Memory[Slot].From == Origin::Local || Memory[Slot].isVague()
          ? std::nullopt
          : Memory.pathOf(Slot);
  // Each receipt costs every caller, and one that is far from the operands is seldom released
  // there.
  if (!Path || Path->From == AccessPath::Root::Global || Memory.pointersTo(Slot) > 1 ||
      !FamilyOf(Sources.front())->Owed || !llvm::all_equal(llvm::map_range(Sources, FamilyOf)))
    return std::nullopt;
  bool IsNew = Memory[Slot].isResult() && holdsOnlyConfined(Slot, Body, Memory, Cells);
  return Effect{.Does = IsNew ? Verb::TryAcquire : Verb::Receive,
                .Operands = {*Path},
                .Handle = FamilyOf(Sources.front())->Name,
                .Where = Body.Sites[Sources.front()->Site].Loc.getRawEncoding()};
}

void ExitStates::describeGrowth(NodeId Slot, Effect &Receipt) {
  const AccessPath &Path = Receipt.Operands.front();
  const Tracking::Treatment &Does = Cells.treatmentOf(Slot);
  const MemoryOp *Source = Does.Receipt;
  Receipt.Grows = (!Does.Store || llvm::is_contained(Cells.outputs(), Slot)) &&
                  (!Source || Source->Grows) && isSoleHolder(Slot, Body, Memory, Cells) &&
                  Found.fillsOnlyWithNew(Path);
  NodeId Given = Memory[Slot].OnEntry;
  bool IsWatched = Given == None || !Cells.treatmentOf(Given).Release ||
                   llvm::is_contained(Cells.inputs(), Given);
  if (!Receipt.Grows || !IsWatched || !Found.keepsFilled(Path))
    return;
  Found.Buffers.insert(Path);
  if (Does.IsGrown)
    for (Case &One : Found.All)
      One.Writes.try_emplace(Path, Write{Write::Kind::Unknown});
}

Cases ExitStates::finish() {
  for (NodeId Id = 0; Id < Memory.size(); ++Id) {
    const Tracking::Treatment &Does = Cells.treatmentOf(Id);
    if (std::optional<AccessPath> Path =
            Does.Release || Does.PossibleRelease ? valuePathOf(Id) : std::nullopt)
      Found.MayRelease.insert(*Path);
    if (std::optional<Effect> Receipt =
            Found.MayAcquire.size() < MaxReceipts ? receiptIn(Id) : std::nullopt)
      describeGrowth(Id, Found.MayAcquire.emplace_back(*Receipt));
  }
  Found.HasResult = llvm::any_of(Body.Nodes, std::mem_fn(&Node::isResult));
  Found.Always = describeUnwatched();
  return std::move(Found);
}

} // namespace rask
