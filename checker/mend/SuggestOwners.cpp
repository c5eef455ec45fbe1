// A raw pointer that is given a new object, or that is deleted, owns what it points to.

#include "calls/Survey.h"
#include "diagnose/Wording.h"
#include "mend/Suggest.h"
#include "types/Signature.h"

using namespace clang;

namespace rask {
namespace {

class OwnerFinder {
public:
  OwnerFinder(const FunctionDecl *Function, Contract &Rules, SummaryLookup SummaryOf,
              std::vector<Finding> &Into)
      : Function(Function), Rules(Rules), SummaryOf(SummaryOf), Into(Into) {}

  void run();

private:
  bool pointsToLinear(QualType Type) const {
    return !Type.isNull() && Type->isPointerType() && !Rules.Types.of(Type) &&
           isMarkedLinear(Rules.Types.of(Type->getPointeeType()));
  }
  bool owns(const Expr *Source) const;
  void visit(const Stmt *S);
  /// The pointer `Target` is given an object of its own at `At`.
  void fill(const Expr *Target, const Expr *At);
  void suggestField(const ValueDecl *Member);
  void suggestOutParameter(const ParmVarDecl *Parameter, const Expr *At);

  const FunctionDecl *Function;
  Contract &Rules;
  SummaryLookup SummaryOf;
  std::vector<Finding> &Into;
  /// The local pointers that have been given an object so far, in source order.
  llvm::SmallPtrSet<const ValueDecl *, 4> Owning;
  SmallVector<const ReturnStmt *, 4> Returns;
  SmallVector<std::pair<const ParmVarDecl *, const Expr *>, 1> Filled;
};

} // namespace

bool OwnerFinder::owns(const Expr *Source) const {
  Source = Source->IgnoreImplicit()->IgnoreParenCasts();
  if (const auto *Choice = dyn_cast<ConditionalOperator>(Source))
    return owns(Choice->getTrueExpr()) || owns(Choice->getFalseExpr());
  if (const auto *Name = dyn_cast<DeclRefExpr>(Source))
    return Owning.contains(Name->getDecl());
  const auto *Call = dyn_cast<CallExpr>(Source);
  const FunctionDecl *Callee = Call ? Call->getDirectCallee() : nullptr;
  if (!Callee)
    return isa<CXXNewExpr>(Source) && cast<CXXNewExpr>(Source)->getNumPlacementArgs() == 0;
  const FunctionModel *Model = Rules.Models.of(Callee);
  bool Gives = marksOf(Callee).has(Mark::Owner);
  if (const Summary *Does = Model ? &Model->Does : SummaryOf(Callee))
    Does->forEachEffect([&](const Effect &E) {
      Gives |= E.Does == Effect::Verb::Release ||
               (E.acquires() && E.Operands.front() == AccessPath::result());
    });
  return Gives;
}

void OwnerFinder::suggestField(const ValueDecl *Member) {
  const auto *Field = dyn_cast<FieldDecl>(Member);
  if (Field && pointsToLinear(Field->getType()) && !marksOf(Field).has(Mark::Owner) &&
      !isa<ClassTemplateSpecializationDecl>(Field->getParent()))
    suggest(Field, Mark::Owner, "", quoted(Field->getName()) + " owns its object", Rules, Into);
}

void OwnerFinder::fill(const Expr *Target, const Expr *At) {
  Target = Target->IgnoreParenImpCasts();
  const auto *Deref = dyn_cast<UnaryOperator>(Target);
  bool IsThrough = Deref && Deref->getOpcode() == UO_Deref;
  const auto *Name =
      dyn_cast<DeclRefExpr>(IsThrough ? Deref->getSubExpr()->IgnoreParenImpCasts() : Target);
  const auto *Parameter = Name ? dyn_cast<ParmVarDecl>(Name->getDecl()) : nullptr;
  if (const auto *Member = dyn_cast<MemberExpr>(Target))
    suggestField(Member->getMemberDecl());
  else if (Parameter && (IsThrough || Parameter->getType()->isReferenceType()))
    Filled.emplace_back(Parameter, At);
  else if (Name && !IsThrough)
    Owning.insert(Name->getDecl());
}

void OwnerFinder::visit(const Stmt *S) {
  if (const auto *Return = dyn_cast<ReturnStmt>(S))
    Returns.push_back(Return);
  if (const auto *Group = dyn_cast<DeclStmt>(S))
    for (const Decl *D : Group->decls())
      if (const auto *Local = dyn_cast<VarDecl>(D);
          Local && Local->getInit() && owns(Local->getInit()))
        Owning.insert(Local);
  if (const auto *Assign = dyn_cast<BinaryOperator>(S);
      Assign && Assign->getOpcode() == BO_Assign && pointsToLinear(Assign->getType()) &&
      owns(Assign->getRHS()))
    fill(Assign->getLHS(), Assign);
  if (const auto *Delete = dyn_cast<CXXDeleteExpr>(S))
    if (const auto *Member = dyn_cast<MemberExpr>(Delete->getArgument()->IgnoreParenImpCasts()))
      suggestField(Member->getMemberDecl());

  const auto *Call = dyn_cast<CallExpr>(S);
  const FunctionDecl *Callee =
      Call && !isa<CXXOperatorCallExpr>(Call) ? Call->getDirectCallee() : nullptr;
  for (unsigned I = 0; Callee && I < std::min(Call->getNumArgs(), Callee->getNumParams()); ++I) {
    QualType Type = Callee->getParamDecl(I)->getType();
    Marks On = marksOfParameter(Callee, I);
    if (!pointsToLinear(Type->getPointeeType()) ||
        (!On.has(Mark::Acquires) && !On.has(Mark::TryAcquires)))
      continue;
    const Expr *Given = Call->getArg(I)->IgnoreParenImpCasts();
    const auto *Address = dyn_cast<UnaryOperator>(Given);
    const auto *Name = dyn_cast<DeclRefExpr>(Given);
    if (Type->isReferenceType() || (Address && Address->getOpcode() == UO_AddrOf))
      fill(Type->isReferenceType() ? Given : Address->getSubExpr(), Call);
    else if (Name && isa<ParmVarDecl>(Name->getDecl()))
      Filled.emplace_back(cast<ParmVarDecl>(Name->getDecl()), Call);
  }
}

void OwnerFinder::suggestOutParameter(const ParmVarDecl *Parameter, const Expr *At) {
  if (Parameter->getDeclContext() != Function ||
      !marksOfParameter(Function, Parameter->getFunctionScopeIndex()).empty())
    return;
  std::string Because = quoted(Function->getNameAsString()) + " hands out an object through " +
                        quoted(Parameter->getName());
  QualType Type = Function->getReturnType();
  if (Type->isVoidType())
    return suggest(Parameter, Mark::Acquires, "", Because, Rules, Into);
  // Success is what is returned next: a constant, or the result of the call that fills it.
  const SourceManager &Sources = Rules.Context.getSourceManager();
  const auto *Next = llvm::find_if(Returns, [&](const ReturnStmt *Return) {
    return Return->getRetValue() &&
           Sources.isBeforeInTranslationUnit(At->getBeginLoc(), Return->getEndLoc());
  });
  const Expr *Result = Next == Returns.end() ? nullptr : (*Next)->getRetValue();
  std::optional<flow::Range> Success;
  if (Expr::EvalResult Value;
      Result && Type->isIntegralOrEnumerationType() && Result->EvaluateAsInt(Value, Rules.Context))
    Success = flow::Range::only(Value.Val.getInt().getExtValue());
  else if (!Type->isIntegralOrEnumerationType() || Type->isBooleanType())
    Success = flow::Range::only(Type->isScalarType());
  else if (const auto *Call = dyn_cast<CallExpr>(At);
           Call && Result && Result->IgnoreImplicit() == Call)
    Success = successOf(Call->getDirectCallee());
  if (std::optional<std::string> Text =
          Success ? successText(Function, *Success, Rules) : std::nullopt)
    suggest(Parameter, Mark::TryAcquires, *Text, Because + " when it succeeds", Rules, Into);
}

void OwnerFinder::run() {
  for (auto [Index, Parameter] : llvm::enumerate(Function->parameters()))
    if (marksOfParameter(Function, Index).has(Mark::Consumes))
      Owning.insert(Parameter);
  if (const auto *Constructor = dyn_cast<CXXConstructorDecl>(Function))
    for (const CXXCtorInitializer *Init : Constructor->inits())
      if (Init->getMember() && Init->isWritten() && owns(Init->getInit()))
        suggestField(Init->getMember());
  forEachStatement(Function, [&](const Stmt *S) { visit(S); });
  for (auto [Parameter, At] : Filled)
    suggestOutParameter(Parameter, At);
}

void suggestOwners(const FunctionDecl *Function, Contract &Rules, SummaryLookup SummaryOf,
                   std::vector<Finding> &Into) {
  OwnerFinder(Function, Rules, SummaryOf, Into).run();
}

} // namespace rask
