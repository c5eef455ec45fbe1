// What a native batch needs beyond the fixture: the generic callees, and the callers' side.
#pragma once

#define NATIVE
#include "fixture.hpp"

#include <span>

/// Calls `visit` on the probe of each linear value that `value` holds.
template <class T, class Visit> void forEachProbe(const T &value, Visit visit) {
  auto each = [&](const auto &...parts) { (forEachProbe(parts, visit), ...); };
  if constexpr (requires { value.probe; }) {
    std::invoke(visit, value.probe);
  } else if constexpr (requires { *value; }) {
    if (value)
      each(*value);
    else if constexpr (requires { value.error(); })
      each(value.error());
  } else if constexpr (std::is_same_v<T, Variant>) {
    std::visit(each, value);
  } else if constexpr (requires { std::tuple_size<T>::value; }) {
    std::apply(each, value);
  } else if constexpr (std::is_same_v<T, Three>) {
    each(value.in, value.out, value.extra);
  } else if constexpr (std::is_same_v<T, Link>) {
    each(value.socket, value.log);
  } else if constexpr (requires { value.in, value.out; }) {
    each(value.in, value.out);
  } else if constexpr (requires { value.item; }) {
    each(value.item);
  } else {
    static_assert(std::is_same_v<T, int>, "this type's linear parts are not listed");
  }
}

template <class T> void sink(T value) noexcept { forEachProbe(value, &Probe::consume); }
template <class T> void peek(const T &value) noexcept { forEachProbe(value, &Probe::use); }

namespace rask {
/// Outranks the library's `forget`, which does nothing at run time.
template <class T>
  requires std::is_class_v<T>
void forget(T &&value) noexcept {
  forEachProbe(value, &Probe::consume);
}
} // namespace rask

template <class A, class B> void two(A first, B second) noexcept {
  sink(std::move(first));
  sink(std::move(second));
}

/// A value that the function under test borrows until the end of the calling statement.
template <class T> struct Lent {
  ~Lent() { forEachProbe(value, &Probe::takeBack); }
  T &get() noexcept { return value; }
  T value = make<T>();
};

/// Passes on, by lvalue, a temporary that the function under test owes.
template <class T> T &given(T &&value) noexcept { return static_cast<T &>(value); }

/// The callers of a batch's functions. Each batch defines this.
extern const std::span<void (*const)()> drivers;
