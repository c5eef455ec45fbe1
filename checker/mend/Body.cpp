#include "mend/Body.h"

#include "clang/AST/ExprCXX.h"
#include "clang/AST/StmtCXX.h"
#include "clang/Basic/SourceManager.h"
#include "clang/Lex/Lexer.h"

using namespace clang;

namespace rask {

bool isInert(const Expr *E) {
  // A local that is returned by name is moved or elided, which a copy of it would not be.
  if (isa<DeclRefExpr>(E->IgnoreUnlessSpelledInSource()))
    return true;
  return !containsAny(E, [](const Stmt *Part) {
    const auto *Unary = dyn_cast<UnaryOperator>(Part);
    const auto *Member = dyn_cast<MemberExpr>(Part);
    const auto *Construct = dyn_cast<CXXConstructExpr>(Part);
    return isa<CallExpr, ArraySubscriptExpr, StmtExpr, CXXNewExpr, CXXThrowExpr>(Part) ||
           (Unary && Unary->getOpcode() == UO_Deref) ||
           (Member && Member->isArrow() && !isa<CXXThisExpr>(Member->getBase())) ||
           (Construct && containsAny(Construct, llvm::IsaPred<DeclRefExpr>));
  });
}

const Stmt *Body::withLabels(const Stmt *S) const {
  while (isa_and_nonnull<LabelStmt, SwitchCase, AttributedStmt>(parentOf(S)))
    S = parentOf(S);
  return S;
}

const Stmt *Body::neighbourOf(const Stmt *S, int Distance) const {
  const auto *Block = dyn_cast_or_null<CompoundStmt>(parentOf(S));
  if (!Block)
    return nullptr;
  ptrdiff_t Index = llvm::find(Block->body(), S) - Block->body_begin() + Distance;
  return Index >= 0 && Index < Block->size() ? Block->body_begin()[Index] : nullptr;
}

static const Stmt *bodyOfLoop(const Stmt *S) {
  if (const auto *For = dyn_cast<ForStmt>(S))
    return For->getBody();
  if (const auto *While = dyn_cast<WhileStmt>(S))
    return While->getBody();
  if (const auto *Do = dyn_cast<DoStmt>(S))
    return Do->getBody();
  return isa<CXXForRangeStmt>(S) ? cast<CXXForRangeStmt>(S)->getBody() : nullptr;
}

bool Body::isBareBranch(const Stmt *S) const {
  const Stmt *Parent = parentOf(S);
  if (!Parent || isa<CompoundStmt>(S))
    return false;
  const auto *If = dyn_cast<IfStmt>(Parent);
  return If ? S == If->getThen() || S == If->getElse() : S == bodyOfLoop(Parent);
}

bool Body::isEditable(const Stmt *S) const {
  const Stmt *Parent = parentOf(withLabels(S));
  if (isa_and_nonnull<AttributedStmt>(parentOf(S)) ||
      (!isBareBranch(S) &&
       (!isa_and_nonnull<CompoundStmt>(Parent) || Parent->getBeginLoc().isMacroID() ||
        isa_and_nonnull<StmtExpr>(parentOf(Parent)))))
    return false;
  // A macro may be the whole of the statement, but must not have written what is around it too.
  const LangOptions &Language = Context.getLangOpts();
  auto IsOutside = [&](SourceLocation At, auto *IsAtEdge) {
    SourceLocation Edge;
    return At.isFileID() || IsAtEdge(At, Sources, Language, &Edge);
  };
  unsigned End = endOf(S);
  return IsOutside(S->getBeginLoc(), Lexer::isAtStartOfMacroExpansion) &&
         IsOutside(S->getEndLoc(), Lexer::isAtEndOfMacroExpansion) &&
         Sources.getFileID(Sources.getExpansionLoc(S->getBeginLoc())) == fileId() &&
         Sources.getFileID(Sources.getExpansionLoc(S->getEndLoc())) == fileId() &&
         (file()[End - 1] == ';' || file()[End - 1] == '}');
}

bool Body::endsStretch(const Stmt *S) const {
  const Stmt *Next = neighbourOf(S, 1);
  return isBareBranch(S) || (isa_and_nonnull<CompoundStmt>(parentOf(S)) &&
                             (!Next || isa<LabelStmt, SwitchCase>(Next)));
}

const FunctionDecl *Body::functionOf(const Stmt *S) const {
  for (; S; S = parentOf(S))
    if (const auto *Lambda = dyn_cast_or_null<LambdaExpr>(parentOf(S));
        Lambda && S == Lambda->getBody())
      return Lambda->getCallOperator();
  return Function;
}

static const ValueDecl *declaredBy(const Stmt *S, StringRef Name) {
  while (isa_and_nonnull<LabelStmt, SwitchCase>(S))
    S = isa<LabelStmt>(S) ? cast<LabelStmt>(S)->getSubStmt() : cast<SwitchCase>(S)->getSubStmt();
  if (const auto *Group = dyn_cast_or_null<DeclStmt>(S))
    for (const Decl *D : Group->decls()) {
      if (const auto *Parts = dyn_cast<DecompositionDecl>(D))
        for (const BindingDecl *Part : Parts->bindings())
          if (Part->getName() == Name)
            return Part;
      if (const auto *Variable = dyn_cast<VarDecl>(D); Variable && Variable->getName() == Name)
        return Variable;
    }
  return nullptr;
}

static const ValueDecl *memberNamed(const DeclContext *Scope, IdentifierInfo &Name) {
  for (const NamedDecl *Found : Scope->getRedeclContext()->lookup(&Name))
    if (isa<VarDecl, FieldDecl>(Found))
      return cast<ValueDecl>(Found);
  if (const auto *Class = dyn_cast<CXXRecordDecl>(Scope))
    for (const CXXBaseSpecifier &Base : Class->bases())
      if (const CXXRecordDecl *Inherited = Base.getType()->getAsCXXRecordDecl())
        if (const ValueDecl *Found = memberNamed(Inherited, Name))
          return Found;
  return nullptr;
}

const ValueDecl *Body::lookUp(StringRef Name, const Stmt *S, Spot Where) const {
  const FunctionDecl *Owner = functionOf(S);
  // An `else` is still in the scope of its `if`.
  const Stmt *Inner = Where == Spot::Else ? cast<IfStmt>(S)->getThen() : S;
  const ValueDecl *Found =
      Where == Spot::After || Where == Spot::Guard ? declaredBy(S, Name) : nullptr;
  for (; !Found && Inner && Inner != Owner->getBody(); Inner = parentOf(Inner)) {
    const Stmt *Scope = parentOf(Inner);
    if (!Scope)
      return nullptr;
    for (const Stmt *Earlier : Scope->children()) {
      if (Earlier == Inner)
        break;
      if (const ValueDecl *Declared = declaredBy(Earlier, Name))
        Found = Declared;
    }
    if (const auto *Handler = dyn_cast<CXXCatchStmt>(Scope))
      if (const VarDecl *Caught = Handler->getExceptionDecl(); Caught && Caught->getName() == Name)
        Found = Caught;
  }
  for (const ParmVarDecl *Parameter : Owner->parameters())
    if (!Found && Parameter->getName() == Name)
      Found = Parameter;
  if (const auto *Method = dyn_cast<CXXMethodDecl>(Owner);
      Method && Method->getParent()->isLambda())
    return Found;
  for (const DeclContext *Scope = Owner->getParent(); !Found && Scope; Scope = Scope->getParent())
    if (!Scope->isFunctionOrMethod())
      Found = memberNamed(Scope, Context.Idents.get(Name));
  return Found;
}

const FunctionDecl *Body::globalFunction(StringRef Name) const {
  for (const NamedDecl *Found : Context.getTranslationUnitDecl()->lookup(&Context.Idents.get(Name)))
    if (const auto *Declared = dyn_cast<FunctionDecl>(Found->getUnderlyingDecl()))
      for (const FunctionDecl *One : Declared->redecls())
        if (!One->isImplicit() && Sources.isBeforeInTranslationUnit(
                                      One->getLocation(), Function->getBody()->getBeginLoc()))
          return Declared;
  return nullptr;
}

unsigned Body::endOfToken(SourceLocation At) const {
  SourceLocation Last = Sources.getExpansionRange(At).getEnd();
  return Sources.getFileOffset(Last) +
         Lexer::MeasureTokenLength(Last, Sources, Context.getLangOpts());
}

unsigned Body::endOf(const Stmt *S) const {
  const Stmt *Last = S;
  while (isa<IfStmt, ForStmt, WhileStmt, CXXForRangeStmt, SwitchStmt, LabelStmt, SwitchCase,
             AttributedStmt>(Last))
    for (const Stmt *Child : Last->children())
      Last = Child ? Child : Last;
  unsigned End = endOfToken(S->getEndLoc());
  if (isa<CompoundStmt, CXXTryStmt, DeclStmt, NullStmt>(Last) && S->getEndLoc().isFileID())
    return End;
  std::optional<Token> Next = Lexer::findNextToken(
      Sources.getExpansionRange(S->getEndLoc()).getEnd(), Sources, Context.getLangOpts());
  return Next && Next->is(tok::semi) ? offsetOf(Next->getLocation()) + 1 : End;
}

} // namespace rask
