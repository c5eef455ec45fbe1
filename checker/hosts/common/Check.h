// The one function that every host calls.
#pragma once

#include "Engine.h"
#include "hosts/common/Config.h"

namespace clang {
class SourceManager;
} // namespace clang

namespace rask {

struct CheckOptions {
  ConfigOverrides Overrides;
  /// Adds `rask-explain` findings.
  bool Explain = false;
  /// Checks the sound functions of a unit that has compile errors, as an editor wants.
  bool DespiteErrors = false;
  /// Fills CheckResult::NoLints, which means reading every file outside the system headers.
  bool ListNoLints = false;
  /// Fills CheckResult::MatchedModelEntries.
  bool MatchModelEntries = false;
  llvm::raw_ostream *DumpIR = nullptr, *DumpSummaries = nullptr;
  /// Null unless the host checks a whole program.
  const ProgramTask *Task = nullptr;
  /// As in EngineOptions.
  std::shared_ptr<UnitKnowledge> *Kept = nullptr;
  const UnreadCode *Unread = nullptr;
};

/// A name in a NOLINT comment that begins with `rask`.
struct NoLintUse {
  clang::SourceLocation Loc;
  std::string Pattern;
  /// Whether it suppressed a finding in this unit.
  bool Used = false;
  /// False for a NOLINTBEGIN or NOLINTEND without its partner.
  bool Paired = true;
};

/// Its findings are those that NOLINT comments, `exclude` and `disable` leave.
struct CheckResult : EngineResult {
  std::vector<NoLintUse> NoLints;
};

/// Checks a parsed unit under the nearest `.rask.json` above its main file. A unit that is excluded
/// or has compile errors has no findings. Fails, with a message that names the file, if the
/// configuration or a model cannot be read, a model does not fit the unit, or a mark is lost.
llvm::Expected<CheckResult> checkUnit(clang::ASTContext &Context, const CheckOptions &Options = {});

/// The same, for a host that has already read the configuration and loaded its models. A
/// failure is reported as a compile error of the unit.
CheckResult checkUnit(clang::ASTContext &Context, const CheckOptions &Options,
                      const Config &Settings, std::shared_ptr<const ModelSet> Models);

/// The absolute path of a file of the unit. Empty for a buffer that is no file.
std::string pathOf(const clang::SourceManager &Sources, clang::FileID File);

/// The files that the unit has entered, system headers aside.
std::vector<clang::FileID> userFiles(const clang::SourceManager &Sources);

} // namespace rask
