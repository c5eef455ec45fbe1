#include "diagnose/Diagnose.h"
#include "diagnose/Abandoned.h"
#include "own/Expansion.h"
#include "own/Ownership.h"

#include "diagnose/Messages.h"

#include "clang/Basic/SourceManager.h"
#include "llvm/ADT/DenseSet.h"
#include "llvm/ADT/MapVector.h"

#include <set>

using namespace clang;

namespace rask {

using Kind = Site::Kind;

static std::string nameOf(const Decl *Unit) {
  std::string Name;
  llvm::raw_string_ostream OS(Name);
  cast<NamedDecl>(Unit)->getNameForDiagnostic(OS, Unit->getASTContext().getPrintingPolicy(), false);
  return Name;
}

Finding pastLimit(const Decl *Unit, const llvm::Twine &Why, Discipline Under, bool IsPartly) {
  Wording Words(Unit->getASTContext());
  Finding Made =
      Words.finding(FindingId::Incomplete, Unit->getLocation(),
                    (quoted(nameOf(Unit)) +
                     (IsPartly ? " is only partly checked: it " : " is not checked: it ") + Why)
                        .str(),
                    Unit);
  Words.addNote(Made, Note::Kind::Advice, {}, "split it, or mark it [[rask::unchecked]]");
  if (Under == Discipline::Gradual) {
    Made.Id = FindingId::Explain;
    Made.IsTrust = true;
  }
  return Made;
}

/// The failing checks, grouped by site: one operation checks each part of a value.
static llvm::MapVector<flow::SiteId, SmallVector<flow::Fault, 1>> faultsBySite(const Lowered &Code,
                                                                               flow::Solver &Flow) {
  llvm::MapVector<flow::SiteId, SmallVector<flow::Fault, 1>> Groups;
  for (flow::Fault Where : Flow.faults()) {
    flow::SiteId Id = Flow.at(Where).Site;
    const Site &At = Code.Sites[Id];
    // What stands in the way of a proof is no finding where none is attempted.
    bool IsAboutProof = At.Is == Kind::Copy || At.Is == Kind::Storage ||
                        At.Is == Kind::Incomplete || At.Is == Kind::NotRefilled;
    if (IsAboutProof && Code.Under == Discipline::Gradual)
      continue;
    if (At.Subject ? Ownership::isCheckedUnder(Code.Under, *At.Subject)
                   : Code.Under == Discipline::Full)
      Groups[At.Is == Kind::Leak && At.Whole != flow::None ? At.Whole : Id].push_back(Where);
  }
  return Groups;
}

static std::optional<Failure> confirm(const Lowered &Code, flow::Solver &Flow, flow::SiteId At,
                                      ArrayRef<flow::Fault> Faults) {
  for (; !Faults.empty(); Faults = Faults.drop_front()) {
    // The gradual discipline does not guess.
    std::optional<flow::Witness> Path =
        Flow.explain(Faults.front(), /*MustConfirm=*/Code.Under == Discipline::Gradual);
    if (!Path)
      continue;
    Failure Confirmed{&Code.Sites[At], {}, std::move(*Path)};
    for (flow::Fault Where : Faults)
      if (const flow::Instr &I = Flow.at(Where); I.Cell != flow::None)
        if (const Place *Culprit =
                Code.Owners[I.Cell] ? Code.Owners[I.Cell] : Code.Sites[I.Site].Subject)
          Confirmed.Culprits.push_back(Culprit);
    return Confirmed;
  }
  return std::nullopt;
}

/// Whether this is an exit that loses a variable which no code consumes at all, or whose memory
/// goes back with the process. It is enough to say so once.
static bool losesForgottenValue(const Site &Check) {
  return Check.Is == Kind::Leak && Check.How <= Loss::Goto &&
         (!Check.Subject->root().Released || Check.EndsProgram);
}

static void noteInstantiation(Finding &To, const Decl *Unit) {
  const auto *Function = dyn_cast<FunctionDecl>(Unit);
  if (Function && Function->isTemplateInstantiation() &&
      Function->getPointOfInstantiation().isValid())
    Wording(Unit->getASTContext())
        .addNote(To, Note::Kind::Advice, Function->getPointOfInstantiation(),
                 "in " + quoted(nameOf(Unit)) + ", instantiated here");
}

static void dump(const Lowered &Code, const Decl *Unit, llvm::raw_ostream &OS) {
  Wording Words(Unit->getASTContext());
  OS << nameOf(Unit) << ":\n";
  flow::dump(
      Code.IR,
      [&](flow::CellId Id) {
        const Place *Owner = Code.Owners[Id];
        return (Owner ? Words.name(*Owner) : "") + "%" + std::to_string(Id);
      },
      OS);
}

/// A habit may show that a struct is owed while a summary shows which of its fields is. The field
/// says more.
static void dropLeaksOfWholeStructs(std::vector<Finding> &Findings, const Lowered &Code) {
  llvm::StringSet<> Structs;
  for (const Finding &One : Findings)
    if (size_t Dot = One.Variable.find('.'); isLeak(One.Id) && Dot != std::string::npos)
      Structs.insert(One.Variable.substr(0, Dot));
  std::erase_if(Findings, [&](const Finding &One) {
    return isLeak(One.Id) && Code.AnyObject && One.Type == Code.AnyObject->Name &&
           Structs.contains(One.Variable);
  });
}

static Diagnosis solveAndDescribe(Lowered &Code, const Decl *Unit, const ASTContext &Context,
                                  const DiagnosisOptions &Options) {
  Diagnosis Result;
  if (Code.TooLarge) {
    Result.Findings.push_back(pastLimit(Unit, "is too large", Code.Under));
    return Result;
  }
  flow::prepare(Code.IR);
  if (Options.DumpIR)
    dump(Code, Unit, *Options.DumpIR);
  // Plain memory brings in every pointer and number of the function.
  if (Code.Under == Discipline::Gradual)
    flow::slice(Code.IR);
  flow::Solver Flow(Code.IR);
  if (!Flow.solve()) {
    Result.Findings.push_back(
        pastLimit(Unit, "has too many values and branches that interact", Code.Under));
    return Result;
  }

  Messages Text(Code, Unit, Context);
  AbandonedWork Work(Code, Flow);
  auto Groups = faultsBySite(Code, Flow).takeVector();
  // A value that is never consumed is one mistake, reported at the last exit that loses it.
  llvm::sort(Groups, [&](const auto &A, const auto &B) {
    bool First = losesForgottenValue(Code.Sites[A.first]),
         Second = losesForgottenValue(Code.Sites[B.first]);
    auto Lateness = [&](flow::SiteId Id) {
      const Site &Exit = Code.Sites[Id];
      return std::pair(Exit.EndsProgram ? Context.getSourceManager().getFileLoc(Exit.Loc)
                                        : SourceLocation(),
                       Id);
    };
    return First != Second ? Second
           : First         ? Lateness(A.first) > Lateness(B.first)
                           : A.first < B.first;
  });
  // What identifies each mistake that has been reported: a kind, and a place or a step of its path.
  std::set<std::pair<int, const void *>> Reported;
  // One step can lose a resource from any of the slots that may hold it, and has a site for each.
  std::set<std::pair<const Site *, SourceLocation>> Losses;
  std::set<std::pair<const NamedDecl *, const Place *>> OverwritingCallees;
  for (const auto &[At, Faults] : Groups) {
    const Site &Check = Code.Sites[At];
    if (Check.Is == Kind::Change)
      if (const Site *Exit = Work.exitAfter(Faults.front());
          Exit && Reported.insert({int(Kind::Abandon), Exit}).second)
        noteInstantiation(Result.Findings.emplace_back(Text.abandoned(Check, *Exit)), Unit);
    if (Check.Is == Kind::Change || Check.Is == Kind::Abandon)
      continue;
    if (Check.Is == Kind::Trust || Check.Is == Kind::Lend) {
      Result.Findings.push_back(Text.trust(Check));
      continue;
    }
    if (losesForgottenValue(Check) && Reported.contains({-1, Check.Subject}))
      continue;
    std::optional<Failure> Failed = confirm(Code, Flow, At, Faults);
    if (!Failed)
      continue;
    if (const Site *Born = Text.first(*Failed, Kind::Born);
        Born && Check.Is == Kind::Leak && Code.Under == Discipline::Gradual &&
        (Check.How == Loss::Overwrite || Check.Subject->Is->IsHandle) &&
        !Losses.insert({Born, Check.Loc}).second)
      continue;
    // A callee that overwrites the value makes that mistake once, however often it is called.
    if (Check.Is == Kind::Leak && Check.How == Loss::Overwrite && Check.Declaration &&
        (Check.InCallee.isValid() || !Check.InOtherUnit.empty()) &&
        !OverwritingCallees.insert({Check.Declaration, Check.Subject}).second)
      continue;
    std::pair<int, const void *> Mistake = {int(Check.Is), &Check};
    if (losesForgottenValue(Check))
      Mistake = {-1, Check.Subject};
    else if (const Site *Born = Text.first(*Failed, Kind::Born);
             Born && Check.Is == Kind::Leak && Check.How == Loss::Unwind)
      Mistake.second = Born;
    else if (const Site *Gone = Text.first(*Failed, Kind::Consumed); Gone && Check.Is != Kind::Leak)
      Mistake.second = Gone;
    if (!Reported.insert(Mistake).second)
      continue;
    if (Check.Is == Kind::NotRefilled)
      Result.ConsumedBorrows.push_back(
          Check.Subject->root().IsThis ? nullptr : Check.Subject->root().Declaration);
    noteInstantiation(Result.Findings.emplace_back(Text.describe(*Failed)), Unit);
  }
  if (Flow.hasLeftUnconfirmed())
    Result.Findings.push_back(
        pastLimit(Unit, "has paths that can be neither confirmed nor ruled out", Code.Under,
                  /*IsPartly=*/true));
  dropLeaksOfWholeStructs(Result.Findings, Code);
  if (Options.Explain)
    for (const GuardsAtBrace &Brace : Code.Braces)
      Result.Findings.push_back(Text.describe(Brace));
  return Result;
}

Diagnosis diagnose(Lowered &Code, const Decl *Unit, const ASTContext &Context,
                   const DiagnosisOptions &Options) {
  if (Code.Operations.empty() || Code.TooLarge)
    return solveAndDescribe(Code, Unit, Context, Options);
  Expansion Expanded(Code, Detail::None);
  return solveAndDescribe(Expanded.code(), Unit, Context, Options);
}

} // namespace rask
