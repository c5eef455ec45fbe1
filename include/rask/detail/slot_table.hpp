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
    std::swap(slot_count_, other.slot_count_);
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

  void reserve(std::size_t slots) {
    if (slots > no_slot)
      panic("a Pool cannot have more than 4294967295 slots.");
    while (chunks_.size() * chunk_size() < slots) {
      std::unique_ptr<Slot[]> chunk(new Slot[chunk_size()]);
      chunks_.push_back(std::move(chunk));
      if (id_ == 0)
        id_ = new_pool_id();
    }
  }

  bool contains(Handle<T> handle) const noexcept {
    if (handle.index() >= slot_count_)
      return false;
    const Slot &slot = slot_at(handle.index());
    return stamp(slot.generation, slot.link) == stamp(handle.generation(), handle.pool_id());
  }

  /// The element in an occupied slot.
  RASK_UNCHECKED T *element(std::uint32_t index) const noexcept {
    return std::launder(static_cast<T *>(static_cast<void *>(slot_at(index).bytes)));
  }

  /// The first element at `index` or above, or a default handle.
  Handle<T> next(std::uint32_t index) const noexcept {
    if (size_ == 0)
      return {};
    for (index = index < vacant_below_ ? vacant_below_ : index; index < slot_count_; ++index)
      if (const std::uint32_t generation = slot_at(index).generation; generation % 2 == 1)
        return {id_, index, generation};
    return {};
  }

  /// `next(0)`, remembering the vacant slots it passed, so that draining takes linear time.
  Handle<T> first() noexcept {
    const Handle<T> handle = next(0);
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
    return Result(tags..., std::move(*element(index)));
  }

private:
  struct Slot {
    alignas(T) unsigned char bytes[sizeof(T)];
    std::uint32_t generation;
    std::uint32_t link; ///< Occupied: the table's id. Free: the next free slot.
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
        table_.element(index_)->~T();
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

  /// The largest power of two that keeps a chunk within 16 KiB, or 1.
  static constexpr std::size_t chunk_size() noexcept {
    std::size_t slots = 1;
    while (2 * slots * sizeof(Slot) <= 16384)
      slots *= 2;
    return slots;
  }

  static constexpr std::uint64_t stamp(std::uint32_t generation, std::uint32_t id) noexcept {
    return std::uint64_t{id} << 32 | generation;
  }

  Slot &slot_at(std::uint32_t index) const noexcept {
    constexpr std::size_t slots = chunk_size();
    return chunks_[index / slots][index % slots];
  }

  std::uint32_t claim() {
    std::uint32_t index = first_free_;
    if (index != no_slot) {
      first_free_ = slot_at(index).link;
    } else {
      constexpr std::size_t slots = chunk_size();
      if (slot_count_ % slots == 0 || slot_count_ == no_slot)
        reserve(std::size_t{slot_count_} + 1);
      index = slot_count_++;
      slot_at(index).generation = 0;
      slot_at(index).link = no_slot;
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
  std::uint32_t slot_count_ = 0; ///< Slots from here up have never been used.
  std::uint32_t size_ = 0;
  std::uint32_t in_transit_ = 0;
  std::uint32_t first_free_ = no_slot;
  std::uint32_t vacant_below_ = no_slot; ///< No element has a lower index.
};

} // namespace rask::detail

#endif
