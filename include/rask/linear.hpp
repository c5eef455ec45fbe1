// Marks for linear types. Part of rask-linear.
// SPDX-License-Identifier: Apache-2.0 WITH LLVM-exception
#ifndef RASK_LINEAR_HPP
#define RASK_LINEAR_HPP

#include "detail/panic.hpp"

#include <type_traits>
#include <utility>

// Each macro means the same as the [[rask::...]] attribute of its name, and needs no plugin: it
// stores the mark in an attribute that stock Clang keeps in the AST. `annotate` is free on a type,
// but on a function or parameter it changes the generated code, so those use `gsl::suppress`,
// which only carries a string.
#if defined(__clang__)
#define RASK_DETAIL_TYPE_MARK(text) [[clang::annotate(text)]]
#define RASK_DETAIL_CALL_MARK(text) [[gsl::suppress(text)]]
#else
#define RASK_DETAIL_TYPE_MARK(text)
#define RASK_DETAIL_CALL_MARK(text)
#endif

#define RASK_LINEAR RASK_DETAIL_TYPE_MARK("rask::linear")
#define RASK_LINEAR_HINT(hint) RASK_DETAIL_TYPE_MARK("rask::linear=" hint)
#define RASK_AFFINE RASK_DETAIL_TYPE_MARK("rask::affine")
#define RASK_CONSUMES RASK_DETAIL_CALL_MARK("rask::consumes")
#define RASK_TRY_CONSUMES RASK_DETAIL_CALL_MARK("rask::try_consumes")
#define RASK_ACQUIRES RASK_DETAIL_CALL_MARK("rask::acquires")
#define RASK_EMPTY RASK_DETAIL_CALL_MARK("rask::empty")
#define RASK_TESTS_LIVE RASK_DETAIL_CALL_MARK("rask::tests_live")
#define RASK_UNCHECKED RASK_DETAIL_CALL_MARK("rask::unchecked")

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
