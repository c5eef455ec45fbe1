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

struct DiagnosisOptions {
  bool Explain = false;
  llvm::raw_ostream *DumpIR = nullptr;
};

Diagnosis diagnose(Lowered &Code, const clang::Decl *Unit, const clang::ASTContext &Context,
                   const DiagnosisOptions &Options);

/// The finding for a function that is past a limit. `Why` completes "it ...".
Finding pastLimit(const clang::Decl *Unit, const llvm::Twine &Why, Discipline Under,
                  bool IsPartly = false);

} // namespace rask
