// One source file with one set of flags, and what checking it gave.
#pragma once

#include "hosts/common/Config.h"
#include "report/Report.h"
#include "summary/Linkage.h"
#include "llvm/ADT/STLExtras.h"

namespace rask {

class ModelSet;

/// How Clang is to parse a file.
struct Command {
  std::string Directory;
  /// Begins with the driver's path. Names no input and no output.
  std::vector<std::string> Arguments;
  /// The flags were written for another compiler, so those that Clang rejects may be dropped.
  bool Foreign = false;

  auto operator<=>(const Command &) const = default;
};

/// A configuration with its models loaded.
struct Settings {
  Config Values;
  std::shared_ptr<const ModelSet> Models;
  /// Changes with the values and with the contents of the model files.
  std::string Digest;
};

struct Unit {
  /// Absolute, as the user or the build names it.
  std::string File;
  std::string CanonicalFile;
  Command Compile;
  std::shared_ptr<const Settings> Setup;
  /// Set if it is already plain that the unit cannot be checked.
  std::string Failure;
  /// The canonical paths of the file, or of those that it stands for in a unity build.
  std::vector<std::string> Sources;
  /// The object files that the build makes of it, which hint at the programs that it is part of.
  std::vector<std::string> Outputs = {};
};

/// A question that was put to the file system, and its answer.
struct Input {
  enum class Question : unsigned { Kind, Contents, Listing, RealPath };
  Question Asked = Question::Kind;
  std::string Path, Answer;

  auto operator<=>(const Input &) const = default;
};

struct NoLintReport {
  Position At;
  std::string Pattern;
  bool Used = false, Paired = true;
};

inline constexpr const char *DoesNotCompile = "it does not compile";

struct UnitResult {
  /// Why the unit could not be checked. Empty if it was.
  std::string Failure;
  /// Clang's errors.
  std::string Errors;
  std::vector<Report> Reports;
  /// Where gradual values go out of sight.
  std::vector<Position> Trusted;
  std::vector<NoLintReport> NoLints;
  std::vector<std::string> MatchedModelEntries;
  /// The canonical paths of the files that were read, system headers aside.
  std::vector<std::string> UserFiles;
  /// The result holds for as long as these have the same answers.
  std::vector<Input> Inputs;
  bool MetLinearType = false;
  /// A digest of the imported summaries that the findings go by. Empty if there were none.
  std::string Basis;
  std::vector<GraphNode> Graph;
  /// The summaries that have been asked for so far.
  std::vector<ExportedSummary> Exports;
};

inline bool importsAnything(const UnitResult &Result) {
  return llvm::any_of(Result.Graph, [](const GraphNode &Node) {
    return !Node.Imports.empty() || !Node.Votes.empty();
  });
}

} // namespace rask
