// The functions that a virtual call or a call through a pointer can reach, as far as a unit shows.
#pragma once

#include "clang/AST/ExprCXX.h"
#include "llvm/ADT/SetVector.h"

namespace rask {

/// Empty if they are not known.
using CallTargets = llvm::SmallVector<const clang::FunctionDecl *, 2>;

class KnownTargets {
public:
  explicit KnownTargets(const clang::ASTContext &Context) : Context(Context) {}

  /// `Call` is null for a call that has no expression, such as that of a destructor.
  CallTargets ofVirtual(const clang::CXXMethodDecl *Method, const clang::Expr *Call);
  /// The functions that the unit stores in the variable or field that the call goes through.
  CallTargets ofPointer(const clang::CallExpr *Call);

private:
  void scanOnce();
  void scan(const clang::Decl *D);
  void scan(const clang::Stmt *S);
  void addOverrider(const clang::CXXMethodDecl *Base, const clang::CXXMethodDecl *Overrider);
  void addStore(const clang::ValueDecl *Holder, const clang::Expr *Stored);

  const clang::ASTContext &Context;
  bool IsScanned = false;
  /// For a virtual function, a variable or a field. Null stands for a function that is not known.
  llvm::DenseMap<const clang::Decl *, llvm::SmallSetVector<const clang::FunctionDecl *, 2>> Reached;
};

} // namespace rask
