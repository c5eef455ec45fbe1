// Results kept from earlier runs, one file for each unit.
//
// An entry is used only if the tool, the command, the settings and every input are as they were.
// Entries carry a checksum and appear by renaming, so runs need no lock and can be killed.
#pragma once

#include "hosts/cli/Unit.h"
#include "llvm/ADT/StringMap.h"

#include <map>

namespace rask {

class Cache {
public:
  /// `Mode` stands for the options that change results. Creates `Directory` if need be.
  static llvm::Expected<Cache> open(llvm::StringRef Directory, llvm::StringRef Mode,
                                    uint64_t MostBytes);

  /// A unit has one entry as part of a program, and another for when it stands alone.
  std::optional<UnitResult> find(const Unit &Source, bool InProgram);
  llvm::Error store(const Unit &Source, bool InProgram, const UnitResult &Result) const;
  /// Deletes the entries that were used longest ago, until the rest are within the limit.
  void trim() const;

private:
  std::string pathOf(const Unit &Source, bool InProgram) const;
  std::string stampOf(const Unit &Source, bool InProgram) const;
  bool stillHolds(const Input &Recorded);

  std::string Directory, Mode;
  uint64_t MostBytes = 0;
  /// Changes with the tool and with the environment that Clang reads.
  std::string Tool;
  /// Units share most of their headers, so each question is asked once.
  std::map<Input::Question, llvm::StringMap<std::string>> Answers;
};

} // namespace rask
