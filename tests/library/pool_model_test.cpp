// Random operations on a Pool and on a std::map, which must always agree.
#include "fixtures.hpp"

#include <gtest/gtest.h>

#include <map>
#include <random>
#include <set>

namespace {

struct ShortLived : File {
  using File::File;
};

} // namespace

// Generations 1, 3, 5 and 7: a slot retires after four elements.
template <> inline constexpr std::uint32_t rask::detail::last_generation<ShortLived> = 7;

namespace {

template <class T> class Model {
public:
  Model(unsigned seed, std::size_t capacity)
      : random_(seed), capacity_(capacity),
        pool_(capacity == SIZE_MAX ? rask::Pool<T>() : rask::Pool<T>::with_capacity(capacity)) {}

  ~Model() { pool_.take_all_with(&T::close); }

  void run(int steps) {
    for (int step = 0; step < steps && !testing::Test::HasFailure(); ++step) {
      const unsigned choice = below(100);
      if (choice < 55)
        insert();
      else if (choice < 95)
        look_up(choice < 80);
      else if (choice < 97)
        drain(below(8));
      else if (choice < 99)
        walk();
      else
        pool_ = rask::Pool<T>(std::move(pool_));
      EXPECT_EQ(pool_.size(), map_.size()) << "step " << step;
    }
  }

  /// The most elements that any one slot has held.
  int most_reuse() const {
    std::map<std::uint32_t, int> uses;
    int most = 0;
    for (const Handle handle : issued_)
      most = std::max(most, ++uses[handle.index()]);
    return most;
  }

private:
  using Handle = rask::Handle<T>;

  unsigned below(std::size_t bound) { return random_() % bound; }

  void insert() {
    const int id = static_cast<int>(issued_.size());
    auto result = pool_.try_insert(T(id));
    EXPECT_EQ(result.has_value(), map_.size() < capacity_);
    if (!result) {
      EXPECT_EQ(result.error().close(), id);
      return;
    }
    EXPECT_TRUE(distinct_.insert(*result).second) << "a handle was issued twice";
    issued_.push_back(*result);
    map_[*result] = id;
  }

  /// Half the time a recent handle, which is likely to be valid; otherwise any that was ever
  /// issued.
  void look_up(bool remove) {
    if (issued_.empty())
      return;
    const std::size_t window = below(2) ? issued_.size() : std::min<std::size_t>(issued_.size(), 8);
    const Handle handle = issued_[issued_.size() - 1 - below(window)];
    const int expected = map_.contains(handle) ? map_[handle] : -1;
    const T *const found = pool_.get(handle);
    EXPECT_EQ(found ? found->id() : -1, expected);
    if (remove) {
      auto removed = pool_.remove(handle);
      EXPECT_EQ(removed ? removed->close() : -1, expected);
      map_.erase(handle);
    }
  }

  // Handles of one pool sort by slot, which is the order of every range.
  void drain(unsigned count) {
    for (T element : pool_.take_all()) {
      const int id = element.close();
      ASSERT_FALSE(map_.empty());
      EXPECT_EQ(id, map_.extract(map_.begin()).mapped());
      if (count-- == 0)
        return;
    }
    EXPECT_TRUE(map_.empty());
  }

  void walk() {
    std::vector<Handle> expected;
    expected.reserve(map_.size());
    for (const auto &entry : map_)
      expected.push_back(entry.first);
    const auto handles = pool_.handles();
    EXPECT_EQ(std::vector(handles.begin(), handles.end()), expected);

    std::vector<Handle> visited;
    for (const Handle handle : pool_.cursor()) {
      visited.push_back(handle);
      if (below(20) == 0) {
        EXPECT_EQ(pool_.remove(handle)->close(), map_.extract(handle).mapped());
      }
    }
    EXPECT_EQ(visited, expected);
  }

  std::mt19937 random_;
  std::size_t capacity_;
  rask::Pool<T> pool_;
  std::map<Handle, int> map_;
  std::vector<Handle> issued_;
  std::set<Handle> distinct_;
};

class PoolModel : public testing::TestWithParam<unsigned> {
protected:
  template <class T> static int most_reuse(std::size_t capacity) {
    Model<T> model(GetParam(), capacity);
    model.run(5000);
    return model.most_reuse();
  }
};

TEST_P(PoolModel, AgreesWithAMap) {
  EXPECT_GT(most_reuse<File>(SIZE_MAX), 4);
  EXPECT_GT(most_reuse<File>(10), 4);
}

TEST_P(PoolModel, AgreesWithAMapWhileSlotsRetire) {
  EXPECT_EQ(most_reuse<ShortLived>(SIZE_MAX), 4);
  EXPECT_EQ(most_reuse<ShortLived>(10), 4);
}

INSTANTIATE_TEST_SUITE_P(Seeds, PoolModel, testing::Range(1U, 5U));

} // namespace
