// The library's body is not read, so this ranks the candidates by what matters to ownership: the
// class of each argument and how it binds. Sema could do it exactly, but clang-tidy and the
// analyzer give a check no Sema, and asking it would instantiate templates in the user's unit.

#include "lower/calls/Overloads.h"

#include "types/Shapes.h"

#include "clang/AST/DeclTemplate.h"

using namespace clang;

namespace rask {

/// Higher is better; nothing if the argument cannot bind.
static std::optional<int> rankBinding(QualType Parameter, const Operand &Argument) {
  if (Argument.Type.isNull())
    return 0;
  QualType Object = Parameter.getNonReferenceType();
  if (!isOrDerivesFrom(Argument.Type, Object)) {
    if (Argument.V.shape() && Argument.Type->isRecordType())
      return Object->isRecordType() ? std::optional(-8) : std::nullopt;
    return Argument.Type->isRecordType() == Object->isRecordType() ? 0 : -4;
  }
  int Rank = Argument.Type->getCanonicalTypeUnqualified() == Object->getCanonicalTypeUnqualified()
                 ? 16
                 : 8;
  if (Parameter->isRValueReferenceType())
    return Argument.V.Movable ? std::optional(Rank + 2) : std::nullopt;
  if (Parameter->isLValueReferenceType() && !Object.isConstQualified())
    return Argument.V.Movable || Argument.Type.isConstQualified() ? std::nullopt
                                                                  : std::optional(Rank + 2);
  return Rank + (!Parameter->isReferenceType() && Argument.V.Movable ? 2 : 0);
}

const FunctionDecl *pickOverload(ArrayRef<const FunctionDecl *> Candidates,
                                 ArrayRef<Operand> Arguments) {
  const FunctionDecl *Best = nullptr;
  int BestRank = 0;
  for (const FunctionDecl *Candidate : Candidates) {
    unsigned First = Candidate->hasCXXExplicitFunctionObjectParameter();
    if (Candidate->isDeleted() || Candidate->isInvalidDecl() ||
        Arguments.size() + First < Candidate->getMinRequiredArguments() ||
        Arguments.size() + First > Candidate->getNumParams())
      continue;
    // An instantiation that lost overload resolution has no body.
    bool IsTemplate = Candidate->getPrimaryTemplate() != nullptr;
    std::optional<int> Rank = IsTemplate ? (Candidate->isUsed() ? -1 : -3) : 0;
    for (unsigned I = 0; Rank && I < Arguments.size(); ++I) {
      std::optional<int> One =
          rankBinding(Candidate->getParamDecl(I + First)->getType(), Arguments[I]);
      Rank = One ? std::optional(*Rank + *One) : std::nullopt;
    }
    if (Rank && (!Best || *Rank > BestRank)) {
      Best = Candidate;
      BestRank = *Rank;
    }
  }
  return Best;
}

} // namespace rask
