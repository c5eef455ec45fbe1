// What the units of one program tell each other, as plain data.
//
// A function is known across units by its symbol: its mangled name and its number of parameters,
// such as `open_log/1`. Its summary travels as the JSON text of one entry of a model's `summaries`.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace rask {

/// What one function does with a local variable after a call (summary/Habits.h).
struct Vote {
  /// The callee gives a string or an object, fills a struct, or is handed a pointer. A vote on a
  /// field says whether its struct owns what it points to (calls/FieldCensus.h).
  enum class Topic { Text, Object, Contents, Loan, Field };
  enum class Verdict { Abstains, For, Against };

  /// Names the callee, the operand, and the flags that the call passes, or else the field.
  std::string Symbol;
  Topic On = Topic::Object;
  Verdict Says = Verdict::Abstains;
  /// A bit for each sign of the result: the function then goes on with the variable, or gives up.
  uint8_t GoesOn = 0, Stops = 0;
};

/// Starts the symbol of a vote.
inline constexpr const char *HabitPrefix = "habit:";

/// A function of a unit's call graph. It does not depend on what other units do.
struct GraphNode {
  /// Empty unless another unit can call it.
  std::string Symbol;
  /// The functions that it names: those of this unit by index, and the others by symbol.
  std::vector<unsigned> Callees;
  std::vector<std::string> Imports;
  bool TouchesGradual = false, TouchesHandles = false;
  std::vector<Vote> Votes = {};
};

/// Starts the symbol of a stand-in (calls/SharedSymbols.h). Every unit that defines one has a say.
inline constexpr char SharedPrefix = '*';
/// Comes between the name of a function and the index of a parameter in such a symbol.
inline constexpr char ParameterSign = '#';

inline bool isSharedParameter(const std::string &Symbol) {
  return Symbol.starts_with(SharedPrefix) && Symbol.find(ParameterSign) != std::string::npos;
}

/// Texts that stand in for a summary: nothing is known, anything may happen to the operands, or the
/// call never comes back.
inline constexpr const char *NoSummary = "null", *AnySummary = "true", *NeverSummary = "false";

/// The summaries of each symbol's definitions. There are several if it is not clear which is meant.
using ImportedSummaries = std::map<std::string, std::vector<std::string>>;

/// Asks a unit for the summaries of some of its functions.
struct InferenceRequest {
  ImportedSummaries Imports;
  std::vector<std::string> Symbols;
  /// The imports are early guesses at a recursive cycle. They depend on the test that ends the
  /// recursion, which a call hides, so a hidden condition is no reason to merge outcomes.
  bool IsOptimistic = false;
};

struct ExportedSummary {
  std::string Symbol, Text;
  /// A digest of what it says, which does not change when the function only moves.
  std::string Meaning;
  bool TouchesHandles = false;
  /// A digest of the imports that it was inferred from. The host fills it in.
  std::string Basis = {};
  /// In a cycle across units a function has a summary for each revision.
  unsigned Revision = 0;
};

/// A unit's share of the work on a whole program.
struct ProgramTask {
  /// Asks for the call graph, and for the summaries that depend on no other unit.
  bool IsFirst = true;
  /// Asks for findings, which go by `Imports`.
  bool Checks = true;
  ImportedSummaries Imports = {};
  std::vector<InferenceRequest> Requests = {};
};

} // namespace rask
