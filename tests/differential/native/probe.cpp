#include "probe.hpp"

#include <utility>

Probe::Probe(Rule rule) noexcept : rule(rule) {}

Probe::Probe(Probe &&other) noexcept : state(State::Empty), rule(other.rule) {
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

Probe::~Probe() { drop(isUnwinding() ? Fault::LeakOnThrow : Fault::Leak); }

void Probe::drop(Fault fault) noexcept {
  if (!isLive())
    return;
  if (rule == Rule::Fallback)
    settle(std::exchange(changes, {}), fault == Fault::Leak ? Fate::Dropped : Fate::Unwound);
  else if (rule == Rule::Linear || (rule == Rule::MustUse && fault == Fault::Leak))
    report(fault);
}

void Probe::change(int line) noexcept {
  use();
  if (isLive())
    changes.set(line % changes.size());
}

void Probe::consume() noexcept {
  expectUnconsumed(Fault::DoubleConsume);
  settle(std::exchange(changes, {}), Fate::Committed);
  if (state == State::Live)
    state = State::Consumed;
  else if (state == State::Empty)
    state = State::ConsumedEmpty;
}

void Probe::acquire() noexcept {
  drop(Fault::Leak);
  state = State::Live;
}

void Probe::destroy() noexcept {
  drop(Fault::Leak);
  state = State::Consumed;
}

void Probe::takeBack() noexcept {
  expectUnconsumed(Fault::ConsumeBorrowed);
  makeEmpty();
}

void Probe::expectUnconsumed(Fault fault) const noexcept {
  if (state == State::Consumed || state == State::ConsumedEmpty)
    report(fault, /*arguable=*/state == State::ConsumedEmpty);
}
