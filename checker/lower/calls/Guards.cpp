// Scope guards. A guard's body is lowered at every exit of its scope, under the guard's own flag.

#include "lower/calls/Guards.h"
#include "lower/calls/Closures.h"
#include "lower/control/Bodies.h"
#include "lower/control/Scopes.h"
#include "lower/control/Statements.h"
#include "lower/control/Unwinding.h"
#include "lower/values/Expressions.h"
#include "lower/values/Storage.h"
#include "lower/values/Transfers.h"
#include "lower/values/Variables.h"
#include "lower/values/Wrappers.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace clang;

namespace rask {

void GuardTable::armGuard(Place &Guard, const Operand &Body, const Operand *Subject, Loc At) {
  GuardBody Registered{Body, std::nullopt, std::nullopt, At, {}};
  if (Subject) {
    Registered.Subject = *Subject;
    Registered.Subject->V.Where = Vars.snapshot(Subject->V.Where);
  }
  if (!Guard.Parts.empty())
    Transfers.transfer(*Guard.Parts.front(), Body);
  Code.set(Guard.Case, Armed);
  Registry[&Guard] = std::move(Registered);
  checkGuardThrows(Guard, Body, At);
}

/// The variable or member of that name under `S`.
static const Expr *findMention(const Stmt *S, const IdentifierInfo *Name) {
  const auto *Variable = dyn_cast<DeclRefExpr>(S);
  const auto *Member = dyn_cast<MemberExpr>(S);
  if ((Variable && Variable->getDecl()->getIdentifier() == Name) ||
      (Member && Member->getMemberDecl()->getIdentifier() == Name))
    return cast<Expr>(S);
  for (const Stmt *Child : S->children())
    if (const Expr *Found = Child ? findMention(Child, Name) : nullptr)
      return Found;
  return nullptr;
}

/// Each parameter of the body captures what the macro mentions under the same name, or else `this`.
void GuardTable::armMacroGuard(Place &Guard, const CXXMethodDecl *Body) {
  const SourceManager &Sources = Context.getSourceManager();
  Loc At = Sources.getExpansionLoc(Body->getLocation());
  Uses.add(Body);
  for (const ParmVarDecl *Parameter : Body->parameters()) {
    const Expr *Mention = nullptr;
    for (const Stmt *Part : Scopes.innermost()->children())
      if (Part && !Mention && Sources.getExpansionLoc(Part->getBeginLoc()) == At)
        Mention = findMention(Part, Parameter->getIdentifier());
    Operand Given =
        Mention ? Exprs.operand(Mention) : Operand{Exprs.thisPointer(), Parameter->getType(), At};
    if (Parameter->getType()->isReferenceType()) {
      Vars.bindReference(Parameter, Given);
      Storage.allocate(Parameter, &Given);
    } else {
      Given.V = Mention ? Vars.read(Given.V, Mention) : Given.V;
      Vars.binding(Parameter) = Closures.capturedCopy(Parameter, Given);
    }
  }
  Operand Callable{{}, {}, At};
  Callable.V.Function = Body;
  armGuard(Guard, Callable, nullptr, At);
}

void GuardTable::checkGuardThrows(const Place &Guard, const Operand &Callable, Loc At) {
  if (!Guard.Is->Model->ReportsThrow || Callable.Type.isNull())
    return;
  SmallVector<const FunctionDecl *> Bodies = callOperators(Callable.Type->getAsCXXRecordDecl());
  if (Callable.V.Function)
    Bodies.push_back(Callable.V.Function);
  if (llvm::any_of(Bodies, [&](const FunctionDecl *Body) {
        return !marksOf(Body).has(Mark::Unchecked) &&
               (!Rules.Exceptions.ofBody(Body).empty() ||
                !Rules.Exceptions.ofCall(Body, nullptr).empty());
      }))
    Code.report({Site::Kind::GuardThrows, At});
}

void GuardTable::runGuardBody(Place &Guard, const GuardBody &Registered) {
  Operand Body = Registered.Body;
  if (Guard.Is->Model->NamesBody) {
    Call Block;
    Block.Loc = Registered.At;
    Block.Result = Context.VoidTy;
    Bodies.inlineBody(Body.V.Function, Block);
    return;
  }
  Body.V.Where = Guard.Parts.empty() ? nullptr : Guard.Parts.front();
  Operand Result{Closures.invoke(Body, {}, Registered.At, true), {}, Registered.At};
  if (!Registered.OnError)
    return;

  Place *Outcome = Result.V.Where.only();
  const TypeModel *Model = Outcome && Outcome->Case != None ? Outcome->Is->Model : nullptr;
  Mask Success = Model && Model->ValueCase ? flow::bit(*Model->ValueCase) : 0;
  Code.fork(2, [&](size_t Failed) {
    Operand Error{{}, {}, Registered.At};
    if (Success) {
      Own.assumeCase(*Outcome, Failed ? ~Success : Success);
      Result.Type = Outcome->Is->Type;
      Error = Wrappers.partOf(Result, *Model->ValueCase == 0);
    }
    if (Failed)
      Closures.invoke(*Registered.OnError, {Error}, Registered.At, true);
  });
}

void GuardTable::runGuard(Place &Guard, Loc At) {
  auto It = Registry.find(&Guard);
  if (It == Registry.end()) {
    // It was made elsewhere, so its body is out of sight. One call consumes that.
    if (!Guard.Parts.empty())
      Code.either([&] { Code.assume(Guard.Case, Disarmed); },
                  [&] {
                    Code.assume(Guard.Case, Armed);
                    Own.consume(Guard.Parts.front(), At);
                  });
    return;
  }
  const GuardBody Registered = It->second;
  Ownership::RunningGuard Running{Registered.At, {}};
  llvm::SaveAndRestore Inside(Own.Guard, &Running);

  auto Run = [&] {
    Stmts.noteBranch(At, GuardRuns);
    Unwinding.terminatingOnThrow(
        [&] { Scopes.inFullExpression([&] { runGuardBody(Guard, Registered); }); });
  };
  Code.either([&] { Code.assume(Guard.Case, Disarmed); },
              [&] {
                Code.assume(Guard.Case, Armed);
                Code.set(Guard.Case, Disarmed);
                if (!Registered.Subject)
                  return Run();
                Code.fork(2, [&](size_t Skipped) {
                  Own.assumeLive(Registered.Subject->V.Where, !Skipped);
                  if (!Skipped)
                    Run();
                });
              });

  Registry[&Guard].Covers = Running.Consumed;
}

static bool dismisses(const FunctionModel *Model) {
  return Model && llvm::any_of(Model->Does.Effects,
                               [](const Effect &E) { return E.Does == Effect::Verb::Dismiss; });
}

void GuardTable::explainGuards(size_t Depth, Loc Brace) {
  GuardsAtBrace Here{Brace, {}};
  for (const Cleanup &C : llvm::reverse(Scopes.above(Depth))) {
    auto It = C.Does == Cleanup::Kind::Drop ? Registry.find(C.Object) : Registry.end();
    if (It == Registry.end() || C.Object->Is->Model->When == TypeModel::Runs::OnUnwind)
      continue;
    const GuardBody &Registered = It->second;
    const CXXRecordDecl *Lambda = Registered.Body.V.Closure, *Class = C.Object->Is->asClass();
    // A guard that a macro names cannot be mentioned again.
    bool CanBeDismissed = C.Object->Declaration &&
                          !C.Object->Declaration->getLocation().isMacroID() &&
                          llvm::any_of(Class->methods(), [&](const CXXMethodDecl *Method) {
                            return dismisses(Rules.Models.of(Method));
                          });
    const FunctionDecl *Written =
        Lambda ? Lambda->getLambdaCallOperator() : Rules.Models.macroGuardBody(Class);
    Here.Guards.push_back({Registered.At, Written ? Written->getBody() : Registered.Body.Source,
                           C.Object,
                           Registered.Subject ? Registered.Subject->V.Where.any() : nullptr,
                           CanBeDismissed, Registered.Covers});
  }
  if (!Here.Guards.empty())
    Code.output().Braces.push_back(std::move(Here));
}

void GuardTable::moveBody(const Place &To, const Place *From) {
  if (const GuardBody *Moved = bodyOf(From))
    Registry[&To] = GuardBody(*Moved);
}

} // namespace rask
