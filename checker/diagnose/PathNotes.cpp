// The notes that tell the path to a fault.

#include "calls/Exceptions.h"
#include "diagnose/Messages.h"

#include "clang/AST/ExprCXX.h"
#include "clang/Basic/SourceManager.h"

using namespace clang;

namespace rask {

using Kind = Site::Kind;
/// Of a longer path, only the branches nearest to the fault are shown.
constexpr size_t MaxBranchNotes = 8;

static std::string nameOf(const NamedDecl *D) { return quoted(D->getNameAsString()); }

static bool happensInCallee(const Site &Step) {
  return Step.Declaration && (Step.InCallee.isValid() || !Step.InOtherUnit.empty());
}

/// Empty for a branch inside a library's macro, which means nothing to its user.
std::string Messages::tellBranch(const Site &Step) const {
  const SourceManager &Sources = Context.getSourceManager();
  if (Step.Text == CleanupRuns)
    return "the cleanup function " + nameOf(Step.Declaration) + " " + Step.Text.str();
  const auto *Case = dyn_cast_or_null<CaseStmt>(Step.Node);
  // A condition such as `errno == EINTR` begins in a macro, but the user has written it.
  bool IsWritten = Step.Node && !Case && !Words.text(Step.Node).empty();
  std::string Macro = IsWritten || Step.Text == GuardRuns ? "" : Words.macroAt(Step.Loc);
  if (!Macro.empty() && Sources.isInSystemMacro(Sources.getTopMacroCallerLoc(Step.Loc)))
    return "";

  std::string Text = Step.Text.str();
  if (std::string Written = Step.Node ? Words.spelling(Case ? Case->getLHS() : Step.Node) : "";
      Case)
    Text = "control goes to " + (Written.empty() ? "a case" : quoted("case " + Written));
  else if (Step.Node)
    Text = (Written.empty() ? "a condition" : quoted(Written)) + " " + Text;
  return Macro.empty() ? Text : "in " + quoted(Macro) + ", " + Text;
}

/// Empty if the argument that the callee has declined is not the value at fault.
std::string Messages::tellDeclined(const Site &Step, const Failure &F) const {
  const Expr *Given = cast<Expr>(Step.Node)->IgnoreParenCasts();
  if (const auto *Move = dyn_cast<CallExpr>(Given); Move && Move->isCallToStdMove())
    Given = Move->getArg(0);
  std::string Name = StringRef(Words.text(Given)).ltrim("&*").str();
  auto IsCalledSo = [&](const Place *P) {
    return P && StringRef(Words.name(*P)).ltrim('*') == Name;
  };
  if (F.Check->Is != Kind::Leak || !Step.Declaration || Name.empty() ||
      (!IsCalledSo(F.Check->Subject) &&
       llvm::none_of(F.Path.Steps, [&](const flow::Witness::Step &Other) {
         return IsCalledSo(Code.Sites[Other.What->Site].Subject);
       })))
    return "";
  std::string Does = Step.Text.str();
  if (flow::Range Result = Step.Success;
      Does == "returns" && Result == flow::Range::only(Result.Lo)) {
    QualType Type = Step.Declaration->getAsFunction()->getReturnType();
    Does += Type->isBooleanType()                     ? (Result.Lo ? " true" : " false")
            : Type->isPointerType() && Result.Lo == 0 ? " null"
                                                      : " " + std::to_string(Result.Lo);
  }
  return nameOf(Step.Declaration) + " " + Does + " here, and does not take " + quoted(Name);
}

std::string Messages::tellStep(const Site &Step, const Place &About, bool WasMoved) const {
  switch (Step.Is) {
  case Kind::Born: {
    const Place &Born = *Step.Subject;
    std::string Name = Words.mention(Words.name(Born).empty() && !WasMoved ? About : Born);
    if (!Step.Text.empty())
      return Name + " " + Step.Text.str() + " here";
    if (Step.Loc == Born.Loc && Born.From != Place::Origin::Local && !Born.isTemporary())
      return Name +
             (Born.From == Place::Origin::Borrowed ? " is borrowed here" : " is owned from here");
    if (const TypeModel *Model = Born.Is->Model; Model && !Model->Acquired.empty())
      return Name + " is " + Model->Acquired + " here";
    return Name + (Name.starts_with('\'') ? " gets its value here" : " is made here");
  }
  case Kind::Moved:
    return Words.mention(*Step.Subject) + " is moved here";
  case Kind::Consumed: {
    const Place &Gone = *Step.Subject;
    std::string Text =
        Words.mention(Gone) + " is " +
        (Step.Text == "consumed" && hasVerb(Gone) ? releasedVerb(Gone) : Step.Text.str());
    if (Step.Text == "handed over" && Step.Declaration)
      return Text + " to " + nameOf(Step.Declaration) + " here";
    return Text + (happensInCallee(Step) ? " by " + nameOf(Step.Declaration) : "") + " here";
  }
  case Kind::Precedent:
    return "other callers of " + nameOf(Step.Declaration) + " release the value after it, so " +
           Words.mention(About) + " is still owed";
  case Kind::Throw:
    if (Step.Text.empty())
      return "an exception is thrown here";
    return Step.Declaration ? nameOf(Step.Declaration) + " throws here"
                            : ("this " + Step.Text + " throws").str();
  case Kind::Branch:
    return tellBranch(Step);
  default:
    return "";
  }
}

/// Steps into the callee whose summary has caused a step or a fault.
void Messages::tellCallee(Finding &To, const Site &Step) const {
  SourceLocation At =
      Step.InOtherUnit.empty() ? Step.InCallee : Words.locate(Step.InOtherUnit, Step.Loc);
  if (At.isInvalid() || !Step.Declaration)
    return;
  StringRef Does = Step.Is == Kind::Born         ? "acquires it"
                   : Step.Is == Kind::Use        ? "uses it"
                   : Step.Is != Kind::Leak       ? "releases it"
                   : Step.How == Loss::Overwrite ? "overwrites it"
                                                 : "frees the object that holds it";
  StringRef Again = Step.Is == Kind::Reconsume ? " again" : "";
  Words.addNote(To, Note::Kind::Step, At,
                nameOf(Step.Declaration) + " " + Does.str() + Again.str() + " here");
}

/// Steps from a call that throws to where its exception starts.
void Messages::tellThrow(Finding &To, const Site &Throw) const {
  const auto *Callee = dyn_cast_or_null<FunctionDecl>(Throw.Declaration);
  if (!Callee)
    return;
  if (const auto *Origin = dyn_cast_or_null<Expr>(Throw.Node)) {
    const auto *Call = dyn_cast<CallExpr>(Origin);
    const auto *Construct = dyn_cast<CXXConstructExpr>(Origin);
    const FunctionDecl *Thrower = Call        ? Call->getDirectCallee()
                                  : Construct ? Construct->getConstructor()
                                              : nullptr;
    Words.addNote(To, Note::Kind::Step, Origin->getExprLoc(),
                  "during " + nameOf(Callee) + ", " +
                      (isa<CXXThrowExpr>(Origin) ? "an exception is thrown here"
                       : Thrower                 ? nameOf(Thrower) + " can throw here"
                       : isa<CXXNewExpr>(Origin) ? "'new' can throw here"
                                                 : "this can throw"));
  } else if (!Context.getSourceManager().isInSystemHeader(Callee->getLocation())) {
    Words.addNote(To, Note::Kind::Advice, Callee->getLocation(),
                  nameOf(Callee) + (isDeclaredThrowing(Callee, nullptr)
                                        ? " is declared 'noexcept(false)'"
                                        : " can throw"));
  }
}

void Messages::tellPath(Finding &To, const Failure &F, const Place &About) const {
  std::vector<const Site *> Steps;
  Steps.reserve(F.Path.Steps.size());
  for (const flow::Witness::Step &Step : F.Path.Steps)
    Steps.push_back(&Code.Sites[Step.What->Site]);
  // The cleanup function of another variable has nothing to do with this one.
  auto IsAside = [&](size_t Index) {
    auto ActsOnValue = [&](const Site *Later) {
      return Later->Is != Kind::Branch && Later->Declaration == Steps[Index]->Declaration;
    };
    const auto Rest = ArrayRef(Steps).drop_front(Index + 1);
    const auto *Next = llvm::find_if(Rest, [](const Site *Later) {
      return Later->Text == CleanupRuns || Later->Is != Kind::Branch;
    });
    return !ActsOnValue(Next == Rest.end() ? F.Check : *Next);
  };
  std::vector<std::string> Texts;
  size_t Branches = 0;
  bool WasMoved = first(F, Kind::Moved) != nullptr;
  for (auto [Index, At] : llvm::enumerate(Steps)) {
    Texts.push_back(At->Is == Kind::Declined                    ? tellDeclined(*At, F)
                    : At->Text == CleanupRuns && IsAside(Index) ? ""
                                                                : tellStep(*At, About, WasMoved));
    Branches += At->Is == Kind::Branch && !Texts.back().empty();
  }

  for (auto [Step, At, Text] : llvm::zip(F.Path.Steps, Steps, Texts)) {
    if (Text.empty() || (At->Is == Kind::Branch && Branches-- > MaxBranchNotes))
      continue;
    if (Step.IterationsBefore > 0 &&
        (At->Is == Kind::Consumed || (At->Is == Kind::Born && At->Loc == F.Check->Loc)))
      Text += ", in an earlier iteration of the loop";
    // The finding itself stands at the last throw or at the consumption.
    bool IsFinding = (To.Id == FindingId::LeakOnThrow && At == last(F, Kind::Throw)) ||
                     (To.Id == FindingId::ConsumeBorrowed && At == first(F, Kind::Consumed));
    bool Repeats = !To.Notes.empty() && To.Notes.back().Message == Text &&
                   (At->Text == GuardRuns || At->Is == Kind::Declined || At->Is == Kind::Precedent);
    if (IsFinding || Repeats)
      continue;
    Words.addNote(To, Note::Kind::Step, At->Loc, Text);
    if (At->Is != Kind::Precedent)
      tellCallee(To, *At);
  }
  tellCallee(To, *F.Check);
  if (!F.Path.Confirmed)
    Words.addNote(To, Note::Kind::Advice, {},
                  "too many conditions interact here to tell whether this path can run");
}

} // namespace rask
