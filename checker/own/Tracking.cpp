#include "own/Tracking.h"

#include "clang/AST/Decl.h"

namespace rask {

using Kind = MemoryOp::Kind;
using Origin = Node::Origin;

/// Past these, what a function does to its caller's memory is summarised without regard to paths.
constexpr size_t MaxInputs = 12, MaxOutputs = 16, Few = 2;

Tracking::Tracking(const Lowered &Source, const PointsTo &Memory, Detail Wanted, Builder &Code)
    : Memory(Memory), Code(Code), Treatments(Memory.size()), Tested(Code.output().IR.Cells.size()),
      Relevant(Memory.size()), Reached(Memory.size()), Groups(Tested.size()) {
  surveyOperations();
  if (Wanted > Detail::Outline)
    chooseInterface(Wanted);
  findTested(Source, Wanted);
  findRelevant();
  assignCodes();
  makeCells(Source);
}

void Tracking::markEscaping(NodeId Root) {
  Treatments[Root].Escapes = true;
  Treatments[Root].EscapesFrom = std::min(Treatments[Root].EscapesFrom, Position);
}

void Tracking::markReached(NodeId Id) {
  if (Reached[Id])
    return;
  Reached[Id] = true;
  Memory.walk(Id, [&](NodeId Slot) {
    for (NodeId Held : Memory.of(Memory[Slot].Value).Nodes) {
      markEscaping(Memory[Held].Root);
      markReached(Memory[Held].Root);
    }
  });
}

/// In `if (out != stdout) fclose(out);` the equal value is no longer this function's to close. A
/// function that only compares what it borrows, as in `if (end == text)`, changes nothing, unless
/// it tells its caller about a global in that way.
bool Tracking::gainsName(NodeId Held, CellId Other) const {
  const PointsTo::Targets &Others = Memory.of(Other);
  const PointsTo::Object &Whole = Memory[Memory[Held].Root];
  auto IsInside = [&](NodeId One) { return Memory[One].Root == Whole.Root; };
  auto IsGlobal = [&](NodeId One) {
    std::optional<AccessPath> Path = Memory.pathOf(One);
    return Path && Path->From == AccessPath::Root::Global;
  };
  // `p != end` is a test of bounds, whatever else `end` could hold.
  bool IsBound = llvm::any_of(Others.Nodes, [&](NodeId One) { return Memory[One].isCursor(); });
  if ((IsBound || !Others.MayBeUnknown) && !Others.Nodes.empty() &&
      llvm::all_of(Others.Nodes, IsInside))
    return false;
  if (Whole.From == Origin::Acquired)
    return true;
  return Held == Whole.Root && Whole.From >= Origin::Entry &&
         (Treatments[Held].Release || Other == None || llvm::any_of(Others.Nodes, IsGlobal));
}

/// Whether a loop makes the object, and links it to the others that it makes. Only the last two of
/// those are told apart, which says little of the shape of their list.
static bool isLinkedToItsLike(NodeId Object, const PointsTo &Memory) {
  bool IsLinked = false;
  if (Memory[Object].IsMadeInLoop)
    Memory.walk(Object, [&](NodeId Link) {
      for (NodeId Other : Memory.of(Memory[Link].Value).Nodes)
        IsLinked |= Memory[Other].Root != Object &&
                    Memory[Memory[Other].Root].MadeBy == Memory[Object].MadeBy;
    });
  return IsLinked;
}

void Tracking::surveyOperations() {
  auto Escape = [&](NodeId Root) {
    markEscaping(Root);
    markReached(Root);
  };
  for (NodeId Root = 0; Root < Memory.size(); ++Root)
    if (Memory[Root].IsUnlisted) {
      Treatments[Root].IsExposed = true;
      Escape(Root);
    }
  for (auto [Op, IsInLoop] : Memory.operations()) {
    if (Op->Suspected && Op->At)
      Memory.forEachNodeAt(Op->At, [&](NodeId Id) {
        Treatments[Id].Receipt = Op;
        Treatments[Id].IsGrown |= Op->Grows;
      });
    if (Op->Does == Kind::Expose || Op->Does == Kind::Reveal)
      Memory.forEachNodeAt(Op->At, [&](NodeId Id) {
        Id = Memory[Id].isVague() ? Memory[Id].Parent : Id;
        (Op->Does == Kind::Expose ? Treatments[Id].IsExposed : Treatments[Id].IsRevealed) = true;
        markReached(Id);
      });
    if (Op->Does == Kind::Load || Op->stores())
      Memory.forEachNodeAt(Op->At, [&, IsLoad = Op->Does == Kind::Load](NodeId Id) {
        if (Memory[Id].OnEntry != None)
          Treatments[Id].Accesses.emplace_back(Position, IsLoad);
      });
    bool StoresOutOfSight = false;
    if (Op->stores()) {
      const PointsTo::Targets &Pointer = Memory.of(Op->At.Pointer);
      StoresOutOfSight = Op->At.Root == None && (Pointer.MayBeUnknown || Pointer.Nodes.empty());
      Memory.forEachNodeAt(Op->At, [&](NodeId Id) {
        Treatments[Id].Store = Treatments[Id].Store ? Treatments[Id].Store : Op;
        Treatments[Id].IsStoredLate |= IsInLoop || Treatments[Memory[Id].Root].Escapes;
        StoresOutOfSight |= Memory[Id].isVague();
      });
    }
    for (NodeId Held : Memory.of(Op->Cell).Nodes) {
      NodeId Root = Memory[Held].Root;
      bool Releases = Op->Does == Kind::Release || Op->Does == Kind::Adopt;
      Treatment &Does = Treatments[Root];
      Does.IsUsed |= Op->Does == Kind::Use;
      if (Op->Does == Kind::Escape && Held == Root && Code.output().Sites[Op->Site].MayRelease)
        Does.PossibleRelease = Op;
      if (Op->Does == Kind::Escape && Memory[Root].From == Origin::Local &&
          Memory[Root].Value != None &&
          !llvm::isa_and_nonnull<clang::FunctionDecl>(Code.output().Sites[Op->Site].Declaration))
        Does.ReferredFrom = std::min(Does.ReferredFrom, Position);
      if (Releases && Memory.releasedAt(Held, *Op) == Root && Memory[Root].From >= Origin::Entry) {
        Does.Release = Does.Release ? Does.Release : Op;
        Does.ReleasesDiffer |= Does.Release->Family != Op->Family;
        // A loop that frees the caller's memory walks a list or a tree, whose nodes are not told
        // apart.
        bool FreesNodes = IsInLoop && Op->Family && Op->Family->Model &&
                          Op->Family->Model->IsMemory && Memory[Root].From == Origin::Entry;
        NodeId Holder = Memory[Root].HeldBy;
        bool MayRepeat = IsInLoop && Holder != None && Memory[Memory[Holder].Root].MayBeRevisited;
        bool MayBeCounted = Op->Family && Op->Family->Model && Op->Family->Model->goesByNames();
        MayRepeat |= IsInLoop && isLinkedToItsLike(Root, Memory);
        Does.IsReported |=
            !MayRepeat && !MayBeCounted && (!Op->Family || (Op->Family->Owed && !FreesNodes));
      } else if (Releases || StoresOutOfSight || Op->Does == Kind::Escape ||
                 Op->Does == Kind::Lend) {
        Escape(Root);
      }
    }
    ++Position;
  }
  for (NodeId Slot = 0; Slot < Memory.size(); ++Slot)
    if (!Memory[Memory[Slot].Root].Name.empty() || Memory[Slot].From == Origin::Acquired ||
        (Memory[Slot].From == Origin::Local && Memory[Slot].Parent != None))
      for (NodeId Held : Memory.of(Memory[Slot].Value).Nodes)
        Treatments[Memory[Held].Root].HasOtherHolder |= Memory[Memory[Held].Root].HeldBy != Slot;
  Position = 0;
  for (auto [Op, IsInLoop] : Memory.operations())
    for (NodeId Held : Memory.of(Op->Does == Kind::Same ? Op->Cell : None).Nodes)
      if (gainsName(Held, Op->Fallback))
        Escape(Memory[Held].Root);
}

bool Tracking::isBetweenReads(NodeId Slot, size_t Position) const {
  const auto &All = Treatments[Slot].Accesses;
  const auto *Next = llvm::lower_bound(All, std::pair(Position, false));
  return Next != All.begin() && Next != All.end() && Next->second && std::prev(Next)->second;
}

void Tracking::chooseInterface(Detail Wanted) {
  auto HoldsResource = [&](NodeId Slot) {
    return llvm::any_of(Memory.of(Memory[Slot].Value).Nodes, [&](NodeId Held) {
      const PointsTo::Object &Root = Memory[Memory[Held].Root];
      return Root.From == Origin::Acquired || Treatments[Root.Root].Release;
    });
  };
  // A status or a count that comes with a resource says whether there is one.
  bool Acquires = llvm::any_of(Memory.operations(), [](const PointsTo::Occurrence &At) {
    return At.Op->Does == Kind::Acquire;
  });
  auto IsOutParameter = [&](NodeId Slot) {
    NodeId Pointer = Memory[Slot].HeldBy;
    return Acquires && Pointer != None && Memory[Pointer].From == Origin::Local;
  };
  auto IsBehindGlobal = [&](NodeId Slot) {
    std::optional<AccessPath> Path = Memory.pathOf(Slot);
    return Path && Path->behindGlobal();
  };
  // After `old = box->text; refill(box); free(old);` the field need not dangle.
  auto MayBeRefilled = [&](NodeId Slot) {
    if (isKeptElsewhere(Slot))
      for (NodeId Around = Slot; Around != None; Around = Memory[Around].Parent)
        if (Reached[Around])
          return true;
    return false;
  };
  for (NodeId Id = 0; Id < Memory.size(); ++Id) {
    const PointsTo::Object &At = Memory[Id];
    const Treatment &Does = Treatments[Id];
    bool IsResult = Memory[At.Root].isResult();
    if ((Does.Store || MayBeRefilled(Id)) && At.Value != None &&
        (At.From == Origin::Acquired || (At.From != Origin::Local && Memory.pathOf(Id))) &&
        ((Wanted == Detail::Everything && !IsBehindGlobal(Id)) || IsResult || HoldsResource(Id) ||
         IsOutParameter(Id)))
      Outputs.push_back(Id);
    // That a pointer parameter is used goes without saying, and an object with fields is no handle.
    bool IsUsedAsHandle = Does.IsUsed && At.HeldBy != None && At.Children.empty() &&
                          (Memory[At.HeldBy].From != Origin::Local ||
                           Code.output().IR.Cells[Memory[At.HeldBy].Value].Domain.Lo < 0);
    if (At.HeldBy != None && !At.IsUnlisted && Memory.pathOf(Id) &&
        (Does.Release || (Memory[At.HeldBy].FitsHandle && (Does.Escapes || IsUsedAsHandle) &&
                          !IsBehindGlobal(At.HeldBy))))
      Inputs.push_back(Id);
  }
  auto Depth = [&](NodeId Id) { return Memory.pathOf(Id).value_or(AccessPath()).Steps.size(); };
  llvm::sort(Outputs, [&](NodeId A, NodeId B) {
    auto Rank = [&](NodeId Id) {
      return std::tuple(!Memory[Id].isResult(), !HoldsResource(Id),
                        Memory[Memory[Id].Root].isGlobal(), Depth(Id), Id);
    };
    return Rank(A) < Rank(B);
  });
  llvm::sort(Inputs, [&](NodeId A, NodeId B) {
    auto Rank = [&](NodeId Id) { return std::tuple(!Treatments[Id].Release, Depth(Id), Id); };
    return Rank(A) < Rank(B);
  });
  Outputs.resize(std::min(Outputs.size(), Wanted == Detail::FewResources ? Few : MaxOutputs));
  Inputs.resize(std::min(Inputs.size(), Wanted == Detail::FewResources ? Few : MaxInputs));
}

void Tracking::findTested(const Lowered &Source, Detail Wanted) {
  std::vector<CellId> Work;
  for (const flow::Block &B : Source.IR.Blocks)
    for (const flow::Instr &I : B.Instrs)
      if (I.Code == flow::Op::Assume &&
          (Wanted != Detail::Outline || !Source.LoopBounds.contains(I.Cell)))
        Work.push_back(I.Cell);
  for (NodeId Slot : Outputs)
    Work.push_back(Memory[Slot].Value);
  for (const Site &Loan : Source.Sites)
    if (Loan.Result != None && Wanted == Detail::None &&
        (Loan.Is == Site::Kind::Lend || Source.IsOnTrial || Loan.Habit.any() ||
         Source.Decided.contains(Loan.Use)))
      Work.push_back(Loan.Result);
  std::vector<llvm::SmallVector<CellId, 1>> Sources(Tested.size());
  for (auto [To, From] : Memory.copies())
    Sources[To].push_back(From);
  while (!Work.empty()) {
    CellId Id = Work.back();
    Work.pop_back();
    if (!Tested[Id])
      llvm::append_range(Work, Sources[Id]);
    Tested[Id] = true;
  }
}

bool Tracking::isResource(NodeId Root) const {
  return Memory[Root].From == Origin::Acquired || Treatments[Root].Release ||
         llvm::is_contained(Inputs, Root);
}

/// A node matters if it is part of a resource, or if a slot in it is tested or holds what matters.
void Tracking::findRelevant() {
  for (NodeId Id = 0; Id < Memory.size(); ++Id)
    Relevant[Id] = isResource(Memory[Id].Root);
  for (NodeId Slot : Outputs)
    for (NodeId Held : Memory.of(Memory[Slot].Value).Nodes)
      Relevant[Held] = true;
  std::vector<bool> IsLive(Memory.size());
  for (bool Changed = true; Changed;) {
    Changed = false;
    for (NodeId Id = Memory.size(); Id-- > 0;) {
      CellId Value = Memory[Id].Value;
      if (IsLive[Id] ||
          (!isTested(Value) &&
           llvm::none_of(Memory.of(Value).Nodes, [&](NodeId Held) { return Relevant[Held]; })))
        continue;
      Changed = IsLive[Id] = true;
      for (NodeId Around = Id; Around != None; Around = Memory[Around].Parent)
        Relevant[Around] = true;
    }
  }
}

void Tracking::assignCodes() {
  for (auto [To, From] : Memory.copies())
    Groups.join(To, From);
  Groups.compress();
  std::vector<unsigned> Used(Groups.getNumClasses(), 1);
  // A selector has 64 values, so resources get theirs first.
  for (bool Resources : {true, false})
    for (CellId Id = 0; Id < Tested.size(); ++Id)
      for (NodeId Held : Memory.of(Id).Nodes)
        if (unsigned Group = Groups[Id]; Relevant[Held] && isResource(Held) == Resources &&
                                         Used[Group] < 64 && !Codes.contains({Group, Held}))
          Codes[{Group, Held}] = flow::bit(Used[Group]++);
}

void Tracking::makeCells([[maybe_unused]] const Lowered &Source) {
  std::vector<NodeId> SlotOf(Tested.size(), None);
  for (NodeId Id = 0; Id < Memory.size(); ++Id)
    if (Memory[Id].Value != None)
      SlotOf[Memory[Id].Value] = Id;
  for (CellId Id = 0; Id < SlotOf.size(); ++Id) {
    NodeId Slot = SlotOf[Id];
    for (NodeId Held : Memory.of(Id).Nodes) {
      if (!codeOf(Id, Held))
        continue;
      if (!Selectors.contains(Id)) {
        Mask Initial = Slot == None ? 0 : codeOf(Id, Memory[Slot].OnEntry);
        Selectors[Id] = Code.cell(
            {flow::Cell::Kind::Selector, Initial ? Initial : Nothing, {}, None, Slot == None});
      }
      NodeId Root = Memory[Held].Root;
      if (Slot != None && !llvm::is_contained(Holders[Root], Slot))
        Holders[Root].push_back(Slot);
    }
  }
  for (NodeId Id = 0; Id < Memory.size(); ++Id)
    if (Memory[Id].Parent == None && isResource(Id)) {
      assert(Id >= Source.Nodes.size() && "a variable is not a resource");
      // An entry value is never set, so what is known of it has to last from the start.
      bool IsEntry = Memory[Id].From == Origin::Entry;
      States[Id] = Code.cell({flow::Cell::Kind::Ownership,
                              IsEntry ? flow::own::Unowned : flow::own::Absent,
                              {},
                              None,
                              !IsEntry});
    }
}

Mask Tracking::codeOf(CellId Id, NodeId Target) const {
  return Id < Tested.size() && Target != None ? Codes.lookup({Groups[Id], Target}) : 0;
}

Mask Tracking::codesWithin(CellId Id, NodeId Root) const {
  Mask All = 0;
  for (NodeId Held : Memory.of(Id).Nodes)
    if (Memory[Held].Root == Root)
      All |= codeOf(Id, Held);
  return All;
}

llvm::ArrayRef<NodeId> Tracking::holdersOf(NodeId Root) const {
  auto It = Holders.find(Root);
  return It == Holders.end() ? llvm::ArrayRef<NodeId>() : It->second;
}

} // namespace rask
