#include "diagnose/Messages.h"

#include "types/Marks.h"
#include "types/Shapes.h"

#include "clang/AST/DeclCXX.h"
#include "clang/Basic/SourceManager.h"
#include "clang/Lex/Lexer.h"
#include "llvm/ADT/StringExtras.h"

using namespace clang;

namespace rask {

using Kind = Site::Kind;
constexpr Note::Kind Advice = Note::Kind::Advice;
/// Of a longer path, only the branches nearest to the fault are shown.
constexpr size_t MaxBranchNotes = 8;

const Site *Messages::first(const Failure &F, Kind Is) const {
  for (const flow::Witness::Step &Step : F.Path.Steps)
    if (Code.Sites[Step.What->Site].Is == Is)
      return &Code.Sites[Step.What->Site];
  return nullptr;
}

const Site *Messages::last(const Failure &F, Kind Is) const {
  for (const flow::Witness::Step &Step : llvm::reverse(F.Path.Steps))
    if (Code.Sites[Step.What->Site].Is == Is)
      return &Code.Sites[Step.What->Site];
  return nullptr;
}

Finding Messages::start(FindingId Id, SourceLocation At, std::string Message,
                        const Place *About) const {
  Finding Made = Words.finding(Id, At, std::move(Message), Unit);
  if (About) {
    Made.Variable = Words.name(*About);
    Made.Type = About->mostDerived().Is->Name;
  }
  return Made;
}

std::string Messages::tellStep(const Site &Step, const Place &About, bool WasMoved) const {
  switch (Step.Is) {
  case Kind::Born: {
    const Place &Born = *Step.Subject;
    std::string Name = Words.mention(Words.name(Born).empty() && !WasMoved ? About : Born);
    if (!Step.Text.empty())
      return Name + " " + Step.Text.str() + " here";
    if (Step.Loc != Born.Loc || Born.From == Place::Origin::Local || Born.isTemporary())
      return Name + (Name.starts_with('\'') ? " gets its value here" : " is made here");
    return Name +
           (Born.From == Place::Origin::Borrowed ? " is borrowed here" : " is owned from here");
  }
  case Kind::Moved:
    return Words.mention(*Step.Subject) + " is moved here";
  case Kind::Consumed:
    return Words.mention(*Step.Subject) + " is " + Step.Text.str() + " here";
  case Kind::Throw:
    if (Step.Text.empty())
      return "an exception is thrown here";
    return Step.Declaration ? quoted(Step.Declaration->getNameAsString()) + " throws here"
                            : "this call throws";
  case Kind::Branch: {
    if (!Step.Node)
      return Step.Text.str();
    std::string Condition = Words.text(Step.Node);
    if (const auto *Case = dyn_cast<CaseStmt>(Step.Node))
      return "control goes to " + quoted("case " + Words.text(Case->getLHS()));
    if (!Condition.empty() && !Step.Loc.isMacroID())
      return quoted(Condition) + " " + Step.Text.str();
    const SourceManager &Sources = Context.getSourceManager();
    StringRef Macro =
        Lexer::getSourceText(CharSourceRange::getTokenRange(Sources.getExpansionLoc(Step.Loc)),
                             Sources, Context.getLangOpts());
    return (Step.Loc.isMacroID() ? "an expression in " + quoted(Macro) : "this") + " " +
           Step.Text.str();
  }
  default:
    return "";
  }
}

/// Steps into the callee whose summary has caused a step or a fault.
void Messages::tellCallee(Finding &To, const Site &Step) const {
  clang::SourceLocation At =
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
                quoted(Step.Declaration->getNameAsString()) + " " + Does.str() + Again.str() +
                    " here");
}

