// Reads the attributes that code has for the sake of other tools as if they were marks.
//
//   __attribute__((malloc(codec_end))) Codec *codec_begin();     acquires its result
//   void codec_end(Codec *);                                     releases its argument
//
// They count wherever a model defines the handle types `owned-pointer` and `owned-handle`.
#pragma once

#include "summary/Model.h"

#include "clang/AST/Decl.h"

#include <map>

namespace rask {

class OwnershipAttributes {
public:
  OwnershipAttributes(const clang::ASTContext &Context, const ModelSet &Models)
      : Context(Context), Models(Models) {}

  /// The model that the function's attributes amount to, or null if they say nothing.
  const FunctionModel *of(const clang::FunctionDecl *Function);

private:
  void findDeallocators(const clang::DeclContext *Scope);
  std::optional<FunctionModel> read(const clang::FunctionDecl *Function) const;

  const clang::ASTContext &Context;
  const ModelSet &Models;
  bool IsScanned = false;
  /// The functions that a `malloc` attribute names, each with the parameter that it releases.
  llvm::DenseMap<const clang::Decl *, unsigned> Deallocators;
  std::map<const clang::Decl *, std::optional<FunctionModel>> Known;
};

} // namespace rask
