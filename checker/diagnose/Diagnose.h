// Solves a lowered function and turns the checks that fail into findings, one for each mistake.
#pragma once

#include "own/Lowered.h"
#include "report/Finding.h"

namespace clang {
class ASTContext;
} // namespace clang

namespace rask {

struct Diagnosis {
  std::vector<Finding> Findings;
  /// The variables that are consumed though only borrowed. Null stands for `this`.
  llvm::SmallVector<const clang::NamedDecl *, 1> ConsumedBorrows;
};

Diagnosis diagnose(Lowered &Code, const clang::Decl *Unit, const clang::ASTContext &Context,
                   bool Explain);

/// The finding for a function that is past a limit. `Why` completes "it ...".
Finding pastLimit(const clang::Decl *Unit, const llvm::Twine &Why);

void dump(const Lowered &Code, const clang::Decl *Unit, llvm::raw_ostream &OS);

} // namespace rask