void Messages::tellPath(Finding &To, const Failure &F, const Place &About) const {
  auto IsBranch = [&](const flow::Witness::Step &Step) {
    return Code.Sites[Step.What->Site].Is == Kind::Branch;
  };
  size_t Branches = llvm::count_if(F.Path.Steps, IsBranch);
  bool WasMoved = first(F, Kind::Moved) != nullptr;
  for (const flow::Witness::Step &Step : F.Path.Steps) {
    const Site &At = Code.Sites[Step.What->Site];
    if (IsBranch(Step) && Branches-- > MaxBranchNotes)
      continue;
    std::string Text = tellStep(At, About, WasMoved);
    if (Step.IterationsBefore > 0 &&
        (At.Is == Kind::Consumed || (At.Is == Kind::Born && At.Loc == F.Check->Loc)))
      Text += ", in an earlier iteration of the loop";
    // The finding itself stands at the last throw or at the consumption.
    bool IsFinding = (To.Id == FindingId::LeakOnThrow && &At == last(F, Kind::Throw)) ||
                     (To.Id == FindingId::ConsumeBorrowed && &At == first(F, Kind::Consumed));
    bool Repeats = !To.Notes.empty() && To.Notes.back().Message == Text && At.Text == GuardRuns;
    if (Text.empty() || IsFinding || Repeats)
      continue;
    Words.addNote(To, Note::Kind::Step, At.Loc, Text);
    tellCallee(To, At);
  }
  tellCallee(To, *F.Check);
  if (!F.Path.Confirmed)
    Words.addNote(To, Advice, {},
                  "too many conditions interact here to tell whether this path can run");
}

Finding Messages::misuse(const Failure &F) const {
  const Site *Gone = first(F, Kind::Consumed);
  // Where only a part was consumed, the part is what the user needs to hear about.
  const Place &Used = *F.Check->Subject;
  bool IsPart = Gone && &Gone->Subject->root() == &Used.root() && Gone->Subject->Parent &&
                F.Culprits.size() < Used.Is->Size && !Words.name(*Gone->Subject).empty();
  const Place &About = IsPart ? *Gone->Subject : Used;
  std::string Verb = Gone ? Gone->Text.str() : "consumed";
  Finding Made =
      F.Check->Is == Kind::Use
          ? start(FindingId::UseAfterConsume, F.Check->Loc,
                  Words.describe(About) + " is used after it was " + Verb, &About)
          : start(FindingId::DoubleConsume, F.Check->Loc,
                  Words.describe(About) + (Verb == "moved" ? " is consumed after it was moved"
                                                           : " is consumed a second time"),
                  &About);
  tellPath(Made, F, About);
  const Site *Branch = last(F, Kind::Branch);
  if (Branch && Branch->Text == GuardRuns && F.Check->Is == Kind::Reconsume)
    Words.addNote(Made, Advice, {},
                  "leave it to the guard, dismiss the guard, or write 'rask::ensure(value, body)', "
                  "which is skipped once the value is consumed");
  return Made;
}

Finding Messages::consumedBorrow(const Failure &F) const {
  const Site *Gone = first(F, Kind::Consumed);
  const Place &About = Gone ? *Gone->Subject : *F.Check->Subject, &Root = F.Check->Subject->root();
  Finding Made = start(FindingId::ConsumeBorrowed, Gone ? Gone->Loc : F.Check->Loc,
                       Words.describe(About) + " is consumed, but it is only borrowed", &About);
  tellPath(Made, F, About);
  const NamedDecl *Declaration = Root.Declaration;
  const auto *Method = dyn_cast<CXXMethodDecl>(Unit);
  bool IsCapture = Method && Method->getParent()->isLambda() &&
                   (Root.IsThis || (isa_and_nonnull<VarDecl>(Declaration) &&
                                    cast<VarDecl>(Declaration)->hasLocalStorage() &&
                                    Declaration->getDeclContext() != Method));
  std::string Change = "take it out of its owner first";
  if (IsCapture)
    Change = "capture it by move, call the lambda in place, or give it to 'rask::ensure' or a "
             "modelled guard";
  else if (Root.IsMoveSource ||
           (Root.IsThis && Root.Is->asClass() && hasOwnDestructor(Root.Is->asClass()) &&
            !isTypeMark(marksOf(Root.Is->asClass()))))
    Change = "leave it holding nothing, since the destructor still runs";
  else if (Root.IsThis && !isa<CXXConstructorDecl>(Unit))
    Change = "mark " + quoted(Declaration->getNameAsString()) + " [[rask::consumes]]";
  else if (isa_and_nonnull<ParmVarDecl>(Declaration) && !Root.Spelling)
    Change = "mark " + quoted(Declaration->getNameAsString()) + " [[rask::consumes]]" +
             (Root.Is->IsHandle ? "" : " or take it by value");
  if (isa_and_nonnull<FunctionDecl>(Declaration) && !Root.IsThis)
    Declaration = nullptr;
  if (F.Check->Loc.isValid() && F.Check->Loc != Root.Loc)
    Words.addNote(Made, Advice, F.Check->Loc, "it has not been refilled here");
  Words.addNote(Made, Advice,
                IsCapture     ? Unit->getLocation()
                : Declaration ? Declaration->getLocation()
                              : Root.Loc,
                Change + "; or assign it a new value before every exit");
  return Made;
}

