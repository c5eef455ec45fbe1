// Turns a function into the ownership IR.
#pragma once

#include "calls/Contract.h"
#include "own/Lowered.h"

#include <memory>

namespace rask {

/// What lowering needs to know about other bodies.
class OtherBodies {
public:
  virtual ~OtherBodies() = default;
  /// Looks at a lambda alone, and says whether it consumes a variable that it only borrows. A null
  /// variable stands for `this`.
  virtual bool consumesCapture(const clang::CXXRecordDecl *Lambda,
                               const clang::ValueDecl *Variable) = 0;
  enum class Takes { No, Perhaps, Yes };
  /// Whether a function releases or stores what is passed for a parameter. Asked only of values
  /// that a model makes linear, since code that uses those has no marks to say so.
  virtual Takes takes(const clang::FunctionDecl *Definition, unsigned Parameter,
                      const Shape &Passed) = 0;
};

/// The plain variables that hold a model's handles, such as an `int` given the result of `open`.
using HandleVariables = llvm::DenseMap<const clang::VarDecl *, const Shape *>;

struct LoweringOptions {
  bool StrictExceptions = false;
  HandleVariables Handles;
  /// Only models make anything in the function linear. Such code was not written for the checker,
  /// so a member or a global is taken to keep its value unless the function visibly changes it.
  bool Unmarked = false;
};

/// `Unit` is a function with a body, or a variable of static storage with an initialiser.
std::unique_ptr<Lowered> lower(const clang::Decl *Unit, Contract &Rules, OtherBodies &Others,
                               LoweringOptions Options);

} // namespace rask
