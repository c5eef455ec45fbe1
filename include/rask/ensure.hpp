// Guards: clean-up that runs however a block exits. Part of rask-linear.
// SPDX-License-Identifier: Apache-2.0 WITH LLVM-exception
#ifndef RASK_ENSURE_HPP
#define RASK_ENSURE_HPP

#include "detail/result.hpp"
#include "linear.hpp"

#include <type_traits>
#include <utility>

namespace rask {
namespace detail {

/// The condition of a one-argument guard.
struct Always {
  constexpr bool operator()() const noexcept { return true; }
};

template <class T>
using IsLiveProbe = decltype(static_cast<bool>(std::declval<const T &>().is_live()));

/// The condition of a two-argument guard.
template <class Subject> struct WhileLive {
  const Subject &subject;
  RASK_UNCHECKED bool operator()() const { return static_cast<bool>(subject.is_live()); }
};

/// Runs the body of a guard that could not be made, as the exception leaves its constructor.
template <class F, class Condition> struct Rescue {
  F &body;
  const Condition &condition;
  bool armed = true;

  RASK_UNCHECKED ~Rescue() { // NOLINT(bugprone-exception-escape)
    // A constant callable may have no constant call.
    if constexpr (std::is_invocable_v<F &>)
      if (armed && condition())
        static_cast<void>(body());
  }
};

/// How to pass on a callable: as it came, or to be copied if a move could throw half way.
template <class Body, class F>
using Source =
    std::conditional_t<std::conjunction_v<std::negation<std::is_nothrow_constructible<Body, F>>,
                                          std::is_constructible<Body, F &>>,
                       F &, F &&>;

/// Stands for the handler of a guard that has no `or_else`.
struct NoHandler {};

} // namespace detail

/// Runs a body when it is destroyed. Made by `rask::ensure` and `RASK_ENSURE`.
template <class Body, class Condition = detail::Always, class Handler = detail::NoHandler>
class Guard {
  static_assert(std::is_invocable_v<Body &>, "a guard's body must be callable with no arguments");

public:
  /// If storing `body` throws, `body` runs at once.
  template <class F>
  RASK_UNCHECKED Guard(Condition condition, F &&body)
      : Guard(detail::Rescue<std::remove_reference_t<F>, Condition>{body, condition},
              static_cast<detail::Source<Body, F>>(body), condition) {}

  /// Takes over from `other`, which then does nothing.
  RASK_UNCHECKED Guard(Guard &&other) noexcept(std::is_nothrow_move_constructible_v<Body> &&
                                               std::is_nothrow_move_constructible_v<Handler>)
      : Guard(other, static_cast<detail::Source<Handler, Handler>>(other.handler_), Successor{}) {}

  Guard &operator=(Guard &&) = delete;

  /// An exception that leaves the body or the handler terminates the program.
  RASK_UNCHECKED ~Guard() noexcept { // NOLINT(bugprone-exception-escape)
    if (!armed_ || !condition_())
      return;
    if constexpr (std::is_same_v<Handler, detail::NoHandler>) {
      static_cast<void>(body_());
    } else {
      auto &&result = body_();
      if (detail::has_failed(result))
        static_cast<void>(handler_(detail::take_error(result)));
    }
  }

  /// Cancels the guard. What its body would have consumed is owed again.
  RASK_UNCHECKED void dismiss() noexcept { armed_ = false; }

  /// Replaces this guard with one that passes the error to `handler` if the body fails.
  template <class F>
  RASK_UNCHECKED Guard<Body, Condition, std::decay_t<F>> or_else(F &&handler) && {
    static_assert(std::is_same_v<Handler, detail::NoHandler>, "a guard takes only one or_else");
    static_assert(detail::is_result<std::decay_t<std::invoke_result_t<Body &>>>,
                  "or_else needs a body that returns an expected-like result or a std::error_code");
    using Next = Guard<Body, Condition, std::decay_t<F>>;
    return Next(*this, std::forward<F>(handler), typename Next::Successor{});
  }

private:
  template <class, class, class> friend class Guard;
  struct Successor {};

  template <class Given, class F>
  RASK_UNCHECKED Guard(detail::Rescue<Given, Condition> &&rescue, F &&body, Condition condition)
      : handler_(), body_(std::forward<F>(body)), condition_(condition) {
    rescue.armed = false;
  }

  // The handler is built first and `previous` is disarmed last: if anything throws, it still runs.
  template <class Previous, class F>
  RASK_UNCHECKED Guard(Previous &previous, F &&handler, Successor)
      : handler_(std::forward<F>(handler)),
        body_(static_cast<detail::Source<Body, Body>>(previous.body_)),
        condition_(previous.condition_), armed_(std::exchange(previous.armed_, false)) {}

  Handler handler_;
  Body body_;
  Condition condition_;
  bool armed_ = true;
};

/// A guard that runs `body` when its block exits.
template <class F> RASK_UNCHECKED Guard<std::decay_t<F>> ensure(F &&body) {
  return {detail::Always{}, std::forward<F>(body)};
}

/// A guard that runs `body` when its block exits, unless `subject` has been consumed by then.
template <class Subject, class F>
RASK_UNCHECKED Guard<std::decay_t<F>, detail::WhileLive<Subject>> ensure(Subject &subject,
                                                                         F &&body) {
  static_assert(
      detail::supports<detail::IsLiveProbe, Subject>,
      "rask::ensure(subject, body) must ask at run time whether the subject was consumed: "
      "give its type `bool is_live() const`, or derive it from rask::Tracked");
  return {detail::WhileLive<Subject>{subject}, std::forward<F>(body)};
}

namespace detail {

/// Lets `RASK_ENSURE` take a body that follows it, with no closing parenthesis.
struct EnsureTag {
  template <class F> RASK_UNCHECKED Guard<F> operator+(F body) const {
    return {Always{}, std::move(body)};
  }
};

} // namespace detail
} // namespace rask

#define RASK_DETAIL_PASTE(a, b) a##b
#define RASK_DETAIL_GUARD_NAME(n) RASK_DETAIL_PASTE(rask_guard_, n)

// Every compiler has __COUNTER__, but under -pedantic Clang 22 calls it an extension.
#if defined(__clang__) && __clang_major__ >= 22
#define RASK_DETAIL_NEW_GUARD                                                                      \
  _Pragma("clang diagnostic push") _Pragma("clang diagnostic ignored \"-Wc2y-extensions\"")        \
      RASK_DETAIL_GUARD_NAME(__COUNTER__) _Pragma("clang diagnostic pop")
#else
#define RASK_DETAIL_NEW_GUARD RASK_DETAIL_GUARD_NAME(__COUNTER__)
#endif

/// An unnamed guard: `RASK_ENSURE { file.close(); };`
// NOLINTNEXTLINE(bugprone-macro-parentheses)
#define RASK_ENSURE auto RASK_DETAIL_NEW_GUARD = ::rask::detail::EnsureTag{} + [&]()

#endif
