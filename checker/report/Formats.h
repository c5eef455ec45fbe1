// The output formats. Each writes names and paths from user code so that they stay plain text.
#pragma once

#include "report/Report.h"
#include "llvm/Support/raw_ostream.h"

#include <functional>

namespace rask {

/// A unit that could not be checked.
struct UnitFailure {
  std::string File, Reason;
};

/// Something to tidy up, which does not fail the run.
struct Notice {
  /// `unused-nolint`, `stale-baseline-entry` or `unmatched-model-entry`.
  std::string Kind;
  /// The line, or the whole position, may be missing.
  Position At;
  std::string Message;
};

struct RunOutcome {
  std::vector<Report> Reports;
  std::vector<UnitFailure> Failures;
  std::vector<Notice> Notices;
  /// The directory that paths in the formats for machines start from.
  std::string Root;
  size_t Checked = 0, Baselined = 0;
  bool MetLinearType = false;
};

/// How to show a canonical path to a person.
using PathNamer = std::function<std::string(llvm::StringRef)>;

/// Shows the path of a lost value once, and its other exits in a line each.
void writeText(const RunOutcome &Run, const PathNamer &NameOf, llvm::raw_ostream &Out);
void writeNotices(const RunOutcome &Run, const PathNamer &NameOf, llvm::raw_ostream &Out);
void writeGitHub(const RunOutcome &Run, llvm::raw_ostream &Out);
void writeJson(const RunOutcome &Run, llvm::raw_ostream &Out);
void writeGitLab(const RunOutcome &Run, llvm::raw_ostream &Out);
void writeSarif(const RunOutcome &Run, llvm::raw_ostream &Out);
/// One page that needs no other file. It reads the sources, to show the lines around each path.
void writeHtml(const RunOutcome &Run, llvm::raw_ostream &Out);

/// `Text` with each control character but the tab written as `\xNN`.
std::string printable(llvm::StringRef Text);

} // namespace rask
