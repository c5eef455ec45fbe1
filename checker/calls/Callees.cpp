#include "calls/Callees.h"

#include "calls/Defaults.h"
#include "calls/Scanning.h"
#include "types/Signature.h"

#include "clang/AST/Attr.h"
#include "llvm/ADT/Sequence.h"

using namespace clang;

namespace rask {

using Root = AccessPath::Root;
using Verb = Effect::Verb;

bool fitsHandle(QualType Type) {
  if (Type.isNull() || !Type->isScalarType())
    return false;
  const auto *Builtin = Type->getAs<BuiltinType>();
  return Builtin ? llvm::is_contained({BuiltinType::Int, BuiltinType::Long}, Builtin->getKind())
                 : Type->isPointerType() && !Type->isFunctionPointerType();
}

namespace {

class Describer {
public:
  Describer(const CallSite &Site, Discipline Under, Contract &Rules)
      : Site(Site), Under(Under), Rules(Rules) {}

  Summary run();

private:
  /// The object is operand -1.
  static constexpr int Object = -1;

  const Passed *operand(int Index) const {
    return Index == Object ? (Site.Object ? &*Site.Object : nullptr) : &Site.Arguments[Index];
  }
  std::optional<Role> &roleOf(int Index) {
    return Index == Object ? Does.Object : Does.Arguments[Index];
  }
  static AccessPath pathOf(int Index) {
    return Index == Object ? AccessPath() : AccessPath::argument(Index);
  }
  bool mentions(const Summary &In, int Index,
                llvm::function_ref<bool(const Effect &)> Counts) const;

  void followModel();
  void followBody();
  void followSignature();
  /// Returns whether the callee makes its result.
  bool followConvention();
  bool fillsError() const;
  void tieErrorToResult();
  void putResultFirst();
  void addMarks();
  void runInPlace();
  bool bodySees(int Index) const;
  bool returnsOwner() const {
    return Site.Callee && !Site.Model && Site.Result->isPointerType() &&
           Rules.Types.of(Site.Result->getPointeeType()) && marksOf(Site.Callee).has(Mark::Owner);
  }

