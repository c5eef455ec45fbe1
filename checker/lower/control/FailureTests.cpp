#include "lower/control/FailureTests.h"

#include "calls/ResultTests.h"
#include "calls/Search.h"
#include "lower/values/ErrorNumber.h"

using namespace clang;

namespace rask {

static bool namesFailure(const Stmt *S) {
  const auto *Member = dyn_cast<MemberExpr>(S);
  const auto *Name = dyn_cast<DeclRefExpr>(S);
  const ValueDecl *Named = Member ? Member->getMemberDecl() : Name ? Name->getDecl() : nullptr;
  return Named && Named->getIdentifier() && hasWord(Named->getName(), {"err", "error", "failed"});
}

static bool mentionsAny(const Stmt *S, ArrayRef<const VarDecl *> Names) {
  return llvm::any_of(Names, [&](const VarDecl *One) { return mentions(S, One); });
}

/// Whether it reads an error out of something that the call was handed, as `stack->error` and
/// `last_error(parser)` do.
static bool readsErrorOf(const Stmt *S, const CallExpr *Call) {
  return containsAny(S, namesFailure) && llvm::any_of(Call->arguments(), [&](const Expr *Argument) {
           if (const VarDecl *Filled = filledThrough(Argument))
             return mentions(S, Filled);
           return writableObjectOf(Argument->getType()) &&
                  containsAny(Argument, [&](const Stmt *Part) {
                    const VarDecl *Handed =
                        isa<DeclRefExpr>(Part) ? variableIn(cast<Expr>(Part)) : nullptr;
                    return Handed && mentions(S, Handed);
                  });
         });
}

/// A model says all about when its function fails.
bool FailureTests::isModelled(const CallStep &Step) const {
  return Step.Call->getDirectCallee() && Rules.Models.of(Step.Call->getDirectCallee());
}

bool FailureTests::asksAboutFailure(const IfStmt *Branch, const CallStep &Before) const {
  const Expr *Condition = Branch->getCond();
  if (Before.SetsErrno)
    return containsAny(Condition, [&](const Stmt *S) {
      return isa<Expr>(S) && namesErrno(cast<Expr>(S), Rules.Context);
    });
  if (isModelled(Before))
    return false;
  // A struct of C is followed field by field, unless it is the result.
  auto IsStatusObject = [&](const VarDecl *Object) {
    const CXXRecordDecl *Class = Object->getType().getNonReferenceType()->getAsCXXRecordDecl();
    const bool IsResult = !mentions(Before.Call, Object);
    return (IsResult || (Class && Class->hasDefinition() && !Class->isCLike())) &&
           mentions(Condition, Object);
  };
  auto IsFailedStatus = [&](const VarDecl *Written) {
    return Written->getType()->isIntegralOrEnumerationType() && endsInJump(Branch->getThen()) &&
           testsForFailure(Condition, Written);
  };
  return llvm::any_of(Before.Objects, IsStatusObject) ||
         (Before.Call->getType()->isPointerType() &&
          (llvm::any_of(Before.Written, IsFailedStatus) || readsErrorOf(Condition, Before.Call)));
}

/// The branch comes at once, or after one statement such as `code = last_error(parser);`.
void FailureTests::readAfter(const CallStep &Step, ArrayRef<Stmt *> Following) {
  auto BranchAt = [&](size_t Index) {
    const Stmt *S = Index < Following.size() ? Following[Index] : nullptr;
    // A macro wraps its statements in `do { ... } while (0)`.
    while (isa_and_nonnull<DoStmt, CompoundStmt>(S))
      S = isa<DoStmt>(S) ? cast<DoStmt>(S)->getBody() : cast<CompoundStmt>(S)->body_front();
    const auto *Branch = dyn_cast_or_null<IfStmt>(S);
    return Branch && Branch->getCond() ? Branch : nullptr;
  };
  if (const IfStmt *Next = BranchAt(0); Next && asksAboutFailure(Next, Step))
    llvm::append_range(Found[Next], Step.Written);
  if (const IfStmt *Second = BranchAt(1);
      Second && Step.Call->getType()->isPointerType() && !isModelled(Step))
    if (const CallStep Query = stepIn(Following.front(), Rules.Context);
        Query.Call && readsErrorOf(Query.Call, Step.Call) &&
        mentionsAny(Second->getCond(), Query.Written))
      llvm::append_range(Found[Second], Step.Written);
}

/// An object such as a `GError` says nothing else, so its next test counts wherever that is, unless
/// the result itself is tested first.
void FailureTests::followErrorObjects(const Stmt *S) {
  if (const auto *Branch = dyn_cast<IfStmt>(S)) {
    Unasked.remove_if([&](const auto &Entry) {
      const auto &[Error, Results] = Entry;
      if (mentionsAny(Branch->getCond(), Results))
        return true;
      if (!mentions(Branch->getCond(), Error))
        return false;
      if (!containsAny(Branch->getCond(), [&](const Stmt *Part) {
            return isa<Expr>(Part) && filledThrough(cast<Expr>(Part)) == Error &&
                   isa<UnaryOperator>(Part);
          }))
        llvm::append_range(Found[Branch], Results);
      return true;
    });
  } else if (const CallStep Step = stepIn(S, Rules.Context);
             Step.Call && S != Step.Call && Step.Call->getDirectCallee() &&
             Step.Call->getNumArgs() > 0 && reportsErrorsAside(Step.Call->getDirectCallee())) {
    const VarDecl *Error = filledThrough(Step.Call->getArg(Step.Call->getNumArgs() - 1));
    if (Error && !Step.Written.empty() && !mentions(Step.Call, Step.Written.front()))
      Unasked[Error].push_back(Step.Written.front());
  }
}

void FailureTests::read(const Stmt *S) {
  followErrorObjects(S);
  if (const auto *Block = dyn_cast<CompoundStmt>(S)) {
    const ArrayRef<Stmt *> All(Block->body_begin(), Block->size());
    for (auto [Index, One] : llvm::enumerate(All))
      if (const CallStep Step = stepIn(One, Rules.Context); Step.Call && !Step.Written.empty())
        readAfter(Step, All.drop_front(Index + 1));
  } else if (const auto *Branch = dyn_cast<IfStmt>(S); Branch && Branch->getCond()) {
    for (const Stmt *Head : std::initializer_list<const Stmt *>{
             Branch->getInit(), Branch->getConditionVariableDeclStmt(), Branch->getCond()})
      if (const CallStep Step = stepIn(Head, Rules.Context);
          Step.Call &&
          (Head == Branch->getCond() ? Step.Call->getType()->isRecordType() && !isModelled(Step)
                                     : asksAboutFailure(Branch, Step)))
        llvm::append_range(Found[Branch], Step.Written);
  }
}

/// The side of the failure is one that leaves, or else the one that has no use for the value.
Variables FailureTests::leftEmptyBy(const IfStmt *Branch, bool Holds) const {
  Variables Empty = Found.lookup(Branch);
  // The error itself is there after a failure.
  llvm::erase_if(Empty, [&](const VarDecl *Given) { return isErrorObject(Given->getType()); });
  const bool Leaves = endsInJump(Branch->getThen());
  llvm::erase_if(Empty, [&](const VarDecl *Given) {
    const bool IsUsed = mentions(Branch->getThen(), Given);
    return Holds ? IsUsed || (!Leaves && !mentions(Branch->getElse(), Given)) : !IsUsed || Leaves;
  });
  return Empty;
}

} // namespace rask
