// The address of an element in a pool. Part of rask-linear.
// SPDX-License-Identifier: Apache-2.0 WITH LLVM-exception
#ifndef RASK_DETAIL_HANDLE_HPP
#define RASK_DETAIL_HANDLE_HPP

#include <cstddef>
#include <cstdint>
#include <functional>
#include <tuple>

namespace rask {
namespace detail {

template <class T> class SlotTable;

/// An index that no slot has.
inline constexpr std::uint32_t no_slot = UINT32_MAX;

} // namespace detail

/// Names one element of one `Pool<T>`, and owns nothing. A default handle names no element.
template <class T> class Handle {
public:
  constexpr Handle() noexcept = default;

  constexpr std::uint32_t pool_id() const noexcept { return pool_id_; }
  constexpr std::uint32_t index() const noexcept { return index_; }
  constexpr std::uint32_t generation() const noexcept { return generation_; }

  friend constexpr bool operator==(Handle a, Handle b) noexcept { return a.key() == b.key(); }
  friend constexpr bool operator!=(Handle a, Handle b) noexcept { return a.key() != b.key(); }
  friend constexpr bool operator<(Handle a, Handle b) noexcept { return a.key() < b.key(); }
  friend constexpr bool operator>(Handle a, Handle b) noexcept { return b < a; }
  friend constexpr bool operator<=(Handle a, Handle b) noexcept { return !(b < a); }
  friend constexpr bool operator>=(Handle a, Handle b) noexcept { return !(a < b); }

private:
  friend class detail::SlotTable<T>;

  constexpr Handle(std::uint32_t pool, std::uint32_t slot, std::uint32_t age) noexcept
      : generation_(age), pool_id_(pool), index_(slot) {}

  constexpr auto key() const noexcept { return std::make_tuple(pool_id_, index_, generation_); }

  // The first two are laid out as in a slot, so that a lookup compares them as one word.
  std::uint32_t generation_ = 0;
  std::uint32_t pool_id_ = 0;
  std::uint32_t index_ = detail::no_slot;
};

} // namespace rask

template <class T> struct std::hash<rask::Handle<T>> {
  std::size_t operator()(rask::Handle<T> handle) const noexcept {
    const std::uint64_t stamp = std::uint64_t{handle.pool_id()} << 32 | handle.generation();
    const std::uint64_t mixed =
        (stamp * 0x9e3779b97f4a7c15U + handle.index()) * 0xbf58476d1ce4e5b9U;
    return std::hash<std::uint64_t>{}(mixed ^ (mixed >> 32));
  }
};

#endif
