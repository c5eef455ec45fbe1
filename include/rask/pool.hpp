// Pool<T>: the collection for linear values. Part of rask-linear.
// SPDX-License-Identifier: Apache-2.0 WITH LLVM-exception
#ifndef RASK_POOL_HPP
#define RASK_POOL_HPP

#include "detail/handle.hpp"
#include "detail/insert_result.hpp"
#include "detail/pool_ranges.hpp"
#include "detail/result.hpp"
#include "detail/slot_table.hpp"
#include "detail/type_name.hpp"
#include "linear.hpp"

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <functional>
#include <optional>
#include <string_view>
#include <type_traits>
#include <utility>

namespace rask {
namespace detail {

[[noreturn]] inline void pool_panic(std::string_view type, const char *problem) noexcept {
  char reason[768];
  std::snprintf(reason, sizeof reason, "Pool<%s> %s", ReadableName(type).c_str(), problem);
  panic(reason);
}

} // namespace detail

/// Owns values and lends them out by handle. It must be empty when it is destroyed.
///
/// An element never moves: a reference to it is valid until it is removed. Callbacks, and the
/// elements' own constructors and destructors, may insert and remove.
template <class T> class Pool {
  static_assert(std::is_object_v<T> && !std::is_array_v<T> &&
                    std::is_same_v<T, std::remove_cv_t<T>>,
                "Pool<T> needs an object type that is not an array, const or volatile");

public:
  using value_type = T;
  using handle_type = Handle<T>;

  Pool() noexcept = default;

  /// A pool that holds at most `capacity` elements. It allocates their slots now.
  static Pool with_capacity(std::size_t capacity) {
    Pool pool;
    pool.table_.reserve(capacity);
    pool.capacity_ = capacity;
    return pool;
  }

  /// Handles and references follow the elements. `other` is left as a new, unbounded pool.
  Pool(Pool &&other) noexcept { swap(other); }

  /// Panics unless this pool is empty.
  Pool &operator=(Pool &&other) noexcept {
    Pool(std::move(other)).swap(*this);
    return *this;
  }

  /// Panics unless the pool is empty.
  ~Pool() {
    if (!empty())
      panic_dropped();
  }

  void swap(Pool &other) noexcept {
    table_.swap(other.table_);
    std::swap(capacity_, other.capacity_);
  }
  friend void swap(Pool &a, Pool &b) noexcept { a.swap(b); }

  std::size_t size() const noexcept { return table_.size(); }
  bool empty() const noexcept { return table_.size() == 0; }

  /// Panics if the pool is full.
  RASK_UNCHECKED Handle<T> insert(T value) { return emplace(std::move(value)); }

  /// Builds the element in its slot. Panics if the pool is full.
  template <class... Args> RASK_UNCHECKED Handle<T> emplace(Args &&...args) {
    if (full())
      panic_full();
    return table_.emplace(std::forward<Args>(args)...);
  }

  /// Hands the value back if the pool is full.
  RASK_UNCHECKED InsertResult<T> try_insert(T value) {
    if (full())
      return InsertResult<T>(std::in_place, std::move(value));
    return InsertResult<T>(table_.emplace(std::move(value)));
  }

  bool contains(const Handle<T> &handle) const noexcept { return table_.contains(handle); }

  /// Null for a bad handle.
  T *get(const Handle<T> &handle) noexcept { return find(handle); }
  const T *get(const Handle<T> &handle) const noexcept { return find(handle); }

  /// Panics on a bad handle.
  T &operator[](const Handle<T> &handle) noexcept { return *require(handle); }
  const T &operator[](const Handle<T> &handle) const noexcept { return *require(handle); }

  /// Lends the element to `f`. False for a bad handle.
  template <class F> RASK_UNCHECKED bool modify(Handle<T> handle, F &&f) {
    if (!contains(handle))
      return false;
    static_cast<void>(std::invoke(std::forward<F>(f), *table_.element(handle)));
    return true;
  }

  /// Lends the element to `f`, and returns a copy of what that returns. Empty for a bad handle.
  /// If `f` returns nothing, this is `modify`.
  template <class F> RASK_UNCHECKED auto with(Handle<T> handle, F &&f) {
    using Result = std::decay_t<std::invoke_result_t<F, T &>>;
    if constexpr (std::is_void_v<Result>)
      return modify(handle, std::forward<F>(f));
    else if (!contains(handle))
      return std::optional<Result>();
    else
      return std::optional<Result>(std::in_place,
                                   std::invoke(std::forward<F>(f), *table_.element(handle)));
  }

  /// Gives the element to the caller. Empty for a bad handle.
  RASK_UNCHECKED std::optional<T> remove(Handle<T> handle) {
    if (!contains(handle))
      return std::nullopt;
    return table_.template take<std::optional<T>>(handle.index(), std::in_place);
  }

  /// The handles of the elements that are here now, less any removed before the loop gets to them.
  detail::Snapshot<T> handles() const { return detail::Snapshot<T>(table_); }

  /// Like `handles()`, but does not allocate, and may visit elements inserted on the way.
  detail::Cursor<T> cursor() const noexcept { return detail::Cursor<T>(table_); }

  /// A lazy range that removes each element and yields it by value, until the pool is empty.
  detail::Drain<T> take_all() noexcept { return detail::Drain<T>(table_); }

  /// Removes each element and gives it to `f`, until the pool is empty.
  template <class F> RASK_UNCHECKED void take_all_with(F &&f) {
    while (!empty())
      static_cast<void>(give_first(f));
  }

  /// Like `take_all_with`, but stops at the first failed result and returns it. If none fails,
  /// returns a value-initialised result.
  template <class F>
  RASK_UNCHECKED std::decay_t<std::invoke_result_t<F &, T>> take_all_with_result(F &&f) {
    using Result = std::decay_t<std::invoke_result_t<F &, T>>;
    // A value-initialised absl::StatusOr is a failure.
    static_assert(detail::is_result<Result> && std::is_default_constructible_v<Result> &&
                      !detail::supports<detail::StatusProbe, Result>,
                  "take_all_with_result needs a callback that returns a result like "
                  "std::expected<void, E>, std::error_code or absl::Status");
    while (!empty()) {
      Result result = give_first(f);
      if (detail::has_failed(result))
        return result;
    }
    return Result();
  }

private:
  bool full() const noexcept { return table_.slots_in_use() >= capacity_; }

  T *find(const Handle<T> &handle) const noexcept {
    return contains(handle) ? table_.element(handle) : nullptr;
  }

  T *require(const Handle<T> &handle) const noexcept {
    if (!contains(handle))
      panic_bad_handle(handle.pool_id());
    return table_.element(handle);
  }

  // A direct call builds the parameter straight from the slot. std::invoke would move it a second
  // time, and lose the element if that move threw.
  template <class F> RASK_UNCHECKED std::decay_t<std::invoke_result_t<F &, T>> give_first(F &f) {
    const std::uint32_t index = table_.first_to_drain().index();
    if constexpr (std::is_member_pointer_v<F>)
      return std::invoke(f, table_.template take<T>(index));
    else
      return f(table_.template take<T>(index));
  }

  [[noreturn]] void panic_dropped() const noexcept {
    char problem[192];
    std::snprintf(problem, sizeof problem,
                  "dropped with %zu unconsumed linear elements.\n"
                  "Linear resources must be explicitly consumed (use take_all() before drop).",
                  size());
    detail::pool_panic(detail::type_name<T>(), problem);
  }

  [[noreturn]] void panic_full() const noexcept {
    char problem[128];
    std::snprintf(problem, sizeof problem,
                  "is full: its capacity is %zu (use try_insert() to get the value back).",
                  capacity_);
    detail::pool_panic(detail::type_name<T>(), problem);
  }

  [[noreturn]] void panic_bad_handle(std::uint32_t pool_id) const noexcept {
    const char *problem = "indexed with a foreign handle: it belongs to another pool.";
    if (pool_id == 0)
      problem = "indexed with a null handle.";
    else if (pool_id == table_.id())
      problem = "indexed with a stale handle: its element was removed.";
    detail::pool_panic(detail::type_name<T>(), problem);
  }

  detail::SlotTable<T> table_;
  std::size_t capacity_ = SIZE_MAX;
};

} // namespace rask

#endif
