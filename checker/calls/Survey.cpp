#include "calls/Survey.h"

#include "support/Limits.h"
#include "types/Signature.h"

#include "llvm/ADT/SmallPtrSet.h"

using namespace clang;

namespace rask {

SmallVector<const Stmt *, 2> codeOf(const Decl *Unit) {
  SmallVector<const Stmt *, 2> Code;
  if (const auto *Variable = dyn_cast<VarDecl>(Unit))
    return {Variable->getInit()};
  if (const auto *Field = dyn_cast<FieldDecl>(Unit))
    return {Field->getInClassInitializer()};
  if (const auto *Constructor = dyn_cast<CXXConstructorDecl>(Unit))
    for (const CXXCtorInitializer *Init : Constructor->inits())
      Code.push_back(Init->getInit());
  Code.push_back(Unit->getBody());
  return Code;
}

namespace {
struct Position {
  const Stmt *S;
  unsigned Depth;
  bool InLambda;
};
} // namespace

/// Visits statements in source order. `Visit` returns whether to go inside.
template <class Visitor> static void walk(const Decl *Unit, Visitor Visit) {
  SmallVector<Position, 64> Work;
  SmallVector<const Stmt *, 2> Code = codeOf(Unit);
  for (const Stmt *S : llvm::reverse(Code))
    Work.push_back({S, 1, false});
  while (!Work.empty()) {
    Position At = Work.pop_back_val();
    if (!At.S || !Visit(At))
      continue;
    const auto *Lambda = dyn_cast<LambdaExpr>(At.S);
    size_t First = Work.size();
    for (const Stmt *Child : At.S->children())
      Work.push_back({Child, At.Depth + 1, At.InLambda || (Lambda && Child == Lambda->getBody())});
    if (const auto *Default = dyn_cast<CXXDefaultInitExpr>(At.S))
      Work.push_back({Default->getExpr(), At.Depth + 1, At.InLambda});
    std::reverse(Work.begin() + First, Work.end());
  }
}

static bool isFollowed(QualType Type, Contract &Rules);

static bool passesFollowed(const FunctionProtoType *Signature, Contract &Rules) {
  return Signature &&
         (isFollowed(Signature->getReturnType(), Rules) ||
          llvm::any_of(Signature->param_types(), [&](QualType P) { return isFollowed(P, Rules); }));
}

static bool computeIsFollowed(QualType Type, Contract &Rules) {
  // Another library's guard matters only next to something linear.
  if (const Shape *S = Rules.Types.of(Type))
    return S->Is != Shape::Kind::Guard || S->Model->ReportsThrow;
  if (const auto *Member = Type->getAs<MemberPointerType>())
    if (isFollowed(Member->getPointeeType(), Rules))
      return true;
  if (QualType Pointee = Type->getPointeeType(); !Pointee.isNull())
    return isFollowed(Pointee, Rules);
  // A library can call a callable with linear values that the function never names.
  const CXXRecordDecl *Class = Type->getAsCXXRecordDecl();
  if (!Class)
    return passesFollowed(Type->getAs<FunctionProtoType>(), Rules);
  if (Rules.Types.insideOf(Class))
    return true;
  if (Rules.isInSystemHeader(Class))
    return Rules.Models.of(Class) && passesFollowed(erasedSignature(Type), Rules);
  return llvm::any_of(callOperators(Class),
                      [&](const FunctionDecl *Call) { return isFollowed(Call->getType(), Rules); });
}

static bool isFollowed(QualType Type, Contract &Rules) {
  if (Type.isNull() || isa<BuiltinType>(Type.getTypePtr()))
    return false;
  if (auto [It, IsNew] = Rules.RelevantTypes.try_emplace(Type.getTypePtr()); !IsNew)
    return It->second;
  bool Followed = computeIsFollowed(Type, Rules);
  return Rules.RelevantTypes[Type.getTypePtr()] = Followed;
}

static bool isRelevantCall(const CallExpr *Call, Contract &Rules) {
  const FunctionDecl *Callee = Call->getDirectCallee();
  if (!Callee)
    return false;
  if (Rules.Models.models().definesHandles())
    if (const FunctionModel *Model = Rules.Models.of(Callee); Model && Model->TouchesHandles)
      return true;
  // A member of `Pool<File>` can be handed a callable that hides what it is called with.
  if (const auto *Method = dyn_cast<CXXMethodDecl>(Callee);
      Method && isa<CXXMemberCallExpr>(Call) && Rules.Models.of(Method))
    for (const TemplateArgument &Argument :
         templateArguments(cast<CXXMemberCallExpr>(Call)->getObjectType()))
      if (Argument.getKind() == TemplateArgument::Type && Rules.Types.of(Argument.getAsType()))
        return true;
  // `make_shared<File>()` has no operand or result of a linear type.
  return Call->isPRValue() && Call->getType()->isRecordType() &&
         Rules.Types.inContainer(Call->getType());
}

/// Whether a function is named whose marks or template arguments say more than its type does.
static bool namesMarkedFunction(const Expr *E, Contract &Rules) {
  const auto *Name = dyn_cast<DeclRefExpr>(E);
  if (Name && llvm::any_of(Name->template_arguments(), [&](const TemplateArgumentLoc &Written) {
        const TemplateArgument &Argument = Written.getArgument();
        return Argument.getKind() == TemplateArgument::Type &&
               isFollowed(Argument.getAsType(), Rules);
      }))
    return true;
  const auto *Function = Name ? dyn_cast<FunctionDecl>(Name->getDecl()) : nullptr;
  return Function &&
         (Function->hasAttrs() ||
          llvm::any_of(Function->parameters(),
                       [](const ParmVarDecl *P) { return P->hasAttrs(); })) &&
         marksChangeRoles(Function);
}

static bool hasRelevantSignature(const FunctionDecl *Function, Contract &Rules) {
  const auto *Method = dyn_cast<CXXMethodDecl>(Function);
  if (Method && Method->isInstance() && Rules.Types.insideOf(Method->getParent()))
    return true;
  return llvm::any_of(Function->parameters(),
                      [&](const ParmVarDecl *P) { return isFollowed(P->getType(), Rules); });
}

/// Whether a call lets out an exception that a handler would owe.
static bool throwsLinear(const Stmt *S, Contract &Rules) {
  const auto *Call = dyn_cast<CallExpr>(S);
  const auto *Construct = dyn_cast<CXXConstructExpr>(S);
  const FunctionDecl *Callee = Call        ? Call->getDirectCallee()
                               : Construct ? Construct->getConstructor()
                                           : nullptr;
  return Callee && llvm::any_of(Rules.Exceptions.ofCall(Callee, nullptr),
                                [&](Thrown One) { return Rules.Types.strict(One.Type); });
}

/// Counts another body as code that stands at `At`.
static void include(Survey &Found, const Survey &Inner, const Position &At) {
  Found.Relevant |= Inner.Relevant;
  Found.Invalid |= Inner.Invalid;
  Found.Depth = std::max(Found.Depth, At.Depth + Inner.Depth);
  if (!At.InLambda) {
    llvm::append_range(Found.Lambdas, Inner.Lambdas);
    llvm::append_range(Found.Declarations, Inner.Declarations);
  }
}

Survey survey(const Decl *Unit, Contract &Rules) {
  Survey Found;
  if (const auto *Function = dyn_cast<FunctionDecl>(Unit))
    Found.Relevant = hasRelevantSignature(Function, Rules);
  // A constructor's function try block covers the initialisers, which come before it.
  bool AfterTry = isa_and_nonnull<CXXTryStmt>(Unit->getBody());
  walk(Unit, [&](const Position &At) {
    Found.Depth = std::max(Found.Depth, At.Depth);
    AfterTry |= isa<CXXTryStmt>(At.S);
    if (const auto *E = dyn_cast<Expr>(At.S)) {
      Found.Invalid |= E->containsErrors();
      if (const auto *Lambda = dyn_cast<LambdaExpr>(E); Lambda && !At.InLambda)
        Found.Lambdas.push_back(Lambda);
      const auto *Call = dyn_cast<CallExpr>(E);
      Found.Relevant = Found.Relevant || isFollowed(E->getType(), Rules) ||
                       (Call && isRelevantCall(Call, Rules)) || namesMarkedFunction(E, Rules) ||
                       (AfterTry && throwsLinear(E, Rules));
    } else if (const auto *Group = dyn_cast<DeclStmt>(At.S)) {
      for (const Decl *D : Group->decls()) {
        Found.Invalid |= D->isInvalidDecl();
        if (!At.InLambda)
          Found.Declarations.push_back(D);
        if (const auto *Variable = dyn_cast<VarDecl>(D))
          Found.Relevant = Found.Relevant || isFollowed(Variable->getType(), Rules);
        else if (const CXXMethodDecl *Body = Rules.Models.macroGuardBody(D))
          include(Found, survey(Body, Rules), At);
      }
    } else if (const auto *Handler = dyn_cast<CXXCatchStmt>(At.S)) {
      Found.Relevant = Found.Relevant || isFollowed(Handler->getCaughtType(), Rules);
    }
    return true;
  });
  return Found;
}

/// The variable that an expression is, or is a field of.
static const DeclRefExpr *variableUnder(const Expr *E) {
  E = E->IgnoreParens();
  for (const auto *Member = dyn_cast<MemberExpr>(E); Member && !Member->isArrow();
       Member = dyn_cast<MemberExpr>(E))
    E = Member->getBase()->IgnoreParens();
  return dyn_cast<DeclRefExpr>(E);
}

/// The array and the index of `array[2]`, or null.
static std::pair<const DeclRefExpr *, uint64_t> literalElement(const Stmt *S) {
  const auto *Item = dyn_cast_or_null<ArraySubscriptExpr>(S);
  const auto *Index =
      Item ? dyn_cast<IntegerLiteral>(Item->getIdx()->IgnoreParenImpCasts()) : nullptr;
  if (!Index)
    return {};
  return {dyn_cast<DeclRefExpr>(Item->getBase()->IgnoreParenImpCasts()),
          Index->getValue().getLimitedValue()};
}

const VariableUses::Use &VariableUses::of(const ValueDecl *Variable) const {
  static const Use Unused;
  auto It = Uses.find(Variable);
  return It == Uses.end() ? Unused : It->second;
}

bool VariableUses::isLastUseOfElement(const Expr *E) const {
  E = E ? E->IgnoreParenImpCasts() : nullptr;
  auto [Array, Index] = literalElement(E);
  return Array && of(Array->getDecl()).Elements.lookup(Index) == E;
}

void VariableUses::add(const Decl *Unit) {
  llvm::SmallPtrSet<const Stmt *, 32> Reads;
  const DeclRefExpr *Indexed = nullptr;
  walk(Unit, [&](const Position &At) {
    if (const auto *Cast = dyn_cast<ImplicitCastExpr>(At.S)) {
      if (Cast->getCastKind() == CK_LValueToRValue || Cast->getType().isConstQualified())
        Reads.insert(variableUnder(Cast->getSubExpr()));
    } else if (const auto *Lambda = dyn_cast<LambdaExpr>(At.S)) {
      // A capture changes nothing itself; the body says what happens.
      for (auto [Capture, Init] : llvm::zip(Lambda->captures(), Lambda->capture_inits()))
        if (!Lambda->isInitCapture(&Capture) && !Lambda->isGenericLambda())
          Reads.insert(Init);
    } else if (const auto *Name = dyn_cast<DeclRefExpr>(At.S)) {
      Use &Of = Uses[Name->getDecl()];
      Of.Last = Name;
      if (Name != Indexed)
        Of.Elements.clear();
      Of.Modified |= !Reads.contains(Name) && !Name->getType().isConstQualified();
    } else if (const auto *Assign = dyn_cast<BinaryOperator>(At.S)) {
      const auto *Target = dyn_cast<DeclRefExpr>(Assign->getLHS()->IgnoreParenImpCasts());
      if (Target && Assign->getOpcode() == BO_And)
        Uses[Target->getDecl()].Masks.push_back(Assign->getRHS());
      if (Target && Assign->getOpcode() == BO_Assign && Target->getType()->isPointerType())
        Uses[Target->getDecl()].Assigned.push_back(Assign->getRHS());
    } else if (auto [Array, Index] = literalElement(At.S); Array) {
      Indexed = Array;
      Uses[Array->getDecl()].Elements[Index] = cast<Expr>(At.S);
    } else if (const auto *Take = dyn_cast<UnaryOperator>(At.S)) {
      if (Take->getOpcode() == UO_AddrOf && variableUnder(Take->getSubExpr()))
        Addresses.push_back(Take);
    } else if (const auto *Address = dyn_cast<AddrLabelExpr>(At.S)) {
      Labels.push_back(Address->getLabel());
    }
    return !isUnevaluated(At.S);
  });
}

bool mayUseLinearFields(const CXXMethodDecl *Method, Shapes &Types) {
  const FunctionDecl *Definition = nullptr;
  if (Method->isVirtual() || !Method->hasBody(Definition) || !Definition->getBody() ||
      Method->getASTContext().getSourceManager().isInSystemHeader(Definition->getLocation()))
    return true;
  bool Uses = false;
  walk(Definition, [&](const Position &At) {
    const auto *Member = dyn_cast<MemberExpr>(At.S);
    if (Member && isa<FieldDecl>(Member->getMemberDecl()) && !Types.of(Member->getType()) &&
        isa<CXXThisExpr>(Member->getBase()->IgnoreParenImpCasts()))
      return false;
    Uses |= isa<CXXThisExpr>(At.S);
    return !Uses;
  });
  return Uses;
}

const FunctionDecl *readableBody(const FunctionDecl *Function) {
  const FunctionDecl *Definition = nullptr;
  const auto *Method = dyn_cast<CXXMethodDecl>(Function);
  if ((Method && Method->isVirtual()) ||
      Function->getASTContext().getSourceManager().isInSystemHeader(Function->getLocation()))
    return nullptr;
  return isa_and_nonnull<CompoundStmt>(Function->getBody(Definition)) ? Definition : nullptr;
}

bool returnsItsObject(const CXXMethodDecl *Method) {
  const FunctionDecl *Definition = readableBody(Method);
  bool OnlyThis = Definition && Method->getReturnType()->isLValueReferenceType(), Returns = false;
  if (OnlyThis)
    walk(Definition, [&](const Position &At) {
      if (const auto *Return = dyn_cast<ReturnStmt>(At.S); Return && !At.InLambda) {
        const auto *Deref = dyn_cast_or_null<UnaryOperator>(
            Return->getRetValue() ? Return->getRetValue()->IgnoreParenCasts() : nullptr);
        OnlyThis &= Deref && isa<CXXThisExpr>(Deref->getSubExpr()->IgnoreParenCasts());
        Returns = true;
      }
      return OnlyThis;
    });
  return OnlyThis && Returns;
}

bool neverReturns(const FunctionDecl *Function, Contract &Rules, unsigned Depth) {
  const FunctionDecl *Definition =
      Function->isNoReturn() || Depth == 0 ? nullptr : readableBody(Function);
  if (!Definition)
    return Function->isNoReturn();
  if (auto [It, IsNew] = Rules.NeverReturning.try_emplace(Definition); !IsNew)
    return It->second;
  const auto *Body = cast<CompoundStmt>(Definition->getBody());
  const auto *Last = dyn_cast_or_null<Expr>(Body->body_empty() ? nullptr : Body->body_back());
  const auto *Call = Last ? dyn_cast<CallExpr>(Last->IgnoreImplicit()) : nullptr;
  bool Never =
      Call && Call->getDirectCallee() && neverReturns(Call->getDirectCallee(), Rules, Depth - 1);
  if (Never)
    walk(Definition,
         [&](const Position &At) { return Never &= At.InLambda || !isa<ReturnStmt>(At.S); });
  return Rules.NeverReturning[Definition] = Never;
}

bool isSmallHelper(const FunctionDecl *Function, Contract &Rules) {
  const FunctionDecl *Definition = readableBody(Function);
  if (!Definition || Function->isCXXInstanceMember() ||
      cast<CompoundStmt>(Definition->getBody())->size() > 3)
    return false;
  Survey Found = survey(Definition, Rules);
  return !Found.Relevant && !Found.Invalid && Found.Depth < MaxHelperNesting;
}

} // namespace rask
