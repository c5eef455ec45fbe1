#include "diagnose/Diagnose.h"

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

Finding pastLimit(const Decl *Unit, const llvm::Twine &Why) {
  Wording Words(Unit->getASTContext());
  Finding Made = Words.finding(FindingId::Incomplete, Unit->getLocation(),
                               (quoted(nameOf(Unit)) + " is not checked: it " + Why).str(), Unit);
  Words.addNote(Made, Note::Kind::Advice, {}, "split it, or mark it [[rask::unchecked]]");
  return Made;
}

/// The failing checks, grouped by site: one operation checks each part of a value.
static llvm::MapVector<flow::SiteId, SmallVector<flow::Fault, 1>> faultsBySite(const Lowered &Code,
                                                                               flow::Solver &Flow) {
  std::vector<flow::Fault> Faults = Flow.faults();
  auto Reclaims = [&](const flow::Instr &I) { return Code.Sites[I.Site].Is == Kind::Reclaim; };
  llvm::SmallDenseSet<flow::CellId> Reclaimed;
  for (flow::Fault Where : Faults)
    if (Reclaims(Flow.at(Where)))
      Reclaimed.insert(Flow.at(Where).Cell);

  llvm::MapVector<flow::SiteId, SmallVector<flow::Fault, 1>> Groups;
  for (flow::Fault Where : Faults)
    if (const flow::Instr &I = Flow.at(Where);
        !Reclaims(I) && (I.From != flow::own::Lent || Reclaimed.contains(I.Cell)))
      Groups[I.Site].push_back(Where);
  return Groups;
}

static std::optional<Failure> confirm(const Lowered &Code, flow::Solver &Flow, flow::SiteId At,
                                      ArrayRef<flow::Fault> Faults) {
  for (; !Faults.empty(); Faults = Faults.drop_front()) {
    std::optional<flow::Witness> Path = Flow.explain(Faults.front());
    if (!Path)
      continue;
    Failure Confirmed{&Code.Sites[At], {}, std::move(*Path)};
    for (flow::Fault Where : Faults)
      if (flow::CellId Cell = Flow.at(Where).Cell; Cell != flow::None && Code.Owners[Cell])
        Confirmed.Culprits.push_back(Code.Owners[Cell]);
    return Confirmed;
  }
  return std::nullopt;
}

/// Whether this is an exit that loses a variable which no code consumes at all.
static bool losesForgottenValue(const Site &Check) {
  return Check.Is == Kind::Leak && Check.How <= Loss::Goto && !Check.Subject->root().Released;
}

static void noteInstantiation(Finding &To, const Decl *Unit) {
  const auto *Function = dyn_cast<FunctionDecl>(Unit);
  if (Function && Function->isTemplateInstantiation() &&
      Function->getPointOfInstantiation().isValid())
    Wording(Unit->getASTContext())
        .addNote(To, Note::Kind::Advice, Function->getPointOfInstantiation(),
                 "in " + quoted(nameOf(Unit)) + ", instantiated here");
}

Diagnosis diagnose(Lowered &Code, const Decl *Unit, const ASTContext &Context, bool Explain) {
  Diagnosis Result;
  flow::Solver Flow(Code.IR);
  if (!Flow.solve()) {
    Result.Findings.push_back(pastLimit(Unit, "has too many values and branches that interact"));
    return Result;
  }

  Messages Text(Code, Unit, Context);
  auto Groups = faultsBySite(Code, Flow).takeVector();
  // A value that is never consumed is one mistake, reported at the last exit that loses it.
  llvm::sort(Groups, [&](const auto &A, const auto &B) {
    bool First = losesForgottenValue(Code.Sites[A.first]),
         Second = losesForgottenValue(Code.Sites[B.first]);
    return First != Second ? Second : First ? A.first > B.first : A.first < B.first;
  });
  // What identifies each mistake that has been reported: a kind, and a place or a step of its path.
  std::set<std::pair<int, const void *>> Reported;
  for (const auto &[At, Faults] : Groups) {
    const Site &Check = Code.Sites[At];
    if (losesForgottenValue(Check) && Reported.contains({-1, Check.Subject}))
      continue;
    std::optional<Failure> Failed = confirm(Code, Flow, At, Faults);
    if (!Failed)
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
  if (Explain)
    for (const GuardsAtBrace &Brace : Code.Braces)
      Result.Findings.push_back(Text.describe(Brace));
  return Result;
}

void dump(const Lowered &Code, const Decl *Unit, llvm::raw_ostream &OS) {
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

} // namespace rask
