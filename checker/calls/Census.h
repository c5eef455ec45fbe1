// Reads from the text of a function what it does with its local pointers and structs after each
// call that touches one. That gives the function's votes (summary/Habits.h).
//
//   text_append(&text, name);       fills `text`, and the function releases that afterwards
//   job = job_new();                gives `job`, and the function leaves it
//   text_dispose(&text);            releases `text`, to go by its name
//
// No run is followed, so one function's vote may be wrong. Only the sum is relied on.
#pragma once

#include "calls/Conventions.h"
#include "calls/ResultTests.h"

namespace rask {

/// A call that touches a local variable.
struct LocalCall {
  enum class Kind {
    /// It puts a pointer there, as its result or through `&variable`.
    Gives,
    /// It is handed the pointer.
    Gets,
    /// It is handed the address of the struct.
    Fills,
    /// It may take what the struct holds: it gets a pointer out of that, or returns one.
    Takes,
    Releases,
  };
  static constexpr int Result = -1;

  const clang::CallExpr *Call;
  const clang::VarDecl *Variable;
  /// The position of the argument, or Result.
  int Operand;
  Kind Does;
  Vote::Verdict Says = Vote::Verdict::Abstains;
  /// Whether the call has a result, apart from the value, that the function does not discard.
  bool IsResultUsed = false;
  ResultTest Test = {};
  /// Whether a habit may be applied to it, since nothing shows that the function knows better.
  bool IsFollowed = false;
  /// The results after which the program's callers release the value, once that is known.
  Signs Habit = {};

  bool givesDebt() const { return Habit.any() && Does != Kind::Gets; }
};

/// Grouped by variable, and then in source order. The function must not nest deeply, since this
/// recurses.
std::vector<LocalCall> takeCensus(const clang::FunctionDecl *Function, const Conventions &Names);

} // namespace rask
