// The result of Pool::try_insert. Part of rask-linear.
// SPDX-License-Identifier: Apache-2.0 WITH LLVM-exception
#ifndef RASK_DETAIL_INSERT_RESULT_HPP
#define RASK_DETAIL_INSERT_RESULT_HPP

#include "../linear.hpp"
#include "handle.hpp"

#include <optional>
#include <utility>

namespace rask {

template <class T> class Pool;

/// The handle of an inserted value, or the value itself if the pool was full. It reads like
/// `std::expected<Handle<T>, T>`, and reading the side that it does not hold is a panic.
template <class T> class InsertResult {
public:
  using value_type = Handle<T>;
  using error_type = T;

  RASK_UNCHECKED bool has_value() const noexcept { return !rejected_.has_value(); }
  RASK_UNCHECKED explicit operator bool() const noexcept { return has_value(); }

  RASK_UNCHECKED Handle<T> value() const noexcept {
    if (!has_value())
      detail::panic("try_insert found the pool full, so its result has no handle.");
    return handle_;
  }
  RASK_UNCHECKED Handle<T> operator*() const noexcept { return value(); }

  RASK_UNCHECKED T &error() & noexcept { return rejected(*this); }
  RASK_UNCHECKED const T &error() const & noexcept { return rejected(*this); }
  RASK_UNCHECKED T &&error() && noexcept { return std::move(rejected(*this)); }

private:
  friend class Pool<T>;

  RASK_UNCHECKED explicit InsertResult(Handle<T> handle) noexcept : handle_(handle) {}
  RASK_UNCHECKED InsertResult(std::in_place_t tag, T &&value) : rejected_(tag, std::move(value)) {}

  template <class Self> RASK_UNCHECKED static auto &rejected(Self &self) noexcept {
    if (!self.rejected_.has_value())
      detail::panic("try_insert succeeded, so its result has no value to hand back.");
    return *self.rejected_;
  }

  Handle<T> handle_;
  std::optional<T> rejected_;
};

} // namespace rask

#endif
