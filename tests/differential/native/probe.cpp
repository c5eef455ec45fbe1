#include "probe.hpp"

Probe::Probe(Affine) noexcept : affine(true) {}

Probe::Probe(Probe &&other) noexcept : state(State::Empty), affine(other.affine) {
  *this = static_cast<Probe &&>(other);
}

Probe &Probe::operator=(Probe &&other) noexcept {
  const bool empty = other.state == State::Empty || other.state == State::ConsumedEmpty;
  other.consume();
  acquire();
  if (empty)
    makeEmpty();
  return *this;
}

Probe::~Probe() {
  if (isOwed())
    report(isUnwinding() ? Fault::LeakOnThrow : Fault::Leak);
}

void Probe::consume() noexcept {
  expectUnconsumed(Fault::DoubleConsume);
  if (state == State::Live)
    state = State::Consumed;
  else if (state == State::Empty)
    state = State::ConsumedEmpty;
}

void Probe::acquire() noexcept {
  if (isOwed())
    report(Fault::Leak);
  state = State::Live;
}

void Probe::takeBack() noexcept {
  expectUnconsumed(Fault::ConsumeBorrowed);
  makeEmpty();
}

void Probe::expectUnconsumed(Fault fault) const noexcept {
  if (state == State::Consumed || state == State::ConsumedEmpty)
    report(fault, /*arguable=*/state == State::ConsumedEmpty);
}
