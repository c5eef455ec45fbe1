#include "own/Expansion.h"

#include "own/Defences.h"

#include "llvm/Support/SaveAndRestore.h"

namespace rask {

using Kind = MemoryOp::Kind;
using Origin = Node::Origin;
using namespace flow::own;

/// All of a function but its instructions.
static Lowered outlineOf(const Lowered &Source) {
  Lowered Outline;
  Outline.Under = Source.Under;
  Outline.IR.Cells = Source.IR.Cells;
  Outline.IR.AfterWrite = Source.IR.AfterWrite;
  Outline.Sites = Source.Sites;
  Outline.Owners = Source.Owners;
  Outline.Braces = Source.Braces;
  Outline.AnyObject = Source.AnyObject;
  return Outline;
}

Expansion::Expansion(const Lowered &Source, Detail Wanted)
    : Source(Source), Wanted(Wanted), Out(outlineOf(Source)), Code(Out), Blocks(Source.IR),
      Memory(Source, Blocks, Code), Cells(Source, Memory, Wanted, Code) {
  if (Wanted == Detail::Outline)
    return;
  // A summary can do with less detail, and a trial can be done without, so neither is worth any
  // size.
  constexpr size_t SummarySize = 20'000, SummarySizePerOperation = 40;
  if (Wanted != Detail::None || Source.IsOnTrial)
    Code.limitTo(SummarySize +
                 (SummarySizePerOperation * (Source.Operations.size() + Source.IR.Blocks.size())));
  for (NodeId Id = 0; Id < Memory.size(); ++Id) {
    if (Memory[Id].Value != None)
      SlotOf[Memory[Id].Value] = Id;
    bool IsOwn = Memory[Id].From == Origin::Local || Memory[Id].From == Origin::Acquired;
    bool Matters = false;
    if (Memory[Id].Parent == None &&
        (Memory[Id].isGlobal() || (IsOwn && Cells.treatmentOf(Id).Escapes)))
      Memory.walk(Id, [&](NodeId Slot) { Matters |= matters(Memory[Slot].Value); });
    if (Matters)
      Shared.push_back(Id);
  }
  for (const flow::Block &B : Source.IR.Blocks)
    for (const flow::Instr &I : B.Instrs)
      if (I.Code == flow::Op::Add)
        Stepped.insert(I.Cell);
  findRefusals();
  while (Out.IR.Blocks.size() < Source.IR.Blocks.size())
    Ends.push_back(Code.block() - 1);
  Ends.push_back(Ends.size());
  for (BlockId Id : Blocks.blocks()) {
    Code.resume(Id);
    for (const flow::Instr &I : Source.IR.Blocks[Id].Instrs)
      if (!Code.exhausted())
        expand(I);
    for (BlockId Next : Source.IR.Blocks[Id].Successors)
      Code.edge(Next);
    Ends[Id] = Code.current();
  }
  checkPostponedLosses();
  if (Wanted == Detail::None)
    presumeDefencesIdle(Source, Out.IR);
}

void Expansion::expand(const flow::Instr &I) {
  if (I.Code == flow::Op::Pending) {
    assert(Memory.operations()[Position].Op == &Source.Operations[I.Numbers.Lo] &&
           "both go through the blocks in one order");
    expand(Source.Operations[I.Numbers.Lo]);
    ++Position;
    exposeFarReached(/*Writes=*/false);
    return exposeFarReached(/*Writes=*/true);
  }
  Code.emit(I);
  if (I.writes())
    copySelector(I.Cell, I.Code == flow::Op::Copy ? I.Source : None);
  else if (I.Code == flow::Op::Assume && !I.Numbers.overlaps({1, Range::Max}))
    noteNull(I.Cell);
}

void Expansion::forEachReleasedState(NodeId Given, llvm::function_ref<void(CellId)> Visit) const {
  if (Given == None || Memory[Given].HeldBy == None)
    return;
  if (const Tracking::Treatment &Does = Cells.treatmentOf(Given);
      Wanted == Detail::None ? Does.IsReported : Does.Release != nullptr)
    Visit(Cells.stateOf(Given));
  Memory.walk(Given, [&](NodeId Slot) { forEachReleasedState(Memory[Slot].OnEntry, Visit); });
}

/// `if (!list) return;` leaves nothing unreleased, so a summary need not tell that path apart. Nor
/// can a null pointer be released twice.
void Expansion::noteNull(CellId Id) {
  bool Matters = false;
  for (NodeId Held : Memory.of(Id).Nodes)
    forEachReleasedState(Held, [&](CellId) { Matters = true; });
  if (Matters)
    forEachHeld(Id, [&](NodeId Held) {
      forEachReleasedState(Held, [&](CellId State) {
        Code.map(State, Wanted == Detail::None ? Unowned | Consumed : Unowned | Used, Null);
      });
    });
}

void Expansion::expand(const MemoryOp &Op) {
  Current = &Op;
  WholeArray = None;
  auto OnEachHeld = [&](NodeAction Act) {
    if (Cells.selectorOf(Op.Cell) != None)
      forEachHeld(Op.Cell, [&](NodeId Held) { Held == None ? void() : Act(Held); });
  };
  // A run that follows the null pointer from a failed call gets no further.
  if (Op.At.Pointer != None && Op.Does <= Kind::AddressOf && Refused.contains(Op.At.Pointer))
    Code.assume(Op.At.Pointer, !Range::only(0));
  switch (Op.Does) {
  case Kind::Load:
    return load(Op);
  case Kind::Store:
    return store(Op);
  case Kind::AddressOf:
    return addressOf(Op);
  case Kind::End:
    return forEachAt(Op.At, [&](NodeId Id) { Id == None ? void() : end(Id); });
  case Kind::Expose:
  case Kind::Reveal:
    return forEachAt(Op.At, [&](NodeId Id) {
      if (Id == None)
        return;
      llvm::SaveAndRestore Given(ExposedRoot, Memory[Id].Root);
      expose(Id, Op.Does == Kind::Expose && !isGlobalSetting(Op, Id));
    });
  case Kind::Reread:
    return Memory.forEachNodeAt(Op.At, [&](NodeId Id) {
      if (CellId Value = Memory[Id].Value;
          Cells.isTested(Value) &&
          (Memory[Id].OnEntry != None
               ? !Cells.treatmentOf(Id).Store || Spared.contains(Id)
               : llvm::is_contained(Shared, Memory[Id].Root) && Cells.selectorOf(Value) == None))
        Code.set(Value, Range());
    });
  case Kind::Differ:
    return assumeDifferent(Op.Cell, Op.Fallback);
  case Kind::Dereference:
    return assumeNotNull(Op.Cell);
  case Kind::Acquire:
  case Kind::Receive:
    return Op.At ? receiveInto(Op) : acquire(Op);
  case Kind::Same:
    return assumeSame(Op);
  case Kind::Use:
    if (llvm::any_of(Memory.of(Op.Cell).Nodes, [&](NodeId Held) {
          return Cells.stateOf(Memory[Held].Root) != None &&
                 (Wanted != Detail::None || Cells.treatmentOf(Memory[Held].Root).IsReported);
        }))
      OnEachHeld([&](NodeId Held) { use(Held); });
    return;
  case Kind::Release:
  case Kind::Adopt:
    return OnEachHeld([&](NodeId Held) { release(Op, Memory.releasedAt(Held, Op)); });
  case Kind::Escape:
  case Kind::Lend:
    return OnEachHeld([&](NodeId Held) { escape(Held, &Op); });
  case Kind::Expect:
    return OnEachHeld([&](NodeId Held) { checkFamily(Op, Held); });
  case Kind::Reopen:
    return OnEachHeld([&](NodeId Held) {
      if (CellId State = Cells.stateOf(Held); State != None)
        Code.map(State, Consumed, Escaped);
    });
  case Kind::Refuse:
    return Refused.contains(Op.Cell) ? void() : Code.stop();
  case Kind::RunLibrary:
  case Kind::RunQuery:
  case Kind::RunUnseen:
    return runUnknownCode(Op.Does);
  case Kind::TrustAll:
    return trustAll(Op.Family);
  }
}

void Expansion::forEachHeld(CellId Id, NodeAction Act) {
  CellId Selector = Cells.selectorOf(Id);
  if (Selector == None)
    return Act(None);
  llvm::ArrayRef<NodeId> All = Memory.of(Id).Nodes;
  if (auto Slot = SlotOf.find(Id); Slot != SlotOf.end() && All.size() == 1 &&
                                   All.front() == Memory[Slot->second].OnEntry &&
                                   !Cells.treatmentOf(Slot->second).Store && !Stepped.contains(Id))
    return Act(All.front());
  llvm::SmallVector<NodeId, 4> Followed;
  llvm::copy_if(All, std::back_inserter(Followed),
                [&](NodeId Held) { return Cells.codeOf(Id, Held); });
  Mask Others = flow::AnyValue;
  Code.fork(Followed.size() + 1, [&](size_t I) {
    bool IsOther = I == Followed.size();
    Mask When = IsOther ? Others : Cells.codeOf(Id, Followed[I]);
    Others &= ~When;
    Code.assume(Selector, When);
    Act(IsOther ? None : Followed[I]);
  });
}

void Expansion::forEachAt(const Location &At, NodeAction Act) {
  if (At.Root != None)
    return Act(Memory.follow(At.Root, At.Steps));
  // A pointer that is followed is not null, so one with a single target needs no test. But a callee
  // may have replaced an object of the caller's that has been released.
  auto MayBeReplaced = [&](NodeId Target) {
    NodeId Object = Memory[Target].Root, Slot = Memory[Object].HeldBy;
    return Wanted == Detail::None && Slot != None && Cells.treatmentOf(Object).IsReported &&
           Memory[Slot].From != Origin::Local;
  };
  if (const PointsTo::Targets &All = Memory.of(At.Pointer);
      All.Nodes.size() == 1 && !All.MayBeUnknown && !MayBeReplaced(All.Nodes.front()))
    return Act(Memory.follow(All.Nodes.front(), At.Steps));
  forEachHeld(At.Pointer,
              [&](NodeId Base) { Act(Base == None ? None : Memory.follow(Base, At.Steps)); });
}

void Expansion::copySelector(CellId To, CellId From) {
  CellId Selector = Cells.selectorOf(To), Original = From == None ? None : Cells.selectorOf(From);
  if (Selector != None)
    Original == None ? Code.set(Selector, Tracking::Nothing) : Code.copy(Selector, Original);
}

void Expansion::load(const MemoryOp &Op) {
  // Facts that derive from the value are forgotten when it is written.
  if (!matters(Op.Cell))
    return Out.IR.AfterWrite.contains(Op.Cell) ? Code.set(Op.Cell, Range()) : void();
  forEachAt(Op.At, [&](NodeId Slot) {
    CellId Followed = Slot == None ? None : Memory[Slot].Value;
    CellId From = Followed == None ? Op.Fallback : Followed;
    From == None ? Code.set(Op.Cell, Range()) : Code.copy(Op.Cell, From);
    copySelector(Op.Cell, Followed);
  });
}

/// `*node->previous = node->next` takes a node out of a list through its own link back. That link
/// may lead to any other slot that holds the node, such as the head of the list.
NodeId Expansion::unlinkedBy(NodeId Written) const {
  NodeId Link = Memory[Memory[Written].Root].HeldBy;
  NodeId Element = Link == None ? None : Memory[Link].Root;
  auto ComesFromElement = [&](NodeId Stored) {
    return Memory[Stored].HeldBy != None && Memory[Memory[Stored].HeldBy].Root == Element;
  };
  return Element != None && Cells.treatmentOf(Element).Release &&
                 llvm::any_of(Memory.of(Current->Cell).Nodes, ComesFromElement)
             ? Element
             : None;
}

bool Expansion::isUnlinked(NodeId Element) const {
  bool Writes = false;
  Memory.walk(Element, [&](NodeId Link) {
    Writes |= Memory[Link].IsTooDeep;
    if (NodeId Neighbour = Memory[Link].OnEntry;
        Neighbour != None && !Cells.treatmentOf(Neighbour).Release)
      Memory.walk(Neighbour, [&](NodeId Slot) {
        const Tracking::Treatment &Does = Cells.treatmentOf(Slot);
        Writes |= Slot != Neighbour && (Does.Store || Does.IsExposed);
      });
  });
  return Writes;
}

void Expansion::forgetHolders(NodeId Element, NodeId Written) {
  for (NodeId Holder : Cells.holdersOf(Element))
    if (Memory[Holder].From != Origin::Local && Memory[Holder].Root != Element &&
        Holder != Written) {
      copySelector(Memory[Holder].Value, None);
      Code.set(Memory[Holder].Value, Range());
    }
}

/// In `list->tail->next = node; list->tail = node;` the old tail is reached from the head, though
/// nothing in this function may show that.
bool Expansion::advancesTail(NodeId Slot) const {
  auto LeadsToStored = [&](NodeId Link) {
    return llvm::any_of(Memory.of(Memory[Link].Value).Nodes, [&](NodeId Next) {
      return Memory[Next].From == Origin::Acquired &&
             llvm::is_contained(Memory.of(Current->Cell).Nodes, Next);
    });
  };
  return Wanted == Detail::None && Memory[Slot].From == Origin::Entry &&
         llvm::any_of(Memory.of(Memory[Slot].Value).Nodes, [&](NodeId Old) {
           return Memory[Old].From == Origin::Acquired &&
                  llvm::any_of(Memory[Old].Children, LeadsToStored);
         });
}

void Expansion::store(const MemoryOp &Op) {
  bool Carries = Op.Cell != None && Cells.selectorOf(Op.Cell) != None;
  // A variable is always written, since other facts derive from it.
  bool Matters = Carries || Op.At.isRoot();
  Memory.forEachNodeAt(Op.At, [&](NodeId Slot) {
    Matters |= matters(Memory[Slot].Value) || Out.IR.AfterWrite.contains(Memory[Slot].Value) ||
               unlinkedBy(Slot) != None;
  });
  if (!Matters)
    return;
  forEachAt(Op.At, [&](NodeId Slot) {
    CellId To = Slot == None ? None : Memory[Slot].Value;
    if (To == None) {
      if (Carries)
        forEachHeld(Op.Cell, [&](NodeId Held) { Held == None ? void() : escape(Held, nullptr); });
      return;
    }
    auto Overwrite = [&] { copySelector(To, Op.Cell); };
    if (Memory[Memory[Slot].Root].MayBeRevisited || advancesTail(Slot))
      exposeSlot(Slot, false);
    checkLost(Slot, Overwrite);
    postponeLossOfGiven(Slot);
    Overwrite();
    Op.Cell == None ? Code.set(To, Op.Numbers) : Code.copy(To, Op.Cell);
    forgetHolders(unlinkedBy(Slot), Slot);
  });
}

void Expansion::addressOf(const MemoryOp &Op) {
  Code.set(Op.Cell, Range{1, Range::Max});
  if (CellId Selector = Cells.selectorOf(Op.Cell); Selector != None)
    forEachAt(Op.At, [&](NodeId Id) {
      Code.set(Selector, std::max(Cells.codeOf(Op.Cell, Id), Tracking::Nothing));
    });
}

void Expansion::assumeDifferent(CellId Left, CellId Right) {
  // A node that a loop makes, or that stands for an unknown part, is more than one thing.
  auto IsCommon = [&](NodeId Held) {
    return Held != None && Cells.codeOf(Left, Held) && Cells.codeOf(Right, Held) &&
           llvm::is_contained(Memory.of(Right).Nodes, Held) && !Memory[Held].isVague() &&
           (!Memory[Held].IsMadeInLoop || Memory[Held].Family);
  };
  if (llvm::any_of(Memory.of(Left).Nodes, IsCommon))
    forEachHeld(Left, [&](NodeId Held) {
      if (IsCommon(Held))
        Code.assume(Cells.selectorOf(Right), ~Cells.codeOf(Right, Held));
    });
}

void Expansion::assumeNotNull(CellId Pointer) {
  // That a caller must not pass null would only crowd a summary.
  auto IsGiven = [&](NodeId Held) { return Memory[Held].From == Origin::Entry; };
  if (Cells.isTested(Pointer) &&
      (Wanted == Detail::None || llvm::none_of(Memory.of(Pointer).Nodes, IsGiven)))
    Code.assume(Pointer, !Range::only(0));
}

void Expansion::assumeSame(const MemoryOp &Op) {
  auto GainsName = [&](NodeId Held) { return Held != None && Cells.gainsName(Held, Op.Fallback); };
  // A block that is new has the address of no variable.
  auto IsVariable = [&](NodeId One) { return Memory[One].From == Origin::Local; };
  bool MayBeNew = llvm::any_of(Memory.of(Op.Fallback).Nodes,
                               [&](NodeId One) { return Memory[One].From == Origin::Acquired; });
  Mask Variables = 0;
  for (NodeId One : llvm::make_filter_range(Memory.of(Op.Fallback).Nodes, IsVariable))
    Variables |= Cells.codeOf(Op.Fallback, One);
  if (llvm::any_of(Memory.of(Op.Cell).Nodes, GainsName))
    forEachHeld(Op.Cell, [&](NodeId Held) {
      if (!GainsName(Held))
        return;
      if (Variables && Memory[Held].From == Origin::Acquired)
        Code.assume(Cells.selectorOf(Op.Fallback), ~Variables);
      escape(Held, nullptr);
      // A block that `realloc` has not moved is good under its old name.
      if (CellId State = Cells.stateOf(Held); State != None && MayBeNew && Wanted == Detail::None)
        Code.map(State, Consumed, Escaped);
    });
}

/// Whether the slot holds a number of the caller's that the function does write, but not between
/// the two reads on either side of the present operation. If so, the operation is taken to leave it
/// alone, and a loop that waits for it reads it again.
bool Expansion::trySparing(NodeId Slot) {
  if (Memory[Slot].OnEntry == None || Cells.selectorOf(Memory[Slot].Value) != None ||
      !Cells.isBetweenReads(Slot, Position))
    return false;
  Spared.insert(Slot);
  return true;
}

/// A field that this function only reads is taken to stay as it is while the program's other code
/// has the object, so that `if (job->piped)` goes the same way before and after `start(job)`. A
/// library gets an object to fill it.
bool Expansion::isSetting(NodeId Slot) {
  const clang::NamedDecl *Callee = Source.Sites[Current->Site].Declaration;
  if ((Callee &&
       Callee->getASTContext().getSourceManager().isInSystemHeader(Callee->getLocation())) ||
      (Cells.treatmentOf(Slot).Store && !trySparing(Slot)))
    return false;
  NodeId Held = Memory[Slot].OnEntry;
  return Held == None || (!Cells.treatmentOf(Held).Release && Memory[Held].Children.empty());
}

/// The same holds for a global that a callee only may write, unless it is handed the address.
bool Expansion::isGlobalSetting(const MemoryOp &Op, NodeId Slot) {
  return Op.At.Root != None && Memory[Op.At.Root].isGlobal() && Memory[Slot].Children.empty() &&
         Source.Sites[Op.Site].Declaration && isSetting(Slot);
}

void Expansion::expose(NodeId Id, bool Writes) {
  if (Memory[Id].isVague())
    Id = Memory[Id].Parent;
  // Which object a pointer leads to is asked only near the start, since each level multiplies the
  // code.
  constexpr unsigned ExactLevels = 2;
  if (ExposureDepth == ExactLevels)
    return reachFar(Id, Writes);
  llvm::SaveAndRestore Deeper(ExposureDepth, ExposureDepth + 1);
  Memory.walk(Id, [&](NodeId Slot) {
    if (Memory[Slot].Value != None)
      exposeSlot(Slot, Writes && (Slot == Id || !isSetting(Slot)));
  });
}

/// Code that borrows an object does not come to own it by a pointer that leads back to it.
bool Expansion::leadsBack(NodeId Slot, NodeId Held) const {
  return Memory[Held].Root == ExposedRoot || Memory[Held].Root == Memory[Slot].Root;
}

bool Expansion::mayStayInSlot(NodeId Held) const {
  return Held != None && Cells.stateOf(Held) != None && Memory[Held].From == Origin::Acquired &&
         (Source.IsOnTrial || onlyBorrows(Held) || Source.precedentFor(*Current).any());
}

void Expansion::exposeTargets(NodeId Slot, bool Writes) {
  CellId Value = Memory[Slot].Value;
  for (NodeId Held : Memory.of(Value).Nodes)
    if (Cells.codeOf(Value, Held)) {
      if (!leadsBack(Slot, Held))
        trust(Memory[Held].Root, Slot, Site::Kind::Trust);
      reachFar(Memory[Held].Root, Writes);
    }
}

void Expansion::reachFar(NodeId Id, bool Writes) {
  FarReach &Reach = FarReaches[Writes];
  if (Reach.IsTaken == None)
    Reach.IsTaken = Code.selector();
  Code.set(Reach.IsTaken, flow::bit(1));
  Reach.Nodes.insert(Id);
}

void Expansion::exposeFarReached(bool Writes) {
  FarReach &Reach = FarReaches[Writes];
  if (Reach.Nodes.empty())
    return;
  Code.fork(2, [&](size_t IsTaken) {
    Code.assume(Reach.IsTaken, IsTaken ? ~flow::bit(0) : flow::bit(0));
    for (size_t I = 0; IsTaken && I < Reach.Nodes.size(); ++I) {
      NodeId Id = Reach.Nodes[I];
      Memory.walk(Id, [&](NodeId Slot) {
        exposeTargets(Slot, Writes);
        // A value that stays owed must keep its slot. A trial draws no evidence from this far.
        if (Memory[Slot].Value != None && Writes && (Slot == Id || !isSetting(Slot)) &&
            llvm::none_of(Memory.of(Memory[Slot].Value).Nodes,
                          [&](NodeId Held) { return !Source.IsOnTrial && mayStayInSlot(Held); }))
          forget(Slot);
      });
    }
    Code.set(Reach.IsTaken, flow::bit(0));
  });
  Reach.Nodes.clear();
}

void Expansion::exposeSlot(NodeId Slot, bool Writes) {
  // A pointer that walks the caller's objects leads to most of them anyway.
  llvm::ArrayRef<NodeId> Targets = Memory.of(Memory[Slot].Value).Nodes;
  constexpr size_t FewTargets = 2;
  auto Stays = [&](NodeId Held) { return Writes && mayStayInSlot(Held); };
  bool MayStay = llvm::any_of(Targets, Stays) && Cells.selectorOf(Memory[Slot].Value) != None;
  if (ExposureDepth > 0 && Targets.size() > FewTargets &&
      llvm::all_of(Targets, [&](NodeId Held) { return Memory[Held].From == Origin::Entry; }))
    exposeTargets(Slot, Writes);
  else if (Cells.selectorOf(Memory[Slot].Value) != None)
    forEachHeld(Memory[Slot].Value, [&](NodeId Held) {
      if (Held != None) {
        if (!leadsBack(Slot, Held))
          trust(Memory[Held].Root, Slot, Site::Kind::Trust);
        expose(Held, Writes);
      }
      if (Mask Owed = Source.IsOnTrial ? Live | Escaped : Live; Stays(Held))
        Code.either([&] { Code.assume(Cells.stateOf(Held), Owed); },
                    [&] {
                      Code.assume(Cells.stateOf(Held), ~Owed);
                      forget(Slot);
                    });
      else if (MayStay)
        forget(Slot);
    });
  if (Writes && !MayStay)
    forget(Slot);
}

/// The slot may have been given another value. Its node from the entry now stands for that, unless
/// a variable may have kept the old one.
void Expansion::forget(NodeId Slot) {
  const PointsTo::Object &Holder = Memory[Slot];
  const bool IsKept = Cells.isKeptElsewhere(Slot);
  if (CellId Selector = Cells.selectorOf(Holder.Value); Selector != None)
    Code.set(Selector, IsKept ? Tracking::Nothing : Out.IR.Cells[Selector].Initial);
  if (Holder.OnEntry != None && !IsKept && Cells.treatmentOf(Slot).Store)
    forgetContents(Holder.OnEntry);
  if (CellId State = Holder.OnEntry != None && !IsKept ? Cells.stateOf(Holder.OnEntry) : None;
      State != None)
    Code.map(State, Consumed | Adopted | (Wanted == Detail::None ? Null : 0), Escaped);
  if (Cells.isTested(Holder.Value) || Holder.Parent == None)
    Code.set(Holder.Value, Range());
}

/// What was stored in the old object, or released there, says nothing of the one that replaces it.
void Expansion::forgetContents(NodeId Old) {
  Memory.walk(Old, [&](NodeId Slot) {
    CellId Value = Memory[Slot].Value;
    NodeId Given = Memory[Slot].OnEntry;
    if (Cells.treatmentOf(Slot).Store && llvm::any_of(Memory.of(Value).Nodes, [&](NodeId Held) {
          return Memory[Held].From == Origin::Acquired;
        }))
      forEachHeld(Value, [&](NodeId Held) {
        if (Held != None && Memory[Held].From == Origin::Acquired)
          trust(Memory[Held].Root, Slot, Site::Kind::Trust);
      });
    else if (Given == None || !Cells.treatmentOf(Given).Release)
      return;
    forget(Slot);
  });
}

void Expansion::reset(NodeId Id) {
  Memory.walk(Id, [&](NodeId Slot) {
    const PointsTo::Object &Holder = Memory[Slot];
    if (Cells.isTested(Holder.Value))
      Code.set(Holder.Value, Range());
    if (CellId Selector = Holder.Value == None ? None : Cells.selectorOf(Holder.Value);
        Selector != None)
      Code.set(Selector, Out.IR.Cells[Selector].Initial);
    if (Holder.OnEntry == None)
      return;
    if (CellId State = Cells.stateOf(Holder.OnEntry); State != None)
      Code.set(State, Unowned);
    reset(Holder.OnEntry);
  });
}

void Expansion::runUnknownCode(Kind Runs) {
  bool IsLibrary = Runs == Kind::RunLibrary;
  for (NodeId Root : Shared) {
    // Unknown code cannot reach what it is only given later.
    if (!Memory[Root].isGlobal() && Position < Cells.treatmentOf(Root).EscapesFrom &&
        !Memory.operations()[Position].IsInLoop)
      continue;
    CellId State = Cells.stateOf(Root);
    if (Memory[Root].isGlobal()) {
      // A setting that this function only reads is taken to stay as it is.
      if (Memory[Root].isStatic() ? Runs == Kind::RunUnseen : !IsLibrary)
        Memory.walk(Root, [&](NodeId Slot) {
          NodeId OnEntry = Memory[Slot].OnEntry;
          if (Cells.treatmentOf(Slot).Store ? Memory[Slot].Value != None && !trySparing(Slot)
                                            : OnEntry != None && Cells.treatmentOf(OnEntry).Release)
            exposeSlot(Slot, true);
        });
    } else if (State == None) {
      // So is a local that it has left to an option parser, and only reads from then on.
      Memory.walk(Root, [&](NodeId Slot) {
        if (CellId Value = Memory[Slot].Value;
            Value != None &&
            (Cells.treatmentOf(Slot).IsStoredLate || Cells.selectorOf(Value) != None))
          expose(Slot, true);
      });
    } else if (!IsLibrary) {
      Code.either([&] { Code.assume(State, ~Escaped); },
                  [&] {
                    Code.assume(State, Escaped);
                    expose(Root, true);
                  });
    }
  }
}

} // namespace rask
