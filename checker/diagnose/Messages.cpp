#include "diagnose/Messages.h"

#include "types/Marks.h"
#include "types/Shapes.h"
#include "types/Signature.h"

#include "clang/AST/DeclCXX.h"
#include "clang/Basic/SourceManager.h"
#include "clang/Lex/Lexer.h"
#include "llvm/ADT/StringExtras.h"

using namespace clang;

namespace rask {

using Kind = Site::Kind;
constexpr Note::Kind Advice = Note::Kind::Advice;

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

std::string Messages::subject(const Failure &F, const Place &About) const {
  const Site *Born = first(F, Kind::Born);
  if (hasVerb(About) && Words.name(About).empty() && Born &&
      isa_and_nonnull<FunctionDecl>(Born->Declaration))
    return "the result of " + quoted(Born->Declaration->getNameAsString());
  return Words.describe(About);
}

Finding Messages::misuse(const Failure &F) const {
  const Site *Gone = first(F, Kind::Consumed);
  // Where only a part was consumed, the part is what the user needs to hear about.
  const Place &Used = *F.Check->Subject;
  bool IsPart = Gone && &Gone->Subject->root() == &Used.root() && Gone->Subject->Parent &&
                F.Culprits.size() < Used.Is->Size && !Words.name(*Gone->Subject).empty();
  const Place &About = IsPart ? *Gone->Subject : Used;
  std::string Done = hasVerb(About) ? releasedVerb(About) : "consumed";
  std::string Earlier = Gone && Gone->Text != "consumed" ? Gone->Text.str() : Done;
  if (Gone && Gone->Text == "handed over" && Gone->Declaration)
    Earlier += " to " + quoted(Gone->Declaration->getNameAsString());
  bool IsUse = F.Check->Is == Kind::Use;
  std::string Fault = IsUse || Earlier != Done
                          ? (IsUse ? "used" : Done) + " after it was " + Earlier
                      : hasVerb(About) ? Done + " twice"
                                       : "consumed a second time";
  Finding Made = start(IsUse ? FindingId::UseAfterConsume : FindingId::DoubleConsume, F.Check->Loc,
                       subject(F, About) + " is " + Fault, &About);
  tellPath(Made, F, About);
  const Site *Branch = last(F, Kind::Branch);
  if (Branch && Branch->Text == GuardRuns && !IsUse)
    Words.addNote(Made, Advice, {},
                  hasMember(About.mostDerived().Is->asClass(), Role::Test)
                      ? "leave it to the guard, or write " +
                            quoted("rask::ensure(" + Words.name(About) + ", body)") +
                            ", which is skipped once the value is consumed"
                      : "leave it to the guard, or name the guard and dismiss it first");
  if (Branch && Branch->Text == CleanupRuns && Branch->Declaration == F.Check->Declaration &&
      !IsUse)
    Words.addNote(Made, Advice, {},
                  "leave it to " + quoted(Branch->Declaration->getNameAsString()));
  return Made;
}

static bool isConsumedOnSuccess(const Place &Root) {
  const auto *Parameter = dyn_cast_or_null<ParmVarDecl>(Root.Declaration);
  const auto *Function = Parameter ? dyn_cast<FunctionDecl>(Parameter->getDeclContext()) : nullptr;
  if (Root.From != Place::Origin::Parameter || (!Function && !Root.IsThis))
    return false;
  return (Function ? marksOfParameter(Function, Parameter->getFunctionScopeIndex())
                   : marksOf(Root.Declaration))
      .has(Mark::TryConsumes);
}

Finding Messages::failsAfterConsuming(const Failure &F, const Place &About,
                                      SourceLocation At) const {
  Finding Made =
      start(FindingId::ConsumeBorrowed, At,
            Words.describe(About) + " is consumed, but the function then reports failure", &About);
  tellPath(Made, F, About);
  Words.addNote(Made, Note::Kind::Step, F.Check->Loc,
                "under 'rask::try_consumes', failing here tells callers that they still own it");
  Words.addNote(Made, Advice, F.Check->Loc,
                "report success here, or consume it only once nothing can fail");
  return Made;
}

Finding Messages::consumedBorrow(const Failure &F) const {
  const Site *Gone = first(F, Kind::Consumed);
  const Place &About = Gone ? *Gone->Subject : *F.Check->Subject, &Root = F.Check->Subject->root();
  SourceLocation At = Gone ? Gone->Loc : F.Check->Loc;
  if (isConsumedOnSuccess(Root))
    return failsAfterConsuming(F, About, At);
  Finding Made = start(FindingId::ConsumeBorrowed, At,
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
  const Site *Born = first(F, Kind::Born);
  std::string Fault = " is released as a " + quoted(F.Check->Text);
  if (hasVerb(About))
    Fault = Born && Born->Declaration && F.Check->Declaration
                ? " is " + releasedVerb(About) + " with " +
                      quoted(F.Check->Declaration->getNameAsString()) + ", but it came from " +
                      quoted(Born->Declaration->getNameAsString())
                : " is a " + quoted(About.Is->Name) + ", but it" + Fault;
  Finding Made = start(FindingId::Mismatch, F.Check->Loc, subject(F, About) + Fault, &About);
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
