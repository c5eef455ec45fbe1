#include "calls/FieldCensus.h"

#include "calls/Search.h"
#include "calls/Survey.h"

#include "llvm/ADT/SmallPtrSet.h"

using namespace clang;

namespace rask {
namespace {

class FieldReader {
public:
  explicit FieldReader(Contract &Rules) : Rules(Rules) {}

  /// Takes each statement before its parts.
  void read(const Stmt *S);
  FieldCensus finish(bool TakesAnything);

private:
  bool allocates(const FunctionDecl *Callee) const;
  bool isNewBlock(const Expr *Value) const;
  bool mayMake(const Expr *Value) const;
  void readCopy(QualType Type);
  /// The expression is only looked at.
  void excuse(const Expr *E) { Excused.insert(E ? E->IgnoreParenCasts() : nullptr); }
  void readStore(const FieldDecl *Field, const Expr *Value);
  void readOperator(const BinaryOperator *E);
  void readRelease(const CallExpr *Call, const Expr *Argument);
  void readCall(const CallExpr *Call);

  Contract &Rules;
  FieldCensus Found;
  llvm::SmallPtrSet<const Stmt *, 32> Excused;
  llvm::SmallPtrSet<const FieldDecl *, 16> Mentioned;
  llvm::SetVector<const FieldDecl *> Released;
  /// The variables that may point to an object which the function has made.
  llvm::SmallPtrSet<const Decl *, 4> Made;
  llvm::SmallVector<std::pair<const CallExpr *, const VarDecl *>, 2> Frees;
};

} // namespace

static bool isCandidate(const FieldDecl *Field) {
  const RecordDecl *Struct = Field ? Field->getParent() : nullptr;
  const auto *Class = dyn_cast_or_null<CXXRecordDecl>(Struct);
  return Struct && Field->getType()->isObjectPointerType() && !Struct->isUnion() &&
         Struct->hasNameForLinkage() && (!Class || Class->isCLike()) && !isInLibrary(Struct);
}

static const FieldDecl *fieldIn(const Stmt *S) {
  const auto *Member = dyn_cast<MemberExpr>(S);
  const auto *Field = Member ? dyn_cast<FieldDecl>(Member->getMemberDecl()) : nullptr;
  return isCandidate(Field) ? Field : nullptr;
}

bool FieldReader::allocates(const FunctionDecl *Callee) const {
  const FunctionModel *Model = Callee ? Rules.Models.of(Callee) : nullptr;
  bool Acquires = false;
  if (Model)
    Model->Does.forEachEffect([&](const Effect &E) {
      const TypeModel *Handle = E.Handle.empty() ? nullptr : Rules.Models.models().handle(E.Handle);
      Acquires |= E.acquires() && E.Operands.front() == AccessPath::result() && Handle &&
                  Handle->IsMemory && Handle->IsOwed;
    });
  return Acquires;
}

/// A callee that is handed an object may allocate from that, as from a pool.
bool FieldReader::isNewBlock(const Expr *Value) const {
  const auto *Call = dyn_cast<CallExpr>(Value->IgnoreParenCasts());
  const FunctionDecl *Callee = Call ? Call->getDirectCallee() : nullptr;
  if (!Callee || Rules.Models.of(Callee))
    return allocates(Callee);
  const QualType Target = Callee->getReturnType()->getPointeeType();
  if (Target.isNull() || Target.isConstQualified() ||
      (!Target->isVoidType() && !Target->isAnyCharacterType()) ||
      llvm::any_of(Callee->parameters(), [](const ParmVarDecl *One) {
        return One->getType()->isPointerType() && !pointsToConst(One->getType());
      }))
    return false;
  return Rules.Names.isNamedAsAllocator(Callee) ||
         containsAny(Callee->getBody(), [&](const Stmt *S) {
           return isa<CallExpr>(S) && allocates(cast<CallExpr>(S)->getDirectCallee());
         });
}

bool FieldReader::mayMake(const Expr *Value) const {
  return containsAny(Value, [&](const Stmt *S) {
    const auto *Call = dyn_cast<CallExpr>(S);
    const FunctionDecl *Callee = Call ? Call->getDirectCallee() : nullptr;
    return Call && (!Callee || Call->getType()->isVoidPointerType() ||
                    Rules.Names.isNamedAsAllocator(Callee));
  });
}

/// A copy of a struct holds all of its pointers too.
void FieldReader::readCopy(QualType Type) {
  const RecordDecl *Struct = Type.isNull() ? nullptr : Type->getAsRecordDecl();
  if (!Struct || !Struct->getDefinition() || isInLibrary(Struct))
    return;
  for (const FieldDecl *Field : Struct->getDefinition()->fields())
    if (isCandidate(Field))
      Found.Shared.insert(Field);
    else
      readCopy(Field->getType());
}

void FieldReader::readStore(const FieldDecl *Field, const Expr *Value) {
  SmallVector<const Expr *, 2> Values = {Value};
  if (const auto *Choice = dyn_cast<ConditionalOperator>(Value->IgnoreParenCasts()))
    Values = {Choice->getTrueExpr(), Choice->getFalseExpr()};
  for (const Expr *One : Values)
    if (!isa<ImplicitValueInitExpr>(One) && !One->IgnoreParenCasts()->isNullPointerConstant(
                                                Rules.Context, Expr::NPC_ValueDependentIsNotNull))
      (isNewBlock(One) ? Found.Filled : Found.Shared).insert(Field);
}

void FieldReader::readOperator(const BinaryOperator *E) {
  const Expr *Left = E->getLHS()->IgnoreParenCasts();
  if (E->getOpcode() != BO_Assign) {
    if (!E->getType()->isPointerType()) {
      excuse(Left);
      excuse(E->getRHS());
    }
    return;
  }
  excuse(Left);
  if (pointsToConst(Left->getType()) && isa<DeclRefExpr>(Left))
    excuse(E->getRHS());
  if (const FieldDecl *Field = fieldIn(Left))
    readStore(Field, E->getRHS());
  else if (isa<DeclRefExpr>(Left) && mayMake(E->getRHS()))
    Made.insert(cast<DeclRefExpr>(Left)->getDecl());
}

/// A macro may pass `&job->name`, to clear the field as well.
void FieldReader::readRelease(const CallExpr *Call, const Expr *Argument) {
  const QualType Parameter = Argument->getType();
  Argument = Argument->IgnoreParenCasts();
  if (const auto *Address = dyn_cast<UnaryOperator>(Argument);
      Address && Address->getOpcode() == UO_AddrOf)
    Argument = Address->getSubExpr()->IgnoreParenCasts();
  if (const FieldDecl *Field = fieldIn(Argument)) {
    excuse(Argument);
    Released.insert(Field);
  } else if (const auto *Name = dyn_cast<DeclRefExpr>(Argument);
             Name && isa<VarDecl>(Name->getDecl()) && Parameter->isVoidPointerType() &&
             writableObjectOf(Name->getType())) {
    Frees.emplace_back(Call, cast<VarDecl>(Name->getDecl()));
  }
}

void FieldReader::readCall(const CallExpr *Call) {
  const FunctionDecl *Callee = Call->getDirectCallee();
  if (Rules.Names.seemsToRelease(Call)) {
    for (const Expr *Argument : Call->arguments())
      readRelease(Call, Argument);
    return;
  }
  for (auto [Index, Argument] : llvm::enumerate(Call->arguments()))
    if (Callee && (Callee->getBuiltinID() || Index >= Callee->getNumParams() ||
                   pointsToConst(Argument->getType())))
      excuse(Argument);
  // It may be `memcpy`.
  for (const Expr *Argument : Call->arguments())
    if (pointsToConst(Argument->getType()) && Argument->getType()->isVoidPointerType())
      readCopy(Argument->IgnoreParenCasts()->getType()->getPointeeType());
}

void FieldReader::read(const Stmt *S) {
  if (const FieldDecl *Field = fieldIn(S)) {
    Mentioned.insert(Field);
    if (!Excused.contains(S))
      Found.Shared.insert(Field);
  }
  if (const auto *Value = dyn_cast<Expr>(S);
      Value && isa<ImplicitCastExpr>(S) && Value->getType()->isRecordType())
    readCopy(Value->getType());
  if (const auto *Binary = dyn_cast<BinaryOperator>(S)) {
    readOperator(Binary);
  } else if (const auto *Call = dyn_cast<CallExpr>(S)) {
    readCall(Call);
  } else if (const auto *Member = dyn_cast<MemberExpr>(S)) {
    excuse(Member->getBase());
  } else if (const auto *Element = dyn_cast<ArraySubscriptExpr>(S)) {
    excuse(Element->getBase());
  } else if (const auto *Unary = dyn_cast<UnaryOperator>(S)) {
    if (Unary->getOpcode() == UO_Deref || Unary->getOpcode() == UO_LNot)
      excuse(Unary->getSubExpr());
  } else if (const auto *Branch = dyn_cast<IfStmt>(S)) {
    excuse(Branch->getCond());
  } else if (const auto *Choice = dyn_cast<ConditionalOperator>(S)) {
    excuse(Choice->getCond());
    if (Excused.contains(S)) {
      excuse(Choice->getTrueExpr());
      excuse(Choice->getFalseExpr());
    }
  } else if (const auto *List = dyn_cast<InitListExpr>(S)) {
    if (const RecordDecl *Struct = List->getType()->getAsRecordDecl())
      for (auto [Field, Value] : llvm::zip(Struct->fields(), List->inits()))
        if (isCandidate(Field) && Value)
          readStore(Field, Value);
  } else if (const auto *Group = dyn_cast<DeclStmt>(S)) {
    for (const Decl *D : Group->decls())
      if (const auto *Variable = dyn_cast<VarDecl>(D); Variable && mayMake(Variable->getInit()))
        Made.insert(Variable);
  }
}

FieldCensus FieldReader::finish(bool TakesAnything) {
  // A function that releases a field, and neither fills it again nor frees the struct, may run
  // before the one that does. One that takes a `void *` looks like `free` to its callers.
  for (const FieldDecl *Field : Released)
    if (!Found.Filled.contains(Field) &&
        (TakesAnything || llvm::none_of(Frees, [&](const auto &One) {
           return declaresSameEntity(writableObjectOf(One.second->getType()), Field->getParent());
         })))
      Found.Shared.insert(Field);
  llvm::SmallPtrSet<const VarDecl *, 2> Ended;
  // An object that the function has just made may not be filled yet, under whatever name.
  auto IsMadeHere = [&](const RecordDecl *Struct) {
    return llvm::any_of(Made, [&](const Decl *One) {
      return declaresSameEntity(writableObjectOf(cast<ValueDecl>(One)->getType()), Struct);
    });
  };
  for (auto [Call, Object] : Frees)
    if (const RecordDecl *Struct = writableObjectOf(Object->getType())->getDefinition();
        Struct && !IsMadeHere(Struct) && Ended.insert(Object).second)
      for (const FieldDecl *Field : Struct->fields())
        if (isCandidate(Field) && !Mentioned.contains(Field))
          Found.Omissions.push_back({Call, Object, Field});
  return std::move(Found);
}

FieldCensus takeFieldCensus(const FunctionDecl *Function, Contract &Rules) {
  FieldReader Reader(Rules);
  forEachStatement(Function, [&](const Stmt *S) { Reader.read(S); });
  return Reader.finish(llvm::any_of(Function->parameters(), [](const ParmVarDecl *One) {
    return One->getType()->isVoidPointerType();
  }));
}

} // namespace rask
