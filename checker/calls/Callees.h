// Answers one question: what does this call do?
//
// For each operand the answer comes from the first of: the callee's marks; its model; its ownership
// attributes; the summary inferred from its body; a model's takers or convention; a default that
// goes by the signature.
#pragma once

#include "calls/Contract.h"

namespace rask {

/// What is known at a call of one operand.
struct Passed {
  Role As = Role::Read;
  /// Parameter is null for the object and for a variadic argument.
  clang::QualType Parameter, Type;
  /// The linear value that it is or points to, if any.
  const Shape *Value = nullptr;
  /// Whether bodies, and not signatures alone, say what happens to that value.
  bool GoesByBody = false;
  /// Null for an operand that is not written in the source.
  const clang::Expr *Source = nullptr;
};

struct CallSite {
  /// Null in a call through a pointer.
  const clang::FunctionDecl *Callee = nullptr;
  const clang::FunctionProtoType *Type = nullptr;
  const FunctionModel *Model = nullptr;
  /// What was inferred from the bodies that the call can reach, if they are all known.
  const Summary *Inferred = nullptr;
  clang::QualType Result;
  std::optional<Passed> Object;
  llvm::SmallVector<Passed, 4> Arguments;
  /// The callee's body is lowered in place, so the summary only hands over the operands.
  bool IsInlined = false;
};

Summary summaryOfCall(CallSite Site, Discipline Under, Contract &Rules);

/// Whether the parameter is promised exactly one call.
bool takesCallback(const clang::FunctionDecl *Callee, const FunctionModel *Model, unsigned Index);

/// Whether a value of the type can be a handle of some model.
bool fitsHandle(clang::QualType Type);

} // namespace rask
