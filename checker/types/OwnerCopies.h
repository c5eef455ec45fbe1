// Finds the RAII owner that a copy which nobody wrote would duplicate.
//
//   struct Owner { Token token; ~Owner() { token.spend(); } };
//   struct Job { Owner owner; };
//   Job second = first;                    both jobs spend the one token
#pragma once

#include "types/Shapes.h"

namespace rask {

class OwnerCopies {
public:
  struct Operation {
    bool Assigns = false, Moves = false;
  };

  OwnerCopies(Shapes &Types, ModelIndex &Models) : Types(Types), Models(Models) {}

  /// The inside of an owner that the operation on a `Type` copies member by member, or null.
  const Shape *duplicatedBy(Operation How, clang::QualType Type);

private:
  using Key = std::pair<const clang::CXXRecordDecl *, unsigned>;

  const Shape *search(Operation How, clang::QualType Type);
  const Shape *searchWrapper(Operation How, clang::QualType Type, const TypeModel &Model);

  Shapes &Types;
  ModelIndex &Models;
  /// What has been searched in vain. A class can hold a container of itself.
  llvm::DenseSet<Key> Harmless;
  /// The part of that which the present search has added.
  llvm::SmallVector<Key> Visited;
};

} // namespace rask
