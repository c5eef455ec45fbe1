// Turns a function into the ownership IR.
#pragma once

#include "calls/Census.h"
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
  /// What `Callee` was inferred to do, for a call in `Caller`; null if that is not known.
  virtual const Summary *summaryOf(const clang::Decl *Caller, const clang::FunctionDecl *Callee,
                                   Discipline Under) = 0;
};

struct LoweringOptions {
  /// A function with values of both disciplines is lowered once under each, since the gradual one
  /// assumes what the full one must not: that a field keeps its value across a call, for example.
  Discipline Under = Discipline::Full;
  bool StrictExceptions = false;
  /// How deep the function nests, which decides how much stack lowering needs.
  unsigned Depth = 0;
  /// Notes where each statement begins and ends, so that an edit can be tried out on the IR.
  bool NotesStatements = false;
  /// What the result is read for. A testimony leaves every doubt open, and only findings go by the
  /// main path.
  enum class Purpose { Findings, Summary, Testimony };
  Purpose For = Purpose::Findings;
  const Precedents *Decided = nullptr;
  /// The function's calls on the variables that some habit speaks of.
  llvm::ArrayRef<LocalCall> Habits = {};
};

/// `Unit` is a function with a body, or a variable of static storage with an initialiser. The
/// result still has to be expanded and prepared.
std::unique_ptr<Lowered> lower(const clang::Decl *Unit, Contract &Rules, OtherBodies &Others,
                               LoweringOptions Options);

} // namespace rask
