#include "infer/Texts.h"

#include "calls/Conventions.h"

#include "clang/AST/ASTContext.h"

using namespace clang;

namespace rask {

void suspectTexts(const FunctionDecl *Function, const Lowered &Body, Cases &Found) {
  if (!Body.AnyObject)
    return;
  auto Suspect = [&](const AccessPath &Path) {
    auto IsListed = [&](const Effect &Receipt) { return Receipt.Operands.front() == Path; };
    if (llvm::none_of(Found.MayAcquire, IsListed))
      Found.MayAcquire.push_back({Effect::Verb::Receive, {Path}, Body.AnyObject->Name});
  };
  // `text = append(text, more)` may give the same block back.
  auto MayComeBack = [&](const ParmVarDecl *One) {
    return Function->getASTContext().hasSameUnqualifiedType(One->getType(),
                                                            Function->getReturnType());
  };
  if (isWritableText(Function->getReturnType()) &&
      llvm::none_of(Function->parameters(), MayComeBack))
    Suspect(AccessPath::result());
  for (auto [Index, Parameter] : llvm::enumerate(Function->parameters()))
    if (QualType Type = Parameter->getType(); Type->isPointerType() &&
                                              !Type->getPointeeType().isConstQualified() &&
                                              isWritableText(Type->getPointeeType()))
      Suspect(AccessPath::argument(Index).target());
}

} // namespace rask
