#include "infer/Suspects.h"

#include "calls/Conventions.h"

using namespace clang;

namespace rask {

static bool mayBeOwned(QualType Type) {
  return isWritableText(Type) || (Type->isPointerType() && Type->getPointeeType()->isRecordType() &&
                                  !Type->getPointeeType().isConstQualified());
}

void suspectResults(const FunctionDecl *Function, const Lowered &Body, Cases &Found) {
  if (!Body.AnyObject)
    return;
  auto Suspect = [&](const AccessPath &Path) {
    auto IsListed = [&](const Effect &Receipt) { return Receipt.Operands.front() == Path; };
    if (llvm::none_of(Found.MayAcquire, IsListed))
      Found.MayAcquire.push_back({Effect::Verb::Receive, {Path}, Body.AnyObject->Name});
  };
  if (mayBeOwned(Function->getReturnType()) && !mayReturnArgument(Function))
    Suspect(AccessPath::result());
  for (auto [Index, Parameter] : llvm::enumerate(Function->parameters()))
    if (QualType Type = Parameter->getType(); Type->isPointerType() &&
                                              !Type->getPointeeType().isConstQualified() &&
                                              mayBeOwned(Type->getPointeeType()))
      Suspect(AccessPath::argument(Index).target());
}

} // namespace rask
