// Effects on what an operand owns. Each acts on the linear value that its path names, or else on
// whatever resource the slot of plain memory at that path holds.

#include "lower/calls/Calls.h"
#include "lower/calls/Closures.h"
#include "lower/calls/SummaryRunner.h"
#include "lower/values/Owners.h"
#include "lower/values/Paths.h"
#include "lower/values/Storage.h"
#include "lower/values/Transfers.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace clang;

namespace rask {

using StepKind = AccessPath::Step::Kind;

SummaryRunner::Slot SummaryRunner::slotAt(const AccessPath &Path, bool Writes) {
  Slot Found;
  bool IsPointer = false;
  if (Path.From == Root::Global) {
    Found.At = Memory.global(Path.Name);
  } else if (Path.From == Root::Result || (Path.From == Root::This && !C.Object)) {
    Found = {Result.Num, ResultAt};
  } else if (Path.From == Root::This ||
             (Path.From == Root::Argument && Path.Index < C.Arguments.size())) {
    const Operand &Given = Path.From == Root::This ? *C.Object : C.Arguments[Path.Index];
    Found = {Given.V.Num, Given.V.At};
    QualType Parameter = C.parameterType(Path.Index);
    IsPointer = Path.From == Root::Argument && !Given.Type.isNull() &&
                Given.Type->isPointerType() &&
                (Parameter.isNull() || !Parameter->isReferenceType());
    // An earlier effect may have changed a pointer that is passed by reference.
    if (Path.From == Root::Argument && !IsPointer && Found.At && !Path.Steps.empty() &&
        !Parameter.isNull() && Parameter->isReferenceType())
      Found.Num = {};
  }
  // A model writes `$0.1` for an element of what `$0` points to, and fills an out-parameter `$0`.
  if (IsPointer && (Path.Steps.empty() ? Writes : Path.Steps.front().By != StepKind::Target))
    Found = {{}, Memory.deref(Found.Num)};
  // The callee may have made a pointer of an integer, so a step says nothing of the slot's range.
  for (const AccessPath::Step &Step : Path.Steps) {
    if (Step.By == StepKind::Target)
      Found.At = Memory.deref(Found.Num.holder() != None ? Found.Num
                                                         : Memory.load(Found.At, {}, {}, true));
    else if (Step.By == StepKind::Index)
      Found.At = Memory.element(Found.At, Step.Index);
    else
      Found.At = Step.By == StepKind::Field || Step.By == StepKind::Name
                     ? Memory.field(Found.At, Step.Name)
                     : Location();
    Found.Num = {};
  }
  return Found;
}

Number SummaryRunner::valueAt(const AccessPath &Path) {
  if (auto It = Loaded.find(Path); It != Loaded.end())
    return It->second;
  Slot Found = slotAt(Path);
  return Found.Num.isNamed() || Found.Num.CastFrom != None || !Found.At
             ? Found.Num
             : Memory.load(Found.At, {}, {}, true);
}

/// A summary speaks of the values that the callee was given, whatever it then writes over them.
void SummaryRunner::loadOperands(const Outcome &One) {
  SmallVector<const AccessPath *, 4> Acquired;
  for (const Effect &E : Does.IsInferred ? ArrayRef(One.Effects) : ArrayRef<Effect>()) {
    bool IsCopy = E.Does == Verb::Copy;
    if (E.acquires())
      Acquired.push_back(&E.Operands.front());
    if (!IsCopy && E.Does != Verb::Consume && E.Does != Verb::Adopt)
      continue;
    const AccessPath &Path = E.Operands[IsCopy];
    if (llvm::none_of(Acquired, [&](const AccessPath *New) { return New->leadsTo(Path); }) &&
        (IsCopy || !placeAt(Path)))
      Loaded[Path] = IsCopy ? Storage.keep(valueAt(Path), C.Loc) : valueAt(Path);
  }
}

static Place *fieldNamed(Place &Whole, StringRef Name) {
  for (Place *Part : Whole.Parts)
    if (Place *Found = !Part                                       ? nullptr
                       : Part->isBase()                            ? fieldNamed(*Part, Name)
                       : Whole.Is->Parts[Part->Index].Name == Name ? Part
                                                                   : nullptr)
      return Found;
  return nullptr;
}

Ref SummaryRunner::placeAt(const AccessPath &Path) {
  Operand Whole = root(Path, Path.Index, /*Makes=*/false);
  auto IsPlain = [](const AccessPath::Step &Step) {
    return Step.By == StepKind::Target || Step.By == StepKind::Field;
  };
  if (Path.From == Root::Element || Path.From == Root::Stored || !llvm::all_of(Path.Steps, IsPlain))
    return Whole.V.Where || Path.From == Root::Element || Path.From == Root::Stored
               ? object(locate(Path).It).V.Where
               : Ref();
  Ref Where = Whole.V.Where ? Whole.V.Where : Paths.pointee(Whole);
  for (const AccessPath::Step &Step : Path.Steps)
    if (Step.By == StepKind::Field)
      Where = Where.map([&](Place &P) { return fieldNamed(P, Step.Name); });
    else if (&Step != Path.Steps.data() || Whole.V.shape())
      return {};
  return Where;
}

Ref SummaryRunner::target(const Effect &E) {
  const Shape *Handle = handle(E);
  Ref Where = placeAt(E.Operands.front());
  return !Handle || (Where && Handle->Owed && Where.shape()->IsHandle) ? Where : Ref();
}

Site SummaryRunner::siteOf(Site::Kind What, const Effect &E, const AccessPath &Path) {
  Site At{What, C.Loc};
  if (Path.From == Root::Argument && Path.Index < C.Arguments.size()) {
    At.Loc =
        What == Site::Kind::Born || What == Site::Kind::Leak ? C.Loc : C.Arguments[Path.Index].Loc;
    At.Node = Path.Steps.empty() && !C.IsImplicit ? C.Arguments[Path.Index].Source : nullptr;
  }
  At.Declaration = C.Callee;
  const bool IsDoubt = What == Site::Kind::Lend || What == Site::Kind::Trust;
  if (IsDoubt) {
    At.Use = usageOf(Path, /*IsReceipt=*/false);
    At.Habit = habitOfLoan(E, Path);
  }
  if (IsDoubt && hasScalarResult()) {
    At.Result = Result.Num.Cell;
    At.Success = success();
  }
  if (E.Where || !E.Elsewhere.empty()) {
    At.InCallee = Loc::getFromRawEncoding(E.Where);
    At.InOtherUnit = StringRef(E.Elsewhere).copy(Context);
  }
  return At;
}

void SummaryRunner::consume(const Effect &E) {
  const AccessPath &Path = E.Operands.front();
  Site At = siteOf(Site::Kind::Consumed, E, Path);
  Operand Given{Value::at(target(E), true), {}, At.Loc};
  // What a callback borrows is used when it runs.
  if (const CXXRecordDecl *Lambda =
          Path.Steps.empty() ? root(Path, Path.Index, /*Makes=*/false).V.Closure : nullptr)
    Closures.borrowClosure(Lambda, At.Loc);
  llvm::SaveAndRestore<const Site *> Through(Own.Callee, &At);
  Own.refuseIfConsumed(Given.V.Where, At.Loc);
  if (!Given.V.Where)
    Memory.record(E.Does == Verb::Adopt ? MemoryOp::Kind::Adopt : MemoryOp::Kind::Release,
                  valueAt(Path), At, handle(E));
  else if (E.Does == Verb::Adopt)
    Own.adopt(Given.V.Where, C.Loc);
  else
    Transfers.consume(Given);
  if (Own.Guard && At.Node && !Given.V.Where && Memory.enabled() && (!handle(E) || handle(E)->Owed))
    Own.Guard->Consumed.push_back(&Own.spelt(cast<Expr>(At.Node), handle(E)));
}

/// The paths of an effect, with `$1...` spelt out.
static SmallVector<AccessPath, 2> eachOperand(const Effect &E, size_t Arguments) {
  SmallVector<AccessPath, 2> All;
  for (AccessPath Path : E.Operands) {
    size_t End = Path.From == AccessPath::Root::Arguments ? Arguments : Path.Index + 1;
    if (Path.From == AccessPath::Root::Arguments)
      Path.From = AccessPath::Root::Argument;
    for (; Path.Index < End; ++Path.Index)
      All.push_back(Path);
  }
  return All;
}

void SummaryRunner::use(const Effect &E) {
  for (const AccessPath &Path : eachOperand(E, C.Arguments.size())) {
    Site At = siteOf(Site::Kind::Use, E, Path);
    // An operand that has a role is checked by that.
    if (Path.From != Root::Argument || Path.Index >= Does.Arguments.size() ||
        !Does.Arguments[Path.Index])
      Own.use(Path.Steps.empty() ? root(Path, Path.Index).V.Where : placeAt(Path), At.Loc);
    if (Memory.enabled())
      Memory.record(MemoryOp::Kind::Use, valueAt(Path), At);
  }
}

void SummaryRunner::trust(const Effect &E) {
  bool IsLoan = E.Does == Verb::Lend;
  for (const AccessPath &Path : eachOperand(E, C.Arguments.size())) {
    if (IsLoan && (isOnlyShown(Path) || lendsOnlyLibraryText(E, Path)))
      continue;
    Site At = siteOf(IsLoan ? Site::Kind::Lend : Site::Kind::Trust, E, Path);
    At.MayRelease = E.MayRelease || (!IsLoan && Memory.enabled() && isGivenReleaser());
    Operand Whole = root(Path, Path.Index, /*Makes=*/false);
    if (C.Model && !Does.IsInferred && !IsLoan && Path.Steps.empty())
      Transfers.letGo(Whole.V, At.Loc);
    else if (E.Handle.empty())
      Own.lend(placeAt(Path), At);
    // For an object, it is the address that is kept.
    bool IsObject = Path.Steps.empty() && Path.From != Root::Global &&
                    (Whole.Type.isNull() || !Facts::isScalar(Whole.Type));
    if (Memory.enabled())
      Memory.record(IsLoan ? MemoryOp::Kind::Lend : MemoryOp::Kind::Escape,
                    IsObject ? Memory.addressOf(slotAt(Path).At) : valueAt(Path), At, handle(E));
  }
}

bool SummaryRunner::isConsumedByRole(const AccessPath &Path) const {
  if (Path.From == Root::This)
    return Does.Object == Role::Consume;
  return Path.From == Root::Argument && Path.Index < Does.Arguments.size() &&
         Does.Arguments[Path.Index] == Role::Consume;
}

void SummaryRunner::expose(const Effect &E) {
  for (const AccessPath &Path : eachOperand(E, C.Arguments.size())) {
    Site At = siteOf(Site::Kind::Trust, E, Path);
    Ref Where = placeAt(Path);
    if (E.Does == Verb::Expose && Where && !isConsumedByRole(Path)) {
      Own.expose(Where, At.Loc);
      if (Place *Filled = Where.only();
          Filled && Filled->Is->Model && Filled->Is->Model->IsOutParameter)
        Calls.OutParameters.push_back(Filled);
    }

    Memory.record(E.Does == Verb::Expose ? MemoryOp::Kind::Expose : MemoryOp::Kind::Reveal,
                  slotAt(Path).At, At);
  }
}

void SummaryRunner::settle(const Effect &E) {
  Ref Where = target(E);
  if (E.Does == Verb::Refill && Where && Where.shape()->Model &&
      Where.shape()->Model->IsOutParameter)
    return expose({Verb::Expose, E.Operands});
  Site At = siteOf(Site::Kind::Born, E, E.Operands.front());
  llvm::SaveAndRestore<const Site *> Through(Own.Callee, &At);
  Own.change(Where, C.Loc, [&](Place &P) {
    P.root().Released = true;
    E.Does == Verb::Settle
        ? Own.mapStates(P, flow::own::Live | flow::own::Unowned, flow::own::Empty)
        : Own.initialize(P, InitialState::Unknown, C.Loc);
    Own.refilled(P);
  });
}

void SummaryRunner::write(const Effect &E, Number Value) {
  const AccessPath &Path = E.Operands.front();
  if (Path == AccessPath::result() && Made && Value.Known == Range::only(0))
    Made->walk([&](Place &Part) {
      if (Part.Untested != None)
        Code.set(Part.Untested, flow::bit(1));
    });
  if (Path == AccessPath::result()) {
    ResultIsWritten = false;
    yield(Value);
    ResultIsWritten = true;
    return;
  }
  Site At = siteOf(Site::Kind::Leak, E, Path);
  At.How = Loss::Overwrite;
  Memory.store(slotAt(Path, /*Writes=*/true).At, Value, At);
}

void SummaryRunner::acquireInSlot(const Effect &E) {
  const Shape *Handle = handle(E);
  const AccessPath &Path = E.Operands.front();
  bool InResult = Path == AccessPath::result();
  if (!Handle || (InResult ? Result.Num.Cell == None : !Memory.enabled()))
    return;
  CellId New = InResult ? Result.Num.Cell : Code.number();
  auto Give = [&](bool IsLive) {
    Code.set(New, IsLive ? Handle->Model->Valid : Handle->Model->Invalid);
    if (IsLive && (!InResult || ResultAt))
      Memory.record(MemoryOp::Kind::Acquire, Number::in(New), siteOf(Site::Kind::Born, E, Path),
                    Handle);
  };
  if (E.Does == Verb::TryAcquire)
    Code.fork(2, [&](size_t Fails) { Give(!Fails); });
  else
    Give(E.Does == Verb::Acquire);
  if (InResult)
    ResultIsWritten = true;
  else
    write(E, Number::in(New));
  // The rest of the outcome speaks of the new value.
  if (Does.IsInferred && !InResult)
    Loaded[Path] = Number::in(New);
}

/// An integer that is never negative may be a truth value or an error code, so 0 and more tell
/// nothing unless the callee returns only one of them.
bool SummaryRunner::meansSuccess(Range Sign) const {
  auto IsIn = [](Range Wanted) {
    return [Wanted](const Outcome &One) { return Wanted.covers(One.Result); };
  };
  return (Sign.Lo > 0 && !success().contains(0)) ||
         llvm::any_of(Does.Outcomes, IsIn({Range::Min, -1})) ||
         llvm::all_of(Does.Outcomes, IsIn(Sign));
}

/// The pointer to the length in `fetch(&data, &length)`, or None.
CellId SummaryRunner::countAfter(const AccessPath &Filled) const {
  const unsigned Next = Filled.Index + 1;
  QualType Type = Filled == AccessPath::argument(Filled.Index).target() && Next < C.Arguments.size()
                      ? C.parameterType(Next)
                      : QualType();
  return !Type.isNull() && Type->isPointerType() && Type->getPointeeType()->isIntegerType()
             ? C.Arguments[Next].V.Num.holder()
             : None;
}

void SummaryRunner::receive(const Effect &E) {
  const AccessPath &Path = E.Operands.front();
  const Shape *Suspected = handle(E);
  Site At = Suspected ? siteOf(Site::Kind::Receive, E, Path) : Site{Site::Kind::Receive, C.Loc};
  At.Loc = C.Loc;
  At.Declaration = C.Callee;
  At.Use = usageOf(Path, /*IsReceipt=*/true);
  At.Habit = receiveByHabit(Path);
  At.IsFromMaker = Rules.Names.isNamedAsMaker(C.Callee);
  if (Path == AccessPath::result()) {
    if (ResultAt && Result.Num.Cell != None)
      Memory.receive(Result.Num.Cell, {}, At, Suspected);
    ResultIsWritten = true;
    return;
  }
  Location Into = Suspected ? slotAt(Path, /*Writes=*/true).At : Location();
  if (!Into)
    return;
  auto Receive = [&](bool HasSucceeded) {
    E.Grows ? Memory.grow(Into, At, Suspected, HasSucceeded)
            : Memory.receive(Code.number(), Into, At, Suspected, countAfter(Path));
  };
  if (!hasScalarResult())
    return Receive(C.Result->isVoidType());
  // Either 0 or more may stand for success, so the caller has to show it for each. Where nothing is
  // known of the results, success may also be 1 alone.
  SmallVector<Range, 3> Successes = {Range::only(0), {1, Range::Max}};
  if (!Does.IsInferred && success().contains(0))
    Successes = {Range::only(0), Range::only(1), {2, Range::Max}};
  At.Result = Result.Num.Cell;
  for (Range Sign : Successes)
    if (At.Success = Sign; Sign.overlaps(Results)) {
      // A habit speaks of the result 1, and not of the codes above it.
      At.Habit = Sign.Lo > 1 ? Signs() : At.Habit;
      Receive(meansSuccess(Sign));
    }
  if (At.Success = {Range::Min, -1}; E.Grows && At.Success.covers(Results))
    Receive(false);
}

void SummaryRunner::acquire(const Effect &E) {
  const AccessPath &Path = E.Operands.front();
  const Shape *Handle = handle(E);
  Ref Where = Handle || Path.From != Root::Argument || !Path.Steps.empty() ||
                      Path.Index >= C.Arguments.size()
                  ? Ref()
                  : Owners.outParameter(C.Arguments[Path.Index], /*Points=*/true);
  Where = Where ? Where : target(E);
  if (!Where)
    return acquireInSlot(E);
  Loc At = C.Model || Path.From != Root::Argument ? C.Loc : C.Arguments[Path.Index].Loc;
  Own.change(Where, At, [&](Place &P) {
    if (Path.From != Root::Result)
      Own.drop(P, Loss::Overwrite, At);
    auto Give = [&](bool Live) {
      Own.initialize(P,
                     !Live         ? InitialState::Empty
                     : P.IsPointee ? InitialState::Unknown
                                   : InitialState::Live,
                     At);
      if (P.IsPointee && Path.From == Root::Result && E.Does == Verb::TryAcquire)
        yield(Live ? Number::nonNull() : Number::constant(0));
      if (Handle && P.Number != None)
        Code.set(P.Number, Live ? Handle->Model->Valid : Handle->Model->Invalid);
    };
    if (E.Does == Verb::TryAcquire)
      Code.fork(2, [&](size_t Fails) { Give(!Fails); });
    else
      Give(E.Does == Verb::Acquire);
    Own.refilled(P);
  });
}

} // namespace rask
