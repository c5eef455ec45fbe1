// The oracle's side of a linear value, and of a run.
#pragma once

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

/// Lives while a guard's body runs. What the body drops is not lost to the exception in flight.
struct GuardBody {
  GuardBody() noexcept;
  ~GuardBody();
};

/// Follows one value through the rules, and reports each one that is broken.
class Probe {
public:
  struct Affine {};
  Probe() noexcept = default;
  explicit Probe(Affine) noexcept;
  Probe(Probe &&other) noexcept;
  Probe &operator=(Probe &&other) noexcept;
  ~Probe();

  bool isLive() const noexcept { return state == State::Live; }
  void use() const noexcept { expectUnconsumed(Fault::UseAfterConsume); }
  void consume() noexcept;
  void acquire() noexcept;
  /// Ends a loan: the borrower must have left a value here.
  void takeBack() noexcept;
  void makeEmpty() noexcept { state = State::Empty; }

private:
  /// Consuming an empty value is allowed, and the rules do not say what it is afterwards.
  enum class State : std::uint8_t { Live, Empty, Consumed, ConsumedEmpty };

  void expectUnconsumed(Fault fault) const noexcept;
  bool isOwed() const noexcept { return isLive() && !affine; }

  State state = State::Live;
  bool affine = false;
};
