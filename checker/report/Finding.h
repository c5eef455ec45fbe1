// What the checker tells a user.
#pragma once

#include "report/Catalogue.h"
#include "clang/Basic/Diagnostic.h"
#include "clang/Basic/SourceLocation.h"

#include <string>
#include <vector>

namespace clang {
class Decl;
} // namespace clang

namespace rask {

struct Note {
  enum class Kind {
    /// A step on the path to the fault. Steps are in execution order and precede the advice.
    Step,
    /// Context, or how to mend the code.
    Advice,
  };
  Kind Role = Kind::Step;
  clang::SourceLocation Loc;
  std::string Message;
  /// One of several ways to mend the finding, among which the user has to choose.
  std::vector<clang::FixItHint> Fixes = {};
};

struct Finding {
  FindingId Id = FindingId::Leak;
  /// Always a file location: a finding in a macro is placed where the macro is used.
  clang::SourceLocation Loc;
  std::string Message;
  std::vector<Note> Notes;
  /// Edits that mend the finding, to be applied together.
  std::vector<clang::FixItHint> Fixes;
  /// What an editor calls those edits. It may be empty.
  std::string FixTitle;
  /// The function or declaration that the finding is in.
  const clang::Decl *Owner = nullptr;
  /// The variable (`e.source`) and its type as the message names them. Either may be empty.
  std::string Variable, Type;
  /// It is a `rask-explain` about a place where a value is trusted.
  bool IsTrust = false;
};

} // namespace rask
