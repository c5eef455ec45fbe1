// All that the checker knows of a unit's types and functions without following any path.
#pragma once

#include "calls/Constants.h"
#include "calls/Conventions.h"
#include "calls/Exceptions.h"
#include "calls/OwnershipAttributes.h"
#include "calls/Targets.h"
#include "types/Shapes.h"

#include "types/OwnerCopies.h"
#include "clang/AST/ASTContext.h"
#include "clang/Basic/SourceManager.h"

#include <map>

namespace rask {

/// The disciplines under which some code has values to check.
struct Disciplines {
  bool Full = false, Gradual = false;

  explicit operator bool() const { return Full || Gradual; }
  bool has(Discipline Wanted) const { return Wanted == Discipline::Full ? Full : Gradual; }
  Disciplines &operator|=(Disciplines Other) {
    Full |= Other.Full;
    Gradual |= Other.Gradual;
    return *this;
  }
};

struct Contract {
  Contract(clang::ASTContext &Context, const ModelSet &Loaded, Discipline OfMarks)
      : Context(Context), Models(Loaded), Types(Context, Models, OfMarks), Shared(Context),
        Constants(Context, Shared), Targets(Context, Shared), Attributes(Context, Loaded),
        Names(Context, Loaded),
        InfersEffects(OfMarks == Discipline::Gradual || Loaded.definesLinearTypes()) {}

  bool isInSystemHeader(const clang::Decl *D) const {
    return Context.getSourceManager().isInSystemHeader(D->getLocation());
  }

  clang::ASTContext &Context;
  ModelIndex Models;
  Shapes Types;
  OwnerCopies Copies{Types, Models};
  VisibleExceptions Exceptions;
  /// For `exceptions: strict`.
  VisibleExceptions AllExceptions{/*AssumesTheWorst=*/true};
  SharedSymbols Shared;
  ConstantVariables Constants;
  KnownTargets Targets;
  OwnershipAttributes Attributes;
  Conventions Names;
  /// Whether any value can have the gradual discipline, under which bodies say what calls do.
  bool InfersEffects;
  /// Numbers the ways in which callees are used (own/Precedents.h), from 1.
  std::map<std::vector<intptr_t>, uint32_t> Usages;
  /// What survey() has found out.
  llvm::DenseMap<const clang::Type *, Disciplines> RelevantTypes;
};

} // namespace rask
