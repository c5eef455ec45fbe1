// Expressions: evaluates each kind to a Value, in the orders that C++ allows.
#pragma once

#include "lower/Lowering.h"
#include "lower/NodeKinds.h"
#include "lower/values/ErrorNumber.h"

namespace rask {

class ExpressionLowering : Lowering {
public:
  explicit ExpressionLowering(const Lowering &Parts) : Lowering(Parts) {}

  Value eval(const clang::Expr *E);
  Operand operand(const clang::Expr *E) { return {eval(E), E->getType(), E->getExprLoc(), E}; }
  /// Evaluates an expression whose result object is the thing that it initialises.
  Operand initializer(const clang::Expr *E);
  void discard(const clang::Expr *E);
  /// Whether the call is a statement, or is followed in one only by calls such as `.check()`.
  bool isDiscarded(const clang::Expr *Call) const;
  std::vector<Operand> evalInAnyOrder(llvm::ArrayRef<const clang::Expr *> Operands,
                                      llvm::function_ref<Operand(const clang::Expr *)> Eval);
  Value thisPointer();
  Value dereferenceThis();
  Value addressOf(Value Object, Loc At, bool Escapes);
  Value dereference(const Operand &Pointer);
  Ref element(const Ref &Array, const Operand &Index);
  static Ref toBase(const Ref &Object, const clang::CXXRecordDecl *Base);
  std::optional<int64_t> constantOf(const clang::Expr *E) const;
  void initializeConstructed(Place &P, const clang::CXXConstructorDecl *Constructor, Loc At);

  // What an expression's parent says about it.

  /// An address that goes straight to a call.
  const clang::Expr *LentAddress = nullptr;
  /// The assignment whose right side is being evaluated.
  const clang::BinaryOperator *Assignment = nullptr;
  /// The operand of a `return` whose values go into a summary.
  const clang::Expr *SummarisedResult = nullptr;
  /// A pointer to some part of what `Pointer` points to.
  Number stepInside(Number Pointer, Loc At);

private:
  Value evalByKind(const clang::Expr *E);
  Value evalUnknown(const clang::Expr *E);
  /// An operand of an expression that has no lowering of its own.
  void passOver(const Operand &Given, Handling How);
  Value evalUnary(const clang::UnaryOperator *E);
  Value evalBinary(const clang::BinaryOperator *E);
  Value evalUpdate(const clang::Expr *E, const Operand &Target, std::optional<int64_t> Amount);
  Value evalConditional(const clang::AbstractConditionalOperator *E, bool Reads);
  Value evalStatements(const clang::StmtExpr *E);
  Value evalSuspend(const clang::CoroutineSuspendExpr *E);
  Value evalName(const clang::DeclRefExpr *E);
  Value evalGlobal(const clang::VarDecl *Variable, Loc At);
  Value evalDelete(const clang::CXXDeleteExpr *E);
  Value evalCopy(const clang::CXXConstructExpr *E);
  std::optional<Value> makeAliased(const Call &C);
  void layOutAggregate(const clang::Expr *E, llvm::ArrayRef<Operand> Given, Value &Made);
  Value evalCast(const clang::CastExpr *E);
  Value evalMember(const clang::MemberExpr *E);
  Value evalSubscript(const clang::ArraySubscriptExpr *E);
  Value evalConstruct(const clang::CXXConstructExpr *E);
  Value evalAggregate(const clang::Expr *E, llvm::ArrayRef<clang::Expr *> Inits,
                      const clang::Expr *Filler);
  Value buildAggregate(const clang::Expr *E, llvm::ArrayRef<Operand> Given);
  Value evalNew(const clang::CXXNewExpr *E);
  Value rebuild(const clang::CXXNewExpr *E, const Value &Address);

  llvm::DenseMap<const clang::OpaqueValueExpr *, Value> Opaques;
  /// A temporary that is built in place, so that its destructor does not run here.
  const clang::Expr *Elided = nullptr;
  const clang::Expr *Statement = nullptr;
  unsigned ReorderDepth = 0;
  ErrorNumber Errno{Unit};
};

} // namespace rask
