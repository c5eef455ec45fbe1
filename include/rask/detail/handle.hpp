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

/// An index has a chunk's number above this many bits, and an offset into the chunk below.
inline constexpr unsigned offset_bits = 16;

/// An index that no slot has.
inline constexpr std::uint32_t no_slot = UINT32_MAX;

} // namespace detail

/// Names one element of one `Pool<T>`, and owns nothing. A default handle names no element.
template <class T> class Handle {
public:
  constexpr Handle() noexcept = default;

  constexpr std::uint32_t pool_id() const noexcept { return pool_id_; }
  constexpr std::uint32_t index() const noexcept {
    return std::uint32_t{chunk_} << detail::offset_bits | offset_;
  }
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
      : generation_(age), pool_id_(pool), offset_(static_cast<std::uint16_t>(slot)),
        chunk_(static_cast<std::uint16_t>(slot >> detail::offset_bits)) {}

  constexpr auto key() const noexcept { return std::make_tuple(pool_id_, index(), generation_); }

  // Laid out for lookups, which compare the first two with a slot's as one word, and read the
  // halves of the index separately.
  std::uint32_t generation_ = 0;
  std::uint32_t pool_id_ = 0;
  std::uint16_t offset_ = UINT16_MAX;
  std::uint16_t chunk_ = UINT16_MAX;
};

} // namespace rask

// NOLINTNEXTLINE(bugprone-std-namespace-modification): specialising std::hash is allowed.
template <class T> struct std::hash<rask::Handle<T>> {
  std::size_t operator()(rask::Handle<T> handle) const noexcept {
    const std::uint64_t stamp = std::uint64_t{handle.pool_id()} << 32 | handle.generation();
    const std::uint64_t mixed =
        (stamp * 0x9e3779b97f4a7c15U + handle.index()) * 0xbf58476d1ce4e5b9U;
    return std::hash<std::uint64_t>{}(mixed ^ (mixed >> 32));
  }
};

#endif
