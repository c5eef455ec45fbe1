// What a leak says was lost, and how to mend it.

#include "calls/Exceptions.h"
#include "diagnose/Messages.h"
#include "types/Marks.h"

#include "clang/AST/DeclCXX.h"
#include "clang/Basic/SourceManager.h"

using namespace clang;

namespace rask {

using Kind = Site::Kind;
constexpr Note::Kind Advice = Note::Kind::Advice;

/// The most exact name for what a leak loses: a lone field, but a wrapper rather than its contents.
static const Place &lostPlace(const Failure &F) {
  const Place *Whole = F.Check->Subject, *Lost = &F.Culprits.front()->mostDerived();
  if (llvm::any_of(F.Culprits, [&](const Place *P) { return &P->mostDerived() != Lost; }) &&
      !Whole->IsThis && !isa_and_nonnull<DecompositionDecl>(Whole->Declaration))
    return *Whole;
  if (Whole->isTemporary() || Whole->IsException)
    return *Whole;
  while (Lost != &Whole->mostDerived() && Lost->Parent && !Lost->Declaration &&
         (Lost->Parent->Is->Is == Shape::Kind::Choice ||
          (Lost->Parent->Is->asClass() && Lost->Parent->Is->asClass()->isLambda())))
    Lost = &Lost->Parent->mostDerived();
  return *Lost;
}

static bool needsDischarge(const Place &Lost) { return Lost.IsThis && Lost.Is->NeedsDischarge; }

std::string Messages::leakMessage(const Failure &F, const Place &Lost) const {
  std::string What = subject(F, Lost), Done = releasedVerb(Lost);
  if (needsDischarge(Lost))
    return "this path consumes " + What + " without calling 'discharge()'";
  switch (F.Check->How) {
  case Loss::ScopeEnd:
    return What + " goes out of scope without being " + Done;
  case Loss::Return:
    return What + " is not " + Done + " before this return";
  case Loss::Break:
    return What + " is not " + Done + " before this 'break'";
  case Loss::Continue:
    return What + " is not " + Done + " before this 'continue'";
  case Loss::Goto:
    return What + " is not " + Done + " before this 'goto'";
  case Loss::Unwind: {
    const Site *Throw = last(F, Kind::Throw);
    bool IsNamed = Throw && Throw->Declaration && Throw->Declaration->getIdentifier();
    return What + (hasVerb(Lost) ? " is not " + Done : " is lost") + " if " +
           (IsNamed ? quoted(Throw->Declaration->getName()) : "this") + " throws";
  }
  case Loss::Discard:
    return What + " is discarded without being " + Done;
  case Loss::Overwrite:
    return What + " is overwritten before it is " + Done;
  case Loss::Reset:
    return What + " is reset before its value is " + Done;
  case Loss::Destroy:
    return What + " is destroyed without being " + Done;
  case Loss::EmptyResult:
    return What + " is live, but 'rask::empty' tells callers that the result owes nothing";
  case Loss::Accepted:
    return What + " is not consumed, but succeeding tells callers that it is";
  case Loss::Refused:
    return What + " is live, but failing tells callers that it owes nothing";
  }
  llvm_unreachable("unknown loss");
}

static bool isInChoice(const Place &P) {
  const Place *Whole = P.mostDerived().Parent;
  return Whole && Whole->Is->Is == Shape::Kind::Choice;
}

/// A guard runs on failure too, so of several consumers it gets one that backs out.
static const Consumer *consumerForGuard(ArrayRef<Consumer> Calls) {
  const Consumer *Best = Calls.size() == 1 ? &Calls.front() : nullptr;
  for (StringRef Word : {"release", "close", "discard", "cancel", "abort", "rollback"})
    for (const Consumer &One : llvm::reverse(Calls))
      if (One.Function->getName().ends_with_insensitive(Word))
        Best = &One;
  return Best;
}

/// The guard that would cover every exit without adding a finding. Empty if there is none.
std::string Messages::guardAdvice(const Place &Culprit, ArrayRef<Consumer> Calls) const {
  const Consumer *Chosen = consumerForGuard(Calls);
  std::string Name = Words.name(Culprit);
  if (Calls.empty() || Name.empty() || Culprit.root().IsThis ||
      !Context.getLangOpts().CPlusPlus17 ||
      (Chosen && isDeclaredThrowing(Chosen->Function, nullptr)))
    return "";
  std::string Body = Chosen ? Chosen->Call : "...";
  if (isInChoice(Culprit) && Name.starts_with('*'))
    Body = "if (" + Name.substr(1) + ") " + Body;
  Body = "{ " + Body + "; }";
  if (!Culprit.root().Released)
    return quoted("RASK_ENSURE " + Body + ";") + " once it has its value";
  // What consumes the value already would now be followed by the guard.
  return quoted("auto guard = rask::ensure([&] " + Body + ");") +
         " once it has its value, and call 'guard.dismiss()' before it is consumed or returned";
}

static std::string listedCalls(ArrayRef<Consumer> Calls) {
  std::vector<std::string> Quoted;
  for (const Consumer &One : Calls)
    Quoted.push_back(quoted(One.Call));
  return listed(Quoted, "or");
}

/// An object that the program's own function has built may need more than `free`.
static std::string hintFor(const Place &Lost, const Site &Born) {
  const Shape &Is = *Born.Subject->Is;
  const auto *Maker = dyn_cast_or_null<FunctionDecl>(Born.Declaration);
  if (!Maker || !Is.Model || !Is.Model->IsMemory ||
      (Born.InCallee.isInvalid() && Born.InOtherUnit.empty() && !Is.Model->goesByNames()))
    return Is.Hint.str();
  if (const NamedDecl *By = Lost.ReleasedBy;
      By && By->getIdentifier() && By->getAsFunction() && By->getAsFunction()->getNumParams() == 1)
    return "release it with " + quoted(By->getName());
  QualType Made = Maker->getReturnType()->getPointeeType();
  return !Made.isNull() && Made->isRecordType() && Is.Model->Family == "free"
             ? "release it with the counterpart of " + quoted(Maker->getNameAsString())
             : Is.Hint.str();
}

void Messages::adviseOnLeak(Finding &To, const Failure &F, const Place &Lost) const {
  if (needsDischarge(Lost))
    return Words.addNote(To, Advice, {}, "call 'discharge()' first, or the destructor will panic");
  std::vector<std::string> Owed;
  for (const Place *P : F.Culprits)
    if (std::string Name = Words.name(*P); !Name.empty() && !llvm::is_contained(Owed, quoted(Name)))
      Owed.push_back(quoted(Name));
  if (Owed.size() > 1)
    Words.addNote(To, Advice, {}, "still owed: " + listed(Owed, "and"));

  const Place &Culprit = *F.Culprits.front();
  const CXXRecordDecl *Class = Lost.Is->asClass();
  std::vector<Consumer> Calls = Words.consumers(Culprit);
  std::string Hint(Lost.Is->Hint.empty() ? Culprit.mostDerived().Is->Hint : Lost.Is->Hint);
  if (const Site *Born = first(F, Kind::Born); Born && Born->Subject->Is->IsHandle)
    Hint = hintFor(Lost, *Born);
  if (!Hint.empty())
    Words.addNote(To, Advice, {}, Hint);
  if (Lost.IsException)
    return Words.addNote(To, Advice, {},
                         "catch it as " + quoted(Lost.Is->Name + " &") +
                             " and consume it, or rethrow it");
  if (Lost.Is->IsMustUse)
    return Hint.empty()
               ? Words.addNote(To, Advice, {},
                               "test it, return it, or cast it to 'void' to drop it on purpose")
               : void();
  if (Lost.IsPointee && F.Check->How == Loss::Return && isa<FunctionDecl>(Unit) &&
      cast<FunctionDecl>(Unit)->getReturnType()->isPointerType() &&
      declaresSameEntity(cast<FunctionDecl>(Unit)->getReturnType()->getPointeeCXXRecordDecl(),
                         Class) &&
      !marksOf(Unit).has(Mark::Owner) && !Lost.Released)
    Words.addNote(To, Advice, Unit->getLocation(),
                  "if the caller is to own it, mark the function [[rask::owner]]");
  if (Lost.Is->IsCallback || (Class && Class->isLambda()))
    return Words.addNote(To, Advice, {}, "call it once, or hand it on with 'std::move'");

  Loss How = F.Check->How;
  std::string Guard = Owed.size() > 1 ? "" : guardAdvice(Culprit, Calls);
  // No statement can be put between a call and its exception.
  if (const Site *Throw = How == Loss::Unwind ? last(F, Kind::Throw) : nullptr;
      Throw && !Throw->Text.empty())
    return Guard.empty()
               ? Words.addNote(To, Advice, {},
                               "catch the exception, and rethrow it once " + Words.mention(Lost) +
                                   " is " + releasedVerb(Lost))
               : Words.addNote(To, Advice, Lost.root().Loc, "cover every exit with " + Guard);
  if (!Calls.empty())
    Words.addNote(To, Advice, {},
                  (Owed.size() > 1       ? "consume each, as with "
                   : isInChoice(Culprit) ? "if it holds a value, consume that with "
                                         : "consume it with ") +
                      listedCalls(Calls));
  else if (Hint.empty())
    Words.addNote(To, Advice, {}, "pass it to a function that consumes it, or return it");
  bool IsEarly =
      How == Loss::Unwind || (Lost.root().Released && How >= Loss::Return && How <= Loss::Goto);
  if (IsEarly && !Guard.empty())
    Words.addNote(To, Advice, Lost.root().Loc, "or cover every exit with " + Guard);
}

Finding Messages::leak(const Failure &F) const {
  const Place &Lost = lostPlace(F);
  const Site *Throw = F.Check->How == Loss::Unwind ? last(F, Kind::Throw) : nullptr;
  Finding Made = start(F.Check->How == Loss::Unwind ? FindingId::LeakOnThrow : FindingId::Leak,
                       Throw ? Throw->Loc : F.Check->Loc, leakMessage(F, Lost), &Lost);
  tellPath(Made, F, Lost);
  if (Throw)
    tellThrow(Made, *Throw);
  adviseOnLeak(Made, F, Lost);
  return Made;
}

Finding Messages::abandoned(const Site &Change, const Site &Exit) const {
  const Place &Lost = Exit.Subject->mostDerived();
  Finding Made =
      start(FindingId::Leak, Exit.Loc,
            Words.describe(Lost) + " is changed, but " +
                (hasVerb(Lost) ? "is not " + releasedVerb(Lost) + " on any path from there"
                               : "no path from there consumes it"),
            &Lost);
  Words.addNote(Made, Note::Kind::Step, Change.Loc, Words.mention(Lost) + " is changed here");
  std::vector<Consumer> Calls = Words.consumers(Lost);
  Words.addNote(Made, Advice, {},
                !Lost.Is->Hint.empty()
                    ? Lost.Is->Hint.str()
                    : "its destructor drops the work" +
                          (Calls.empty() ? "" : "; consume it with " + listedCalls(Calls)));
  return Made;
}

} // namespace rask
