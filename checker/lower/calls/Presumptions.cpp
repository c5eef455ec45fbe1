// What the gradual discipline takes for granted about a call, beyond what its summary says. The
// table in docs/inference.md lists these for users.

#include "calls/Conventions.h"
#include "lower/calls/SummaryRunner.h"
#include "lower/values/Expressions.h"
#include "lower/values/Spelling.h"

using namespace clang;

namespace rask {

/// Whether a global decides if the result is new or someone else's, as a mode of output may. The
/// caller is likely to run in one mode only.
static bool isNewByMode(const Summary &Does, const Outcome &One) {
  auto Writes = [](const Outcome &Way, bool OnlyNew) {
    return llvm::any_of(Way.Effects, [&](const Effect &E) {
      return (E.acquires() || (!OnlyNew && E.Does == Effect::Verb::Copy)) &&
             E.Operands.front() == AccessPath::result();
    });
  };
  auto IsRival = [&](const Outcome &Other) {
    auto Excludes = [&](const Precondition &Need) {
      return Need.Of.From == AccessPath::Root::Global &&
             llvm::any_of(Other.Needs, [&](const Precondition &Its) {
               return Its.Of == Need.Of && Its.Bits == Need.Bits && !Its.In.overlaps(Need.In);
             });
    };
    return Other.Way == Outcome::Exit::Returns && Other.Result.overlaps({1, Range::Max}) &&
           !Writes(Other, /*OnlyNew=*/false) && llvm::any_of(One.Needs, Excludes);
  };
  return Writes(One, /*OnlyNew=*/true) && llvm::any_of(Does.Outcomes, IsRival);
}

/// Whether a model's function acquires only for some arguments, as `fcntl` does, and nothing says
/// that the call passes those. The same for a body that acquires only in some mode.
bool SummaryRunner::isGuess(const Outcome &One) {
  auto IsOpen = [&](const Precondition &Need) {
    if (Need.Of.From != Root::Argument || !Need.Of.Steps.empty() ||
        Need.Of.Index >= C.Arguments.size())
      return false;
    const Operand &Given = C.Arguments[Need.Of.Index];
    const Expr *Written = Given.Source ? Given.Source->IgnoreParenCasts() : nullptr;
    const auto *Unary = dyn_cast_or_null<UnaryOperator>(Written);
    bool IsAddress = Written && (Written->getType()->isArrayType() ||
                                 (Unary && Unary->getOpcode() == UO_AddrOf));
    // A pointer that must not be null seldom is.
    return !Given.V.Num.isConstant() && !IsAddress && Need.In != !Range::only(0);
  };
  auto NeverAcquires = [&](const Outcome &Other) {
    return llvm::none_of(Does.Outcomes, [&](const Outcome &Like) {
      return Like.Needs == Other.Needs &&
             llvm::any_of(Like.Effects, std::mem_fn(&Effect::acquires));
    });
  };
  if (Does.IsInferred)
    return C.Result->isPointerType() && isNewByMode(Does, One);
  return llvm::any_of(One.Needs, IsOpen) && llvm::any_of(Does.Outcomes, NeverAcquires);
}

/// `list_append(list, item);` keeps the item unless it fails, and a caller that does not look at
/// the result takes it to succeed. So does one that ignores the failure of a function which frees
/// an object. Gives the arguments that only another result would have taken.
SmallVector<AccessPath, 1> SummaryRunner::keptByOtherResults(const Outcome &One) {
  const bool Fails = !One.Result.overlaps({success().Lo, Range::Max});
  auto FreesObject = [&](const Effect &E) {
    const Shape *Family = E.Does == Verb::Consume ? handle(E) : nullptr;
    QualType Type = E.MayRelease ? C.parameterType(E.Operands.front().Index) : QualType();
    return Family ? Family->Model->IsMemory
                  : !Type.isNull() && Type->isPointerType() &&
                        Type->getPointeeType()->isRecordType() &&
                        !isInLibrary(Type->getPointeeType()->getAsRecordDecl());
  };
  SmallVector<AccessPath, 1> Kept;
  for (const Outcome &Other : Does.Outcomes)
    for (const Effect &E : Other.Effects)
      if (Other.Way == Outcome::Exit::Returns && !Other.Result.overlaps(One.Result) &&
          ((E.Does == Effect::Verb::Trust && !E.MayRelease) || E.Does == Effect::Verb::Lend ||
           (Fails && Other.Result.overlaps(success()) && FreesObject(E)) ||
           (E.Does == Effect::Verb::Copy && E.Operands.front().From != AccessPath::Root::Result)) &&
          E.Operands.back() == AccessPath::argument(E.Operands.back().Index) &&
          !llvm::is_contained(Kept, E.Operands.back()))
        Kept.push_back(E.Operands.back());
  return Kept;
}

/// The object in `value = convert(value)`, which a callee that is out of sight may have released.
std::optional<unsigned> SummaryRunner::replacedArgument() const {
  const BinaryOperator *Assign = Exprs.Assignment;
  if (Does.IsInferred || C.Model || !Assign || Assign->getRHS()->IgnoreParenCasts() != C.Source ||
      !writableObjectOf(C.Result) || !Rules.Names.handle())
    return std::nullopt;
  for (auto [Index, Given] : llvm::enumerate(C.Arguments))
    if (Given.Source && writableObjectOf(C.parameterType(Index)) &&
        areSpeltAlike(Given.Source, Assign->getLHS(), Context))
      return Index;
  return std::nullopt;
}

/// A callee that allocates once, as in `if (!size) { size = 64; buffer = malloc(size); }`, knows
/// better than its summary whether the slot is still empty.
void SummaryRunner::trustWhatIsGuarded(const Outcome &One) {
  auto IsGuardOf = [&](const Precondition &Need, const AccessPath &Slot) {
    return Need.Of != Slot && Need.Of.From == Slot.From && Need.Of.Index == Slot.Index &&
           Need.Of.Steps.size() == Slot.Steps.size() &&
           llvm::any_of(One.Effects, [&](const Effect &E) {
             return E.Does == Verb::Set && E.Operands.front() == Need.Of &&
                    E.Number.overlaps(Need.In) && !Need.In.covers(E.Number);
           });
  };
  for (const Effect &E : Does.IsInferred ? ArrayRef(One.Effects) : ArrayRef<Effect>()) {
    if (!E.acquires() || E.Handle.empty())
      continue;
    const AccessPath &Slot = E.Operands.front();
    auto Releases = [&](const Effect &Other) {
      return Other.Does == Verb::Consume && Other.Operands.front() == Slot;
    };
    if (llvm::none_of(One.Effects, Releases) &&
        llvm::any_of(One.Needs, [&](const Precondition &Need) { return IsGuardOf(Need, Slot); }))
      trust({Verb::Trust, {Slot}});
  }
}

void SummaryRunner::trustWhatIsPresumed(const Outcome &One) {
  if (std::optional<unsigned> Index = Memory.enabled() ? replacedArgument() : std::nullopt)
    trust({.Does = Verb::Trust, .Operands = {AccessPath::argument(*Index)}, .MayRelease = true});
  if (Does.IsInferred && C.Source && Exprs.isDiscarded(C.Source))
    for (const AccessPath &Path : keptByOtherResults(One))
      if (!placeAt(Path))
        trust({Verb::Trust, {Path}});
  if (isGuess(One))
    for (const Effect &E : One.Effects)
      if (E.acquires())
        trust({Verb::Trust, E.Operands, E.Handle});
}

/// A body that takes a string or a struct as `const`, and is not seen to store it, does not hand it
/// to unknown code for keeps. A `const void *` is the key or the item of many a table.
bool SummaryRunner::isOnlyShown(const AccessPath &Path) const {
  const QualType Type = Path == AccessPath::argument(Path.Index) && Does.IsInferred
                            ? C.parameterType(Path.Index)
                            : QualType();
  return pointsToConst(Type) && !Type->isVoidPointerType() && !C.Result->isPointerType() &&
         !isa_and_nonnull<CXXMethodDecl>(C.Callee);
}

/// A library may keep a string that it has made itself. A summary cannot say that of one type of
/// handle alone, and every block that a caller passes would be trusted for it.
bool SummaryRunner::lendsOnlyLibraryText(const Effect &Loan, const AccessPath &Path) const {
  const QualType Type = C.parameterType(Path.Index);
  return Options.For == LoweringOptions::Purpose::Summary && !Loan.Handle.empty() &&
         !Type.isNull() && isWritableText(Type);
}

/// `at_failure(free, block)` keeps the block in order to release it, so that is no mere loan.
bool SummaryRunner::isGivenReleaser() {
  auto Releases = [](const Summary &Its) {
    bool Any = false;
    Its.forEachEffect([&](const Effect &E) {
      Any |= (E.Does == Verb::Consume || E.MayRelease) && E.Operands.front().From == Root::Argument;
    });
    return Any;
  };
  return llvm::any_of(C.Arguments, [&](const Operand &Given) {
    const auto *Callback = Given.Source
                               ? dyn_cast_or_null<FunctionDecl>(
                                     Given.Source->IgnoreParenCasts()->getReferencedDeclOfCallee())
                               : nullptr;
    if (!Callback || Callback->getNumParams() != 1)
      return false;
    const FunctionModel *Model = Rules.Models.of(Callback);
    const Summary *Its = Model ? &Model->Does : Others.summaryOf(Unit, Callback, Options.Under);
    return Its ? Releases(*Its) : Rules.Names.releases(Callback);
  });
}

} // namespace rask
