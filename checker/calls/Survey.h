// Quick walks over a body that need no flow: whether it matters, and how its variables are used.
// They do not recurse, so they are safe on code of any depth.
#pragma once

#include "calls/Contract.h"

#include "clang/AST/ExprCXX.h"

namespace rask {

/// The code that runs for a function, or to initialise a variable or a field.
llvm::SmallVector<const clang::Stmt *, 2> codeOf(const clang::Decl *Unit);

struct Survey {
  /// It touches a linear value or a guard, so that it has to be lowered.
  bool Relevant = false;
  /// It holds code that did not compile.
  bool Invalid = false;
  unsigned Depth = 0;
  // These two leave out what is inside a lambda.
  llvm::SmallVector<const clang::LambdaExpr *, 2> Lambdas;
  llvm::SmallVector<const clang::Decl *, 8> Declarations;
};

Survey survey(const clang::Decl *Unit, Contract &Rules);

class VariableUses {
public:
  explicit VariableUses(const clang::Decl *Unit) { add(Unit); }
  void add(const clang::Decl *Unit);

  /// Whether any use could change it.
  bool isModified(const clang::ValueDecl *Variable) const { return of(Variable).Modified; }
  bool isLastUse(const clang::DeclRefExpr *Use) const { return of(Use->getDecl()).Last == Use; }
  /// Whether `E` is an element at a constant index, which no later code can reach.
  bool isLastUseOfElement(const clang::Expr *E) const;
  /// The right-hand sides of the assignments to a pointer.
  llvm::SmallVector<const clang::Expr *, 1> assignedTo(const clang::ValueDecl *Pointer) const {
    return of(Pointer).Assigned;
  }
  /// The right-hand sides of the expressions `Variable & mask`.
  llvm::SmallVector<const clang::Expr *, 1> masksOf(const clang::ValueDecl *Variable) const {
    return of(Variable).Masks;
  }
  /// Every `&variable` and `&variable.field`.
  llvm::ArrayRef<const clang::UnaryOperator *> addresses() const { return Addresses; }
  llvm::ArrayRef<const clang::LabelDecl *> labelsWithAddress() const { return Labels; }

private:
  struct Use {
    bool Modified = false;
    const clang::DeclRefExpr *Last = nullptr;
    llvm::SmallVector<const clang::Expr *, 1> Assigned, Masks;
    /// Of an array: each literal index that follows the last other use, and its last mention.
    llvm::SmallDenseMap<uint64_t, const clang::Expr *, 2> Elements;
  };
  const Use &of(const clang::ValueDecl *Variable) const;

  llvm::DenseMap<const clang::ValueDecl *, Use> Uses;
  llvm::SmallVector<const clang::UnaryOperator *> Addresses;
  llvm::SmallVector<const clang::LabelDecl *, 1> Labels;
};

/// False if the member's body is at hand and uses `this` only to reach fields that are not linear.
bool mayUseLinearFields(const clang::CXXMethodDecl *Method, Shapes &Types);

/// The definition of a function whose body the checker may go by, or null.
const clang::FunctionDecl *readableBody(const clang::FunctionDecl *Function);
/// Whether the member's body is at hand and returns only `*this`.
bool returnsItsObject(const clang::CXXMethodDecl *Method);
/// Whether the function is `[[noreturn]]`, or its body is at hand and ends in a call to one.
bool neverReturns(const clang::FunctionDecl *Function, Contract &Rules, unsigned Depth = 4);
/// Whether its body is at hand, a few statements long, and touches nothing linear.
bool isSmallHelper(const clang::FunctionDecl *Function, Contract &Rules);

} // namespace rask
