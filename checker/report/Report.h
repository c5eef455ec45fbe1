// A finding that has outlived its AST: plain text and numbers, to be merged, stored and printed.
#pragma once

#include "report/Catalogue.h"

#include <string>
#include <vector>

namespace rask {

struct Position {
  /// The canonical path. Empty if the position is in no file.
  std::string File;
  /// Both count from 1. The column counts bytes.
  unsigned Line = 0, Column = 0;
  /// The text of the line.
  std::string Source;

  /// The column in UTF-16 code units, as SARIF and editors count it.
  unsigned utf16Column() const;
  auto operator<=>(const Position &) const = default;
};

struct ReportNote {
  /// Whether it is a step on the path to the fault, and not advice.
  bool IsStep = false;
  Position At;
  std::string Message;
};

/// Replaces `Length` bytes at `Offset` in the file of `Begin`.
struct Edit {
  Position Begin, End;
  unsigned Offset = 0, Length = 0;
  std::string Text;

  auto operator<=>(const Edit &) const = default;
};

/// Three ways to know a finding again. None depends on a path, a line number or white space.
struct Identity {
  /// Hashes the id and the names of the function, the variable and its type.
  std::string Fingerprint;
  /// Hashes the finding's token, such as `return`, and the head of the branch that it is in. It
  /// tells apart findings with one fingerprint.
  std::string Context;
  /// Hashes the function's tokens without their names. It survives renaming.
  std::string Shape;
};

struct Report {
  FindingId Id = FindingId::Leak;
  Position At;
  std::string Message;
  std::vector<ReportNote> Notes;
  /// To be applied together.
  std::vector<Edit> Fix;
  std::string Function, Variable, Type;
  Identity Key;
  /// Counts from 1 the reports with this fingerprint in this file.
  unsigned Occurrence = 1;

  bool gates() const { return isFault(Id); }
};

/// Joins the reports of several units in order of file and position. What several units say about
/// one variable at one place is kept once, in the words of the first.
std::vector<Report> mergeReports(llvm::ArrayRef<llvm::ArrayRef<Report>> Units);

} // namespace rask
