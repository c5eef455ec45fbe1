// The statements of one function as they are written: how they nest, and what their names mean.
#pragma once

#include "calls/Search.h"

#include "clang/AST/ASTContext.h"
#include "clang/AST/ParentMap.h"
#include "clang/Basic/SourceManager.h"

namespace rask {

/// Where an edit puts a release, in relation to a statement.
enum class Spot {
  Before,
  /// For a `return`, that is once its value has been computed.
  After,
  /// In an `else` that the `if` does not have yet.
  Else,
  /// In a handler around it, which rethrows.
  Handler,
  /// In a guard that follows a declaration, or that opens the function's body.
  Guard,
};

/// Whether evaluating it calls nothing and follows no pointer, so that no release can change it.
bool isInert(const clang::Expr *E);

class Body {
public:
  explicit Body(const clang::FunctionDecl *Function)
      : Function(Function), Context(Function->getASTContext()), Sources(Context.getSourceManager()),
        Parents(Function->getBody()) {}

  const clang::Stmt *parentOf(const clang::Stmt *S) const { return Parents.getParent(S); }
  /// The statement with the labels in front of it.
  const clang::Stmt *withLabels(const clang::Stmt *S) const;
  /// The statement `Distance` places further on in the same block, or null.
  const clang::Stmt *neighbourOf(const clang::Stmt *S, int Distance) const;
  /// Whether it is all of a branch or a loop's body, with no braces around it.
  bool isBareBranch(const clang::Stmt *S) const;
  /// Whether it is written out in the file, in a place where another statement can go too.
  bool isEditable(const clang::Stmt *S) const;
  /// Whether other paths join the one that runs off its end.
  bool endsStretch(const clang::Stmt *S) const;
  /// The function or lambda that it belongs to.
  const clang::FunctionDecl *functionOf(const clang::Stmt *S) const;
  /// The variable or field that a name means at a spot. Null for a lambda's capture.
  const clang::ValueDecl *lookUp(llvm::StringRef Name, const clang::Stmt *S, Spot Where) const;
  /// The global function of that name, if it is declared ahead of this one's body.
  const clang::FunctionDecl *globalFunction(llvm::StringRef Name) const;
  bool isMacro(llvm::StringRef Name) const { return Context.Idents.get(Name).hasMacroDefinition(); }

  // Offsets are in the file that holds the function.
  llvm::StringRef file() const { return Sources.getBufferData(fileId()); }
  unsigned offsetOf(clang::SourceLocation At) const {
    return Sources.getFileOffset(Sources.getExpansionLoc(At));
  }
  clang::SourceLocation locationOf(unsigned Offset) const {
    return Sources.getComposedLoc(fileId(), Offset);
  }
  unsigned beginOf(const clang::Stmt *S) const { return offsetOf(S->getBeginLoc()); }
  unsigned endOfToken(clang::SourceLocation At) const;
  /// The end of a statement, with its semicolon.
  unsigned endOf(const clang::Stmt *S) const;
  /// Whether a location lies in the statements from `First` to `Last`.
  bool covers(const clang::Stmt *First, const clang::Stmt *Last, clang::SourceLocation At) const {
    return At.isValid() && Sources.getFileID(Sources.getExpansionLoc(At)) == fileId() &&
           beginOf(First) <= offsetOf(At) && offsetOf(At) < endOf(Last);
  }
  llvm::StringRef textOf(const clang::Expr *E) const {
    return file().slice(beginOf(E), endOfToken(E->getEndLoc()));
  }
  /// The function's text from an offset on.
  llvm::StringRef rest(unsigned From) const {
    return file().slice(From, endOf(Function->getBody()));
  }

  const clang::FunctionDecl *const Function;
  clang::ASTContext &Context;
  const clang::SourceManager &Sources;

private:
  clang::FileID fileId() const {
    return Sources.getFileID(Sources.getExpansionLoc(Function->getBody()->getBeginLoc()));
  }

  clang::ParentMap Parents;
};

} // namespace rask
