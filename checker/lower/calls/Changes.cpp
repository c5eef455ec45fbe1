// Which calls do work on a value with a fallback, that is lost unless it is committed.
//
// Under the full discipline, every call that gets it as non-const does. Unmarked code also reads
// through such calls, and has no reason to commit that. So there a query is no change, and nor is a
// call that throws.
#include "calls/Sql.h"
#include "lower/calls/SummaryRunner.h"
#include "lower/values/Expressions.h"
#include "lower/values/Wrappers.h"

using namespace clang;

namespace rask {

/// Whether the result says no more than how the call went.
bool SummaryRunner::returnsStatus() const {
  if (C.Callee && C.Callee->getReturnType()->getAs<SubstTemplateTypeParmType>())
    return false;
  const Shape *Is = Types.of(C.Result);
  const TypeModel *Model = Wrappers.modelOf(C.Result);
  return C.Result->isVoidType() || C.Result->isBooleanType() || C.Result->isEnumeralType() ||
         (Is && Is->IsMustUse) || (Model && Model->Is == TypeModel::Kind::ErrorCode);
}

/// Whether the call is made for an answer, which is its result or is shown to a lambda.
bool SummaryRunner::isQuery() const {
  if (StatementKind Kind = C.Object && !C.Arguments.empty()
                               ? kindOfStatement(C.Arguments.front().Source)
                               : StatementKind::Unknown;
      Kind != StatementKind::Unknown)
    return Kind == StatementKind::Reads;
  return (!returnsStatus() && !Exprs.isDiscarded(C.Source)) ||
         llvm::any_of(C.Arguments, [](const Operand &One) { return One.V.Closure; });
}

void SummaryRunner::noteChange(const Ref &Where, const AccessPath &Operand, Loc At) {
  if (!Own.goesByBodies(Where))
    return Own.noteChange(Where, At);
  if (!Own.hasFallback(Where))
    return;
  bool IsQuery = isQuery(), OnlyAsks = false;
  // What a helper does in turn is not a query just because it has a result.
  if (Operand.From == Root::This)
    OnlyAsks = IsQuery;
  else
    Does.forEachPath([&](const Effect &E, const AccessPath &Path) {
      OnlyAsks |= E.Does == Verb::Ignore && Operand.leadsTo(Path);
    });
  if (!OnlyAsks && !IsQuery)
    ChangedOnReturn.emplace_back(Where, At);
  for (const Ref::Target &T : Where.Targets)
    if (T.Where)
      (OnlyAsks ? T.Where->root().IsQueried : T.Where->root().MayBeChanged) = true;
}

} // namespace rask
