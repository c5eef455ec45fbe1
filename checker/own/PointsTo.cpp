#include "own/PointsTo.h"

#include "llvm/ADT/StringExtras.h"

namespace rask {

using Kind = MemoryOp::Kind;
using Origin = Node::Origin;

/// Fields within fields.
constexpr unsigned MaxFieldDepth = 6;
/// More targets than this of one cell count as unknown. Code that walks a tree or a list mixes up
/// many of its caller's objects, so those have a lower limit.
constexpr size_t MaxTargets = 48, MaxGivenTargets = 6;

PointsTo::PointsTo(const Lowered &Source, const flow::Order &Blocks, Builder &Code)
    : Code(Code), MaxPointerDepth(Source.PointerDepth) {
  for (const Node &Root : Source.Nodes)
    add({Root});
  for (NodeId Id = 0; Id < Source.Nodes.size(); ++Id)
    if (Objects[Id].Value != None)
      giveEntryValue(Id);

  // Copies and operations in the order of the code, which is the order in which most values flow.
  std::vector<const flow::Instr *> Steps;
  for (BlockId Id : Blocks.blocks())
    for (const flow::Instr &I : Source.IR.Blocks[Id].Instrs) {
      bool IsNumber = I.Cell != None && Source.IR.Cells[I.Cell].Holds == flow::Cell::Kind::Number;
      if (I.Code == flow::Op::Pending)
        seed(Operations.emplace_back(
            Occurrence{&Source.Operations[I.Numbers.Lo], Blocks.isInLoop(Id)}));
      else if (IsNumber && I.Code == flow::Op::Set && I.Numbers != Range::only(0))
        includeUnknown(I.Cell);
      if (I.Code == flow::Op::Pending || (IsNumber && I.Code == flow::Op::Copy))
        Steps.push_back(&I);
    }
  do {
    Changed = false;
    for (const flow::Instr *I : Steps)
      I->Code == flow::Op::Copy ? flowInto(I->Cell, I->Source)
                                : propagate(Source.Operations[I->Numbers.Lo]);
  } while (Changed);
  findRevisits();
}

void PointsTo::findRevisits() {
  for (const Targets &Of : Sets) {
    size_t Heads = 0, Successors = 0;
    for (NodeId Id : Of.Nodes)
      if (NodeId Holder = Objects[Id].HeldBy; Holder != None)
        ++(llvm::is_contained(Of.Nodes, Objects[Holder].Root) ? Successors : Heads);
    if (Heads > 1 && Successors > 0)
      for (NodeId Id : Of.Nodes)
        Objects[Id].MayBeRevisited |= Objects[Id].HeldBy != None;
  }
}

NodeId PointsTo::add(Object Made) {
  NodeId Id = Objects.size();
  Made.Root = Made.Parent == None ? Id : Objects[Made.Parent].Root;
  Objects.push_back(std::move(Made));
  return Id;
}

const PointsTo::Targets &PointsTo::of(CellId Id) const {
  static const Targets Nothing;
  return Id < Sets.size() ? Sets[Id] : Nothing;
}

PointsTo::Targets &PointsTo::targets(CellId Id) {
  if (Id >= Sets.size())
    Sets.resize(Code.output().IR.Cells.size());
  return Sets[Id];
}

void PointsTo::includeUnknown(CellId Id) {
  Changed |= !std::exchange(targets(Id).MayBeUnknown, true);
}

void PointsTo::include(CellId Id, NodeId Target) {
  Targets &Of = targets(Id);
  if (llvm::is_contained(Of.Nodes, Target))
    return;
  auto IsGiven = [&](NodeId One) { return Objects[One].From == Origin::Entry; };
  if (Of.Nodes.size() == MaxTargets ||
      (IsGiven(Target) && size_t(llvm::count_if(Of.Nodes, IsGiven)) == MaxGivenTargets)) {
    Objects[Objects[Target].Root].IsUnlisted = true;
    return includeUnknown(Id);
  }
  Of.Nodes.push_back(Target);
  Changed = true;
}

void PointsTo::flowInto(CellId To, CellId From) {
  if (To == From)
    return;
  if (KnownCopies.insert({To, From}).second)
    Copies.emplace_back(To, From);
  targets(std::max(To, From));
  if (of(From).MayBeUnknown)
    includeUnknown(To);
  for (NodeId Target : of(From).Nodes)
    include(To, Target);
}

llvm::SetVector<CellId> PointsTo::copiesOf(CellId Id) const {
  if (CopiedTo.empty())
    for (auto [To, From] : Copies)
      CopiedTo[From].push_back(To);
  llvm::SetVector<CellId> All;
  All.insert(Id);
  for (size_t I = 0; I < All.size(); ++I)
    for (CellId Next : CopiedTo.lookup(All[I]))
      All.insert(Next);
  return All;
}

/// The step that is really taken: a loop such as `p = &p->inner` must not make nodes for ever.
static llvm::StringRef boundedStep(const PointsTo &Nodes, NodeId Parent, llvm::StringRef Step) {
  unsigned Depth = 0;
  for (NodeId At = Parent; Nodes[At].Parent != None; At = Nodes[At].Parent)
    ++Depth;
  return Depth < MaxFieldDepth ? Step : llvm::StringRef(Location::Anywhere);
}

static NodeId findChild(const PointsTo &Nodes, NodeId Parent, llvm::StringRef Step) {
  if (Nodes[Parent].isVague())
    return Parent;
  Step = boundedStep(Nodes, Parent, Step);
  const auto *It =
      llvm::find_if(Nodes[Parent].Children, [&](NodeId Id) { return Nodes[Id].Step == Step; });
  return It == Nodes[Parent].Children.end() ? None : *It;
}

NodeId PointsTo::child(NodeId Parent, llvm::StringRef Step) {
  NodeId Id = findChild(*this, Parent, Step);
  if (Id == None) {
    Id = add({{Objects[Parent].From}, None, Parent, boundedStep(*this, Parent, Step)});
    Objects[Parent].Children.push_back(Id);
  }
  return Id;
}

NodeId PointsTo::follow(NodeId From, llvm::ArrayRef<llvm::StringRef> Steps) const {
  for (llvm::StringRef Step : Steps) {
    From = findChild(*this, From, Step);
    assert(From != None && "the analysis did not meet this node");
  }
  return From;
}

llvm::SmallVector<NodeId, 2> PointsTo::resolve(const Location &At) {
  llvm::SmallVector<NodeId, 2> Found =
      At.Root != None ? llvm::SmallVector<NodeId, 2>{At.Root} : of(At.Pointer).Nodes;
  for (NodeId &Id : Found)
    for (llvm::StringRef Step : At.Steps)
      Id = child(Id, Step);
  return Found;
}

void PointsTo::forEachNodeAt(const Location &At, llvm::function_ref<void(NodeId)> Visit) const {
  for (NodeId Base :
       At.Root != None ? llvm::ArrayRef(At.Root) : llvm::ArrayRef(of(At.Pointer).Nodes))
    Visit(follow(Base, At.Steps));
}

void PointsTo::walk(NodeId Id, llvm::function_ref<void(NodeId)> Visit) const {
  Visit(Id);
  for (NodeId Child : Objects[Id].Children)
    walk(Child, Visit);
}

void PointsTo::giveEntryValue(NodeId Slot) {
  Object &Holder = Objects[Slot];
  const Object &Root = Objects[Holder.Root];
  bool IsGiven = Root.From == Origin::Entry || Root.From == Origin::Received ||
                 (Root.Interface && !Root.isResult());
  if (!IsGiven) {
    // A variable is set where it is declared. A field can be read before that.
    if (Holder.Parent != None)
      includeUnknown(Holder.Value);
    return;
  }
  // A field that comes round again, as in `node->next->next`, is a walk over a structure.
  unsigned Depth = 1;
  for (NodeId Outer = Root.HeldBy; Outer != None; Outer = Objects[Objects[Outer].Root].HeldBy)
    Holder.IsTooDeep |=
        ++Depth > MaxPointerDepth || (!Holder.Step.empty() && Objects[Outer].Step == Holder.Step);
  if (Holder.IsTooDeep)
    return includeUnknown(Holder.Value);
  Holder.OnEntry = add({{Origin::Entry}});
  Objects[Holder.OnEntry].HeldBy = Slot;
  include(Holder.Value, Holder.OnEntry);
}

CellId PointsTo::valueOf(NodeId Slot, Range Domain) {
  Object &Holder = Objects[Slot];
  if (Holder.Value == None) {
    Holder.Value = Code.number(Domain);
    giveEntryValue(Slot);
  } else if (Range &Known = Code.output().IR.Cells[Holder.Value].Domain; Known == Range()) {
    Known = Domain;
  }
  return Holder.Value;
}

void PointsTo::seed(const Occurrence &At) {
  const MemoryOp &Op = *At.Op;
  if (Op.Does != Kind::Acquire && (Op.Does != Kind::Receive || (Op.At && !Op.Family)))
    return;
  Object New{{Op.Family ? Origin::Acquired : Origin::Received}};
  New.Family = Op.Family;
  New.MadeBy = &Op;
  New.IsMadeInLoop = At.IsInLoop;
  New.FitsHandle = Op.FitsHandle;
  New.Loc = Code.output().Sites[Op.Site].Loc;
  if (At.IsInLoop && Op.Family) {
    New.Older = add(New);
    include(Op.Cell, New.Older);
  }
  if (At.IsInLoop)
    includeUnknown(Op.Cell);
  include(Op.Cell, Made[&Op] = add(New));
}

void PointsTo::propagate(const MemoryOp &Op) {
  if (!Op.At)
    return;
  bool IsUnknown =
      Op.At.Root == None && (of(Op.At.Pointer).MayBeUnknown || of(Op.At.Pointer).Nodes.empty());
  for (NodeId Id : resolve(Op.At)) {
    if (Op.Does == Kind::AddressOf) {
      include(Op.Cell, Id);
    } else if (Objects[Id].isVague()) {
      IsUnknown = true;
    } else if (Op.Does == Kind::Load) {
      flowInto(Op.Cell, valueOf(Id, Code.output().IR.Cells[Op.Cell].Domain));
      Objects[Id].FitsHandle &= Op.FitsHandle;
    } else if (Op.stores() && Op.Cell != None) {
      flowInto(valueOf(Id, {}), Op.Cell);
    } else if (Op.Does == Kind::Store) {
      CellId Slot = valueOf(Id, {});
      if (Op.Numbers != Range::only(0))
        includeUnknown(Slot);
    }
    if (Op.Grows && Objects[Id].Value != None)
      includeUnknown(Objects[Id].Value);
  }
  if (IsUnknown && (Op.Does == Kind::Load || Op.Does == Kind::AddressOf))
    includeUnknown(Op.Cell);
}

NodeId PointsTo::releasedAt(NodeId Held, const MemoryOp &Op) const {
  const Object &Part = Objects[Held], &Block = Objects[Part.Root];
  bool FreesMemory = Op.Does == Kind::Release && Op.Family && Op.Family->Owed && Op.Family->Model &&
                     Op.Family->Model->IsMemory;
  // The nodes of an intrusive list are found in this way too, and are not told apart.
  bool IsParameter = Block.HeldBy != None && Objects[Block.HeldBy].From == Origin::Local;
  return FreesMemory && Part.isCursor() && IsParameter ? Part.Root : Held;
}

std::optional<AccessPath> PointsTo::pathOf(NodeId Id) const {
  const Object &At = Objects[Id];
  if (At.Parent == None && At.HeldBy == None)
    return At.Interface;
  std::optional<AccessPath> Outer = pathOf(At.Parent != None ? At.Parent : At.HeldBy);
  if (!Outer || At.isVague())
    return Outer;
  return At.Parent != None ? Outer->field(At.Step) : Outer->target();
}

unsigned PointsTo::pointersTo(NodeId Id) const {
  NodeId Holder = Objects[Objects[Id].Root].HeldBy;
  return Holder == None ? 0 : 1 + pointersTo(Holder);
}

std::string PointsTo::nameOf(NodeId Id) const {
  const Object &At = Objects[Id];
  if (At.Parent == None && At.From == Origin::Local)
    return At.Name + (At.Length ? "[0]" : "");
  if (At.Parent == None && At.From == Origin::Outside)
    return At.Name;
  if (At.Parent == None) {
    // An object is named by the first variable or field that can point to it.
    NodeId Pointer = At.HeldBy;
    for (NodeId Slot = 0; Pointer == None && Slot < Objects.size(); ++Slot)
      if (Objects[Slot].Root != Id && Objects[Slot].Value != None &&
          !Objects[Objects[Slot].Root].Name.empty() &&
          llvm::is_contained(of(Objects[Slot].Value).Nodes, Id))
        Pointer = Slot;
    std::string Name = Pointer == None ? "" : nameOf(Pointer);
    return Name.empty() ? "" : "*" + Name;
  }
  const Object &Whole = Objects[At.Parent];
  std::string Outer =
      Whole.Length && llvm::isDigit(At.Step.front()) ? Whole.Name : nameOf(At.Parent);
  if (Outer == "*this" || Outer.empty())
    return Outer.empty() && llvm::isDigit(At.Step.front()) ? "" : At.Step.str();
  bool IsPointee = Outer.starts_with('*');
  Outer.erase(0, IsPointee);
  return llvm::isDigit(At.Step.front()) ? (Outer + "[" + At.Step.rtrim('_') + "]").str()
                                        : (Outer + (IsPointee ? "->" : ".") + At.Step).str();
}

} // namespace rask
