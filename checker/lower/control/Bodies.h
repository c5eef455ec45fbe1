// The bodies being lowered: what each owns on entry, and what it must have done by each exit.
#pragma once

#include "lower/Lowering.h"

namespace rask {

/// The function itself, or a lambda or helper that is followed inside it.
struct Frame {
  const clang::FunctionDecl *Function = nullptr;
  /// The depth of the clean-up stack on entry.
  size_t Depth = 0;
  /// Where a lambda's `return` goes, and what it returns. None for the function itself.
  BlockId Done = None;
  Value Result;
  Location ResultAt;
  /// Where the main path ends (own/MainPath.h). Null if it runs to the closing brace.
  const clang::Stmt *MainReturn = nullptr;
  /// The parameters that are consumed, or acquired, only if it succeeds.
  llvm::SmallVector<std::pair<Place *, Role>, 1> Conditional;
  /// The parameters that must be live when it returns.
  llvm::SmallVector<Place *, 1> Promised;
};

class BodyLowering : Lowering {
public:
  explicit BodyLowering(const Lowering &Parts) : Lowering(Parts) {}

  bool releasesOwnFields(const Call &C);
  bool testsOwnFields(const Call &C);
  void enterObject(Place &P, Role As, bool EndsObject);
  void lowerInitializers(const clang::CXXConstructorDecl *Constructor, Place *Object, bool IsThis);
  void lowerReturn(const clang::ReturnStmt *S);
  void leaveBody(Loss How, Loc At, Number Result, CellId Succeeded = None,
                 const clang::Expr *Returned = nullptr);
  Value inlineHelper(Call C);
  Value inlineBody(const clang::FunctionDecl *Definition, const Call &C);
  void run();
  Frame &frame() {
    assert(!Frames.empty() && "no body is being lowered");
    return *Frames.back();
  }

  llvm::SmallVector<Frame *> Frames;
  /// The places that must be whole at every exit.
  std::vector<Place *> Borrowed;
  Place *This = nullptr;
  /// `*this` in plain memory.
  Location ThisObject;
  /// The local that the `return` being lowered names.
  const clang::DeclRefExpr *ReturnedName = nullptr;
  /// While a helper is followed: the call to it, where its exceptions are reported.
  const Site *HelperCall = nullptr;

private:
  void lowerBody(Frame &Body, llvm::ArrayRef<Operand> Arguments);
  void bindParameter(const clang::FunctionDecl *Function, unsigned Index, const Operand *Argument);
  void bindThis(const clang::CXXMethodDecl *Method);
  void giveResult(const Operand &Result, Loc At);
  void lowerContents(llvm::ArrayRef<Operand> Arguments);
  void bindPlainParameter(const clang::ParmVarDecl *Parameter, const Operand *Argument);
  /// Lets the summary say what becomes of a borrowed value.
  void offerToCaller(Place &P, const AccessPath &Path);
  CellId successFlag(const Operand &Result);
  bool giveOwnedObject(const Operand &Result);
  /// A type with no empty state would leave the caller consuming what is not there.
  static bool mustBeGivenValue(const Place &P) {
    return !P.IsThis && P.Is->Owed && !P.Is->MayBeEmpty && !P.Is->IsHandle && !P.IsPointee;
  }
  bool bindOutPointer(const clang::FunctionDecl *Function, unsigned Index);
  void checkExits();

  /// The blocks in which the function is left.
  std::vector<std::pair<BlockId, Loc>> Exits;
};

} // namespace rask
