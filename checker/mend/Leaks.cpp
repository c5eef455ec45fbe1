#include "mend/Leaks.h"

#include "diagnose/Wording.h"
#include "mend/Edits.h"
#include "mend/Trial.h"

#include "clang/AST/StmtCXX.h"
#include "llvm/ADT/StringExtras.h"

#include <set>

using namespace clang;

namespace rask {
namespace {

using Kind = Site::Kind;
using Plan = std::vector<Release>;

/// An edit with more releases than this is no quick fix.
constexpr size_t MaxReleases = 24;
/// The solver's steps for all the trials on one function, which keeps an editor responsive.
constexpr size_t MaxWork = 40'000'000;
/// What a trial costs for each block before it is solved, in the same steps.
constexpr size_t WorkPerBlock = 100;

class Planner {
public:
  Planner(const Lowered &Code, const FunctionDecl *Function, Contract &Rules)
      : Code(Code), Source(Function), Writer(Source, Code, Rules), Words(Rules.Context),
        Original(Source, Code, {}) {
    for (const Trial::Fault &One : Original.faults())
      Known.insert(keyOf(One));
  }

  void mend(Finding &Found);

private:
  /// What a fault is known by from one trial to the next.
  using Key = std::tuple<Kind, SourceLocation, Loss, std::string>;

  Key keyOf(const Trial::Fault &One) const {
    return {One.Check->Is, One.Check->Loc, One.Check->How, Words.name(*One.Culprit)};
  }
  bool isAbout(const Trial::Fault &One, const Finding &Found) const;
  const Trial::Fault *firstTarget(const Trial &In) const;
  /// Null unless the releases are sound and add no fault.
  std::unique_ptr<Trial> attempt(const Plan &Added);
  std::vector<Release> spotsOn(ArrayRef<const Site *> Path, const Site &Check,
                               const Plan &Added) const;
  std::vector<Release> handlersFor(const Site &Throw, const Plan &Added) const;
  std::optional<Release> guardSpot(const Trial::Fault &Lost) const;
  bool isHiddenAfter(const Release &One) const;
  /// Adds to the plan the first of the releases at `Spots` that passes its trial.
  std::unique_ptr<Trial> extend(Plan &Added, ArrayRef<Release> Spots, const Place &Lost,
                                ArrayRef<const Site *> Path);
  Plan plan();

