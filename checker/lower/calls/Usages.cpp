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

/// An object that a call gives may belong to an arena or a cache, whatever some callers do with it.
static bool givesText(const Call &C, const AccessPath &Path) {
  if (Path == AccessPath::result())
    return isWritableText(C.Result);
  QualType Type = C.parameterType(Path.Index);
  return Path == AccessPath::argument(Path.Index).target() && !Type.isNull() &&
         Type->isPointerType() && isWritableText(Type->getPointeeType());
}

/// A callee that is out of sight goes by each caller alone, but for the strings of a library that
/// has no model.
Usage SummaryRunner::usageOf(const AccessPath &Path, bool IsReceipt) {
  if (!Memory.enabled() || Options.For == LoweringOptions::Purpose::Summary || !C.Callee || C.Model)
    return 0;
  if (IsReceipt ? !givesText(C, Path) || (!Does.IsInferred && !isInLibrary(C.Callee))
                : !Does.IsInferred || Path.From != Root::Argument)
    return 0;
  std::vector<intptr_t> Key = {keyOf(C.Callee), IsReceipt,
                               Path.From == Root::Result ? -1 : intptr_t(Path.Index)};
  for (const Operand &Given : ArrayRef(C.Arguments).take_front(C.Callee->getNumParams()))
    Key.push_back(keyOf(Given));
  return Rules.Usages.try_emplace(std::move(Key), Rules.Usages.size() + 1).first->second;
}

} // namespace rask
