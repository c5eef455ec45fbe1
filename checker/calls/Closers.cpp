#include "calls/Closers.h"

#include "calls/Survey.h"

using namespace clang;

namespace rask {
namespace {

/// Whether `Holds` is true of `Root` or of anything in it. Skips what `Skips` accepts.
bool contains(const Stmt *Root, llvm::function_ref<bool(const Stmt *)> Holds,
              llvm::function_ref<bool(const Stmt *)> Skips) {
  SmallVector<const Stmt *> Work = {Root};
  while (!Work.empty()) {
    const Stmt *S = Work.pop_back_val();
    if (!S || Skips(S))
      continue;
    if (Holds(S))
      return true;
    llvm::append_range(Work, S->children());
  }
  return false;
}

struct Closer {
  bool isHandle(const Expr *E) const {
    E = E->IgnoreParenCasts();
    if (ThroughPointer) {
      const auto *Target = dyn_cast<UnaryOperator>(E);
      if (!Target || Target->getOpcode() != UO_Deref)
        return false;
      E = Target->getSubExpr()->IgnoreParenCasts();
    }
    return namesParameter(E);
  }

  bool readsHandle(const Stmt *S) const {
    const auto *Read = dyn_cast<ImplicitCastExpr>(S);
    return Read && Read->getCastKind() == CK_LValueToRValue && isHandle(Read);
  }

  bool namesParameter(const Stmt *S) const {
    const auto *Name = dyn_cast<DeclRefExpr>(S);
    return Name && Name->getDecl() == Parameter;
  }

  /// Such as `fd >= 0`, which asks nothing of any other variable or function.
  bool testsValidity(const IfStmt *If) const {
    return If->getCond() && !If->getInit() &&
           !contains(
               If->getCond(),
               [&](const Stmt *S) {
                 return isa<DeclRefExpr, CXXThisExpr>(S) && !namesParameter(S);
               },
               [](const Stmt *) { return false; });
  }

  bool consumes(const FunctionDecl *Callee, unsigned Index) const {
    const FunctionModel *Model = Rules.Models.of(Callee);
    if (!Model)
      return releasesArgument(Callee, Index, /*ThroughPointer=*/false, Rules, Depth - 1);
    return llvm::any_of(Model->Effects, [&](const Effect &Each) {
      return Each.Does == Effect::Verb::Consume &&
             Each.Operands[0].From == EffectPath::Root::Argument &&
             Each.Operands[0].Index == Index && Each.Operands[0].Steps.empty();
    });
  }

  /// Whether the first thing that `S` does is the release, as in `if (close(fd) < 0)`.
  bool startsWithRelease(const Stmt *S) const {
    while (isa_and_nonnull<ReturnStmt, IfStmt, DeclStmt, ParenExpr, CastExpr, UnaryOperator,
                           BinaryOperator>(S) &&
           !S->children().empty()) {
      const auto *Operator = dyn_cast<BinaryOperator>(S);
      S = Operator && Operator->isAssignmentOp() ? Operator->getRHS() : *S->child_begin();
    }
    const auto *Call = dyn_cast_or_null<CallExpr>(S);
    if (!Call || !Call->getDirectCallee() || isa<CXXOperatorCallExpr>(Call))
      return false;
    return llvm::any_of(llvm::enumerate(Call->arguments()), [&](const auto &Argument) {
      return isHandle(Argument.value()) && consumes(Call->getDirectCallee(), Argument.index());
    });
  }

  bool releases(const Stmt *Body, unsigned Nesting) const {
    const auto *Block = dyn_cast<CompoundStmt>(Body);
    for (const Stmt *S :
         Block ? ArrayRef<const Stmt *>(Block->body_begin(), Block->body_end()) : ArrayRef(Body)) {
      if (startsWithRelease(S))
        return true;
      if (const auto *If = dyn_cast<IfStmt>(S); If && testsValidity(If)) {
        if (Nesting > 0 && releases(If->getThen(), Nesting - 1))
          return true;
        const auto *Then = dyn_cast<CompoundStmt>(If->getThen());
        if (!If->getElse() &&
            isa<ReturnStmt>(Then && Then->size() == 1 ? Then->body_front() : If->getThen()))
          continue;
      }
      auto LeavesOrChanges = [&](const Stmt *Part) {
        return isa<ReturnStmt, GotoStmt, CXXThrowExpr>(Part) || namesParameter(Part);
      };
      if (contains(S, LeavesOrChanges, [&](const Stmt *Part) { return readsHandle(Part); }))
        return false;
    }
    return false;
  }

  const ParmVarDecl *Parameter;
  bool ThroughPointer;
  Contract &Rules;
  unsigned Depth;
};

} // namespace

bool releasesArgument(const FunctionDecl *Function, unsigned Index, bool ThroughPointer,
                      Contract &Rules, unsigned Depth) {
  const FunctionDecl *Definition = Depth > 0 ? readableBody(Function) : nullptr;
  return Definition && Index < Definition->getNumParams() &&
         Closer{Definition->getParamDecl(Index), ThroughPointer, Rules, Depth}.releases(
             Definition->getBody(), /*Nesting=*/2);
}

} // namespace rask
