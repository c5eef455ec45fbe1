#include "own/Slots.h"
#include "types/Shape.h"

#include "clang/AST/Expr.h"
#include "llvm/ADT/StringExtras.h"

namespace rask {

void Slots::emit(MemoryOp Op) {
  assert(enabled() && "the full discipline does not follow plain memory");
  Code.emit({flow::Op::Pending, None, None, None, 0, 0, Range::only(Out.Operations.size())});
  Out.Operations.push_back(std::move(Op));
}

Location Slots::create(Node Root) {
  if (!enabled())
    return {};
  Out.Nodes.push_back(std::move(Root));
  return {NodeId(Out.Nodes.size() - 1)};
}

Location Slots::global(llvm::StringRef Name) {
  if (!enabled())
    return {};
  auto [It, IsNew] = Globals.try_emplace(Name, Out.Nodes.size());
  if (IsNew)
    create({Node::Origin::Outside,
            Name.substr(Name.rfind(':') + 1).split('@').first.str(),
            {},
            None,
            AccessPath{AccessPath::Root::Global, 0, Name.str()}});
  return {It->second};
}

Location Slots::deref(Number Pointer) const { return {None, enabled() ? Pointer.holder() : None}; }

Location Slots::field(const Location &Whole, llvm::StringRef Step) {
  return Whole ? Whole.field(Out.Steps.insert(Step).first->getKey()) : Whole;
}

Location Slots::element(const Location &Array, int64_t Index, bool IsRow) {
  return Index == 0  ? Array
         : Index < 0 ? Array.field(Location::Anywhere)
                     : field(Array, llvm::itostr(Index) + (IsRow ? "_" : ""));
}

Node &Slots::nodeOf(const Location &Root) {
  assert(Root.isRoot() && "only roots exist before PointsTo has run");
  return Out.Nodes[Root.Root];
}

Number Slots::load(const Location &From, Number Known, Range Domain, bool FitsHandle) {
  if (!From)
    return Known;
  if (From.isRoot() && nodeOf(From).Value != None)
    return Number::in(nodeOf(From).Value);
  Number Loaded = Number::in(Code.number(Domain));
  Loaded.SameAs = Known.name();
  emit({Kind::Load, Loaded.Cell, From, None, nullptr, {}, Known.name(), FitsHandle});
  return Loaded;
}

void Slots::store(const Location &To, Number Value, const Site &Overwrite) {
  // A cast that changes the number leaves nothing that could be followed.
  if (!To || Value.CastFrom != None)
    escape(Value, Overwrite.Loc);
  if (To)
    emit({Kind::Store, Value.Cell, To, Code.site(Overwrite), nullptr, Value.Known});
}

Number Slots::addressOf(const Location &Object) {
  if (!Object)
    return Number::nonNull();
  CellId Address = Code.number({0, Range::Max});
  emit({Kind::AddressOf, Address, Object});
  return Number::in(Address);
}

void Slots::record(Kind Does, const Location &At, const Site &Where) {
  assert((Does == Kind::End || Does == Kind::Expose || Does == Kind::Reveal) &&
         "not an operation on storage");
  if (At)
    emit({Does, None, At, Code.site(Where)});
}

void Slots::record(Kind Does, Number Value, const Site &Where, const Shape *Family) {
  assert(Does >= Kind::Acquire && Does <= Kind::Lend && "not an operation on a resource");
  if (!enabled())
    return;
  if (Value.holder() != None)
    emit({Does, Value.holder(), {}, Code.site(Where), Family});
  if (Does == Kind::Acquire)
    fillVacancy(Value, Where.Loc, Family);
  else if (Does == Kind::Release && Value.isConstant() && Family && Family->Model &&
           !Family->Model->Invalid.overlaps(Value.Known))
    addVacancy(Family);
}

/// A program has three standard descriptors.
constexpr unsigned MaxVacancies = 3;

void Slots::addVacancy(const Shape *Family) {
  auto [Count, IsNew] = Vacancies.try_emplace(Family);
  if (IsNew)
    Count->second = Code.selector();
  for (unsigned N = MaxVacancies; N > 0; --N)
    Code.map(Count->second, flow::bit(N - 1), flow::bit(N));
}

void Slots::vacateStandardNumbers(const Shape *Family) {
  for (unsigned N = 0; N < MaxVacancies; ++N)
    addVacancy(Family);
}

void Slots::fillVacancy(Number Acquired, Loc At, const Shape *Family) {
  auto Count = Vacancies.find(Family);
  if (Count == Vacancies.end())
    return;
  Code.either([&] { Code.assume(Count->second, flow::bit(0)); },
              [&] {
                Code.assume(Count->second, ~flow::bit(0));
                for (unsigned N = 0; N < MaxVacancies; ++N)
                  Code.map(Count->second, flow::bit(N + 1), flow::bit(N));
                escape(Acquired, At);
              });
}

void Slots::receive(CellId Value, const Location &Into, const Site &Where, const Shape *Suspected,
                    CellId Count) {
  if (enabled())
    emit({Kind::Receive, Value, Into, Code.site(Where), nullptr, {}, Count, true, Suspected});
}

void Slots::grow(const Location &Buffer, const Site &Where, const Shape *Block, bool HasSucceeded) {
  emit({.Does = Kind::Receive,
        .Cell = Code.number(),
        .At = Buffer,
        .Site = Code.site(Where),
        .Suspected = Block,
        .Grows = true,
        .HasSucceeded = HasSucceeded});
}

void Slots::fill(const Location &Slot, const Site &Where, const Shape *Family) {
  emit({Kind::Receive, Code.number(), Slot, Code.site(Where), Family});
}

void Slots::affectAll(Effect::Verb Does, Loc At, const Shape *Family) {
  using Verb = Effect::Verb;
  Kind Op = Does == Verb::TrustAll     ? Kind::TrustAll
            : Does == Verb::RunLibrary ? Kind::RunLibrary
            : Does == Verb::RunQuery   ? Kind::RunQuery
                                       : Kind::RunUnseen;
  if (enabled())
    emit({Op, None, {}, Code.site({Site::Kind::Trust, At}), Family});
}

void Slots::use(Number Value, Loc At, const clang::Expr *Spelling) {
  record(Kind::Use, Value, {Site::Kind::Use, At, nullptr, "", Spelling});
}

void Slots::dereference(const Location &Object) {
  if (Object.Pointer != None)
    emit({Kind::Dereference, Object.Pointer});
}

void Slots::escape(Number Value, Loc At) { record(Kind::Escape, Value, {Site::Kind::Trust, At}); }

void Slots::noteSame(Number Value, Number Other, Loc At) {
  if (enabled() && Value.holder() != None)
    emit({Kind::Same,
          Value.holder(),
          {},
          Code.site({Site::Kind::Trust, At}),
          nullptr,
          {},
          Other.holder()});
}

void Slots::assumeDifferent(Number Left, Number Right) {
  if (enabled() && Left.Cell != None && Right.Cell != None)
    emit({Kind::Differ, Left.Cell, {}, None, nullptr, {}, Right.Cell});
}

void Slots::expose(const Location &Object, Loc At) {
  record(Kind::Expose, Object, {Site::Kind::Trust, At});
}

bool Slots::releasesSince(size_t Position) const {
  return llvm::any_of(llvm::drop_begin(Out.Operations, Position),
                      [](const MemoryOp &Op) { return Op.Does == Kind::Release; });
}

void Slots::reread(size_t From, size_t To) {
  for (size_t I = From; I < To; ++I)
    if (Out.Operations[I].Does == Kind::Load)
      emit({Kind::Reread, None, Out.Operations[I].At});
}

} // namespace rask
