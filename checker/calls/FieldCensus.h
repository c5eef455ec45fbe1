// Reads from the text of a function what it does with the pointer fields of plain structs.
//
//   job->name = strdup(name);             fills `name`
//   free(job->path); free(job);           ends a job, and says nothing of `name`
//
// If the program fills a field only with new blocks, and nothing else ever gets hold of them, then
// the function that ends the struct is the last that can release them.
#pragma once

#include "calls/Contract.h"

#include "llvm/ADT/SetVector.h"

namespace rask {

struct FieldCensus {
  /// A field that a function which frees its struct does not mention.
  struct Omission {
    const clang::CallExpr *Frees;
    const clang::VarDecl *Object;
    const clang::FieldDecl *Field;
  };

  /// The fields that get a new block.
  llvm::SetVector<const clang::FieldDecl *> Filled;
  /// Those that get something else, or whose value may be kept elsewhere or released early.
  llvm::SetVector<const clang::FieldDecl *> Shared;
  std::vector<Omission> Omissions;
};

FieldCensus takeFieldCensus(const clang::FunctionDecl *Function, Contract &Rules);

} // namespace rask
