// Statements, other than `return` and `try`.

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

  // As in Clang's own warnings, an enum is taken to hold one of its enumerators.
  if (Default || !S->isAllEnumCasesCovered()) {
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

void StatementLowering::lowerLoopBody(BlockId Break, BlockId Continue, size_t BreakDepth,
                                      Action Body) {
  Jumps.Breaks.push_back({Break, BreakDepth});
  Jumps.Continues.push_back({Continue, Scopes.depth()});
  Body();
  Jumps.Continues.pop_back();
  Jumps.Breaks.pop_back();
  Code.enter(Continue);
}

/// The value that `for (i = 0; ...` or `for (int i = 0; ...` gives the counter first.
static const Expr *startOf(const Expr *Counter, const Stmt *Init) {
  const auto *Name = dyn_cast<DeclRefExpr>(Counter->IgnoreParenImpCasts());
  if (!Name || !Init)
    return nullptr;
  if (const auto *Group = dyn_cast<DeclStmt>(Init))
    return llvm::is_contained(Group->decls(), Name->getDecl())
               ? cast<VarDecl>(Name->getDecl())->getInit()
               : nullptr;
  const auto *Write = dyn_cast<BinaryOperator>(Init);
  return Write && Write->getOpcode() == BO_Assign &&
                 Write->getLHS()->getReferencedDeclOfCallee() == Name->getDecl()
             ? Write->getRHS()
             : nullptr;
}

/// The first test of `for (i = 0; i < count; i++)` is `0 < count`, which ties the loop to the other
/// tests of `count`. Returns false, and does nothing, for any other kind of loop.
bool StatementLowering::branchOnFirstTest(const Stmt *Loop, BlockId Inside, BlockId Ends) {
  const auto *For = dyn_cast<ForStmt>(Loop);
  if (!For || !For->getCond() || !Memory.enabled() ||
      Options.For == LoweringOptions::Purpose::Summary)
    return false;
  const auto *Test = dyn_cast<BinaryOperator>(For->getCond()->IgnoreParens());
  if (!Test || Test->getOpcode() != BO_LT || !Test->getLHS()->getType()->isIntegerType() ||
      Test->HasSideEffects(Context))
    return false;
  const Expr *Start = startOf(Test->getLHS(), For->getInit()),
             *Bound = Test->getRHS()->IgnoreParenImpCasts();
  if (!Start || Exprs.constantOf(Start) != 0 || !isa<DeclRefExpr, MemberExpr>(Bound) ||
      !Bound->getType()->isIntegerType() || Exprs.constantOf(Bound))
    return false;
  // A negative bound that is converted to an unsigned type is no count that a program means.
  Value Count = Exprs.eval(Bound);
  if (Bound->isGLValue())
    Count = Vars.read(Count, Bound);
  const rask::Test IsPositive{Count.Num, {1, Range::Max}};
  Code.fork(2, [&](size_t IsEmpty) {
    Known.assume(IsEmpty ? !IsPositive : IsPositive);
    BlockId Never = Code.block();
    Conds.branchFull(Test, IsEmpty ? Never : Inside, IsEmpty ? Ends : Never);
  });
  return true;
}

void StatementLowering::lowerLoop(const Stmt *Loop, const DeclStmt *Variable, const Expr *Condition,
                                  Action Body, const Expr *Step, ArrayRef<Place *> FilledAtEnd) {
  BlockId Head = Code.block(), Inside = Code.block(), Ends = Code.block(), After = Code.block();
  size_t Depth = Scopes.depth(), FirstRead = Paths.factsRead();
  size_t TestBegins = Memory.position(), TestEnds = TestBegins;
  if (!branchOnFirstTest(Loop, Inside, Ends))
    Code.edge(Head);
  Code.resume(Head);
  Scopes.inScope(Loop, [&] {
    lowerStmt(Variable);
    if (Condition)
      Conds.branchFull(Condition, Inside, Ends);
    else
      Code.edge(Inside);
    TestEnds = Memory.position();
    Code.resume(Ends);
    noteBranch(Loop->getBeginLoc(), "the loop ends");
    for (Place *P : FilledAtEnd)
      Own.expose(P, Loop->getBeginLoc());
    Scopes.runCleanups(Depth, Loss::ScopeEnd, Loop->getEndLoc());
    Code.edge(After);

    Code.resume(Inside);
    noteBranch(Loop->getBeginLoc(), "the loop runs its body");
    lowerLoopBody(After, Code.block(), Depth, Body);
    lowerStmt(Step);
  });
  Paths.forgetFactsRead(FirstRead);
  // A loop with a step ends by that, and waits for nothing.
  if (!Step)
    Memory.reread(TestBegins, TestEnds);
  Code.edge(Head);
  Code.resume(After);
}

void StatementLowering::lowerFor(const ForStmt *S) {
  lowerStmt(S->getInit());
  if (const auto *Counters = dyn_cast_or_null<DeclStmt>(S->getInit()))
    for (const Decl *D : Counters->decls())
      if (const auto *Counter = dyn_cast<VarDecl>(D); Counter && Vars.isBound(Counter))
        Vars.binding(Counter).IsLoopCounter =
            Counter->getInit() && Exprs.constantOf(Counter->getInit());
  lowerLoop(
      S, S->getConditionVariableDeclStmt(), S->getCond(), [&] { lowerScoped(S->getBody()); },
      S->getInc());
}

void StatementLowering::lowerDo(const DoStmt *S) {
  BlockId Head = Code.block(), Again = Code.block(), After = Code.block();
  size_t FirstRead = Paths.factsRead();
  Code.enter(Head);
  lowerLoopBody(After, Code.block(), Scopes.depth(), [&] { lowerScoped(S->getBody()); });
  size_t TestBegins = Memory.position();
  Conds.branchFull(S->getCond(), Again, After);
  Code.resume(Again);
  noteBranch(S->getWhileLoc(), "the loop runs again");
  Memory.reread(TestBegins, Memory.position());
  Paths.forgetFactsRead(FirstRead);
  Code.edge(Head);
  Code.resume(After);
}

void StatementLowering::unroll(size_t Count, llvm::function_ref<void(size_t)> Iteration) {
  BlockId After = Code.block();
  for (size_t I = 0; I < Count; ++I) {
    size_t Started = Scopes.nextSerial();
    lowerLoopBody(After, Code.block(), Scopes.depth(), [&] { Iteration(I); });
    // Each copy of the body has labels of its own.
    for (auto &[Name, Inner] : llvm::make_early_inc_range(Jumps.Labels))
      if (Inner.Serial >= Started)
        Jumps.Labels.erase(Name);
  }
  Code.enter(After);
}

void StatementLowering::lowerRangeFor(const CXXForRangeStmt *S) {
  lowerStmt(S->getInit());
  // `for (File *f : {&a, &b})` names each place, so the loop is unrolled over them.
  const VarDecl *Item = S->getLoopVariable();
  const auto *Braced = dyn_cast<CXXStdInitializerListExpr>(S->getRangeInit()->IgnoreImplicit());
  if (const auto *List =
          Braced ? dyn_cast<InitListExpr>(Braced->getSubExpr()->IgnoreImplicit()) : nullptr;
      List && Item->getType()->isPointerType() && Types.of(Item->getType()->getPointeeType())) {
    std::vector<Operand> Pointers;
    for (const Expr *Element : List->inits())
      Pointers.push_back(Exprs.operand(Element));
    return unroll(Pointers.size(), [&](size_t I) {
      Vars.bindVariable(Item, &Pointers[I]);
      lowerScoped(S->getBody());
    });
  }

  // A range such as `archive.children(error)` fills its out-parameter only by ending the loop.
  size_t FirstOut = Calls.OutParameters.size();
  lowerStmt(S->getRangeStmt());
  const SmallVector<Place *, 1> Pending(ArrayRef(Calls.OutParameters).drop_front(FirstOut));
  const auto *Begin = cast<VarDecl>(S->getBeginStmt()->getSingleDecl());
  Value Sequence = Vars.lookUp(cast<VarDecl>(S->getRangeStmt()->getSingleDecl()), S->getColonLoc());
  auto Body = [&] {
    Scopes.inScope(S->getBody(), [&] {
      lowerStmt(S->getLoopVarStmt());
      lowerStmt(S->getBody());
    });
  };

  // The elements of an array are separate places, so the loop is unrolled over them.
  Place *Array = Sequence.Where.only();
  if (Array && Array->Is->IsArray && !Array->Is->Folded && Begin->getType()->isPointerType()) {
    return unroll(Array->Parts.size(), [&](size_t I) {
      Value Pointer = Value::of(Number::nonNull());
      Pointer.Where = Array->Parts[I];
      Pointer.IsAddress = true;
      Vars.binding(Begin) = {Pointer};
      Body();
    });
  }

  lowerStmt(S->getBeginStmt());
  lowerStmt(S->getEndStmt());
  if (Library.isReportedContainer(S->getRangeInit()))
    Paths.silence(Vars.binding(Begin).V.Path);
  for (Place *P : Pending)
    Own.mapStates(*P, flow::own::Live, flow::own::Empty);
  lowerLoop(S, nullptr, S->getCond(), Body, S->getInc(), Pending);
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