  const CallSite &Site;
  Discipline Under;
  Contract &Rules;
  Summary Does;
};

} // namespace

bool Describer::mentions(const Summary &In, int Index,
                         llvm::function_ref<bool(const Effect &)> Counts) const {
  bool Found = false;
  auto Names = [&](const AccessPath &Path) {
    return Index == Object ? Path.From == Root::This
                           : (Path.From == Root::Argument && int(Path.Index) == Index) ||
                                 (Path.From == Root::Arguments && int(Path.Index) <= Index);
  };
  In.forEachPath(
      [&](const Effect &E, const AccessPath &Path) { Found |= Names(Path) && Counts(E); });
  return Found;
}

void Describer::followModel() {
  const Summary &Model = Site.Model->Does;
  Does.Effects = Model.Effects;
  Does.Outcomes = Model.Outcomes;
  Does.IsInferred = Model.IsInferred;
  Does.ListsExceptions = Model.ListsExceptions;
  std::vector<Effect> Others;
  for (int I = Object; I < int(Site.Arguments.size()); ++I) {
    const Passed *Given = operand(I);
    if (!Given)
      continue;
    // An effect on a handle says nothing of a class that the operand points to.
    if (mentions(Model, I, [&](const Effect &E) {
          return E.Handle.empty() ||
                 (Given->Value && (Given->Value->IsHandle || Given->Value->IsArray) &&
                  Rules.Models.models().handle(E.Handle)->IsOwed);
        }))
      roleOf(I).reset();
    if (Under == Discipline::Gradual && I != Object &&
        !mentions(Model, I, [](const Effect &) { return true; }))
      Defaults(Site, Rules, Others).describeArgument(I);
  }
  Does.Effects.insert(Does.Effects.begin(), Others.begin(), Others.end());
}

/// Whether the callee's body was lowered with this operand's linear value in view.
bool Describer::bodySees(int Index) const {
  const Shape *Value = operand(Index)->Value;
  QualType Type = operand(Index)->Parameter;
  if (Index == Object)
    return true;
  if (Type.isNull() || Type->isRValueReferenceType())
    return false;
  return !Value ||
         Rules.Types.of(Value->IsHandle && !Type->isReferenceType() && Rules.Types.of(Type)
                            ? Type
                            : Type->getPointeeType());
}

static bool hasFallback(const Shape &Of) {
  return Of.HasFallback || llvm::any_of(Of.Parts, [](const Shape::Part &Part) {
           return Part.IsBase && Part.Inner && hasFallback(*Part.Inner);
         });
}

void Describer::followBody() {
  Does.Effects = Site.Inferred->Effects;
  Does.Outcomes = Site.Inferred->Outcomes;
  Does.ListsExceptions = Site.Inferred->ListsExceptions;
  Does.IsInferred = true;
  // The members of a transaction lend it to helpers all the time, and it is still the caller's to
  // commit.
  if (Site.Object && Site.Object->Value && hasFallback(*Site.Object->Value))
    Does.updateEffects([](Effect &E) {
      if ((E.Does == Verb::Trust || E.Does == Verb::Lend || E.Does == Verb::Expose) &&
          E.Operands.front() == AccessPath())
        E.Does = Verb::Ignore;
    });
  Defaults Guess(Site, Rules, Does.Effects);
  for (unsigned I = 0; I < Site.Arguments.size(); ++I) {
    const Passed &Given = Site.Arguments[I];
    if (Given.Parameter.isNull())
      Guess.describeArgument(I);
    else if (!bodySees(I))
      Guess.describeValue(I);
    // A pointer to what has been released is not good for anything.
    else if (!Given.Value && Given.Parameter->isPointerType() &&
             !Given.Parameter->isVoidPointerType() &&
             !mentions(Does, I, [](const Effect &E) { return E.Does == Verb::Consume; }))
      Does.Effects.push_back({Verb::Use, {AccessPath::argument(I)}});
  }
  // What an extra argument receives is tied to the result, which an outcome gives first.
  auto IsReceipt = [](const Effect &E) { return E.Does == Verb::Receive; };
  for (Outcome &One : Does.Outcomes)
    llvm::copy_if(Does.Effects, std::back_inserter(One.Effects), IsReceipt);
  llvm::erase_if(Does.Effects, IsReceipt);
}

bool Describer::followConvention() {
  const TypeModel *Handle = Rules.Names.handle();
  if (!Handle || !Site.Callee || Site.Arguments.size() < Site.Callee->getNumParams())
    return false;
  if (Rules.Names.releases(Site.Callee)) {
    Does.Effects = {{Verb::Consume, {AccessPath::argument(0)}, Handle->Name}};
    // The library knows the fields of its own struct, and may release them too.
    if (!Site.Arguments.front().Parameter->isVoidPointerType())
      Does.Effects.insert(Does.Effects.begin(), {Verb::Expose, {AccessPath::argument(0).target()}});
    return false;
  }
  std::optional<AccessPath> Into = Rules.Names.madeBy(Site.Callee);
  if (!Into)
    return false;
  if (Into == AccessPath::result())
    Does.Outcomes.front().Effects = {
        {Rules.Names.allocates(Site.Callee) ? Verb::Acquire : Verb::TryAcquire,
         {*Into},
         Handle->Name}};
  else
    Does.Outcomes = {
        {.Result = flow::Range::only(0), .Effects = {{Verb::Acquire, {*Into}, Handle->Name}}},
        {.Result = !flow::Range::only(0)}};
  return Into == AccessPath::result();
}

/// A loan, and a receipt through a parameter, are tied to the result. So they have to come after
/// that is known.
void Describer::putResultFirst() {
  auto IsTied = [](const Effect &E) {
    return E.Does == Verb::Lend ||
           (E.Does == Verb::Receive && E.Operands.front() != AccessPath::result());
  };
  for (Outcome &One : Does.Outcomes) {
    if (One.Result != flow::Range())
      One.Effects.push_back({Verb::Yield, {}, "", std::exchange(One.Result, {})});
    llvm::copy_if(Does.Effects, std::back_inserter(One.Effects), IsTied);
  }
  llvm::erase_if(Does.Effects, IsTied);
}

/// Whether a library is handed `&error`, to put an object there when it fails.
bool Describer::fillsError() const {
  if (!Site.Callee || Site.Arguments.size() != Site.Callee->getNumParams() ||
      !Rules.Names.makesError(Site.Callee))
    return false;
  const Expr *Given = Site.Arguments.back().Source;
  const auto *Address =
      dyn_cast_or_null<UnaryOperator>(Given ? Given->IgnoreParenCasts() : nullptr);
  return Address && Address->getOpcode() == UO_AddrOf;
}

/// A null or false result need not be a failure, so it does not always come with an error.
void Describer::tieErrorToResult() {
  const AccessPath Error = AccessPath::argument(Site.Arguments.size() - 1).target();
  Outcome &Failure = Does.Outcomes.front();
  Failure.Effects = {{Verb::Trust, {Error}},
                     {Verb::TryAcquire, {Error}, Rules.Names.handle()->Name}};
  if (Site.Result->isVoidType())
    return;
  Failure.Result = flow::Range::only(0);
  Does.Outcomes.push_back({.Result = {1, Site.Result->isPointerType() ? flow::Range::Max : 1}});
}

void Describer::followSignature() {
  Defaults Guess(Site, Rules, Does.Effects);
  if (Under == Discipline::Gradual) {
    if (Site.Object)
      Guess.describeObject();
    const bool FillsError = fillsError();
    for (unsigned I = 0; I < Site.Arguments.size() - FillsError; ++I)
      Guess.describeArgument(I);
    Guess.describeSideEffects();
    Does.Outcomes.front().Result = Guess.results();
    if (FillsError)
      tieErrorToResult();
    else if (std::vector<Outcome> Scanned = outcomesOfScan(Site, Rules); !Scanned.empty())
      Does.Outcomes = std::move(Scanned);
  }
  bool MakesResult = Under == Discipline::Gradual && followConvention();
  if (MakesResult || Does.Outcomes.size() > 1)
    putResultFirst();
  Does.Effects.push_back({Verb::MayThrow});
  if (Under == Discipline::Gradual && !returnsOwner() && !MakesResult)
    Guess.describeResult();
  // The number that stands for an object is 0 while it is `ok()`.
  if (isOkMember(Site.Callee) && Site.Object && Site.Object->As == Role::Read)
    Does.Outcomes = {
        {Outcome::Exit::Returns, flow::Range::only(1), {}, {{AccessPath(), flow::Range::only(0)}}},
        {Outcome::Exit::Returns,
         flow::Range::only(0),
         {},
         {{AccessPath(), !flow::Range::only(0)}}}};
}

/// Adds what the marks say happens once the call has returned.
void Describer::addMarks() {
  std::vector<Effect> Always, OnSuccess;
  for (int I = Object; I < int(Site.Arguments.size()); ++I) {
    std::optional<Role> As = operand(I) ? roleOf(I) : std::nullopt;
    if (As == Role::Acquire || As == Role::TryAcquire)
      (As == Role::Acquire ? Always : OnSuccess).push_back({Verb::Acquire, {pathOf(I)}});
    else if (As == Role::TryConsume)
      OnSuccess.push_back({Verb::Consume, {pathOf(I)}});
    else if (As == Role::Test && operand(I)->Value)
      Always.push_back({Verb::Test, {pathOf(I)}});
  }
  if (returnsOwner())
    Always.push_back({Verb::Acquire, {AccessPath::result()}});
  std::vector<Outcome> Split;
  for (Outcome &One : Does.Outcomes) {
    if (One.Way == Outcome::Exit::Returns)
      llvm::append_range(One.Effects, Always);
    if (One.Way == Outcome::Exit::Returns && !OnSuccess.empty()) {
      Outcome &Success = Split.emplace_back(One);

      llvm::append_range(Success.Effects, OnSuccess);
      if (std::optional<flow::Range> Results = successOf(Site.Callee)) {
        Success.Result = *Results;
        One.Result = !*Results;
      } else {
        Success.Succeeds = true;
        One.Succeeds = false;
      }
    }
    Split.push_back(std::move(One));
  }
  Does.Outcomes = std::move(Split);
}

/// A lambda that is called once and does not escape has run by the time that the call returns.
void Describer::runInPlace() {
  for (auto [Index, Given] : llvm::enumerate(Site.Arguments))
    if (Given.Source && isa<LambdaExpr>(Given.Source->IgnoreImplicit()->IgnoreParenImpCasts()) &&
        Site.Callee && !Site.Model && Index < Site.Callee->getNumParams() &&
        Site.Callee->getParamDecl(Index)->hasAttr<NoEscapeAttr>() &&
        marksOfParameter(Site.Callee, Index).has(Mark::CallsOnce)) {
      Does.Arguments[Index].reset();
      Does.Effects.insert(Does.Effects.begin(), {Verb::Call, {AccessPath::argument(Index)}});
    }
}

Summary Describer::run() {
  if (Site.Object)
    Does.Object = Site.Object->As;
  for (const Passed &Given : Site.Arguments)
    Does.Arguments.push_back(Given.As);
  // The constructor and `reset` of such a pointer hand the object to its deleter.
  if (const auto *Member = dyn_cast_or_null<CXXMethodDecl>(Site.Callee);
      Member && !Site.Arguments.empty() && Site.Arguments.front().Value &&
      Member->getNumParams() > 0 && Member->getParamDecl(0)->getType()->isPointerType() &&
      Rules.Models.hasConsumingDeleter(Member->getParent()))
    Does.Arguments.front() = Role::Consume;
  // A mark that depends on the result speaks for the whole call.
  bool IsMarked = llvm::any_of(llvm::seq<int>(Object, Site.Arguments.size()), [&](int I) {
    return operand(I) && operand(I)->As > Role::Consume && operand(I)->As != Role::Ignore;
  });
  if (Site.Model)
    followModel();
  else if (Site.Inferred && Under == Discipline::Gradual && !IsMarked && !returnsOwner() &&
           !isOkMember(Site.Callee) && !Site.IsInlined)
    followBody();
  else if (!Site.IsInlined)
    followSignature();
  bool IsDeclaredNoReturn =
      Site.Callee ? Site.Callee->isNoReturn() : Site.Type && Site.Type->getNoReturnAttr();
  // Code marks a failed assertion that only logs in this way.
  IsDeclaredNoReturn |=
      Under == Discipline::Gradual && Site.Callee && Site.Callee->hasAttr<AnalyzerNoReturnAttr>();
  if (IsDeclaredNoReturn ||
      (!Site.Model && !Site.IsInlined && Site.Inferred && Site.Inferred->neverReturns()))
    llvm::erase_if(Does.Outcomes,
                   [](const Outcome &One) { return One.Way == Outcome::Exit::Returns; });
  runInPlace();
  addMarks();
  return std::move(Does);
}

Summary summaryOfCall(CallSite Site, Discipline Under, Contract &Rules) {
  if (Site.Callee && !Site.Model && !Site.IsInlined && Under == Discipline::Gradual)
    Site.Model = Rules.Attributes.of(Site.Callee);
  return Describer(Site, Under, Rules).run();
}

bool takesCallback(const FunctionDecl *Callee, const FunctionModel *Model, unsigned Index) {
  if (!Callee || Index >= Callee->getNumParams())
    return false;
  bool Takes = marksOfParameter(Callee, Index).has(Mark::CallsOnce);
  if (Model)
    Model->Does.forEachEffect([&](const Effect &E) {
      Takes |= (E.Does == Verb::Consume || E.Does == Verb::Call) && E.Handle.empty() &&
               E.Operands.front() == AccessPath::argument(Index);
    });
  return Takes;
}

} // namespace rask
