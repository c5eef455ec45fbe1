// Statements, other than loops, `return` and `try`.

#include "lower/control/Statements.h"
#include "lower/NodeKinds.h"
#include "lower/calls/Calls.h"
#include "lower/calls/Guards.h"
#include "lower/calls/Library.h"
#include "lower/control/Bodies.h"
#include "lower/control/Conditions.h"
#include "lower/control/Safeguards.h"
#include "lower/control/Scopes.h"
#include "lower/control/Unwinding.h"
#include "lower/values/Expressions.h"
#include "lower/values/Paths.h"
#include "lower/values/Variables.h"

using namespace clang;

namespace rask {

void StatementLowering::noteBranch(Loc At, StringRef Text, const Stmt *Condition) {
  if (!Bodies.HelperCall)
    Code.note({Site::Kind::Branch, At, nullptr, Text, Condition});
}

void StatementLowering::lowerStmt(const Stmt *S) {
  if (!S || Code.exhausted())
    return;
  if (Options.NotesStatements)
    Code.note({Site::Kind::Before, S->getBeginLoc(), nullptr, "", S});
  lowerByKind(S);
  if (Options.NotesStatements)
    Code.note({Site::Kind::After, S->getEndLoc(), nullptr, "", S});
}

void StatementLowering::lowerByKind(const Stmt *S) {
  if (const auto *E = dyn_cast<Expr>(S))
    return Exprs.discard(E);
  switch (S->getStmtClass()) {
  case Stmt::NullStmtClass:
    return;
  case Stmt::CompoundStmtClass:
    return lowerCompound(cast<CompoundStmt>(S));
  case Stmt::DeclStmtClass:
    for (const Decl *D : cast<DeclStmt>(S)->decls())
      if (const auto *Variable = dyn_cast<VarDecl>(D))
        Vars.declare(Variable);
    return;
  case Stmt::AttributedStmtClass:
    return lowerStmt(cast<AttributedStmt>(S)->getSubStmt());
  case Stmt::IfStmtClass:
    return Scopes.inScope(S, [&] { lowerIf(cast<IfStmt>(S)); });
  case Stmt::SwitchStmtClass:
    return Scopes.inScope(S, [&] { lowerSwitch(cast<SwitchStmt>(S)); });
  case Stmt::CaseStmtClass:
  case Stmt::DefaultStmtClass:
    Code.enter(Jumps.Cases.lookup(cast<SwitchCase>(S)));
    return lowerStmt(cast<SwitchCase>(S)->getSubStmt());
  case Stmt::WhileStmtClass: {
    const auto *While = cast<WhileStmt>(S);
    return lowerLoop(
        S, While->getConditionVariableDeclStmt(), While->getCond(),
        [&] { lowerScoped(While->getBody()); }, nullptr);
  }
  case Stmt::DoStmtClass:
    return lowerDo(cast<DoStmt>(S));
  case Stmt::ForStmtClass:
    return Scopes.inScope(S, [&] { lowerFor(cast<ForStmt>(S)); });
  case Stmt::CXXForRangeStmtClass:
    return Scopes.inScope(S, [&] { lowerRangeFor(cast<CXXForRangeStmt>(S)); });
  case Stmt::BreakStmtClass:
  case Stmt::ContinueStmtClass: {
    bool IsBreak = isa<BreakStmt>(S);
    const auto &Targets = IsBreak ? Jumps.Breaks : Jumps.Continues;
    if (Targets.empty())
      break;
    Jump Target = Targets.back();
    if (Memory.enabled() && !IsBreak)
      Code.enter(Code.output().Detours.emplace_back(Code.block()));
    Scopes.runCleanups(Target.Depth, IsBreak ? Loss::Break : Loss::Continue, S->getBeginLoc());
    return Code.jump(Target.To);
  }
  case Stmt::LabelStmtClass: {
    Label &Here = label(cast<LabelStmt>(S)->getDecl());
    Here.Serial = Scopes.nextSerial();
    Code.enter(Here.Block);
    return lowerStmt(cast<LabelStmt>(S)->getSubStmt());
  }
  case Stmt::GotoStmtClass:
    return lowerGoto(cast<GotoStmt>(S)->getLabel(), S->getBeginLoc());
  case Stmt::IndirectGotoStmtClass: {
    Exprs.discard(cast<IndirectGotoStmt>(S)->getTarget());
    ArrayRef<const LabelDecl *> Labels = Uses.labelsWithAddress();
    return Code.fork(Labels.size(), [&](size_t I) { lowerGoto(Labels[I], S->getBeginLoc()); });
  }
  case Stmt::ReturnStmtClass:
    return Bodies.lowerReturn(cast<ReturnStmt>(S));
  case Stmt::CoreturnStmtClass: {
    // The call to `return_value` holds the operand; one of type void stands apart.
    const auto *Return = cast<CoreturnStmt>(S);
    const Expr *Result = Return->getOperand();
    if (Result && Result->getType()->isVoidType() && !isa<InitListExpr>(Result))
      Exprs.discard(Result);
    lowerStmt(Return->getPromiseCall());
    return Bodies.leaveBody(Loss::Return, S->getBeginLoc(), {});
  }
  case Stmt::CXXTryStmtClass:
    return Unwinding.lowerTry(cast<CXXTryStmt>(S), [] {}, false);
  case Stmt::GCCAsmStmtClass:
    return lowerAsm(cast<GCCAsmStmt>(S));
  default:
    assert(handlingOf(S->getStmtClass()) == Handling::Hidden &&
           "a statement has missed its lowering");
    break;
  }
  Code.report({Site::Kind::Incomplete, S->getBeginLoc(), nullptr, "this kind of statement"});
  Code.stop();
}

void StatementLowering::lowerCompound(const CompoundStmt *S) {
  size_t Depth = Scopes.depth();
  Scopes.inScope(S, [&] {
    for (const Stmt *Child : S->body())
      lowerStmt(Child);
    Scopes.runCleanups(Depth, Loss::ScopeEnd, S->getRBracLoc());
    Guards.explainGuards(Depth, S->getRBracLoc());
    Scopes.truncate(Depth);
  });
}

void StatementLowering::lowerScoped(const Stmt *S) {
  if (S)
    Scopes.inScope(S, [&] { lowerStmt(S); });
}

void StatementLowering::lowerIf(const IfStmt *S) {
  lowerStmt(S->getInit());
  lowerStmt(S->getConditionVariableDeclStmt());
  if (S->isConstexpr())
    if (std::optional<const Stmt *> Taken = S->getNondiscardedCase(Context))
      return lowerScoped(*Taken);

  BlockId Then = Code.block(), Else = Code.block(), After = Code.block();
  if (S->isConsteval()) {
    Code.edge(Then);
    Code.edge(Else);
  } else {
    Conds.branchFull(S->getCond(), Then, Else);
  }
  const Stmt *Failure = Memory.enabled() ? failureOfAssertion(S, Context) : nullptr;
  for (bool Holds : {true, false}) {
    Code.resume(Holds ? Then : Else);
    if (Failure && Failure == (Holds ? S->getThen() : S->getElse()))
      Code.stop();
    if (S->getCond())
      noteBranch(S->getCond()->getBeginLoc(), Holds ? "is true" : "is false", S->getCond());
    Conds.trustDisowned(S, Holds);
    lowerScoped(Holds ? S->getThen() : S->getElse());
    if (Holds && Memory.enabled() && mendsItsCondition(S, Context))
      Conds.branchFull(S->getCond(), Code.block(), After);
    else
      Code.edge(After);
  }
  Code.resume(After);
}

void StatementLowering::lowerSwitch(const SwitchStmt *S) {
  lowerStmt(S->getInit());
  lowerStmt(S->getConditionVariableDeclStmt());
  Value Subject;
  Scopes.inFullExpression([&] { Subject = Exprs.eval(S->getCond()); });

  SmallVector<const SwitchCase *> Cases;
  for (const SwitchCase *Case = S->getSwitchCaseList(); Case; Case = Case->getNextSwitchCase())
    Cases.push_back(Case);
  std::reverse(Cases.begin(), Cases.end());
  const SwitchCase *Default = nullptr;
  SmallVector<Range> Taken;
  BlockId Dispatch = Code.current(), After = Code.block();
  for (const SwitchCase *One : Cases) {
    BlockId Body = Jumps.Cases[One] = Code.block();
    const auto *Case = dyn_cast<CaseStmt>(One);
    if (!Case) {
      Default = One;
      continue;
    }
    Code.resume(Dispatch);
    Code.enter(Code.block());
    std::optional<int64_t> Lo = Exprs.constantOf(Case->getLHS());
    if (std::optional<int64_t> Hi = Case->getRHS() ? Exprs.constantOf(Case->getRHS()) : Lo;
        Lo && Hi)
      Conds.assumeValue(Subject, {Subject.Num, Taken.emplace_back(Range{*Lo, *Hi})});
    noteBranch(Case->getBeginLoc(), "", Case);
    Code.edge(Body);
  }

  // As in Clang's own warnings, an enum is taken to hold one of its enumerators. In unmarked code,
  // a `default` beside all of them is only there to be safe.
  if ((Default && !Memory.enabled()) || !S->isAllEnumCasesCovered()) {
    Code.resume(Dispatch);
    Code.enter(Code.block());
    for (Range Values : Taken)
      Conds.assumeValue(Subject, {Subject.Num, !Values});
    noteBranch(Default ? Default->getBeginLoc() : S->getBeginLoc(),
               Default ? "control goes to 'default'" : "no case matches");
    Code.edge(Default ? Jumps.Cases[Default] : After);
  }
  Code.stop();
  Jumps.Breaks.push_back({After, Scopes.depth()});
  lowerScoped(S->getBody());
  Jumps.Breaks.pop_back();
  Code.enter(After);
}

Label &StatementLowering::label(const LabelDecl *Name) {
  auto [It, IsNew] = Jumps.Labels.try_emplace(Name);
  if (IsNew)
    It->second.Block = Code.block();
  return It->second;
}

void StatementLowering::lowerGoto(const LabelDecl *To, Loc At) {
  Frame &Body = Bodies.frame();
  if (!Jumps.Parents && Body.Function)
    Jumps.Parents = std::make_unique<ParentMap>(Body.Function->getBody());
  llvm::SmallPtrSet<const Stmt *, 8> Around;
  for (const Stmt *S = To->getStmt(); S && Jumps.Parents; S = Jumps.Parents->getParent(S))
    Around.insert(S);

  Label Target = label(To);
  size_t Depth = Scopes.depth();
  for (; Depth > Body.Depth; --Depth) {
    const Cleanup &Top = Scopes.above(Depth - 1).front();
    bool Outlives = !Top.Scope || Around.contains(Top.Scope);
    if (Outlives && (!Target.Serial || Top.Serial < *Target.Serial))
      break;
  }
  noteBranch(At, "control jumps from here");
  if (Target.Serial)
    Paths.forgetFactsRead(0);
  Scopes.runCleanups(Depth, Loss::Goto, At);
  Code.jump(Target.Block);
}

void StatementLowering::lowerAsm(const GCCAsmStmt *S) {
  Scopes.inFullExpression([&] {
    for (unsigned I = 0; I < S->getNumInputs(); ++I) {
      Value Input = Exprs.eval(S->getInputExpr(I));
      Own.use(Input.Where, S->getAsmLoc());
      Memory.escape(Input.Num, S->getAsmLoc());
    }
    for (unsigned I = 0; I < S->getNumOutputs(); ++I)
      Vars.overwrite(Exprs.eval(S->getOutputExpr(I)), S->getAsmLoc());
  });
  Known.clobberMemory();
  Code.fork(S->getNumLabels() + 1, [&](size_t I) {
    if (I > 0)
      lowerGoto(S->getLabelExpr(I - 1)->getLabel(), S->getAsmLoc());
  });
}

void StatementLowering::inNewFunction(Action Body) {
  JumpTargets Outer = std::exchange(Jumps, JumpTargets());
  Body();
  Jumps = std::move(Outer);
}

} // namespace rask
