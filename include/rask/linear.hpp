// The marks, `forget` and `Tracked`. Part of rask-linear.
// SPDX-License-Identifier: Apache-2.0 WITH LLVM-exception
#ifndef RASK_LINEAR_HPP
#define RASK_LINEAR_HPP

#include "detail/panic.hpp"
#include "marks.h"

#include <type_traits>
#include <utility>

namespace rask {

/// Ends the obligation to consume a value: `rask::forget(std::move(x))`.
template <class T> RASK_UNCHECKED constexpr void forget(RASK_CONSUMES T && /*value*/) noexcept {
  static_assert(!std::is_lvalue_reference_v<T>, "write rask::forget(std::move(x))");
}

/// Selects the constructor of `Tracked` that gives an empty value.
struct NotLive {
  explicit NotLive() = default;
};
inline constexpr NotLive not_live{};

/// A base for linear types that know at run time whether they have been consumed, as
/// `rask::ensure(subject, body)` needs. The flag moves with the value, and losing it is a panic.
///
/// The constructors and destructor are public so that a derived class can be an aggregate.
class Tracked {
public:
  constexpr Tracked() noexcept = default;
  RASK_EMPTY constexpr Tracked(NotLive) noexcept : rask_live_(false) {}
  Tracked(Tracked &&other) noexcept : rask_live_(std::exchange(other.rask_live_, false)) {}

  Tracked &operator=(Tracked &&other) noexcept {
    if (this != &other) {
      if (rask_live_)
        detail::panic("Tracked value overwritten without being consumed.");
      rask_live_ = std::exchange(other.rask_live_, false);
    }
    return *this;
  }

  ~Tracked() {
    if (rask_live_)
      detail::panic("Tracked value dropped without being consumed.");
  }

  RASK_TESTS_LIVE bool is_live() const noexcept { return rask_live_; }

protected:
  /// Records that the value is consumed. Call it on every path of each consuming member.
  void discharge() noexcept { rask_live_ = false; }

  /// Makes an empty or consumed value live. Call it in an `acquires` member.
  void arm() noexcept {
    if (rask_live_)
      detail::panic("Tracked value acquired again without being consumed.");
    rask_live_ = true;
  }

private:
  // Prefixed so that it neither clashes with a name in another base nor is shadowed by a field.
  bool rask_live_ = true;
};

} // namespace rask

#endif
