// The oracle's side of a linear value, and of a run.
#pragma once

#include <bitset>
#include <cstdint>

enum class Fault : std::uint8_t {
  Leak,
  LeakOnThrow,
  DoubleConsume,
  UseAfterConsume,
  ConsumeBorrowed,
  Copy,
  Ensure,
};

/// Records a fault of this run. The rules neither demand nor forbid an `arguable` one.
void report(Fault fault, bool arguable = false) noexcept;
/// One of 0 to `count - 1`. The explorer runs the function again with each of the others.
int choose(int count) noexcept;
/// Says whether the exception about to be thrown is one that the checker is promised to see.
void willThrow(bool visible) noexcept;
/// Whether an exception is what destroys the value that is being destroyed now.
bool isUnwinding() noexcept;

/// The lines on which a value with a fallback was changed, modulo the size of the set.
using Changes = std::bitset<512>;
enum class Fate : std::uint8_t { Committed, Dropped, Unwound };
/// Records what became of some changes in this run. Only all runs together can show a leak.
void settle(const Changes &changes, Fate fate) noexcept;

/// Lives while a guard's body runs. What the body drops is not lost to the exception in flight.
struct GuardBody {
  GuardBody() noexcept;
  ~GuardBody();
};

/// Follows one value through the rules, and reports each one that is broken.
class Probe {
public:
  enum class Rule : std::uint8_t { Linear, Affine, Fallback, MustUse };
  Probe() noexcept = default;
  explicit Probe(Rule rule) noexcept;
  Probe(Probe &&other) noexcept;
  Probe &operator=(Probe &&other) noexcept;
  ~Probe();

  bool isLive() const noexcept { return state == State::Live; }
  void use() const noexcept { expectUnconsumed(Fault::UseAfterConsume); }
  void change(int line) noexcept;
  void consume() noexcept;
  void acquire() noexcept;
  /// Ends the object, and leaves the probe to notice any later use.
  void destroy() noexcept;
  /// Ends a loan: the borrower must have left a value here.
  void takeBack() noexcept;
  void makeEmpty() noexcept { state = State::Empty; }

private:
  /// Consuming an empty value is allowed, and the rules do not say what it is afterwards.
  enum class State : std::uint8_t { Live, Empty, Consumed, ConsumedEmpty };

  void expectUnconsumed(Fault fault) const noexcept;
  /// The value is lost, and `fault` is what that is if it was owed.
  void drop(Fault fault) noexcept;

  State state = State::Live;
  Rule rule = Rule::Linear;
  Changes changes;
};
