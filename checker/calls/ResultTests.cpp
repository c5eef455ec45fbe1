#include "calls/ResultTests.h"

#include "calls/Search.h"

#include "clang/AST/ExprCXX.h"

#include "clang/AST/ASTContext.h"
#include "clang/Basic/Builtins.h"

using namespace clang;

namespace rask {

const Stmt *lastOf(const Stmt *S) {
  if (const auto *Block = dyn_cast_or_null<CompoundStmt>(S))
    return lastOf(Block->body_back());
  // A macro wraps its statements in `do { ... } while (0)`.
  const auto *Loop = dyn_cast_or_null<DoStmt>(S);
  return Loop ? lastOf(Loop->getBody()) : S;
}

bool endsInJump(const Stmt *S) {
  S = lastOf(S);
  if (const auto *Last = dyn_cast_or_null<Expr>(S))
    return isa<CXXThrowExpr>(Last->IgnoreImplicit());
  return isa_and_nonnull<ReturnStmt, GotoStmt, BreakStmt, ContinueStmt>(S);
}

bool mentions(const Stmt *S, const VarDecl *Variable) {
  return containsAny(S, [&](const Stmt *Part) {
    return isa<DeclRefExpr>(Part) && cast<DeclRefExpr>(Part)->getDecl() == Variable;
  });
}

namespace {

/// Works out a condition for one result of the call.
struct Evaluator {
  const CallExpr *Call;
  /// The variable that the result has been put in, or null.
  const Decl *Status;
  int64_t Result;
  const ASTContext &Context;

  std::optional<int64_t> of(const Expr *E) const;
  std::optional<int64_t> of(const BinaryOperator *E) const;
};

} // namespace

std::optional<int64_t> Evaluator::of(const BinaryOperator *E) const {
  std::optional<int64_t> Right = of(E->getRHS());
  if (E->getOpcode() == BO_Assign)
    return Right;
  std::optional<int64_t> Left = of(E->getLHS());
  // The other conditions in `a() < 0 || b() < 0` are taken not to decide.
  if (E->isLogicalOp() && (!Left || !Right))
    return Left ? Left : Right;
  if (!Left || !Right)
    return std::nullopt;
  switch (E->getOpcode()) {
  case BO_LOr:
    return *Left || *Right;
  case BO_LAnd:
    return *Left && *Right;
  case BO_EQ:
    return *Left == *Right;
  case BO_NE:
    return *Left != *Right;
  case BO_LT:
    return *Left < *Right;
  case BO_LE:
    return *Left <= *Right;
  case BO_GT:
    return *Left > *Right;
  case BO_GE:
    return *Left >= *Right;
  default:
    return std::nullopt;
  }
}

std::optional<int64_t> Evaluator::of(const Expr *E) const {
  E = E->IgnoreParenCasts();
  if (const auto *Name = dyn_cast<DeclRefExpr>(E); E == Call || (Name && Name->getDecl() == Status))
    return Result;
  if (const auto *Hint = dyn_cast<CallExpr>(E))
    return Hint->getBuiltinCallee() == Builtin::BI__builtin_expect ? of(Hint->getArg(0))
                                                                   : std::nullopt;
  if (const auto *Binary = dyn_cast<BinaryOperator>(E))
    return of(Binary);
  if (const auto *Unary = dyn_cast<UnaryOperator>(E)) {
    std::optional<int64_t> Inner = of(Unary->getSubExpr());
    return !Inner                           ? std::nullopt
           : Unary->getOpcode() == UO_LNot  ? std::optional<int64_t>(!*Inner)
           : Unary->getOpcode() == UO_Minus ? std::optional(-*Inner)
                                            : std::nullopt;
  }
  Expr::EvalResult Constant;
  return !E->isValueDependent() && E->EvaluateAsInt(Constant, Context)
             ? Constant.Val.getInt().tryExtValue()
             : std::nullopt;
}

bool testsForFailure(const Expr *Condition, const VarDecl *Status) {
  auto ValueAt = [&](int64_t Result) {
    return Evaluator{nullptr, Status, Result, Status->getASTContext()}.of(Condition);
  };
  return ValueAt(-1).value_or(0) != 0 && ValueAt(0) == 0;
}

/// The variable in `status = value;` or `int status = value;`, and the `if` that comes next.
static std::pair<const Decl *, const IfStmt *> nextTest(const Expr *Value,
                                                        const ParentMap &Parents) {
  const Stmt *Keeps = Parents.getParent(Value);
  while (isa_and_nonnull<ParenExpr, CastExpr>(Keeps))
    Keeps = Parents.getParent(Keeps);
  const Decl *Status = nullptr;
  if (const auto *Assign = dyn_cast_or_null<BinaryOperator>(Keeps);
      Assign && Assign->getOpcode() == BO_Assign)
    Status = Assign->getLHS()->getReferencedDeclOfCallee();
  else if (const auto *Group = dyn_cast_or_null<DeclStmt>(Keeps); Group && Group->isSingleDecl())
    Status = Group->getSingleDecl();
  const auto *Block = Status ? dyn_cast_or_null<CompoundStmt>(Parents.getParent(Keeps)) : nullptr;
  if (!Block || Block->body_back() == Keeps)
    return {};
  const Stmt *Next = *std::next(llvm::find(Block->body(), Keeps));
  while (isa_and_nonnull<DoStmt, CompoundStmt>(Next))
    Next =
        isa<DoStmt>(Next) ? cast<DoStmt>(Next)->getBody() : cast<CompoundStmt>(Next)->body_front();
  return {Status, dyn_cast_or_null<IfStmt>(Next)};
}

const IfStmt *branchOn(const Expr *Part, const ParentMap &Parents) {
  if (const IfStmt *Next = nextTest(Part, Parents).second)
    return Next;
  while (const auto *Whole = dyn_cast_or_null<Expr>(Parents.getParent(Part)))
    Part = Whole;
  const auto *Branch = dyn_cast_or_null<IfStmt>(Parents.getParent(Part));
  return Branch && Branch->getCond() == Part ? Branch : nullptr;
}

ResultTest testOf(const CallExpr *Call, const VarDecl *Variable, const ParentMap &Parents) {
  const IfStmt *Branch = branchOn(Call, Parents);
  if (!Branch || !Branch->getCond())
    return {};
  const Decl *Status = nextTest(Call, Parents).first;
  const bool Jumps = endsInJump(Branch->getThen()),
             Mentions = mentions(Branch->getThen(), Variable);
  Signs Enters, Skips;
  for (size_t Sign = 0; Sign < SignsOfResult.size(); ++Sign)
    if (std::optional<int64_t> Holds =
            Evaluator{Call, Status, int64_t(Sign) - 1, Variable->getASTContext()}.of(
                Branch->getCond()))
      (*Holds ? Enters : Skips).set(Sign);
  // A branch for every negative result, and none of 0, is that of a failure.
  const bool IsFailure = Enters[sign::Negative] && Skips[sign::Zero] && Skips[sign::Positive];
  if (Enters.none() || Skips.none() || (Jumps == Mentions && !IsFailure))
    return {};
  return Jumps || IsFailure ? ResultTest{Skips, Enters} : ResultTest{Enters, Skips};
}

} // namespace rask
