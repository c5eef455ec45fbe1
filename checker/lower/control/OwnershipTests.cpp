#include "lower/control/OwnershipTests.h"

#include "calls/ResultTests.h"
#include "calls/Search.h"
#include "calls/Survey.h"
#include "lower/values/ErrorNumber.h"

using namespace clang;

namespace rask {

static const VarDecl *variableIn(const Expr *E) {
  const auto *Name = dyn_cast<DeclRefExpr>(E->IgnoreParenCasts());
  return Name ? dyn_cast<VarDecl>(Name->getDecl()) : nullptr;
}

/// The variable in `&variable`, or null.
static const VarDecl *addressedBy(const Expr *E) {
  const auto *Address = dyn_cast<UnaryOperator>(E->IgnoreParenCasts());
  return Address && Address->getOpcode() == UO_AddrOf ? variableIn(Address->getSubExpr()) : nullptr;
}

static bool isLocalScalar(const VarDecl *Variable) {
  return Variable && Variable->hasLocalStorage() && !isa<ParmVarDecl>(Variable) &&
         Variable->getType()->isScalarType();
}

OwnershipTests::Step OwnershipTests::stepIn(const Stmt *S) const {
  Step Found;
  const auto *Value = dyn_cast<Expr>(S);
  const VarDecl *Target = nullptr;
  if (const auto *Group = dyn_cast<DeclStmt>(S)) {
    Target = dyn_cast<VarDecl>(*std::prev(Group->decl_end()));
    Value = Target ? Target->getInit() : nullptr;
  } else if (const auto *Assign = dyn_cast<BinaryOperator>(S);
             Assign && Assign->getOpcode() == BO_Assign) {
    Target = variableIn(Assign->getLHS());
    Value = Assign->getRHS();
    Found.SetsErrno = namesErrno(Assign->getLHS(), Rules.Context);
  }
  // In `errno = -make(&context);` the call stands inside the value.
  if (Found.SetsErrno)
    containsAny(Value, [&](const Stmt *Part) { return Found.Call = dyn_cast<CallExpr>(Part); });
  else if (Value)
    Found.Call = dyn_cast<CallExpr>(Value->IgnoreParenCasts());
  if (!Found.Call)
    return Found;
  Found.Written.push_back(Target);
  llvm::append_range(Found.Written, llvm::map_range(Found.Call->arguments(), addressedBy));
  llvm::erase_if(Found.Written, std::not_fn(isLocalScalar));
  return Found;
}

static bool namesFailure(const Stmt *S) {
  const auto *Member = dyn_cast<MemberExpr>(S);
  const auto *Name = dyn_cast<DeclRefExpr>(S);
  const ValueDecl *Named = Member ? Member->getMemberDecl() : Name ? Name->getDecl() : nullptr;
  return Named && Named->getIdentifier() && hasWord(Named->getName(), {"err", "error", "failed"});
}

/// A model says all about when its function fails, but not what the caller makes of `errno`.
bool OwnershipTests::asksAboutFailure(const IfStmt *Branch, const Step &Before) const {
  if (Before.SetsErrno)
    return containsAny(Branch->getCond(), [&](const Stmt *S) {
      return isa<Expr>(S) && namesErrno(cast<Expr>(S), Rules.Context);
    });
  auto IsAskedAbout = [&](const Expr *Argument) {
    const VarDecl *Handed = writableObjectOf(Argument->getType()) && variableIn(Argument)
                                ? variableIn(Argument)
                                : addressedBy(Argument);
    return Handed && mentions(Branch->getCond(), Handed);
  };
  const FunctionDecl *Callee = Before.Call->getDirectCallee();
  auto IsFailedStatus = [&](const VarDecl *Written) {
    return Written->getType()->isIntegralOrEnumerationType() && endsInJump(Branch->getThen()) &&
           testsForFailure(Branch->getCond(), Written);
  };
  return Before.Call->getType()->isPointerType() && !(Callee && Rules.Models.of(Callee)) &&
         (llvm::any_of(Before.Written, IsFailedStatus) ||
          (containsAny(Branch->getCond(), namesFailure) &&
           llvm::any_of(Before.Call->arguments(), IsAskedAbout)));
}

void OwnershipTests::readFunction() {
  forEachStatement(Function, [&](const Stmt *S) {
    const Step Own = stepIn(S);
    for (const Expr *Argument : Own.Call ? ArrayRef(Own.Call->getArgs(), Own.Call->getNumArgs())
                                         : ArrayRef<const Expr *>())
      if (const VarDecl *Flag = addressedBy(Argument);
          Flag && Flag->getType()->isIntegralOrEnumerationType())
        for (const VarDecl *Value : Own.Written)
          if (Value != Flag)
            Flags.insert({Value, Flag});
    const auto *Block = dyn_cast<CompoundStmt>(S);
    if (!Block || Block->body_empty())
      return;
    for (auto [First, Second] : llvm::zip(Block->body(), llvm::drop_begin(Block->body())))
      if (const auto *Branch = dyn_cast<IfStmt>(Second); Branch && Branch->getCond())
        if (Step Before = stepIn(First); Before.Call && asksAboutFailure(Branch, Before))
          FailureTests[Branch] = std::move(Before.Written);
  });
}

/// Whether the condition hands the variable to a function of the program that only looks at it.
static bool asksAbout(const Expr *Condition, const VarDecl *Variable) {
  auto IsShown = [&](const Expr *Argument) {
    const QualType Target = Argument->getType()->getPointeeType();
    return variableIn(Argument) == Variable && !Target.isNull() && Target.isConstQualified();
  };
  return containsAny(Condition, [&](const Stmt *S) {
    const auto *Call = dyn_cast<CallExpr>(S);
    return Call && Call->getDirectCallee() && !isInLibrary(Call->getDirectCallee()) &&
           llvm::any_of(Call->arguments(), IsShown);
  });
}

/// A branch that jumps is that of a failure, and says nothing of the runs that go on.
OwnershipTests::Variables OwnershipTests::guardedBy(const IfStmt *Branch) const {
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

OwnershipTests::Variables OwnershipTests::excusedBy(const IfStmt *Branch, bool Holds) {
  if (!std::exchange(IsRead, true))
    readFunction();
  Variables Excused = Holds ? Variables() : guardedBy(Branch);
  if (Holds == endsInJump(Branch->getThen()))
    for (const VarDecl *Given : FailureTests.lookup(Branch))
      if (mentions(Branch->getThen(), Given) != Holds)
        Excused.push_back(Given);
  return Excused;
}

} // namespace rask
