#include "mend/Errno.h"

#include "clang/AST/StmtCXX.h"

using namespace clang;

namespace rask {

static bool mentionsErrno(StringRef Text) {
  return Text.contains("errno") || Text.contains("perror") || Text.contains("%m");
}

/// Whether it may be one of the results that send a caller to `errno`: -1, null or false.
static bool mayReportFailure(const Expr *Result, ASTContext &Context) {
  QualType Type = Result->getType();
  Expr::EvalResult Value;
  if (Type->isPointerType() || !Result->EvaluateAsInt(Value, Context))
    return Type->isScalarType();
  return Type->isBooleanType() ? Value.Val.getInt().isZero() : Value.Val.getInt().isAllOnes();
}

/// Whether the test that leads to the statement is about a call to a library.
static bool followsFailedCall(const Body &Source, const Stmt *S) {
  while (S && !isa<IfStmt>(S))
    S = Source.parentOf(S);
  auto CallsLibrary = [&](const Stmt *Part) {
    const auto *Call = dyn_cast<CallExpr>(Part);
    return Call && Call->getDirectCallee() &&
           Source.Sources.isInSystemHeader(Call->getDirectCallee()->getLocation());
  };
  if (!S)
    return false;
  // The call may be in the test, or may have set a variable just before it.
  const Stmt *Previous = Source.neighbourOf(S, -1);
  bool Sets = Previous && (isa<DeclStmt>(Previous) || isa<BinaryOperator>(Previous));
  return containsAny(cast<IfStmt>(S)->getCond(), CallsLibrary) ||
         (Sets && containsAny(Previous, CallsLibrary));
}

bool mustKeepErrno(const Body &Source, const Release &Added) {
  const TypeModel *Model = Added.Family ? Added.Family->Model : nullptr;
  if (Added.Where == Spot::Handler || (Model && Model->IsMemory))
    return false;
  QualType Type = Source.functionOf(Added.At)->getReturnType();
  bool MayFail = Type->isScalarType() && !Source.Function->isMain();
  if (const auto *Return = dyn_cast<ReturnStmt>(Added.At)) {
    // A result that is made from `errno` has it already.
    const Expr *Result = Return->getRetValue();
    MayFail &=
        Result && mayReportFailure(Result, Source.Context) && !mentionsErrno(Source.textOf(Result));
  } else {
    unsigned From = Added.Where == Spot::Before || Added.Where == Spot::Guard
                        ? Source.beginOf(Added.At)
                        : Source.endOf(Added.At);
    for (const Stmt *S = Source.parentOf(Added.At); S; S = Source.parentOf(S))
      if (isa<ForStmt, WhileStmt, DoStmt, CXXForRangeStmt>(S) && isa<ContinueStmt>(Added.At))
        From = Source.beginOf(S);
    if (mentionsErrno(Source.rest(From)))
      return true;
    MayFail &= isa<GotoStmt, BreakStmt>(Added.At) || Added.Where == Spot::Guard;
  }

  return MayFail &&
         (mentionsErrno(Source.file()) || (Model && followsFailedCall(Source, Added.At)));
}

const Stmt *errnoSetBefore(const Body &Source, const Stmt *S) {
  const auto *Assign = dyn_cast_or_null<BinaryOperator>(Source.neighbourOf(S, -1));
  return Assign && Assign->getOpcode() == BO_Assign && Source.textOf(Assign->getLHS()) == "errno" &&
                 isInert(Assign->getRHS()) && Source.isEditable(Assign)
             ? Assign
             : nullptr;
}

} // namespace rask
