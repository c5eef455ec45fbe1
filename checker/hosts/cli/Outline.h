// What the preprocessor alone tells of a unit, at a small part of the cost of a parse.
#pragma once

#include "hosts/cli/Unit.h"

namespace rask {

/// An `#include` that can be repeated on its own.
struct Inclusion {
  /// The name of the file that has it, beside which a quoted name is looked up.
  std::string From;
  /// With its quotes or angle brackets.
  std::string Name;
};

/// A file at the point where a unit first enters it.
struct Placement {
  /// The same in every unit.
  uint64_t Key = 0;
  /// How many tokens of the user's own files come before it.
  unsigned UserTokensBefore = 0;
};

struct OutlineFile {
  Placement At;
  bool IsSystem = false;
  /// A system header that takes meaning from what is around it: see TokenTrace::pinsHeaders().
  bool IsPinned = false;
  /// Not counting those of the files that it includes.
  unsigned Tokens = 0;
  // These are indices into Outline::Files.
  unsigned Includer = 0;
  std::vector<unsigned> Includes = {};
  /// For a system header, how many of Outline::Barriers must come before it.
  unsigned Barriers = 0;
  /// Has no name unless the file may be included ahead of its includer.
  Inclusion Alone = {};
};

struct Outline {
  /// False if the unit has an error, or reads something other than plain files, such as a module.
  bool IsUsable = false;
  /// In the order in which they are first entered, beginning with the source file.
  std::vector<OutlineFile> Files;
  /// The files from 1 up to this one come from flags such as `-include`.
  unsigned EndOfForced = 1;
  /// The user's files that system headers depend on, as by testing their macros.
  std::vector<unsigned> Barriers;
  /// The names of the macros from `-D` that a header uses.
  std::vector<std::string> HeaderMacros;
  // See TokenTrace.
  uint64_t Fingerprint = 0;
  std::vector<uint64_t> Declarations;
  /// The same for two commands that give the same tokens the same meaning.
  std::string Meaning;
  unsigned Tokens = 0;
  /// Whether it has a token that could be a mark, or a NOLINT comment that could be for rask.
  bool MentionsRask = false;
  // As in UnitResult.
  std::vector<std::string> UserFiles;
  std::vector<Input> Inputs;
};

/// The name in the value of a `-D` flag.
inline llvm::StringRef macroName(llvm::StringRef Definition) {
  return Definition.take_front(Definition.find_first_of("=("));
}

/// Runs the preprocessor on one unit after another, and keeps what the next one can use. It changes
/// the working directory, so it is for workers.
class Outliner {
public:
  Outliner();
  ~Outliner();

  Outline outlineOf(const Unit &Source);

private:
  struct Memory;
  std::unique_ptr<Memory> Kept;
};

} // namespace rask
