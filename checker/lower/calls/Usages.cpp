// Which calls count as alike when callers are compared (own/Precedents.h).

#include "calls/Conventions.h"
#include "lower/calls/SummaryRunner.h"

using namespace clang;

namespace rask {

static intptr_t keyOf(const Decl *D) { return reinterpret_cast<intptr_t>(D->getCanonicalDecl()); }

/// A flag or a callback may decide what the callee does with another argument.
static intptr_t keyOf(const Operand &Given) {
  const Decl *Named =
      Given.Source ? Given.Source->IgnoreParenCasts()->getReferencedDeclOfCallee() : nullptr;
  if (isa_and_nonnull<EnumConstantDecl, FunctionDecl>(Named))
    return keyOf(Named);
  constexpr Range Flags{0, 3};
  return Given.V.Num.isConstant() && Flags.covers(Given.V.Num.Known) ? Given.V.Num.Known.Lo : -1;
}

/// The type of what the call gives there, or null if the declaration does not settle that. An extra
/// argument receives what the others ask for, and a library's inline function is often a mere cast.
static QualType typeGiven(const Call &C, const AccessPath &Path) {
  if (Path == AccessPath::result())
    return C.Callee->isInlined() && isInLibrary(C.Callee) && !isWritableText(C.Result) ? QualType()
                                                                                       : C.Result;
  QualType Type = C.parameterType(Path.Index);
  return Type.isNull() ? Type : Type->getPointeeType();
}

/// A callee that is out of sight goes by each caller alone, but for what comes from a library that
/// has no model.
Usage SummaryRunner::usageOf(const AccessPath &Path, bool IsReceipt) {
  if (!Memory.enabled() || Options.For == LoweringOptions::Purpose::Summary || !C.Callee || C.Model)
    return 0;
  const QualType Given = IsReceipt ? typeGiven(C, Path) : QualType();
  if (IsReceipt ? Given.isNull() || (!Does.IsInferred && !isInLibrary(C.Callee))
                : !Does.IsInferred || Path.From != Root::Argument)
    return 0;
  std::vector<intptr_t> Key = {keyOf(C.Callee), IsReceipt,
                               Path.From == Root::Result ? -1 : intptr_t(Path.Index)};
  for (const Operand &Argument : ArrayRef(C.Arguments).take_front(C.Callee->getNumParams()))
    Key.push_back(keyOf(Argument));
  return Rules.Usages.try_emplace(std::move(Key), Rules.Usages.size() + 1).first->second |
         (IsReceipt && !isWritableText(Given) ? GivesObject : 0);
}

} // namespace rask
