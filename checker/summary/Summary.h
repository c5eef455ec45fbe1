// What a call does, as plain data. Marks, models and inferred bodies are all translated into it.
//
//   bool fits(int fd) {             returns 0 when $0 is 1024..: consume $0 descriptor
//     if (fd < 1024) return true;   returns 1 when $0 is ..1023
//     close(fd);
//     return false;
//   }
#pragma once

#include "flow/IR.h"

#include "llvm/Support/Error.h"

#include <optional>
#include <string>
#include <vector>

namespace rask {

/// Names an operand of a call, or something that it reaches: `this.value`, `$0->fd`, `::log`.
struct AccessPath {
  enum class Root { This, Result, Argument, Arguments, Element, Stored, Global };
  struct Step {
    enum class Kind {
      /// A part of a modelled wrapper, or else a field.
      Name,
      Index,
      TemplateArgument,
      ArgumentValue,
      Each,
      /// What a pointer points to.
      Target,
      Field,
    };
    Kind By = Kind::Name;
    std::string Name = {};
    unsigned Index = 0;

    auto operator<=>(const Step &) const = default;
  };
  Root From = Root::This;
  unsigned Index = 0;
  /// The name of a global.
  std::string Name = {};
  std::vector<Step> Steps = {};

  static AccessPath argument(unsigned Index) { return {Root::Argument, Index}; }
  static AccessPath result() { return {Root::Result}; }
  AccessPath target() const { return followedBy({Step::Kind::Target}); }
  AccessPath field(llvm::StringRef Name) const {
    return followedBy({Step::Kind::Field, Name.str()});
  }
  /// Whether `Other` is this path, or is reached through it.
  bool leadsTo(const AccessPath &Other) const;
  /// For `::log->tail->next`, the object `*::log`. Nothing if no global pointer leads here.
  std::optional<AccessPath> behindGlobal() const;

  auto operator<=>(const AccessPath &) const = default;

private:
  AccessPath followedBy(Step Last) const;
};

/// One thing that happens to the operands. docs/models.md says what each verb means.
struct Effect {
  enum class Verb {
    // Ownership.
    Consume,
    Adopt,
    Use,
    Ignore,
    Trust,
    TrustAll,
    Lend,
    Expose,
    Reveal,
    Lose,
    Drop,
    Settle,
    Acquire,
    TryAcquire,
    Refill,
    Reopen,
    Receive,
    Clear,
    Discharge,
    // Numbers and pointers.
    Set,
    Copy,
    // Results.
    Yield,
    Test,
    Index,
    Count,
    Observe,
    Refer,
    Release,
    Equal,
    Differ,
    Less,
    AtMost,
    Truth,
    Tie,
    // Wrappers.
    Require,
    Construct,
    Assign,
    Take,
    Swap,
    // Callables.
    Call,
    Repeat,
    Spawn,
    Visit,
    Defer,
    // Guards.
    Guard,
    Dismiss,
    Run,
    OnError,
    // Control.
    MayThrow,
    RunLibrary,
    RunQuery,
    RunUnseen,
    If,
    Either,
  };
  Verb Does = Verb::Use;
  std::vector<AccessPath> Operands = {};
  /// The name of a handle type.
  std::string Handle = {};
  flow::Range Number = {};
  /// Where the result of a callable goes.
  std::optional<AccessPath> Into = {};
  std::vector<std::vector<Effect>> Branches = {};
  /// Where in the callee's body it happens: a raw SourceLocation of this unit, or 0.
  uint32_t Where = 0;
  /// The same for a callee in another unit, as `file:line:column`.
  std::string Elsewhere = {};
  /// For Trust: the operand may have been released, and not only kept.
  bool MayRelease = false;
  /// For Copy: the copy points to some part of what the original points to.
  bool IsInside = false;
  /// For Receive: the operand stays the only pointer to its block, which may be new.
  bool Grows = false;

