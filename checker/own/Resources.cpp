// The life of a resource that plain memory holds.
//
//   state      use      release    escape     its last slot goes
//   live       -        consumed   escaped    leak
//   unowned    used     consumed   escaped    -
//   escaped    -        consumed   -          -
//   adopted    -        fault      -          -
//   consumed   fault    fault      -          -

#include "own/Expansion.h"

#include "clang/AST/Expr.h"
#include "llvm/ADT/Sequence.h"

namespace rask {

using Kind = MemoryOp::Kind;
using Origin = Node::Origin;
using namespace flow::own;

/// How far inside a lost object to look for the resources that go with it.
constexpr unsigned MaxLossDepth = 3;

Place &Expansion::subject(NodeId Root, NodeId Slot) {
  const MemoryOp *Release = Cells.treatmentOf(Root).Release;
  const Shape *Family = Memory[Root].Family ? Memory[Root].Family
                        : Release           ? Release->Family
                                            : nullptr;

  Place *&Known = Subjects[{Slot, Family}];
  Place &Named = Known && Slot != None ? *Known : *(Known = &Out.Places.emplace_back());
  Named.Is = Family ? Family : &Shape::anyHandle();
  Named.Loc = Memory[Root].Loc;
  if (const MemoryOp *By = Release ? Release : Cells.treatmentOf(Root).PossibleRelease;
      By && (By == Release || Source.Sites[By->Site].Result == None))
    Named.ReleasedBy = Source.Sites[By->Site].Declaration;
  Named.Released |= Release || Cells.treatmentOf(Root).Escapes ||
                    llvm::any_of(Cells.holdersOf(Root), [&](NodeId Holder) {
                      return Memory[Holder].From != Origin::Local;
                    });
  if (Slot != None && Named.Name.empty())
    Named.Name = Memory.nameOf(Slot);
  if (!Named.Name.empty()) {
    Named.From = Place::Origin::Local;
    Named.Loc = Memory[Memory[Slot].Root].Loc;
  }
  return Named;
}

Site Expansion::siteAbout(Site::Kind What, NodeId Root, NodeId Slot) {
  Site About = Source.Sites[Current->Site];
  About.Is = What;
  const auto *Spelling = llvm::cast_or_null<clang::Expr>(std::exchange(About.Node, nullptr));
  // The value is named as the operation's operand is: by its variable, or as it was written.
  bool IsOperand = Slot == None && Current->Cell != None && What != Site::Kind::Born;
  if (auto Variable = IsOperand ? SlotOf.find(Current->Cell) : SlotOf.end();
      Variable != SlotOf.end() && !Memory.nameOf(Variable->second).empty())
    Slot = Variable->second;
  else if (IsOperand && !Spelling && Memory[Root].HeldBy != None)
    Slot = Memory[Root].HeldBy;
  else if (IsOperand && !Spelling)
    for (NodeId Holder : llvm::reverse(Cells.holdersOf(Root)))
      Slot = Memory.nameOf(Holder).empty() ? Slot : Holder;
  Place &Subject = subject(Root, Slot);
  if (Slot == None && IsOperand)
    Subject.Spelling = Spelling;
  About.Subject = &Subject;
  return About;
}

/// The operation is about to run again, so what it acquired last time becomes the older value.
void Expansion::retire(NodeId Latest) {
  NodeId Older = Memory[Latest].Older;
  for (NodeId Root : {Older, Latest}) {
    if (Root == None)
      continue;
    for (NodeId Slot : slotsIn(Root))
      forEachHeld(Memory[Slot].Value, [&](NodeId Held) {
        if (CellId State = Held == None ? None : Cells.stateOf(Memory[Held].Root); State != None)
          Code.map(State, Live, Escaped);
      });
    for (NodeId Slot : Cells.holdersOf(Root)) {
      CellId Value = Memory[Slot].Value, Selector = Cells.selectorOf(Value);
      if (Mask Kept = Root == Latest ? Cells.codeOf(Value, Older) : 0)
        Code.map(Selector, Cells.codeOf(Value, Latest), Kept);
      // A link to a part of the object has no older name, so the object gains an unknown holder.
      if (Mask Links = Cells.codesWithin(Value, Root) & ~Cells.codeOf(Value, Root);
          Links && Root == Latest && Older != None && Memory[Slot].From != Origin::Local &&
          Memory[Slot].Root != Root)
        Code.either([&] { Code.assume(Selector, ~Links); },
                    [&] {
                      Code.assume(Selector, Links);
                      Code.map(Cells.stateOf(Root), Live, Escaped);
                    });
      Code.map(Selector, Cells.codesWithin(Value, Root), Tracking::Nothing);
    }
    reset(Root);
  }
  if (Older != None)
    Code.copy(Cells.stateOf(Older), Cells.stateOf(Latest));
}

void Expansion::acquire(const MemoryOp &Op) {
  NodeId Root = Memory.madeBy(Op);
  CellId State = Cells.stateOf(Root), Selector = Cells.selectorOf(Op.Cell);
  Mask Held = Cells.codeOf(Op.Cell, Root);
  if (!Held)
    return copySelector(Op.Cell, None);
  if (Memory[Root].IsMadeInLoop)
    retire(Root);
  auto Give = [&] {
    Code.set(Selector, Held);
    if (State != None && Op.Family)
      Code.set(State, Memory[Root].IsUnlisted ? Escaped : Live,
               Code.site(siteAbout(Site::Kind::Born, Root)));
    else if (State != None)
      Code.set(State, Unowned, Op.Site);
    if (State != None && Op.Family && Op.Does == Kind::Receive && Source.isShownNew(Op))
      Code.map(State, Live, Live, Code.site(siteAbout(Site::Kind::Precedent, Root)));
  };
  // The release of a result that is null shows nothing about who owns the others.
  bool MayBeNull = State != None && Out.IR.Cells[Op.Cell].Domain == Range{0, Range::Max};
  if (Op.Does == Kind::Acquire || (!Op.Family && !MayBeNull))
    return Give();
  Code.fork(2, [&](size_t Fails) {
    const TypeModel *Model = Op.Family ? Op.Family->Model : nullptr;
    // The program's own function may fail with any negative number.
    Range Failed{Range::Min, Model ? Model->Invalid.Hi : 0};
    Code.assume(Op.Cell, Fails ? Failed : Model ? Model->Valid : !Failed);
    Fails ? Code.set(Selector, Tracking::Nothing) : Give();
  });
}

void Expansion::receiveInto(const MemoryOp &Op) {
  if (!Op.Family && !Op.Grows)
    return;
  llvm::ArrayRef<NodeId> Counts = Memory.of(Op.Fallback).Nodes;
  CellId Count = Counts.size() == 1 ? Memory[Counts.front()].Value : None;
  forEachAt(Op.At, [&](NodeId Slot) {
    CellId To = Slot == None ? None : Memory[Slot].Value;
    if (Op.Grows && Cells.isTested(To))
      Code.either([&] { Code.assume(To, !Range::only(0)); },
                  [&] {
                    Code.assume(To, Range::only(0));
                    Code.set(To, Range());
                  });
    CellId Selector = To == None ? None : Cells.selectorOf(To);
    if (Selector == None || !Op.Family)
      return;
    Mask Vacant = Tracking::Nothing | Out.IR.Cells[Selector].Initial;
    const Site &Call = Source.Sites[Op.Site];
    auto Fill = [&] {
      Code.set(Op.Cell, Range());
      acquire(Op);
      copySelector(To, Op.Cell);
      Code.copy(To, Op.Cell);
    };
    Code.fork(Call.Result == None ? 2 : 3, [&](size_t Way) {
      if (Call.Result != None)
        Code.assume(Call.Result, Way == 2 ? !Call.Success : Call.Success);
      if (Way < 2)
        Code.assume(Selector, Way == 0 ? Vacant : ~Vacant);
      if (Way > 0)
        return;
      if (!Cells.isTested(Count))
        return Fill();
      Code.either(
          [&] {
            Code.assume(Count, !Range::only(0));
            Fill();
          },
          [&] { Code.assume(Count, Range::only(0)); });
    });
  });
}

void Expansion::use(NodeId Held) {
  NodeId Root = Memory[Held].Root;
  CellId State = Cells.stateOf(Root);
  if (State != None && Cells.treatmentOf(Root).IsReported)
    Code.check(State, Consumed, Misused, Code.site(siteAbout(Site::Kind::Use, Root)));
  if (State != None && Wanted != Detail::None && Memory[Root].From == Origin::Entry)
    Code.map(State, Unowned, Used);
}

static bool mismatches(const Shape *Acquired, const Shape *Released) {
  return Acquired && Released && Acquired->Owed && Released->Owed &&
         !Acquired->Model->Family.empty() && !Released->Model->Family.empty() &&
         Acquired->Model->Family != Released->Model->Family;
}

void Expansion::checkFamily(const MemoryOp &Op, NodeId Held) {
  if (!mismatches(Memory[Held].Family, Op.Family))
    return;
  Site Wrong = siteAbout(Site::Kind::Mismatch, Held);
  Wrong.Text = Op.Family->Name;
  Code.check(Cells.stateOf(Held), Live | Escaped, Escaped, Code.site(Wrong));
}

void Expansion::release(const MemoryOp &Op, NodeId Held) {
  CellId State = Memory[Held].Parent == None ? Cells.stateOf(Held) : None;
  if (State == None)
    return escape(Held, nullptr);
  if (Cells.treatmentOf(Held).IsReported)
    Code.check(State, Consumed | Adopted, Misused,
               Code.site(siteAbout(Site::Kind::Reconsume, Held)));
  checkFamily(Op, Held);
  Site Gone = siteAbout(Site::Kind::Consumed, Held);
  Gone.Text = Op.Does == Kind::Adopt ? "handed over" : "consumed";
  Code.map(State, Live | Unowned | Used | Lent | Escaped,
           Op.Does == Kind::Adopt ? Adopted : Consumed, Code.site(Gone));
  // Freeing an object ends the slots in it, but another owner takes them over.
  Op.Does == Kind::Adopt ? expose(Held, true) : end(Held);
  if (Wanted == Detail::None && isUnlinked(Held))
    forgetHolders(Held);
}

bool Expansion::onlyBorrows(NodeId Root) const {
  return Current->Site != None && Memory[Root].MadeBy && !Source.Sites[Current->Site].MayRelease &&
         Source.Borrows.contains({Source.Sites[Current->Site].Loc, Memory[Root].MadeBy->Site});
}

void Expansion::trust(NodeId Root, NodeId Slot, Site::Kind Why) {
  CellId State = Cells.stateOf(Root);
  if (State == None)
    return;
  if (Memory[Root].From != Origin::Acquired) {
    if (Wanted != Detail::None)
      return Why == Site::Kind::Lend ? Code.map(State, Unowned | Used, Lent)
                                     : Code.map(State, Unowned | Used | Lent, Escaped);
    // A call that releases the value for one result, and may for another, has not left it behind.
    if (const MemoryOp *Release = Cells.treatmentOf(Root).Release;
        Release && (Current->Does == Kind::Escape || Current->Does == Kind::Lend) &&
        Source.Sites[Release->Site].Loc == Source.Sites[Current->Site].Loc)
      Code.map(State, Unowned, Escaped);
    return;
  }
  if (!Memory[Root].Family->Owed)
    return Code.map(State, Live, Escaped);
  if (onlyBorrows(Root))
    return;
  Site Where = siteAbout(Why, Root, Slot);
  // A loan is known again by the site of its operation.
  Where.Whole = Why == Site::Kind::Lend ? Current->Site : None;
  const Signs Stays = Source.IsOnTrial ? Signs() : Source.precedentFor(*Current);
  auto TrustUnless = [&](bool IsOwed) {
    IsOwed ? Code.map(State, Live, Live, Code.site(siteAbout(Site::Kind::Precedent, Root, Slot)))
           : Code.check(State, Live, Escaped, Code.site(Where));
  };
  if (Stays.none() || Where.Result == None)
    return TrustUnless(Stays.all());
  Code.fork(SignsOfResult.size(), [&](size_t Sign) {
    Code.assume(Where.Result, SignsOfResult[Sign]);
    TrustUnless(Stays[Sign]);
  });
}

void Expansion::escape(NodeId Held, const MemoryOp *By) {
  NodeId Root = Memory[Held].Root;
  if (By && By->Family && Memory[Root].Family && By->Family != Memory[Root].Family)
    return;
  trust(Root, None, By && By->Does == Kind::Lend ? Site::Kind::Lend : Site::Kind::Trust);
  // What is lent is exposed by an operation of its own, which stays if it proves to be borrowed.
  if (!By || By->Does != Kind::Lend)
    expose(Root, true);
}

llvm::SmallVector<NodeId, 4> Expansion::slotsIn(NodeId Id) const {
  llvm::SmallVector<NodeId, 4> Slots;
  Memory.walk(Id, [&](NodeId Slot) {
    if (Memory[Slot].Value != None && Cells.selectorOf(Memory[Slot].Value) != None)
      Slots.push_back(Slot);
  });
  return Slots;
}

void Expansion::end(NodeId Id) {
  llvm::SmallVector<NodeId, 4> Slots = slotsIn(Id);
  auto Vacate = [&] {
    for (NodeId Slot : Slots)
      copySelector(Memory[Slot].Value, None);
  };
  checkLost(Slots, Vacate);
  for (NodeId Slot : Slots)
    vacate(Slot);
}

void Expansion::vacate(NodeId Slot) {
  CellId Value = Memory[Slot].Value;
  // A released handle stays in freed memory, unless the use of that memory is a finding itself.
  auto Stays = [&](NodeId Held) { return Held != None && Cells.treatmentOf(Held).IsReported; };
  if (Current->Does != Kind::Release || !Current->Family || Current->Family->Owed ||
      Wanted != Detail::None || llvm::none_of(Memory.of(Value).Nodes, Stays))
    return copySelector(Value, None);
  forEachHeld(Value, [&](NodeId Held) {
    if (!Stays(Held))
      return copySelector(Value, None);
    Code.either([&] { Code.assume(Cells.stateOf(Held), Consumed); },
                [&] {
                  Code.assume(Cells.stateOf(Held), ~Consumed);
                  copySelector(Value, None);
                });
  });
}

void Expansion::trustAll(const Shape *Family) {
  for (NodeId Root = 0; Root < Memory.size(); ++Root)
    if (Memory[Root].Family == Family && !Cells.holdersOf(Root).empty())
      trust(Root, Cells.holdersOf(Root).back(), Site::Kind::Trust);
}

/// Memory that is live when `main` returns goes back with the process. It counts only if `main`
/// shows that it cares, by freeing some.
bool Expansion::endsProgram(NodeId Root) const {
  const Site &At = Source.Sites[Current->Site];
  return Source.EndOfProgram.isValid() && Memory[Root].Family->Owed &&
         Memory[Root].Family->Model->IsMemory && Current->Does == Kind::End &&
         (At.How == Loss::Return || At.Loc == Source.EndOfProgram);
}

bool Expansion::freesAnyMemory() const {
  return llvm::any_of(llvm::seq<NodeId>(Memory.size()), [&](NodeId Id) {
    return Memory[Id].isOwed() && Memory[Id].Family->Model->IsMemory &&
           (Cells.treatmentOf(Id).Release || Cells.treatmentOf(Id).PossibleRelease);
  });
}

/// In `for (i = 0; i < n; i++) free(all[i]); free(all);` nothing ties `n` to the elements that are
/// known, so the loop is taken to reach them.
bool Expansion::isCountedOut(NodeId Slot) const {
  NodeId Array = Memory[Slot].Root;
  return Current->Does == Kind::Release && Cells.treatmentOf(Array).IsExposed &&
         llvm::any_of(Memory[Array].Children,
                      [&](NodeId Child) { return Memory[Child].isVague(); });
}

/// Whether other code sees to what a variable holds when that ends: a callee after
/// `at_failure(list_clear, &list)`, or a guard that has been given a reference to it.
bool Expansion::isSeenToElsewhere(NodeId Slot) const {
  const PointsTo::Object &Holder = Memory[Slot];
  const Tracking::Treatment &Does = Cells.treatmentOf(Holder.Root);
  if (Current->Does == Kind::End)
    return Holder.From == Origin::Local && (Does.PossibleRelease || Does.ReferredFrom < Position);
  return Source.IsTableDriven && Current->Does == Kind::Store &&
         Memory.operations()[Position].IsInLoop;
}

void Expansion::assumeNoOtherHolder(NodeId Slot, NodeId Root) {
  auto AssumeNotHeld = [&](NodeId Holder, NodeId Held) {
    CellId Value = Memory[Holder].Value;
    Code.assume(Cells.selectorOf(Value), ~Cells.codesWithin(Value, Held));
  };
  auto IsInRoot = [&](NodeId Holder) { return Memory[Holder].Root == Root; };
  for (NodeId Holder : Cells.holdersOf(Root)) {
    NodeId Child = Memory[Holder].Root;
    if (Child == Root || Holder == Slot)
      continue;
    if (!Memory[Child].Family || Memory[Child].IsMadeInLoop ||
        llvm::none_of(Cells.holdersOf(Child), IsInRoot)) {
      AssumeNotHeld(Holder, Root);
      continue;
    }
    // A child's pointer back to its parent does not count, unless something else holds the child.
    Code.either([&] { AssumeNotHeld(Holder, Root); },
                [&] {
                  Code.assume(Cells.stateOf(Child), Live);
                  for (NodeId Outer : Cells.holdersOf(Child))
                    if (Outer != Slot && !IsInRoot(Outer) && Memory[Outer].Root != Child)
                      AssumeNotHeld(Outer, Child);
                });
  }
}

void Expansion::checkLost(llvm::ArrayRef<NodeId> Slots, Builder::Action Overwrite, unsigned Depth) {
  for (NodeId Slot : Slots) {
    llvm::SmallDenseSet<NodeId, 4, flow::IdKeys> Seen;
    for (NodeId Held : Memory.of(Memory[Slot].Value).Nodes)
      if (NodeId Root = Memory[Held].Root; Memory[Root].From == Origin::Acquired &&
                                           Cells.codeOf(Memory[Slot].Value, Held) &&
                                           Seen.insert(Root).second)
        checkLost(Slot, Root, Overwrite, Depth);
  }
}

/// The elements of an array that are lost together are one finding, about the array.
SiteId Expansion::wholeArraySite(const Site &Element, NodeId Slot) {
  const PointsTo::Object &Array = Memory[Memory[Slot].Root];
  if (Current->Does != Kind::End || !Array.Length ||
      !llvm::StringRef(Element.Subject->Name).ends_with("]"))
    return None;
  Place *&Whole = Arrays[Array.Root];
  if (WholeArray == None) {
    if (!Whole) {
      Shape &Elements = ArrayShapes.emplace_back(*Element.Subject->Is);
      Elements.Name += "[" + std::to_string(Array.Length) + "]";
      Whole = &Out.Places.emplace_back(*Element.Subject);
      Whole->Is = &Elements;
      Whole->Name = Array.Name;
    }
    Site All = Element;
    All.Subject = Whole;
    WholeArray = Code.site(All);
  }
  Whole->Released |= Element.Subject->Released;
  return WholeArray;
}

/// The check is made on a side path that leads nowhere, so it adds nothing to the states that go
/// on.
void Expansion::checkLost(NodeId Slot, NodeId Root, Builder::Action Overwrite, unsigned Depth) {
  bool IsOwed = Memory[Root].Family->Owed;
  llvm::SmallVector<NodeId, 4> Inside = IsOwed ? llvm::SmallVector<NodeId, 4>() : slotsIn(Root);
  if (Wanted != Detail::None || (!IsOwed && (Inside.empty() || Depth == MaxLossDepth)) ||
      (endsProgram(Root) && !freesAnyMemory()) || isCountedOut(Slot) ||
      (IsOwed && Depth == 0 && postponeLoss(Slot, Root)))
    return;
  BlockId Onward = Code.block();
  Code.edge(Onward);
  Code.enter(Code.block());
  CellId Value = Memory[Slot].Value;
  Code.assume(Cells.selectorOf(Value), Cells.codesWithin(Value, Root));
  Overwrite();
  assumeNoOtherHolder(None, Root);
  if (IsOwed && isSeenToElsewhere(Slot)) {
    Code.check(Cells.stateOf(Root), Live, Escaped,
               Code.site(siteAbout(Site::Kind::Trust, Root, Slot)));
  } else if (IsOwed) {
    Site Lost = siteAbout(Site::Kind::Leak, Root, Slot);
    if (Lost.How == Loss::ScopeEnd && Current->Does == Kind::Release)
      Lost.How = Loss::Destroy;
    Lost.EndsProgram = endsProgram(Root);
    Lost.Whole = wholeArraySite(Lost, Slot);
    Code.check(Cells.stateOf(Root), Live, Silenced, Code.site(Lost));
  } else {
    Code.assume(Cells.stateOf(Root), Live);
    checkLost(
        Inside,
        [&] {
          for (NodeId Field : Inside)
            copySelector(Memory[Field].Value, None);
        },
        Depth + 1);
  }
  Code.resume(Onward);
}

} // namespace rask
