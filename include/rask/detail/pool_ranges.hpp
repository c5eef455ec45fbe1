// The ranges that walk a pool. Part of rask-linear.
// SPDX-License-Identifier: Apache-2.0 WITH LLVM-exception
#ifndef RASK_DETAIL_POOL_RANGES_HPP
#define RASK_DETAIL_POOL_RANGES_HPP

#include "../linear.hpp"
#include "handle.hpp"
#include "slot_table.hpp"

#include <cstddef>
#include <cstdint>
#include <iterator>
#include <vector>

namespace rask::detail {

/// What the iterators share. Each stands at a handle, which is the default one at the end, and
/// holds no pointer into a slot, so the pool may change between steps.
template <class Derived, class T, class Value> class PoolIterator {
public:
  using iterator_category = std::input_iterator_tag;
  using value_type = Value;
  using difference_type = std::ptrdiff_t;
  using pointer = void;
  using reference = Value;

  Derived &operator++() noexcept {
    auto &self = static_cast<Derived &>(*this);
    current_ = self.step();
    return self;
  }

  Derived operator++(int) noexcept {
    Derived before = static_cast<Derived &>(*this);
    ++*this;
    return before;
  }

  friend bool operator==(const Derived &a, const Derived &b) noexcept {
    return a.current_ == b.current_;
  }
  friend bool operator!=(const Derived &a, const Derived &b) noexcept { return !(a == b); }

private:
  friend Derived;
  PoolIterator() noexcept = default;

  Handle<T> current_;
};

/// `Pool::cursor()`: the handles in slot order, each found when the loop gets to it.
template <class T> class Cursor {
public:
  class iterator : public PoolIterator<iterator, T, Handle<T>> {
  public:
    iterator() noexcept {}
    explicit iterator(const SlotTable<T> &table) noexcept : table_(&table) {
      this->current_ = table.first();
    }

    Handle<T> operator*() const noexcept { return this->current_; }

  private:
    friend PoolIterator<iterator, T, Handle<T>>;
    Handle<T> step() const noexcept { return table_->after(this->current_); }

    const SlotTable<T> *table_ = nullptr;
  };

  explicit Cursor(const SlotTable<T> &table) noexcept : table_(&table) {}

  iterator begin() const noexcept { return iterator(*table_); }
  iterator end() const noexcept { return {}; }

private:
  const SlotTable<T> *table_;
};

/// `Pool::handles()`: the handles that were valid when it was made, and still are.
template <class T> class Snapshot {
public:
  class iterator : public PoolIterator<iterator, T, Handle<T>> {
  public:
    iterator() noexcept {}
    explicit iterator(const Snapshot &snapshot) noexcept : snapshot_(&snapshot) { ++*this; }

    Handle<T> operator*() const noexcept { return this->current_; }

  private:
    friend PoolIterator<iterator, T, Handle<T>>;
    Handle<T> step() noexcept {
      while (position_ < snapshot_->handles_.size())
        if (const Handle<T> handle = snapshot_->handles_[position_++];
            snapshot_->table_->contains(handle))
          return handle;
      return {};
    }

    const Snapshot *snapshot_ = nullptr;
    std::size_t position_ = 0;
  };

  explicit Snapshot(const SlotTable<T> &table) : table_(&table) {
    handles_.reserve(table.size());
    for (const Handle<T> handle : Cursor<T>(table))
      handles_.push_back(handle);
  }

  iterator begin() const noexcept { return iterator(*this); }
  iterator end() const noexcept { return {}; }

private:
  const SlotTable<T> *table_;
  std::vector<Handle<T>> handles_;
};

/// `Pool::take_all()`. An element leaves the pool when its iterator is dereferenced, not before.
template <class T> class Drain {
public:
  class iterator : public PoolIterator<iterator, T, T> {
  public:
    iterator() noexcept {}
    explicit iterator(SlotTable<T> &table) noexcept : table_(&table) {
      this->current_ = table.first_to_drain();
    }

    RASK_UNCHECKED T operator*() const {
      if (table_ == nullptr || !table_->contains(this->current_))
        panic("take_all() has no element here: it was already taken, or the range has ended.");
      return table_->template take<T>(this->current_.index());
    }

  private:
    friend PoolIterator<iterator, T, T>;

    // Starting again from the lowest slot finds what the loop's body inserted. That would never get
    // past an element that was stepped over, so from then on the walk only goes up.
    Handle<T> step() noexcept {
      skipped_ = skipped_ || table_->contains(this->current_);
      return skipped_ ? table_->after(this->current_) : table_->first_to_drain();
    }

    SlotTable<T> *table_ = nullptr;
    bool skipped_ = false;
  };

  explicit Drain(SlotTable<T> &table) noexcept : table_(&table) {}

  iterator begin() const noexcept { return iterator(*table_); }
  iterator end() const noexcept { return {}; }

private:
  SlotTable<T> *table_;
};

} // namespace rask::detail

#endif
