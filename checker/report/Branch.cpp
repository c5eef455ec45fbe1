#include "report/Branch.h"

#include "clang/AST/StmtCXX.h"
#include "clang/Basic/SourceManager.h"

using namespace clang;

namespace rask {

Branch branchAround(SourceLocation Loc, const Stmt *Body, const SourceManager &Sources) {
  auto Written = [&](SourceRange Range) { return Sources.getExpansionRange(Range).getAsRange(); };
  Branch Found;
  bool InSwitch = false;
  for (const Stmt *Outer = Body, *Inner = nullptr; Outer; Outer = std::exchange(Inner, nullptr)) {
    InSwitch |= isa<SwitchStmt>(Outer);
    // A function can have thousands of statements, and a finding in each.
    if (const auto *Block = dyn_cast<CompoundStmt>(Outer); Block && !InSwitch) {
      const auto *Next = llvm::partition_point(Block->body(), [&](const Stmt *Child) {
        return Written(Child->getSourceRange()).getEnd() < Loc;
      });
      if (Next != Block->body_end() && Written((*Next)->getSourceRange()).fullyContains(Loc)) {
        Inner = *Next;
        continue;
      }
    }
    for (const Stmt *Child : Outer->children()) {
      if (!Child || Child->getSourceRange().isInvalid())
        continue;
      // A label holds only the first of the statements that it leads to.
      if (const auto *Label = dyn_cast<SwitchCase>(Child))
        Found = {Written({Label->getKeywordLoc(), Label->getColonLoc()})};
      if (Written(Child->getSourceRange()).fullyContains(Loc)) {
        Inner = Child;
        break;
      }
    }
    const auto *If = dyn_cast<IfStmt>(Outer);
    // All the parts of a macro such as `CHECK(x)` are in one place, so its arguments are the head.
    if (If && If->getIfLoc().isMacroID() && Written(If->getIfLoc()).fullyContains(Loc))
      return {Written(If->getIfLoc())};
    if (If && Inner && (Inner == If->getThen() || Inner == If->getElse()))
      Found = {Written({If->getIfLoc(), If->isConsteval() ? If->getIfLoc() : If->getRParenLoc()}),
               Inner == If->getElse()};
    else if (const auto *Catch = dyn_cast<CXXCatchStmt>(Outer))
      Found = {Written({Catch->getCatchLoc(), Catch->getHandlerBlock()->getBeginLoc()})};
  }
  return Found;
}

} // namespace rask