  bool acquires() const { return Does == Verb::Acquire || Does == Verb::TryAcquire; }
  /// Where it happens plays no part.
  bool operator==(const Effect &Other) const;
};

/// What must hold when the call is made: a number, or some of its bits, is in a range.
struct Precondition {
  AccessPath Of;
  flow::Range In;
  /// Zero means the whole number.
  int64_t Bits = 0;

  bool operator==(const Precondition &) const = default;
};

/// One way for a call to go.
struct Outcome {
  enum class Exit { Returns, Throws, Never };
  Exit Way = Exit::Returns;
  flow::Range Result = {};
  /// Whether the result is one that stands for success, whatever its type.
  std::optional<bool> Succeeds = {};
  std::vector<Precondition> Needs = {};
  std::vector<Effect> Effects = {};

  bool operator==(const Outcome &) const = default;
};

/// What the signature and its marks say of an operand.
enum class Role {
  /// Borrows, and cannot change what the value holds.
  Read,
  /// Borrows, and may fill or empty a wrapper or a value that has an empty state.
  Modify,
  Consume,
  /// Consumes if the call succeeds.
  TryConsume,
  Acquire,
  /// Acquires if the call succeeds.
  TryAcquire,
  /// The call returns whether the value is live.
  Test,
  /// Accepts the value in any state, and leaves it so.
  Ignore,
};

struct Summary {
  /// How each operand is handed over. One that has no role here is left to the effects.
  std::optional<Role> Object;
  llvm::SmallVector<std::optional<Role>, 4> Arguments;
  /// What happens next, however the call goes.
  std::vector<Effect> Effects;
  /// Then one of these follows. With none, the call never comes back.
  std::vector<Outcome> Outcomes = {Outcome()};
  /// Its outcomes include the visible exceptions, so `may_throw` stands only for the others.
  bool ListsExceptions = false;
  /// It comes from a body, so it leaves alone whatever it does not mention.
  bool IsInferred = false;

  bool neverReturns() const;
  /// Whether the outcome is the failure of a call that takes an argument over when it succeeds.
  bool refuses(const Outcome &One) const;
  /// Visits every effect, however deep it lies in outcomes and branches.
  void forEachEffect(llvm::function_ref<void(const Effect &)> Visit) const;
  /// Visits the effects that are not inside a branch, which are all that an inferred summary has.
  void updateEffects(llvm::function_ref<void(Effect &)> Update);
  /// Visits their operands, and the subjects of the preconditions.
  void updatePaths(llvm::function_ref<void(AccessPath &)> Update);
  /// Visits the operands of every effect.
  void forEachPath(llvm::function_ref<void(const Effect &, const AccessPath &)> Visit) const;

  bool operator==(const Summary &) const = default;
};

/// A call that may do anything with its operands, which are therefore trusted.
Summary anythingMayHappen(unsigned Arguments);
/// The first guess at a recursive function.
Summary neverComesBack();
/// What a call does that reaches one of several functions: what they all do, if they agree on what
/// is acquired, released and kept, and else anything. A null target is one that has no summary.
std::optional<Summary> agreement(llvm::ArrayRef<const Summary *> Targets, unsigned Arguments);

// The text form, which models are written in and `--dump-summaries` prints.

/// Parses an effect such as `assign this.value $0`.
llvm::Expected<Effect> parseEffect(llvm::StringRef Text);
/// Parses the two halves of a precondition, such as `$1 & 4` and `!=0`.
llvm::Expected<Precondition> parsePrecondition(llvm::StringRef Subject, llvm::StringRef Numbers);
/// Parses `0`, `!=0`, `1..9` or `..-1`.
std::optional<flow::Range> parseRange(llvm::StringRef Text);

std::string toString(const AccessPath &Path);
std::string toString(flow::Range Numbers);
/// `E` has no branches.
std::string toString(const Effect &E);
/// The left half of a precondition.
std::string subjectOf(const Precondition &Need);
/// One line, such as `returns 0 when $0 is 1024..: consume $0 descriptor`.
std::string toString(const Outcome &One);

} // namespace rask
