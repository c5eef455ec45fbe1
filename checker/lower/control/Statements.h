// Statements, other than `return` and `try`, and the targets of their jumps.
#pragma once

#include "lower/Lowering.h"

#include "clang/AST/ParentMap.h"

namespace rask {

struct Label {
  BlockId Block;
  /// Once it has been passed: the serial of the first clean-up that follows it.
  std::optional<size_t> Serial;
};

class StatementLowering : Lowering {
public:
  explicit StatementLowering(const Lowering &Parts) : Lowering(Parts) {}

  void lowerStmt(const clang::Stmt *S);
  Label &label(const clang::LabelDecl *Name);
  void noteBranch(Loc At, llvm::StringRef Text, const clang::Stmt *Condition = nullptr);
  /// Runs `Body` with no jump targets, since control cannot jump out of a function.
  void inNewFunction(Action Body);

private:
  void lowerByKind(const clang::Stmt *S);
  void lowerCompound(const clang::CompoundStmt *S);
  void lowerScoped(const clang::Stmt *S);
  void lowerIf(const clang::IfStmt *S);
  void lowerSwitch(const clang::SwitchStmt *S);
  void lowerGoto(const clang::LabelDecl *To, Loc At);
  void lowerAsm(const clang::GCCAsmStmt *S);

  // Loops.cpp
  void lowerLoop(const clang::Stmt *Loop, const clang::DeclStmt *Variable,
                 const clang::Expr *Condition, Action Body, const clang::Expr *Step,
                 llvm::ArrayRef<Place *> FilledAtEnd = {});
  bool branchOnFirstTest(const clang::Stmt *Loop, BlockId Inside, BlockId Ends);
  void lowerFor(const clang::ForStmt *S);
  void lowerDo(const clang::DoStmt *S);
  void lowerRangeFor(const clang::CXXForRangeStmt *S);
  void unroll(size_t Count, llvm::function_ref<void(size_t)> Iteration);
  void lowerLoopBody(BlockId Break, BlockId Continue, size_t BreakDepth, Action Body);

  struct Jump {
    BlockId To;
    size_t Depth;
  };
  struct JumpTargets {
    llvm::SmallVector<Jump> Breaks, Continues;
    llvm::DenseMap<const clang::LabelDecl *, Label> Labels;
    llvm::DenseMap<const clang::SwitchCase *, BlockId> Cases;
    std::unique_ptr<clang::ParentMap> Parents;
  };
  JumpTargets Jumps;
};

} // namespace rask