Finding Messages::copy(const Site &At) const {
  Finding Made =
      start(FindingId::Copy, At.Loc, Words.describe(*At.Subject) + " is copied", At.Subject);
  const auto *Copied = cast_or_null<Expr>(At.Node);
  const Expr *Written = Copied ? Copied->IgnoreParenImpCasts() : nullptr;
  const SourceManager &Sources = Context.getSourceManager();
  const CXXRecordDecl *Class = definitionOf(At.Subject->Is->Type);
  bool CanMove = isa_and_nonnull<DeclRefExpr, MemberExpr, ArraySubscriptExpr>(Written) &&
                 !Written->getType().isConstQualified() && !Written->getBeginLoc().isMacroID() &&
                 !Written->getEndLoc().isMacroID() &&
                 At.Subject->root().From != Place::Origin::Borrowed &&
                 (!Class || Class->hasMoveConstructor());
  Words.addNote(Made, Advice, {},
                CanMove ? "move it with 'std::move', or borrow it by reference"
                        : "two copies would own one resource; move it or borrow it");
  if (CanMove)
    Made.Fixes = {
        FixItHint::CreateInsertion(Written->getBeginLoc(), "std::move("),
        FixItHint::CreateInsertion(
            Lexer::getLocForEndOfToken(Written->getEndLoc(), 0, Sources, Context.getLangOpts()),
            ")")};
  return Made;
}

Finding Messages::storage(const Site &At) const {
  std::string Type = quoted(At.Subject->Is->Name);
  if (!At.Text.empty()) {
    Finding Made =
        start(FindingId::Storage, At.Loc,
              "a value of linear type " + Type + " is left to a raw pointer by " + quoted(At.Text),
              At.Subject);
    Words.addNote(
        Made, Advice, {},
        "keep it in a local pointer, a 'std::unique_ptr' or a field marked [[rask::owner]]");
    return Made;
  }
  const auto *Member = dyn_cast_or_null<CXXMethodDecl>(At.Declaration);
  std::string Library = modelName(Member ? Member->getParent() : At.Declaration);
  Finding Made = start(FindingId::Storage, At.Loc,
                       Words.describe(*At.Subject) + " is handed to " + quoted(Library) +
                           ", which can drop it",
                       At.Subject);
  Words.addNote(Made, Advice, {},
                At.Subject->Is->IsCallback
                    ? "hand it to a parameter marked [[rask::calls_once]], or keep it in a field "
                      "of a 'rask::calls_once' alias"
                    : "keep it in a 'rask::Pool' or a linear class, or describe " +
                          quoted(Library) + " in a model");
  return Made;
}

Finding Messages::mismatch(const Failure &F) const {
  const Place &About = *F.Check->Subject;
  Finding Made =
      start(FindingId::Mismatch, F.Check->Loc,
            Words.describe(About) + " is released as a " + quoted(F.Check->Text), &About);
  tellPath(Made, F, About);
  if (!About.Is->Hint.empty())
    Words.addNote(Made, Advice, {}, About.Is->Hint.str());
  return Made;
}

