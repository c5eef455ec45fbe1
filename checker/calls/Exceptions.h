// Which exceptions a call can let out, and which handlers catch them.
#pragma once

#include "clang/AST/Decl.h"
#include "clang/AST/StmtCXX.h"

#include <deque>

namespace rask {

struct Thrown {
  /// Null for an exception of any type.
  clang::QualType Type;
  /// False if it may be of a derived class.
  bool Exact = false;

  bool operator==(const Thrown &) const = default;
};

/// The exception that a `throw` with this operand raises.
Thrown thrownBy(const clang::Expr *Operand);
/// What is known of an exception once `Handler` has caught it.
Thrown caughtBy(const clang::CXXCatchStmt *Handler, Thrown Exception);

enum class Catches { Never, Maybe, Always };
Catches catches(const clang::CXXCatchStmt *Handler, Thrown Exception);

/// Either argument may be null.
bool isPotentiallyThrowing(const clang::FunctionDecl *Callee, const clang::FunctionProtoType *Type);

/// Whether it is declared `noexcept(false)`, which announces an exception. Either argument may be
/// null.
bool isDeclaredThrowing(const clang::FunctionDecl *Callee, const clang::FunctionProtoType *Type);

/// The visible exceptions of each function: those that start at a `throw`, or at a call to a
/// function declared `noexcept(false)`, outside system headers.
class VisibleExceptions {
public:
  using List = llvm::SmallVector<Thrown, 2>;

  /// With `AssumesTheWorst`, an exception also starts at each call that C++ allows to throw, unless
  /// the callee's body is in sight.
  explicit VisibleExceptions(bool AssumesTheWorst = false) : AssumesTheWorst(AssumesTheWorst) {}

  List ofCall(const clang::FunctionDecl *Callee, const clang::FunctionProtoType *Type);
  /// What reaches the end of a function's body, even if the function is `noexcept`.
  List ofBody(const clang::FunctionDecl *Function);
  /// The `throw` or the call at which one of the exceptions of a body starts. It may be null.
  const clang::Stmt *originIn(const clang::FunctionDecl *Function);

private:
  struct Try {
    const clang::CXXTryStmt *Statement;
    const Try *Outer;
    /// A handler that runs to its end throws the exception again.
    bool Rethrows = false;
  };
  struct Throws {
    List Escaping;
    const clang::Stmt *Origin = nullptr;
    /// The calls to this function, each with the `try` blocks around it.
    llvm::SmallVector<std::pair<Throws *, const Try *>, 2> Callers;
  };

  Throws &throwsOf(const clang::FunctionDecl *Definition);
  void scan(const clang::FunctionDecl *Definition);
  void addCall(Throws &Caller, const Try *Within, const clang::FunctionDecl *Callee,
               const clang::FunctionProtoType *Type);
  void addDestruction(Throws &Caller, const Try *Within, clang::QualType Type);
  /// Adds the calls that a statement makes itself, whether they are written or not.
  void addCallsOf(Throws &Caller, const Try *Within, const clang::Stmt *S);
  /// Lets an exception out of `From` and, in turn, out of its callers.
  static void raise(Throws &From, const Try *Within, Thrown Exception, const clang::Stmt *Origin);
  /// Whether a call that may throw at all is taken to throw anything, whatever its body says.
  bool throwsAnything(const clang::FunctionDecl *Callee,
                      const clang::FunctionProtoType *Type) const;

  bool AssumesTheWorst;
  /// The statement that is being scanned.
  const clang::Stmt *Current = nullptr;

  std::deque<Throws> Storage;
  std::deque<Try> Tries;
  llvm::DenseMap<const clang::FunctionDecl *, Throws *> ByFunction;
  std::vector<const clang::FunctionDecl *> Unscanned;
};

/// The type of the function that a call calls, if it has a prototype.
const clang::FunctionProtoType *calleeType(const clang::CallExpr *Call);
/// Whether the operands of this expression are not evaluated.
bool isUnevaluated(const clang::Stmt *S);

} // namespace rask
