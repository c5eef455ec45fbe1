#include "lower/control/OwnershipTests.h"

#include "calls/ResultTests.h"
#include "calls/Search.h"
#include "calls/Survey.h"

using namespace clang;

namespace rask {

void OwnershipTests::readFunction() {
  forEachStatement(Function, [&](const Stmt *S) {
    Failures.read(S);
    const CallStep Step = stepIn(S, Rules.Context);
    for (const VarDecl *Flag : Step.Written)
      if (Flag->getType()->isIntegralOrEnumerationType() && mentions(Step.Call, Flag))
        for (const VarDecl *Value : Step.Written)
          if (Value != Flag)
            Flags.insert({Value, Flag});
  });
}

/// Whether the condition hands the variable to a function of the program that only looks at it.
static bool asksAbout(const Expr *Condition, const VarDecl *Variable) {
  auto IsShown = [&](const Expr *Argument) {
    return variableIn(Argument) == Variable && pointsToConst(Argument->getType());
  };
  return containsAny(Condition, [&](const Stmt *S) {
    const auto *Call = dyn_cast<CallExpr>(S);
    return Call && Call->getDirectCallee() && !isInLibrary(Call->getDirectCallee()) &&
           llvm::any_of(Call->arguments(), IsShown);
  });
}

/// A branch that jumps is that of a failure, and says nothing of the runs that go on.
Variables OwnershipTests::guardedBy(const IfStmt *Branch) const {
  const Stmt *Then = Branch->getThen();
  if (Branch->getElse() || endsInJump(Then))
    return {};
  const auto *Block = dyn_cast<CompoundStmt>(Then);
  Variables Guarded;
  for (const Stmt *One :
       Block ? ArrayRef<const Stmt *>(Block->body_begin(), Block->size()) : ArrayRef(Then)) {
    const auto *Release = dyn_cast<CallExpr>(One);
    const VarDecl *Variable =
        Release && Release->getNumArgs() == 1 && Rules.Names.seemsToRelease(Release)
            ? variableIn(Release->getArg(0))
            : nullptr;
    auto IsFlag = [&](const Stmt *S) {
      return isa<DeclRefExpr>(S) && Flags.contains({Variable, cast<DeclRefExpr>(S)->getDecl()});
    };
    if (isLocalScalar(Variable) && (containsAny(Branch->getCond(), IsFlag) ||
                                    (One == lastOf(Then) && (!Block || Block->size() == 1) &&
                                     asksAbout(Branch->getCond(), Variable))))
      Guarded.push_back(Variable);
  }
  return Guarded;
}

Variables OwnershipTests::excusedBy(const IfStmt *Branch, bool Holds) {
  if (!std::exchange(IsRead, true))
    readFunction();
  Variables Excused = Failures.leftEmptyBy(Branch, Holds);
  if (!Holds)
    llvm::append_range(Excused, guardedBy(Branch));
  return Excused;
}

} // namespace rask
