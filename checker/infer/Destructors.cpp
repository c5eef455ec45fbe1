#include "infer/Destructors.h"

#include "calls/Survey.h"
#include "own/Slots.h"

using namespace clang;

namespace rask {

using Verb = Effect::Verb;

/// Whether a statement may release what the field holds, or give it away.
static bool mayGiveUp(const Stmt *S, const FieldDecl *Field, Contract &Rules) {
  auto IsField = [&](const Expr *E) {
    const auto *Member = dyn_cast<MemberExpr>(E->IgnoreParenCasts());
    return Member && Member->getMemberDecl() == Field;
  };
  if (const auto *Assign = dyn_cast<BinaryOperator>(S))
    return Assign->isAssignmentOp() && (IsField(Assign->getLHS()) || IsField(Assign->getRHS()));
  if (const auto *Address = dyn_cast<UnaryOperator>(S))
    return Address->getOpcode() == UO_AddrOf && IsField(Address->getSubExpr());
  if (const auto *Delete = dyn_cast<CXXDeleteExpr>(S))
    return IsField(Delete->getArgument());
  if (const auto *Return = dyn_cast<ReturnStmt>(S))
    return Return->getRetValue() && IsField(Return->getRetValue());
  if (const auto *Group = dyn_cast<DeclStmt>(S))
    return llvm::any_of(Group->decls(), [&](const Decl *D) {
      return isa<VarDecl>(D) && cast<VarDecl>(D)->hasInit() && IsField(cast<VarDecl>(D)->getInit());
    });
  if (const auto *Construct = dyn_cast<CXXConstructExpr>(S))
    return llvm::any_of(Construct->arguments(), IsField);
  const auto *Call = dyn_cast<CallExpr>(S);
  if (!Call || llvm::none_of(Call->arguments(), IsField))
    return false;
  const FunctionDecl *Callee = Call->getDirectCallee();
  const FunctionModel *Model = Callee ? Rules.Models.of(Callee) : nullptr;
  return !Callee || !Callee->isExternC() || !Rules.isInSystemHeader(Callee) ||
         (Model && Rules.Models.models().touchesHandles(Model->Does));
}

/// Whether the users of the class have no way to release the field.
static bool isOutOfReach(const FieldDecl *Field, Contract &Rules) {
  const auto *Class = cast<CXXRecordDecl>(Field->getParent());
  if (Field->getAccess() != AS_private || Class->hasFriends() ||
      llvm::any_of(Class->decls(), llvm::IsaPred<FunctionTemplateDecl>))
    return false;
  return llvm::all_of(Class->methods(), [&](const CXXMethodDecl *Method) {
    if (isa<CXXConstructorDecl, CXXDestructorDecl>(Method) || !Method->isUserProvided())
      return true;
    const FunctionDecl *Definition = nullptr;
    bool Keeps = Method->hasBody(Definition) && Definition->getBody();
    if (Keeps)
      forEachStatement(Definition, [&](const Stmt *S) { Keeps &= !mayGiveUp(S, Field, Rules); });
    return Keeps;
  });
}

/// Whether one of the effects may do more with the value at `Path` than fill it or use it.
static bool handsOn(llvm::ArrayRef<Effect> Effects, const AccessPath &Path) {
  return llvm::any_of(Effects, [&](const Effect &E) {
    return E.Does == Verb::Copy ? E.Operands.back() == Path
                                : llvm::is_contained({Verb::Consume, Verb::Adopt, Verb::Trust,
                                                      Verb::Lend, Verb::Expose, Verb::Reveal},
                                                     E.Does) &&
                                      E.Operands.front().leadsTo(Path);
  });
}

std::vector<ForgottenField> forgottenFields(const CXXDestructorDecl *Destructor,
                                            const Summary &Does, SummaryLookup SummaryOf,
                                            Contract &Rules) {
  std::vector<ForgottenField> Found;
  const CXXRecordDecl *Class = Destructor->getParent();
  auto FindFiller = [&](const FieldDecl *Field, const AccessPath &Path) {
    for (const CXXConstructorDecl *Constructor : Class->ctors())
      if (const Summary *Makes = SummaryOf(Constructor))
        for (const Outcome &One : Makes->Outcomes)
          for (const Effect &E : One.Effects)
            if (E.acquires() && E.Operands.front() == Path && One.Way == Outcome::Exit::Returns &&
                !E.Handle.empty() && Rules.Models.models().handle(E.Handle)->IsOwed &&
                !handsOn(One.Effects, Path) && isOutOfReach(Field, Rules))
              return Found.push_back({Field, Constructor, E});
  };
  for (const FieldDecl *Field : Class->fields()) {
    AccessPath Path = AccessPath().field(Field->getName());
    if (Destructor->isUserProvided() && !Does.neverReturns() &&
        llvm::none_of(Does.Outcomes,
                      [&](const Outcome &One) { return handsOn(One.Effects, Path); }))
      FindFiller(Field, Path);
  }
  return Found;
}

std::unique_ptr<Lowered> lowerLifeOf(const ForgottenField &Forgotten,
                                     const CXXDestructorDecl *Destructor, Contract &Rules) {
  auto Out = std::make_unique<Lowered>();
  Out->Under = Discipline::Gradual;
  Builder Code(*Out);
  Slots Memory(Code);
  const auto &[Field, Constructor, Fills] = Forgotten;
  CellId Value = Code.number();
  Location Slot =
      Memory.create({Node::Origin::Local, Field->getNameAsString(), Field->getLocation(), Value});
  Memory.record(MemoryOp::Kind::Acquire, Number::in(Value),
                {Site::Kind::Born, Fills.Where ? SourceLocation::getFromRawEncoding(Fills.Where)
                                               : Constructor->getLocation()},
                Rules.Types.of(*Rules.Models.models().handle(Fills.Handle)));
  Site Lost{Site::Kind::Leak, Destructor->getBody()->getEndLoc()};
  Lost.How = Loss::Destroy;
  Memory.record(MemoryOp::Kind::End, Slot, Lost);
  return Out;
}

} // namespace rask
