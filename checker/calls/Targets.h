// The functions that a virtual call or a call through a pointer can reach.
#pragma once

#include "calls/SharedSymbols.h"
#include "summary/Summary.h"

#include "clang/AST/ExprCXX.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/SetVector.h"

namespace rask {

/// Empty if they are not known. The last may be a stand-in for those that other units add.
using CallTargets = llvm::SmallVector<const clang::FunctionDecl *, 2>;

class KnownTargets {
public:
  KnownTargets(const clang::ASTContext &Context, SharedSymbols &Shared)
      : Context(Context), Shared(Shared) {}

  /// `Call` is null for a call that has no expression, such as that of a destructor.
  CallTargets ofVirtual(const clang::CXXMethodDecl *Method, const clang::Expr *Call);
  /// The functions that are stored in the variable, field or parameter that the call goes through.
  CallTargets ofPointer(const clang::CallExpr *Call);
  /// What the targets of a call agree on. `Method` is null for a call through a pointer.
  std::optional<Summary> agreedBy(const clang::CXXMethodDecl *Method, const clang::CallExpr *Call,
                                  unsigned Arguments, SummaryLookup SummaryOf);

  /// The stand-ins for the holders and virtual functions to which this unit adds a target.
  std::vector<const clang::FunctionDecl *> exports();
  /// Those targets. Null stands for a function that is not known.
  CallTargets contributedTo(const clang::ValueDecl *Holder) const {
    return CallTargets(Contributed.lookup(Holder).getArrayRef());
  }

private:
  void scanOnce();
  void scan(const clang::Decl *D);
  void scan(const clang::Stmt *S);
  void addOverrider(const clang::CXXMethodDecl *Base, const clang::CXXMethodDecl *Overrider);
  void addStore(const clang::ValueDecl *Holder, const clang::Expr *Stored);
  void addArguments(const clang::DeclRefExpr *Name, const clang::CallExpr *Call);
  void add(const clang::ValueDecl *Holder, const clang::FunctionDecl *Target,
           clang::SourceLocation At);

  using Functions = llvm::SmallSetVector<const clang::FunctionDecl *, 2>;

  const clang::ASTContext &Context;
  SharedSymbols &Shared;
  bool IsScanned = false;
  const clang::CallExpr *LastCall = nullptr;
  /// For a virtual function or a holder. Null stands for a function that is not known.
  llvm::DenseMap<const clang::Decl *, Functions> Reached;
  /// Those of them that are in the main file, which no other unit sees.
  llvm::MapVector<const clang::ValueDecl *, Functions> Contributed;
};

} // namespace rask
