// Quick walks over a body that need no flow: whether it matters, and how its variables are used.
// They do not recurse, so they are safe on code of any depth.
#pragma once

#include "calls/Contract.h"

#include "clang/AST/ExprCXX.h"
#include "llvm/ADT/SetVector.h"

namespace rask {

/// The code that runs for a function, or to initialise a variable or a field.
llvm::SmallVector<const clang::Stmt *, 2> codeOf(const clang::Decl *Unit);

/// Visits the statements and expressions of that code, in source order.
void forEachStatement(const clang::Decl *Unit, llvm::function_ref<void(const clang::Stmt *)> Visit);

struct Survey {
  /// The disciplines of the linear values and guards that it touches itself.
  Disciplines Touches;
  /// It calls a modelled function that acquires or releases a handle.
  bool TouchesHandles = false;
  bool HasReturn = false;
  /// It names a function that is declared not to return.
  bool NamesNoReturn = false;
  /// The number of statements and expressions.
  size_t Size = 0;
  /// The program's own functions that it names or may run, as programFunction() gives them.
  llvm::SmallSetVector<const clang::FunctionDecl *, 4> Callees;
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
  VariableUses() = default;
  explicit VariableUses(const clang::Decl *Unit) { add(Unit); }
  void add(const clang::Decl *Unit);

  /// Whether any use could change it.
  bool isModified(const clang::ValueDecl *Variable) const { return of(Variable).Modified; }
  /// Whether some test orders it against another variable, or against what a pointer leads to.
  bool isBound(const clang::ValueDecl *Variable) const { return of(Variable).IsBound; }
  bool isLastUse(const clang::DeclRefExpr *Use) const { return of(Use->getDecl()).Last == Use; }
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
    bool Modified = false, IsBound = false;
    const clang::DeclRefExpr *Last = nullptr;
    llvm::SmallVector<const clang::Expr *, 1> Assigned, Masks;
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
/// The definition of a function, or its first declaration if another unit may define it. Null for a
/// library's function.
const clang::FunctionDecl *programFunction(const clang::FunctionDecl *Function);
/// Visits each class whose destructor runs when an object of the type ends, but not inside a
/// library's.
void forEachDestructor(clang::QualType Type,
                       llvm::function_ref<void(const clang::CXXDestructorDecl *)> Visit);

} // namespace rask