Finding Messages::trust(const Site &At) const {
  std::string To =
      At.Declaration ? "to " + quoted(At.Declaration->getNameAsString()) : "from here on";
  Finding Made = start(FindingId::Explain, At.Loc,
                       Words.describe(*At.Subject) + " is trusted " + To, At.Subject);
  Made.IsTrust = true;
  return Made;
}

Finding Messages::describe(const Failure &F) const {
  const Site &At = *F.Check;
  switch (At.Is) {
  case Kind::Leak:
    return leak(F);
  case Kind::Use:
  case Kind::Reconsume:
    return misuse(F);
  case Kind::NotRefilled:
    return consumedBorrow(F);
  case Kind::Mismatch:
    return mismatch(F);
  case Kind::Copy:
    return copy(At);
  case Kind::Storage:
    return storage(At);
  case Kind::ReturnedUnderGuard: {
    Finding Made =
        start(FindingId::Ensure, At.Loc,
              "this guard uses " + Words.describe(*At.Subject) + " after it is returned by name",
              At.Subject);
    tellPath(Made, F, *At.Subject);
    Words.addNote(Made, Advice, {},
                  "with copy elision the guard would act on the returned object; dismiss it first");
    return Made;
  }
  case Kind::NotAcquired: {
    Finding Made = start(FindingId::Annotation, At.Loc,
                         Words.describe(*At.Subject) +
                             " is marked 'rask::acquires', but this path gives it no value",
                         At.Subject);
    tellPath(Made, F, *At.Subject);
    return Made;
  }
  case Kind::GuardThrows: {
    Finding Made = start(FindingId::Ensure, At.Loc,
                         "an exception can leave this guard, which ends the program", nullptr);
    Words.addNote(Made, Advice, {},
                  "catch it in the body, or return the failure and handle it with 'or_else'");
    return Made;
  }
  default: {
    std::string Of = At.Subject ? Words.describe(*At.Subject) + " is not checked past here: " : "";
    Finding Made = start(FindingId::Incomplete, At.Loc,
                         Of + "the checker cannot follow " + At.Text.str(), At.Subject);
    Words.addNote(Made, Advice, {},
                  "write it more directly, or mark the function [[rask::unchecked]]");
    return Made;
  }
  }
}

Finding Messages::describe(const GuardsAtBrace &Brace) const {
  Finding Made = start(FindingId::Explain, Brace.Brace, "ensures: ", nullptr);
  for (const GuardsAtBrace::Guard &Guard : Brace.Guards) {
    std::vector<std::string> Statements, Covered;
    if (const auto *Block = dyn_cast_or_null<CompoundStmt>(Guard.Body))
      for (const Stmt *S : Block->body()) {
        const auto *Return = dyn_cast<ReturnStmt>(S);
        Statements.push_back(
            Words.text(Return && Return->getRetValue() ? Return->getRetValue() : S));
      }
    else if (Guard.Body)
      Statements.push_back(Words.text(Guard.Body) + "()");
    std::string Body =
        Statements.size() == 1 ? Statements.front() : "{ " + llvm::join(Statements, "; ") + " }";
    Made.Message += (Made.Notes.empty() ? "" : ", ") + Body;

    for (const Place *P : Guard.Covers)
      if (std::string Name = Words.name(*P);
          !Name.empty() && !llvm::is_contained(Covered, quoted(Name)))
        Covered.push_back(quoted(Name));
    std::vector<std::string> Ways;
    if (Guard.Subject)
      Ways.push_back("consuming " + Words.mention(*Guard.Subject));
    if (Guard.CanBeDismissed)
      Ways.push_back("dismissing " + Words.mention(*Guard.Object));
    Words.addNote(Made, Advice, Guard.Loc,
                  quoted(Body) + " covers " +
                      (Covered.empty() ? "no linear value" : listed(Covered, "and")) +
                      (Ways.empty() ? " and cannot be cancelled"
                                    : " and is cancelled by " + listed(Ways, "or")));
  }
  return Made;
}

} // namespace rask
