// The storage behind a pool. Part of rask-linear.
// SPDX-License-Identifier: Apache-2.0 WITH LLVM-exception
#ifndef RASK_DETAIL_SLOT_TABLE_HPP
#define RASK_DETAIL_SLOT_TABLE_HPP

#include "../linear.hpp"
#include "handle.hpp"

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <memory>
#include <new>
#include <type_traits>
#include <utility>
#include <vector>

namespace rask::detail {

RASK_DETAIL_SHARED inline std::atomic<std::uint32_t> pools_created{0};

/// Never 0. Ids start from the counter's address, so that a plugin which ends up with a counter of
/// its own does not hand out the same ones as its host.
inline std::uint32_t new_pool_id() noexcept {
  const std::uint64_t address = reinterpret_cast<std::uintptr_t>(&pools_created);
  const auto first = static_cast<std::uint32_t>((address * 0x9e3779b97f4a7c15U) >> 32);
  std::uint32_t id = 0;
  while (id == 0)
    id = first + pools_created.fetch_add(1, std::memory_order_relaxed);
  return id;
}

/// The last generation of a slot; odd. Tests specialise it to reach retirement quickly.
template <class T> inline constexpr std::uint32_t last_generation = UINT32_MAX;

/// Generational slots in chunks that never move.
///
/// An index is a chunk and an offset, so a lookup neither divides nor multiplies. The layout
/// depends only on `T`: even a foreign handle points at the start of a slot, if its chunk exists.
///
/// A slot's generation is odd while it holds an element, and handles have only odd generations.
/// While an element's constructor or destructor runs, its slot is neither occupied nor on the free
/// list, so that code may use the table.
template <class T> class SlotTable {
public:
  SlotTable() noexcept = default;
  SlotTable(const SlotTable &) = delete;
  SlotTable &operator=(const SlotTable &) = delete;

  void swap(SlotTable &other) noexcept {
    chunks_.swap(other.chunks_);
    std::swap(id_, other.id_);
    std::swap(first_unused_, other.first_unused_);
    std::swap(size_, other.size_);
    std::swap(in_transit_, other.in_transit_);
    std::swap(first_free_, other.first_free_);
    std::swap(vacant_below_, other.vacant_below_);
  }

  /// 0 until the table first allocates.
  std::uint32_t id() const noexcept { return id_; }
  std::uint32_t size() const noexcept { return size_; }

  /// The elements, and the slots held by one that is on its way in or out.
  std::size_t slots_in_use() const noexcept { return std::size_t{size_} + in_transit_; }

  /// For a new table.
  void reserve(std::size_t slots) {
    if (slots > (max_chunks - growth_steps) * slots_in_chunk(max_chunks))
      panic_too_large();
    for (std::size_t reserved = 0; reserved < slots;)
      reserved += add_chunk();
  }

  bool contains(const Handle<T> &handle) const noexcept {
    if (handle.chunk_ >= chunks_.size())
      return false;
    const Slot &slot = slot_at(handle.chunk_, handle.offset_);
    return stamp(slot.generation, slot.link) == stamp(handle.generation(), handle.pool_id());
  }

  /// The element of a handle that the table contains.
  T *element(const Handle<T> &handle) const noexcept {
    return slot_at(handle.chunk_, handle.offset_).element();
  }

  /// The element with the lowest index, or a default handle.
  Handle<T> first() const noexcept { return scan(vacant_below_); }

  /// The element that follows `handle`'s slot, or a default handle.
  Handle<T> after(Handle<T> handle) const noexcept { return scan(successor(handle.index())); }

  /// `first()`, remembering the vacant slots it passed, so that draining takes linear time.
  Handle<T> first_to_drain() noexcept {
    const Handle<T> handle = first();
    vacant_below_ = handle.index();
    return handle;
  }

  /// If this throws, the table holds what it held before.
  template <class... Args> RASK_UNCHECKED Handle<T> emplace(Args &&...args) {
    Arrival arrival{*this, claim()};
    Slot &slot = slot_at(arrival.index);
    void *const place = slot.bytes;
    if constexpr (std::is_aggregate_v<T> && !std::is_constructible_v<T, Args...>)
      ::new (place) T{std::forward<Args>(args)...};
    else
      ::new (place) T(std::forward<Args>(args)...);
    const std::uint32_t index = std::exchange(arrival.index, no_slot);
    occupy(index, slot.generation + 1);
    return {id_, index, slot.generation};
  }

  /// Moves the element out of an occupied slot, straight into the caller's `Result`, which is built
  /// from `tags` and the element. If that throws, the element stays.
  template <class Result, class... Tags>
  RASK_UNCHECKED Result take(std::uint32_t index, Tags... tags) {
    const Departure departure(*this, index);
    return Result(tags..., std::move(*slot_at(index).element()));
  }

private:
  static constexpr std::uint32_t offset_mask = (1U << offset_bits) - 1;
  static constexpr std::size_t offset_unit = 8;
  static constexpr std::size_t max_chunks = no_slot >> offset_bits;
  static constexpr std::size_t growth_steps = 10;

  struct Slot {
    RASK_UNCHECKED T *element() noexcept {
      void *const place = bytes;
      return std::launder(static_cast<T *>(place));
    }

    // First, so that a lookup finds them in the same cache line as the start of the element.
    alignas(offset_unit) std::uint32_t generation = 0;
    std::uint32_t link = no_slot; ///< Occupied: the table's id. Free: the next free slot.
    alignas(T) unsigned char bytes[sizeof(T)];
  };

  /// Gives a claimed slot back unless `index` is cleared.
  struct Arrival {
    SlotTable &table;
    std::uint32_t index;

    ~Arrival() {
      if (index != no_slot)
        table.release(index, false);
    }
  };

  /// Hides an element while it is moved from. Then destroys it, or restores it if the move threw.
  class Departure {
  public:
    Departure(SlotTable &table, std::uint32_t index) noexcept
        : table_(table), index_(index), generation_(table.slot_at(index).generation++),
          exceptions_(exceptions_in_flight()) {
      --table_.size_;
      ++table_.in_transit_;
    }
    Departure(const Departure &) = delete;
    Departure &operator=(const Departure &) = delete;

    RASK_UNCHECKED ~Departure() {
      if (exceptions_in_flight() > exceptions_) {
        table_.occupy(index_, generation_);
      } else {
        table_.slot_at(index_).element()->~T();
        table_.release(index_, generation_ == last_generation<T>);
      }
    }

  private:
    static int exceptions_in_flight() noexcept {
      return std::is_nothrow_move_constructible_v<T> ? 0 : std::uncaught_exceptions();
    }

    SlotTable &table_;
    std::uint32_t index_;
    std::uint32_t generation_;
    int exceptions_;
  };

  /// Chunks double in size, from 512 bytes to the 512 KiB that an offset can reach.
  static constexpr std::size_t slots_in_chunk(std::size_t chunk) noexcept {
    const std::size_t halvings = chunk < growth_steps ? growth_steps - chunk : 0;
    const std::size_t bytes = (offset_unit << offset_bits) >> halvings;
    return bytes < sizeof(Slot) ? 1 : bytes / sizeof(Slot);
  }

  static constexpr std::uint32_t successor(std::uint32_t index) noexcept {
    constexpr std::size_t step = sizeof(Slot) / offset_unit;
    const std::uint32_t chunk = index >> offset_bits;
    if ((index & offset_mask) + step < slots_in_chunk(chunk) * step)
      return index + static_cast<std::uint32_t>(step);
    return (chunk + 1) << offset_bits;
  }

  static constexpr std::uint64_t stamp(std::uint32_t generation, std::uint32_t id) noexcept {
    return std::uint64_t{id} << 32 | generation;
  }

  [[noreturn]] static void panic_too_large() noexcept {
    panic("Pool is too large: its slots cannot take more than 32 GiB.");
  }

  Slot &slot_at(std::size_t chunk, std::size_t offset) const noexcept {
    // Stepping in whole units lets the compiler use a scaled addressing mode.
    using Unit = unsigned char[offset_unit];
    void *const place = reinterpret_cast<Unit *>(chunks_[chunk].get()) + offset;
    return *static_cast<Slot *>(place);
  }

  Slot &slot_at(std::uint32_t index) const noexcept {
    return slot_at(index >> offset_bits, index & offset_mask);
  }

  Handle<T> scan(std::uint32_t index) const noexcept {
    if (size_ == 0)
      return {};
    for (; index < first_unused_; index = successor(index))
      if (const std::uint32_t generation = slot_at(index).generation; generation % 2 == 1)
        return {id_, index, generation};
    return {};
  }

  /// Returns the number of slots added.
  std::size_t add_chunk() {
    if (chunks_.size() == max_chunks)
      panic_too_large();
    const std::size_t slots = slots_in_chunk(chunks_.size());
    std::unique_ptr<Slot[]> chunk(new Slot[slots]);
    chunks_.push_back(std::move(chunk));
    if (id_ == 0)
      id_ = new_pool_id();
    return slots;
  }

  std::uint32_t claim() {
    std::uint32_t index = first_free_;
    if (index != no_slot) {
      first_free_ = slot_at(index).link;
    } else {
      if (first_unused_ >> offset_bits == chunks_.size())
        add_chunk();
      index = std::exchange(first_unused_, successor(first_unused_));
    }
    ++in_transit_;
    return index;
  }

  void occupy(std::uint32_t index, std::uint32_t generation) noexcept {
    Slot &slot = slot_at(index);
    slot.generation = generation;
    slot.link = id_;
    --in_transit_;
    ++size_;
    if (index < vacant_below_)
      vacant_below_ = index;
  }

  /// A retired slot is never used again, so no generation is ever repeated.
  void release(std::uint32_t index, bool retire) noexcept {
    --in_transit_;
    if (!retire)
      slot_at(index).link = std::exchange(first_free_, index);
  }

  std::vector<std::unique_ptr<Slot[]>> chunks_;
  std::uint32_t id_ = 0;
  std::uint32_t first_unused_ = 0; ///< Slots from here up have never been used.
  std::uint32_t size_ = 0;
  std::uint32_t in_transit_ = 0;
  std::uint32_t first_free_ = no_slot;
  std::uint32_t vacant_below_ = no_slot; ///< No element has a lower index.
};

} // namespace rask::detail

#endif
