// Loops, and what their conditions say from one round to the next.

#include "calls/Search.h"
#include "lower/calls/Calls.h"
#include "lower/calls/Library.h"
#include "lower/control/Conditions.h"
#include "lower/control/Scopes.h"
#include "lower/control/Statements.h"
#include "lower/values/Expressions.h"
#include "lower/values/Paths.h"
#include "lower/values/Variables.h"

using namespace clang;

namespace rask {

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
  const rask::Test IsPositive{Known.snapshot(Count.Num), {1, Range::Max}};
  if (IsPositive.Of.Cell != None)
    Code.output().LoopBounds.insert(IsPositive.Of.Cell);
  Code.fork(2, [&](size_t IsEmpty) {
    Known.assume(IsEmpty ? !IsPositive : IsPositive);
    BlockId Never = Code.block();
    Conds.branchFull(Test, IsEmpty ? Never : Inside, IsEmpty ? Ends : Never);
  });
  return true;
}

/// The type of handle that `for (fd = 0; fd < limit; fd++) close(fd);` releases by its numbers, or
/// null for any other loop.
static const TypeModel *handleSweptBy(const Stmt *Loop, ModelIndex &Models) {
  auto Counter = [](const Stmt *S) -> const Decl * {
    const auto *Step = dyn_cast<UnaryOperator>(S);
    return Step && Step->isIncrementDecrementOp() && Step->getType()->isIntegerType()
               ? Step->getSubExpr()->getReferencedDeclOfCallee()
               : nullptr;
  };
  const TypeModel *Swept = nullptr;
  containsAny(Loop, [&](const Stmt *S) {
    const auto *Call = dyn_cast<CallExpr>(S);
    if (!Call || !Call->getDirectCallee() || Call->getNumArgs() != 1 ||
        !Call->getArg(0)->getType()->isIntegerType())
      return false;
    const Expr *Given = Call->getArg(0)->IgnoreParenImpCasts();
    const Decl *Number =
        isa<DeclRefExpr>(Given) ? cast<DeclRefExpr>(Given)->getDecl() : Counter(Given);
    const FunctionModel *Model = Number ? Models.of(Call->getDirectCallee()) : nullptr;
    if (Model && containsAny(Loop, [&](const Stmt *Part) { return Counter(Part) == Number; }))
      Model->Does.forEachEffect([&](const Effect &E) {
        if (E.Does == Effect::Verb::Consume && !E.Handle.empty())
          Swept = Models.models().handle(E.Handle);
      });
    return Swept != nullptr;
  });
  return Swept;
}

void StatementLowering::lowerLoop(const Stmt *Loop, const DeclStmt *Variable, const Expr *Condition,
                                  Action Body, const Expr *Step, ArrayRef<Place *> FilledAtEnd) {
  BlockId Head = Code.block(), Inside = Code.block(), Ends = Code.block(), After = Code.block();
  size_t Depth = Scopes.depth(), FirstRead = Paths.factsRead();
  size_t TestBegins = Memory.position(), TestEnds = TestBegins;
  if (const TypeModel *Swept = Memory.enabled() ? handleSweptBy(Loop, Rules.Models) : nullptr)
    Memory.vacateStandardNumbers(Types.of(*Swept));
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

} // namespace rask
