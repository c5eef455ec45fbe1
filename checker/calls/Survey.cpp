#include "calls/Survey.h"

#include "calls/Scanning.h"
#include "clang/AST/Attr.h"

#include "types/Signature.h"

#include "types/Elements.h"
#include "llvm/ADT/SmallPtrSet.h"

using namespace clang;

namespace rask {

SmallVector<const Stmt *, 2> codeOf(const Decl *Unit) {
  SmallVector<const Stmt *, 2> Code;
  if (const auto *Variable = dyn_cast<VarDecl>(Unit))
    return {isa<ParmVarDecl>(Variable) && cast<ParmVarDecl>(Variable)->hasUninstantiatedDefaultArg()
                ? nullptr
                : Variable->getInit()};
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

void forEachStatement(const Decl *Unit, llvm::function_ref<void(const Stmt *)> Visit) {
  walk(Unit, [&](const Position &At) {
    Visit(At.S);
    return true;
  });
}

static Disciplines disciplinesOf(const Shape *S) {
  bool IsGradual = S && Shapes::disciplineOf(*S) == Discipline::Gradual;
  return {S && !IsGradual, IsGradual};
}

/// The disciplines of the linear values that a type holds, points to, or takes as a callable.
static Disciplines reachedBy(QualType Type, Contract &Rules);

static Disciplines passedBy(const FunctionProtoType *Signature, Contract &Rules) {
  if (!Signature)
    return {};
  Disciplines All = reachedBy(Signature->getReturnType(), Rules);
  for (QualType Parameter : Signature->param_types())
    All |= reachedBy(Parameter, Rules);
  return All;
}

static Disciplines computeReachedBy(QualType Type, Contract &Rules) {
  // Another library's guard matters only next to something linear.
  if (const Shape *S = Rules.Types.of(Type))
    return disciplinesOf(S->Is != Shape::Kind::Guard || S->Model->ReportsThrow ? S : nullptr);
  if (QualType Pointee = Type->getPointeeType(); !Pointee.isNull())
    return reachedBy(Pointee, Rules);
  // A library can call a callable with linear values that the function never names.
  const CXXRecordDecl *Class = Type->getAsCXXRecordDecl();
  if (!Class)
    return passedBy(Type->getAs<FunctionProtoType>(), Rules);
  if (const Shape *Inside = Rules.Types.insideOf(Class))
    return disciplinesOf(Inside);
  if (Rules.Copies.duplicatedBy({}, Type) || Rules.Copies.duplicatedBy({.Assigns = true}, Type) ||
      elementsOf(Type, Rules.Types).How != Elements::Access::Reads)
    return {.Full = true};
  if (Rules.isInSystemHeader(Class))
    return passedBy(Rules.Models.of(Class) ? erasedSignature(Type) : nullptr, Rules);
  Disciplines All;
  for (const FunctionDecl *Call : callOperators(Class))
    All |= reachedBy(Call->getType(), Rules);
  return All;
}

static Disciplines reachedBy(QualType Type, Contract &Rules) {
  if (Type.isNull() || isa<BuiltinType>(Type.getTypePtr()))
    return {};
  if (auto [It, IsNew] = Rules.RelevantTypes.try_emplace(Type.getTypePtr()); !IsNew)
    return It->second;
  Disciplines Reached = computeReachedBy(Type, Rules);
  return Rules.RelevantTypes[Type.getTypePtr()] = Reached;
}

const FunctionDecl *programFunction(const FunctionDecl *Function) {
  const FunctionDecl *Found = nullptr;
  bool IsDefined = Function->isDefined(Found);
  if (!IsDefined)
    Found = Function->getFirstDecl();
  // Asking for the body first would read it from a precompiled header.
  if (Function->getASTContext().getSourceManager().isInSystemHeader(Found->getLocation()))
    return nullptr;
  bool IsKnown = IsDefined
                     ? Found->getBody() != nullptr
                     : !Found->isImplicit() && !Found->isInvalidDecl() && !Found->getBuiltinID() &&
                           !Found->isTemplated() && Found->isExternallyVisible() &&
                           !Found->getReturnType()->isUndeducedType();
  return IsKnown ? Found : nullptr;
}

void forEachDestructor(QualType Type, llvm::function_ref<void(const CXXDestructorDecl *)> Visit) {
  const CXXRecordDecl *Class = definitionOf(Type);
  if (!Class || Class->hasTrivialDestructor() ||
      Class->getASTContext().getSourceManager().isInSystemHeader(Class->getLocation()))
    return;
  if (hasOwnDestructor(Class))
    Visit(Class->getDestructor());
  for (const FieldDecl *Field : Class->getDefinition()->fields())
    forEachDestructor(Field->getType(), Visit);
  for (const CXXBaseSpecifier &Base : Class->bases())
    forEachDestructor(Base.getType(), Visit);
}

namespace {

class Surveyor {
public:
  explicit Surveyor(Contract &Rules) : Rules(Rules) {}

  Survey run(const Decl *Unit);

private:
  void visit(const Expr *E, const Position &At);
  void visit(const Decl *D, const Position &At);
  void visitCall(const CallExpr *Call);
  void visitName(const DeclRefExpr *Name);
  void visitModel(const FunctionModel *Model);
  void addCallee(const FunctionDecl *Callee);
  void addDestructors(QualType Type) {
    forEachDestructor(Type, [&](const CXXDestructorDecl *One) { addCallee(One); });
  }

  Contract &Rules;
  Survey Found;
  /// A constructor's function try block covers the initialisers, which come before it.
  bool AfterTry = false;
};

} // namespace

void Surveyor::addCallee(const FunctionDecl *Callee) {
  Found.NamesNoReturn |= Callee->isNoReturn();
  visitModel(Rules.Attributes.of(Callee));
  if (Rules.Names.handle() && !Found.TouchesHandles &&
      (Rules.Names.releases(Callee) || Rules.Names.mayRelease(Callee) ||
       Rules.Names.madeBy(Callee) || Rules.Names.makesError(Callee)))
    Found.TouchesHandles = Found.Touches.Gradual = true;
  if (const FunctionDecl *Own = programFunction(Callee);
      Own && (Rules.InfersEffects || Own->hasBody()))
    Found.Callees.insert(Own);
  // A handler owes a linear exception.
  if (AfterTry)
    for (Thrown One : Rules.Exceptions.ofCall(Callee, nullptr))
      Found.Touches |= disciplinesOf(Rules.Types.strict(One.Type));
}

void Surveyor::visitModel(const FunctionModel *Model) {
  if (Model && !Found.TouchesHandles && Rules.Models.models().touchesHandles(Model->Does))
    Found.TouchesHandles = Found.Touches.Gradual = true;
}

void Surveyor::visitCall(const CallExpr *Call) {
  if (Rules.Names.handle() && scansIntoNewText(Call))
    Found.TouchesHandles = Found.Touches.Gradual = true;
  const auto *Method = dyn_cast_or_null<CXXMethodDecl>(Call->getDirectCallee());
  if (Rules.InfersEffects && (Method ? Method->isVirtual() : !Call->getDirectCallee()))
    for (const FunctionDecl *Target :
         Method ? Rules.Targets.ofVirtual(Method, Call) : Rules.Targets.ofPointer(Call)) {
      addCallee(Target);
      if (!Method)
        visitModel(Rules.Models.of(Target));
    }
  // A member of `Pool<File>` can be handed a callable that hides what it is called with.
  if (const auto *Member = dyn_cast<CXXMemberCallExpr>(Call); Member && Member->getMethodDecl()) {
    if (Rules.Models.of(Member->getMethodDecl()))
      for (const TemplateArgument &Argument : templateArguments(Member->getObjectType()))
        if (Argument.getKind() == TemplateArgument::Type)
          Found.Touches |= disciplinesOf(Rules.Types.of(Argument.getAsType()));
  }
  // `make_shared<File>()` has no operand or result of a linear type.
  if (Call->isPRValue() && Call->getType()->isRecordType())
    Found.Touches |= disciplinesOf(Rules.Types.inContainer(Call->getType()));
}

/// A function's marks or template arguments can say more than its type does.
void Surveyor::visitName(const DeclRefExpr *Name) {
  for (const TemplateArgumentLoc &Written : Name->template_arguments())
    if (Written.getArgument().getKind() == TemplateArgument::Type)
      Found.Touches |= reachedBy(Written.getArgument().getAsType(), Rules);
  // A lambda can name a callback that only its own declaration makes linear.
  if (const auto *Variable = dyn_cast<VarDecl>(Name->getDecl());
      Variable && Name->refersToEnclosingVariableOrCapture())
    Found.Touches |= disciplinesOf(Rules.Types.of(Variable));
  if (const auto *Variable = dyn_cast<VarDecl>(Name->getDecl()); Variable && Rules.InfersEffects)
    if (const FunctionDecl *Value = Rules.Constants.standInFor(Variable))
      addCallee(Value);
  const auto *Function = dyn_cast<FunctionDecl>(Name->getDecl());
  if (!Function)
    return;
  addCallee(Function);
  if (Rules.Models.models().definesHandles())
    visitModel(Rules.Models.of(Function));
  if ((Function->hasAttrs() ||
       llvm::any_of(Function->parameters(), [](const ParmVarDecl *P) { return P->hasAttrs(); })) &&
      marksChangeRoles(Function)) {
    Disciplines Passed = reachedBy(Function->getType(), Rules);
    Found.Touches |= Passed ? Passed : Disciplines{true, Rules.Models.models().definesHandles()};
    Found.TouchesHandles |= !Passed && Rules.Models.models().definesHandles();
  }
}

void Surveyor::visit(const Expr *E, const Position &At) {
  Found.Invalid |= E->containsErrors();
  Found.Touches |= reachedBy(E->getType(), Rules);
  if (const auto *Name = dyn_cast<DeclRefExpr>(E)) {
    visitName(Name);
  } else if (const auto *Member = dyn_cast<MemberExpr>(E)) {
    if (const auto *Method = dyn_cast<CXXMethodDecl>(Member->getMemberDecl())) {
      addCallee(Method);
      if (Rules.Models.models().definesHandles())
        visitModel(Rules.Models.of(Method));
    }
  } else if (const auto *Call = dyn_cast<CallExpr>(E)) {
    visitCall(Call);
  } else if (const auto *Construct = dyn_cast<CXXConstructExpr>(E)) {
    addCallee(Construct->getConstructor());
  } else if (isa<CXXBindTemporaryExpr>(E)) {
    addDestructors(E->getType());
  } else if (const auto *New = dyn_cast<CXXNewExpr>(E)) {
    visitModel(Rules.Models.ofAllocator(New->getOperatorNew()));
  } else if (const auto *Delete = dyn_cast<CXXDeleteExpr>(E)) {
    addDestructors(Delete->getDestroyedType());
    visitModel(Rules.Models.ofAllocator(Delete->getOperatorDelete()));
  } else if (const auto *Lambda = dyn_cast<LambdaExpr>(E); Lambda && !At.InLambda) {
    Found.Lambdas.push_back(Lambda);
  }
}

void Surveyor::visit(const Decl *D, const Position &At) {
  Found.Invalid |= D->isInvalidDecl();
  if (!At.InLambda)
    Found.Declarations.push_back(D);
  if (const auto *Variable = dyn_cast<VarDecl>(D)) {
    Found.Touches |= reachedBy(Variable->getType(), Rules);
    addDestructors(Variable->getType());
    if (const auto *Cleanup = Variable->getAttr<CleanupAttr>())
      addCallee(Cleanup->getFunctionDecl());
  } else if (const CXXMethodDecl *Body = Rules.Models.macroGuardBody(D)) {
    // The body of such a guard counts as code that stands here.
    Survey Inner = survey(Body, Rules);
    Found.Touches |= Inner.Touches;
    Found.TouchesHandles |= Inner.TouchesHandles;
    Found.Invalid |= Inner.Invalid;
    Found.Depth = std::max(Found.Depth, At.Depth + Inner.Depth);
    Found.Callees.set_union(Inner.Callees);
    if (!At.InLambda) {
      llvm::append_range(Found.Lambdas, Inner.Lambdas);
      llvm::append_range(Found.Declarations, Inner.Declarations);
    }
  }
}

Survey Surveyor::run(const Decl *Unit) {
  if (const auto *Method = dyn_cast<CXXMethodDecl>(Unit); Method && Method->isInstance())
    Found.Touches |= disciplinesOf(Rules.Types.insideOf(Method->getParent()));
  if (const auto *Function = dyn_cast<FunctionDecl>(Unit))
    for (const ParmVarDecl *Parameter : Function->parameters())
      (Found.Touches |= reachedBy(Parameter->getType(), Rules)) |=
          disciplinesOf(Rules.Types.of(Parameter));
  if (const auto *Constructor = dyn_cast<CXXConstructorDecl>(Unit))
    for (const FieldDecl *Field : Constructor->getParent()->fields())
      addDestructors(Field->getType());
  // A destructor owes the handles that a constructor has put in the fields.
  if (const auto *Destructor = dyn_cast<CXXDestructorDecl>(Unit);
      Destructor && Rules.Models.models().definesHandles() &&
      llvm::any_of(Destructor->getParent()->fields(), [](const FieldDecl *Field) {
        return Field->getAccess() == AS_private && Field->getType()->isScalarType();
      }))
    for (const CXXConstructorDecl *Constructor : Destructor->getParent()->ctors())
      addCallee(Constructor);
  AfterTry = isa_and_nonnull<CXXTryStmt>(Unit->getBody());
  walk(Unit, [&](const Position &At) {
    ++Found.Size;
    Found.Depth = std::max(Found.Depth, At.Depth);
    AfterTry |= isa<CXXTryStmt>(At.S);
    Found.HasReturn |= isa<ReturnStmt>(At.S) && !At.InLambda;
    if (const auto *E = dyn_cast<Expr>(At.S))
      visit(E, At);
    else if (const auto *Group = dyn_cast<DeclStmt>(At.S))
      for (const Decl *D : Group->decls())
        visit(D, At);
    else if (const auto *Handler = dyn_cast<CXXCatchStmt>(At.S))
      Found.Touches |= reachedBy(Handler->getCaughtType(), Rules);
    return true;
  });
  return std::move(Found);
}

Survey survey(const Decl *Unit, Contract &Rules) { return Surveyor(Rules).run(Unit); }

/// The variable that an expression is, or is a field of.
static const DeclRefExpr *variableUnder(const Expr *E) {
  E = E->IgnoreParens();
  for (const auto *Member = dyn_cast<MemberExpr>(E); Member && !Member->isArrow();
       Member = dyn_cast<MemberExpr>(E))
    E = Member->getBase()->IgnoreParens();
  return dyn_cast<DeclRefExpr>(E);
}

const VariableUses::Use &VariableUses::of(const ValueDecl *Variable) const {
  static const Use Unused;
  auto It = Uses.find(Variable);
  return It == Uses.end() ? Unused : It->second;
}

void VariableUses::add(const Decl *Unit) {
  llvm::SmallPtrSet<const Stmt *, 32> Reads;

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

      Of.Modified |= !Reads.contains(Name) && !Name->getType().isConstQualified();
    } else if (const auto *Assign = dyn_cast<BinaryOperator>(At.S)) {
      const auto *Target = dyn_cast<DeclRefExpr>(Assign->getLHS()->IgnoreParenImpCasts());
      if (Target && Assign->getOpcode() == BO_And)
        Uses[Target->getDecl()].Masks.push_back(Assign->getRHS());
      if (Target && Assign->getOpcode() == BO_Assign && Target->getType()->isPointerType())
        Uses[Target->getDecl()].Assigned.push_back(Assign->getRHS());
      const Expr *Sides[] = {Assign->getLHS()->IgnoreParenImpCasts(),
                             Assign->getRHS()->IgnoreParenImpCasts()};
      if (Assign->isRelationalOp() && Sides[0]->isLValue() && Sides[1]->isLValue())
        for (const Expr *Side : Sides)
          if (const auto *Bound = dyn_cast<DeclRefExpr>(Side))
            Uses[Bound->getDecl()].IsBound = true;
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

} // namespace rask