  const Lowered &Code;
  Body Source;
  ReleaseWriter Writer;
  Wording Words;
  Trial Original;
  std::set<Key> Known;
  /// The faults that make up the present finding.
  std::set<Key> Targets;
  size_t Work = 0;
  /// The trials that plans have come from, which hold the shapes and places that those name.
  std::vector<std::unique_ptr<Trial>> Passed;
};

} // namespace

bool Planner::isAbout(const Trial::Fault &One, const Finding &Found) const {
  if (One.Check->Is != Kind::Leak || One.Check->How == Loss::Discard ||
      One.Check->How > Loss::Destroy ||
      (One.Check->How == Loss::Unwind) != (Found.Id == FindingId::LeakOnThrow))
    return false;
  // A callee that overwrites or destroys a value may use it first, which its summary need not say.
  if (One.Check->How >= Loss::Overwrite &&
      (One.Check->InCallee.isValid() || !One.Check->InOtherUnit.empty()))
    return false;
  bool IsNamed = One.Array && Words.name(*One.Array) == Found.Variable;
  for (const Place *P = One.Culprit; P; P = P->Parent)
    IsNamed |= Words.name(*P) == Found.Variable;
  return IsNamed &&
         (One.Check->How == Loss::Unwind || Source.Sources.getFileLoc(One.Check->Loc) == Found.Loc);
}

const Trial::Fault *Planner::firstTarget(const Trial &In) const {
  const auto *Found = llvm::find_if(
      In.faults(), [&](const Trial::Fault &One) { return Targets.contains(keyOf(One)); });
  return Found == In.faults().end() ? nullptr : Found;
}

std::unique_ptr<Trial> Planner::attempt(const Plan &Added) {
  Work += WorkPerBlock * Code.IR.Blocks.size();
  if (Work > MaxWork)
    return nullptr;
  auto Tried = std::make_unique<Trial>(Source, Code, Added);
  Work += Tried->work();
  if (!Tried->isSound() || !llvm::all_of(Tried->faults(), [&](const Trial::Fault &One) {
        return Known.contains(keyOf(One));
      }))
    return nullptr;
  return Tried;
}

static bool isJump(const Stmt *S) {
  if (const auto *E = dyn_cast<Expr>(S))
    return isa<CXXThrowExpr>(E->IgnoreImplicit());
  return isa<ReturnStmt, GotoStmt, BreakStmt, ContinueStmt>(S);
}

/// A handler around the statement that throws, or a longer one in place of the last.
std::vector<Release> Planner::handlersFor(const Site &Throw, const Plan &Added) const {
  const Stmt *Innermost = nullptr;
  containsAny(Source.Function->getBody(), [&](const Stmt *S) {
    if (Source.isEditable(S) && Source.covers(S, S, Throw.Loc))
      Innermost = S;
    return false;
  });
  std::vector<Release> Spots;
  for (const Release &Earlier : Added)
    for (const Stmt *S = Innermost; S && Earlier.Where == Spot::Handler; S = Source.parentOf(S))
      if (Source.parentOf(S) == Source.parentOf(Earlier.At) &&
          isa<CompoundStmt>(Source.parentOf(S)))
        Spots.push_back({Spot::Handler,
                         Source.beginOf(S) < Source.beginOf(Earlier.At) ? S : Earlier.At,
                         Source.beginOf(S) < Source.beginOf(Earlier.Last) ? Earlier.Last : S});
  if (Innermost)
    Spots.push_back({Spot::Handler, Innermost, Innermost});
  // A block of its own would end a variable's scope early, and cannot be jumped into.
  llvm::erase_if(Spots, [&](const Release &One) {
    for (const Stmt *S = One.At;; S = Source.neighbourOf(S, 1)) {
      if (isa<DeclStmt>(S) || containsAny(S, llvm::IsaPred<LabelStmt, SwitchCase, CXXTryStmt>))
        return true;
      if (S == One.Last)
        return false;
    }
  });
  return Spots;
}

/// The spots on a path that leaks, the last first: where it leaks, and each point just before it
/// joins another path.
std::vector<Release> Planner::spotsOn(ArrayRef<const Site *> Path, const Site &Check,
                                      const Plan &Added) const {
  std::vector<Release> Spots;
  bool IsLast = true;
  for (const Site *Step : llvm::reverse(Path)) {
    const Stmt *S = Step->Node;
    if (Step->Is == Kind::Throw && Check.How == Loss::Unwind && IsLast && !Step->Text.empty())
      return handlersFor(*Step, Added);
    if (Step->Is == Kind::Branch && S)
      if (const auto *If = dyn_cast_or_null<IfStmt>(Source.parentOf(S));
          If && isElseOf(*Step, If) && !If->getElse() && If->getBeginLoc().isFileID() &&
          Source.isEditable(If) &&
          (isa<CompoundStmt>(If->getThen()) || !containsAny(If->getThen(), llvm::IsaPred<IfStmt>)))
        Spots.push_back({Spot::Else, If});
    // The body of a guard or a lambda that runs on the way is no place for it.
    if ((Step->Is != Kind::Before && Step->Is != Kind::After) || !S ||
        (Check.Loc.isValid() && S != Source.Function->getBody() && !Source.parentOf(S)))
      continue;
    if (isJump(S) && S->getBeginLoc().isMacroID())
      break;
    const auto *Return = dyn_cast<ReturnStmt>(S);
    bool KeepsResult = Return && Return->getRetValue() && !isInert(Return->getRetValue());
    bool IsSpot = Step->Is == Kind::Before
                      ? (isJump(S) || (IsLast && Check.How >= Loss::Overwrite)) && !KeepsResult
                      : KeepsResult || (!Return && Source.endsStretch(S));
    if (IsSpot && Source.isEditable(S))
      Spots.push_back({Step->Is == Kind::Before ? Spot::Before : Spot::After, S});
    IsLast &= Source.functionOf(S) != Source.Function;
  }
  return Spots;
}

/// One guard does for a variable that nothing releases, if the unit has guards.
std::optional<Release> Planner::guardSpot(const Trial::Fault &Lost) const {
  const Place &Root = Lost.Culprit->root();
  const Stmt *All = Source.Function->getBody();
  if (Root.Released || !Source.isMacro("RASK_ENSURE") || !isa<CompoundStmt>(All) ||
      (Targets.size() < 2 && Lost.Check->How != Loss::Unwind) ||
      containsAny(All, llvm::IsaPred<LabelStmt>))
    return std::nullopt;
  auto IsRoot = [&](const Decl *D) { return D->getLocation() == Root.Loc; };
  const Stmt *Declaration = llvm::any_of(Source.Function->parameters(), IsRoot) ? All : nullptr;
  containsAny(All, [&](const Stmt *S) {
    if (const auto *Group = dyn_cast<DeclStmt>(S); Group && llvm::any_of(Group->decls(), IsRoot))
      if (const Stmt *Block = Source.parentOf(S);
          isa<CompoundStmt>(Block) && !isa_and_nonnull<SwitchStmt>(Source.parentOf(Block)) &&
          Source.isEditable(S))
        Declaration = S;
    return false;
  });
  return Declaration ? std::optional<Release>({Spot::Guard, Declaration}) : std::nullopt;
}

/// Whether code under an `#if` names the value later on. Another build may release it there.
bool Planner::isHiddenAfter(const Release &One) const {
  if (isa<ReturnStmt>(One.At))
    return false;
  int Depth = 0;
  StringRef Name = StringRef(One.Name).ltrim('*');
  for (StringRef Line : llvm::split(Source.rest(Source.beginOf(One.At)), '\n')) {
    StringRef Directive = Line.ltrim().starts_with('#') ? Line.ltrim("# \t") : "";
    Depth = std::max(0, Depth + Directive.starts_with("if") - Directive.starts_with("endif"));
    if (Depth > 0 && Line.contains(Name))
      return true;
  }
  return false;
}

std::unique_ptr<Trial> Planner::extend(Plan &Added, ArrayRef<Release> Spots, const Place &Lost,
                                       ArrayRef<const Site *> Path) {
  const auto *Born = llvm::find_if(Path, [](const Site *Step) { return Step->Is == Kind::Born; });
  for (const Release &Blank : Spots)
    for (Release &One :
         Writer.releasesOf(Lost, Born == Path.end() ? nullptr : (*Born)->Declaration, Blank)) {
      auto IsSame = [&](const Release &Other) {
        return std::tie(Other.Where, Other.At, Other.Last, Other.Name) ==
               std::tie(One.Where, One.At, One.Last, One.Name);
      };
      if (llvm::any_of(Added, IsSame) || isHiddenAfter(One))
        continue;
      Plan Longer = Added;
      llvm::erase_if(Longer, [&](const Release &Other) {
        return One.Where == Spot::Handler && Other.Where == Spot::Handler &&
               Other.Name == One.Name && Source.covers(One.At, One.Last, Other.At->getBeginLoc());
      });
      Longer.push_back(One);
      for (bool IsTested : {false, true}) {
        Longer.back().IsTested = IsTested;
        if (std::unique_ptr<Trial> Tried =
                IsTested && One.Test.empty() ? nullptr : attempt(Longer)) {
          Added = std::move(Longer);
          return Tried;
        }
      }
    }
  return nullptr;
}

/// Each round stops one run that still leaks. Empty if some run cannot be stopped.
Plan Planner::plan() {
  Plan Added;
  Trial *Latest = &Original;
  for (size_t Round = 0; const Trial::Fault *Lost = firstTarget(*Latest); ++Round) {
    std::vector<const Site *> Path = Latest->pathTo(*Lost);
    std::vector<Release> Spots = spotsOn(Path, *Lost->Check, Added);
    if (std::optional<Release> Guard = guardSpot(*Lost))
      Spots.insert(Spots.begin(), *Guard);
    std::unique_ptr<Trial> Next =
        Round < MaxReleases ? extend(Added, Spots, *Lost->Culprit, Path) : nullptr;
    if (!Next)
      return {};
    Latest = Passed.emplace_back(std::move(Next)).get();
  }
  // A later release may have made an earlier one needless.
  for (size_t Index = Added.size(); Added.size() > 1 && Index-- > 0;) {
    Plan Shorter = Added;
    Shorter.erase(Shorter.begin() + Index);
    if (std::unique_ptr<Trial> Tried = attempt(Shorter); Tried && !firstTarget(*Tried))
      Added = std::move(Shorter);
  }
  return Added;
}

void Planner::mend(Finding &Found) {
  Targets.clear();
  Passed.clear();
  // A value that nothing consumes has one finding for all its exits.
  for (const Trial::Fault &One : Original.faults())
    if (isAbout(One, Found))
      for (const Trial::Fault &Other : Original.faults())
        if (&Other == &One || (One.Check->How <= Loss::Goto && Other.Check->How <= Loss::Goto &&
                               Other.Check->Is == Kind::Leak && Other.Culprit == One.Culprit &&
                               !(One.Array ? One.Array : One.Culprit)->root().Released))
          Targets.insert(keyOf(Other));
  Plan Added = Found.Variable.empty() ? Plan() : plan();
  if (Added.empty())
    return;
  const Release &Widest = *llvm::max_element(
      Added, [](const Release &A, const Release &B) { return A.Calls.size() < B.Calls.size(); });
  if (llvm::any_of(Added, [&](const Release &One) {
        return One.Calls.size() > 1 && One.Calls.size() != Widest.Calls.size();
      }))
    return;
  for (auto [Choice, Call] : llvm::enumerate(Widest.Calls)) {
    std::vector<FixItHint> Hints = writeReleases(Source, Added, Choice);
    if (Hints.empty())
      continue;
    if (Widest.Calls.size() == 1) {
      Found.Fixes = std::move(Hints);
      Found.FixTitle = "add " + quoted(Call);
    } else {
      Words.addNote(Found, Note::Kind::Advice, {}, "add " + quoted(Call));
      Found.Notes.back().Fixes = std::move(Hints);
    }
  }
}

void mendLeaks(MutableArrayRef<Finding> Findings, const Lowered &Code, const Decl *Unit,
               Contract &Rules) {
  // The text of a template serves other instantiations too.
  const auto *Function = dyn_cast<FunctionDecl>(Unit);
  if (!Function || Code.TooLarge || Function->isTemplateInstantiation() ||
      !isa_and_nonnull<CompoundStmt, CXXTryStmt>(Function->getBody()) ||
      Function->getBody()->getBeginLoc().isMacroID())
    return;
  Planner Mender(Code, Function, Rules);
  for (Finding &Found : Findings)
    if (isLeak(Found.Id))
      Mender.mend(Found);
}

} // namespace rask
