// All that the checker knows of a unit's types and functions without following any path.
#pragma once

#include "calls/Exceptions.h"
#include "types/Shapes.h"

#include "clang/AST/ASTContext.h"
#include "clang/Basic/SourceManager.h"

namespace rask {

struct Contract {
  Contract(clang::ASTContext &Context, const ModelSet &Loaded)
      : Context(Context), Models(Loaded), Types(Context, Models) {}

  bool isInSystemHeader(const clang::Decl *D) const {
    return Context.getSourceManager().isInSystemHeader(D->getLocation());
  }

  clang::ASTContext &Context;
  ModelIndex Models;
  Shapes Types;
  VisibleExceptions Exceptions;
  /// What survey() and neverReturns() have found out.
  llvm::DenseMap<const clang::Type *, bool> RelevantTypes;
  llvm::DenseMap<const clang::FunctionDecl *, bool> NeverReturning;
};

} // namespace rask
