// The engine's one entry point.
#pragma once

#include "report/Finding.h"
#include "summary/Discipline.h"
#include "summary/Linkage.h"
#include "summary/ModelLoader.h"
#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringRef.h"
#include "llvm/Support/Error.h"

#include <memory>
#include <set>
#include <string>
#include <vector>

namespace clang {
class ASTContext;
class FunctionDecl;
} // namespace clang

namespace rask {

enum class ExceptionMode { Visible, Strict };

/// What the engine has learnt of a unit that holds for every task on it.
struct UnitKnowledge;

/// The bodies that a host has skipped, having found that they touch nothing linear in this unit.
struct UnreadCode {
  std::vector<const clang::FunctionDecl *> Bodies;
  /// The functions that they, or the templates that they would instantiate, may call.
  std::vector<const clang::FunctionDecl *> Callees;
  /// The names of the virtual functions that those templates may override, such as `~Base`.
  std::set<std::string> Overridden;
};

/// The symbol of the last node of a call graph, if that stands for the unread code. The host must
/// have the code read if one of the node's imports acquires or releases a handle. An import that is
/// this text and a name stands for every instance of a template of that name.
inline constexpr const char *UnreadSymbol = "<unread>";

struct EngineOptions {
  ExceptionMode Exceptions = ExceptionMode::Visible;
  /// For marked types. Those of models always get the gradual discipline.
  Discipline OfMarks = Discipline::Full;
  /// Null means the always-on models alone.
  std::shared_ptr<const ModelSet> Models;
  /// Adds `rask-explain` findings.
  bool Explain = false;
  /// Gives leaks the edits that mend them, and adds `rask-suggest` findings.
  bool MendLeaks = false, SuggestMarks = false;
  /// Fills EngineResult::MatchedModelEntries.
  bool MatchModelEntries = false;
  /// Receives the IR of each checked function as text.
  llvm::raw_ostream *DumpIR = nullptr;
  /// Receives the summary of each function as text.
  llvm::raw_ostream *DumpSummaries = nullptr;
  /// Null unless the host checks a whole program.
  const ProgramTask *Task = nullptr;
  /// Where a host that has several tasks for one AST lets the engine keep things between them.
  std::shared_ptr<UnitKnowledge> *Kept = nullptr;
  /// Null if the host has skipped none of the user's bodies.
  const UnreadCode *Unread = nullptr;
};

struct EngineResult {
  /// In source order, without repeats, and none in system headers. NOLINT comments and the
  /// `exclude` and `disable` settings have not been applied.
  std::vector<Finding> Findings;
  /// The places where a gradual value goes out of sight.
  std::vector<clang::SourceLocation> Trusted;
  bool MetLinearType = false;
  /// The findings are left out, since they depend on imports that a first task is not given.
  bool IsProvisional = false;
  /// Nothing here can be relied on, since it depends on EngineOptions::Unread.
  bool NeedsUnreadCode = false;
  /// Those of userModelEntries() that name a declaration in this unit.
  std::set<std::string> MatchedModelEntries;
  /// What EngineOptions::Task has asked for.
  std::vector<GraphNode> Graph;
  std::vector<ExportedSummary> Exports;
};

/// Checks the declarations in the traversal scope of `Context`, and their instantiations. A
/// function that holds an invalid declaration or expression is left out. Keeps no global state.
EngineResult runEngine(clang::ASTContext &Context, const EngineOptions &Options);

} // namespace rask
