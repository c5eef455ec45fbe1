#include "fixtures.hpp"

#include <gtest/gtest.h>

#include <array>
#include <cstdint>
#include <expected>
#include <functional>
#include <numeric>
#include <ranges>
#include <set>
#include <system_error>
#include <thread>
#include <unordered_set>

namespace {

using Pool = rask::Pool<File>;
using Handle = rask::Handle<File>;

static_assert(sizeof(Handle) == 12 && std::is_trivially_copyable_v<Handle>);
static_assert(!std::is_convertible_v<Handle, rask::Handle<int>>);
static_assert(!std::is_copy_constructible_v<Pool> && std::is_nothrow_move_constructible_v<Pool>);
static_assert(std::ranges::input_range<decltype(Pool().handles())>);
static_assert(std::ranges::input_range<decltype(Pool().cursor())>);
static_assert(std::is_same_v<std::ranges::range_reference_t<decltype(Pool().take_all())>, File>);

void expect_bad(Pool &pool, Handle handle) {
  EXPECT_FALSE(pool.contains(handle));
  EXPECT_EQ(pool.get(handle), nullptr);
  EXPECT_EQ(std::as_const(pool).get(handle), nullptr);
  EXPECT_FALSE(pool.modify(handle, [](File &) { ADD_FAILURE(); }));
  EXPECT_FALSE(pool.with(handle, [](File &) { ADD_FAILURE(); }));
  EXPECT_EQ(pool.with(handle, &File::id), std::nullopt);
  EXPECT_FALSE(pool.remove(handle));
}

TEST(Pool, LendsAndGivesBack) {
  Pool pool;
  const Handle handle = pool.insert(File(7));
  EXPECT_EQ(pool.size(), 1U);
  EXPECT_EQ(pool[handle].id(), 7);
  EXPECT_TRUE(pool.modify(handle, [&](File &file) { EXPECT_EQ(&file, pool.get(handle)); }));
  EXPECT_EQ(pool.remove(handle)->close(), 7);
  EXPECT_TRUE(pool.empty());
}

TEST(Pool, RejectsNullStaleAndForeignHandles) {
  Pool pool;
  Pool other;
  const auto foreign = fill(other, 200);
  expect_bad(pool, {});
  expect_bad(pool, foreign[0]);

  const Handle stale = pool.emplace(0);
  close_all(pool);
  expect_bad(pool, stale);
  EXPECT_EQ(pool.emplace(1).index(), stale.index());
  expect_bad(pool, stale);
  expect_bad(pool, {});
  for (const Handle handle : foreign)
    expect_bad(pool, handle);
  close_all(pool);
  close_all(other);
}

TEST(Pool, HandlesAreKeys) {
  Pool pool;
  Pool other;
  std::set<Handle> ordered;
  std::unordered_set<std::size_t> hashes;
  for (Pool *each : {&pool, &pool, &other}) {
    for (const Handle handle : fill(*each, 100)) {
      ordered.insert(handle);
      hashes.insert(std::hash<Handle>()(handle));
    }
    close_all(*each);
  }
  EXPECT_EQ(ordered.size(), 300U);
  EXPECT_EQ(hashes.size(), 300U);
}

TEST(Pool, ThreadsGetDistinctPools) {
  std::array<std::vector<std::uint32_t>, 2> ids;
  const auto create = [](std::vector<std::uint32_t> &seen) {
    for (int i = 0; i < 1000; ++i) {
      Pool pool;
      seen.push_back(pool.emplace(i).pool_id());
      close_all(pool);
    }
  };
  std::thread worker(create, std::ref(ids[0]));
  create(ids[1]);
  worker.join();
  std::set<std::uint32_t> distinct(ids[0].begin(), ids[0].end());
  distinct.insert(ids[1].begin(), ids[1].end());
  EXPECT_EQ(distinct.size(), 2000U);
}

TEST(Pool, HandlesAndReferencesFollowAMove) {
  auto first = Pool::with_capacity(1);
  const Handle handle = first.emplace(1);
  const File *const address = first.get(handle);

  Pool second = std::move(first);
  Pool third;
  third = std::move(second);
  Pool &same = third;
  third = std::move(same);
  EXPECT_EQ(third.get(handle), address);
  EXPECT_EQ(third.try_insert(File(2)).error().close(), 2);

  fill(first, 2); // NOLINT(bugprone-use-after-move)
  expect_bad(first, handle);
  swap(first, third);
  EXPECT_EQ(close_all(first), Ids{1});
  EXPECT_EQ(close_all(third), (Ids{0, 1}));
}

TEST(Pool, BoundedHandsTheValueBack) {
  auto pool = Pool::with_capacity(1);
  const auto first = pool.try_insert(File(1));
  ASSERT_TRUE(first);
  auto second = pool.try_insert(File(2));
  ASSERT_FALSE(second);
  EXPECT_EQ(std::as_const(second).error().id(), 2);

  pool.remove(*first)->close();
  EXPECT_TRUE(pool.try_insert(std::move(second).error()).has_value());
  EXPECT_EQ(close_all(pool), Ids{2});
  EXPECT_EQ(Pool::with_capacity(0).try_insert(File(3)).error().close(), 3);
}

/// Fills enough chunks to pass the largest size, and checks that no element moved or overlaps.
template <class T> void expect_sound_layout() {
  rask::Pool<T> pool;
  std::vector<std::pair<rask::Handle<T>, T *>> placed;
  const std::size_t count = 20 + (1'500'000 / (sizeof(T) + 8));
  for (std::size_t i = 0; i < count; ++i) {
    const auto handle = pool.emplace();
    pool[handle].bytes.fill(static_cast<unsigned char>(i));
    placed.emplace_back(handle, pool.get(handle));
  }
  std::size_t i = 0;
  for (const auto handle : pool.cursor()) {
    const T &element = pool[handle];
    EXPECT_TRUE(handle == placed[i].first && &element == placed[i].second &&
                reinterpret_cast<std::uintptr_t>(&element) % alignof(T) == 0 &&
                element.bytes.front() == i % 256 && element.bytes.back() == i % 256)
        << "element " << i << " of size " << sizeof(T);
    ++i;
  }
  EXPECT_EQ(i, count);
  drop_all(pool);
}

template <std::size_t Size, std::size_t Alignment> struct alignas(Alignment) Block {
  std::array<unsigned char, Size> bytes;
};

TEST(Pool, ElementsOfAnySizeAndAlignmentStayPut) {
  expect_sound_layout<Block<1, 1>>();
  expect_sound_layout<Block<13, 1>>();
  expect_sound_layout<Block<64, 64>>();
  expect_sound_layout<Block<100, 4096>>();
  expect_sound_layout<Block<600'000, 8>>();
}

struct Node {
  rask::Handle<Node> parent;
  rask::Pool<Node> children;
};

TEST(Pool, MayBeAFieldOfItsOwnElement) {
  rask::Pool<Node> pool;
  const auto root = pool.emplace();
  const auto child = pool[root].children.emplace(root, rask::Pool<Node>());
  auto removed = pool.remove(root);
  EXPECT_EQ(removed->children.remove(child)->parent, root);
}

template <class Range> Ids remove_in_pairs(Pool &pool, const Range &range) {
  const auto handles = fill(pool, 6);
  Ids visited;
  for (const Handle handle : range()) {
    visited.push_back(pool.remove(handle)->close());
    pool.remove(handles.at(visited.back() + 1))->close();
  }
  return visited;
}

TEST(PoolRanges, AllowRemovingTheCurrentAndALaterElement) {
  Pool first;
  Pool second;
  EXPECT_EQ(remove_in_pairs(first, [&] { return first.handles(); }), (Ids{0, 2, 4}));
  EXPECT_EQ(remove_in_pairs(second, [&] { return second.cursor(); }), (Ids{0, 2, 4}));
}

TEST(PoolRanges, HandlesDoesNotVisitWhatIsInsertedOnTheWay) {
  Pool pool;
  fill(pool, 100);
  for (const Handle handle : pool.handles())
    pool.emplace(pool[handle].id() + 100);
  Ids expected(200);
  std::iota(expected.begin(), expected.end(), 0);
  EXPECT_EQ(close_all(pool), expected);
}

TEST(PoolRanges, BreakLeavesTheRest) {
  Pool pool;
  const auto handles = fill(pool, 4);
  auto unused = pool.take_all().begin();
  EXPECT_NE(unused, pool.take_all().end());
  EXPECT_EQ(pool.size(), 4U);
  for (auto &&file : pool.take_all())
    if (file.close() == 1)
      break;
  EXPECT_EQ(pool[handles[2]].id(), 2);
  EXPECT_EQ(close_all(pool), (Ids{2, 3}));
}

TEST(PoolRanges, AnElementSteppedOverStays) {
  Pool pool;
  fill(pool, 3);
  auto range = pool.take_all();
  EXPECT_EQ(std::distance(range.begin(), range.end()), 3);
  auto position = std::next(range.begin());
  EXPECT_EQ((*position++).close(), 1);
  EXPECT_EQ((*position++).close(), 2);
  EXPECT_EQ(position, range.end());
  EXPECT_EQ(close_all(pool), Ids{0});
}

TEST(PoolCallbacks, DrainingSeesInsertionsAndRemovals) {
  for (const bool with_range : {false, true}) {
    Pool pool;
    const auto handles = fill(pool, 4);
    std::multiset<int> closed;
    const auto close = [&](File file) {
      closed.insert(file.close());
      if (file.id() == 1) {
        pool.remove(handles[2])->close();
        for (const int id : {10, 11, 12, 13})
          pool.emplace(id);
      }
    };
    if (with_range)
      for (File file : pool.take_all())
        close(std::move(file));
    else
      pool.take_all_with(close);
    EXPECT_EQ(closed, (std::multiset<int>{0, 1, 3, 10, 11, 12, 13}));
  }
}

TEST(PoolCallbacks, ModifyMayGrowThePoolAndRemoveItsElement) {
  Pool pool;
  const Handle handle = pool.emplace(-1);
  EXPECT_TRUE(pool.modify(handle, [&](File &file) {
    fill(pool, 1000);
    EXPECT_EQ(file.id(), -1);
    pool.remove(handle)->close();
  }));
  EXPECT_EQ(close_all(pool).size(), 1000U);
}

TEST(PoolCallbacks, WithReturnsWhatTheCallbackDoes) {
  Pool pool;
  const Handle handle = pool.emplace(0);
  EXPECT_EQ(pool.with(handle, &File::id), std::optional(0));
  EXPECT_EQ(pool.with(handle, [](File &file) { return &file; }), pool.get(handle));
  EXPECT_EQ(pool.with(handle, [](File &) { return false; }), std::optional(false));
  EXPECT_EQ(pool.with(handle, [](File &) { return File(5); })->close(), 5);
  // An empty result is not a bad handle.
  EXPECT_TRUE(pool.with(handle, [](File &) { return std::optional<int>(); }).has_value());

  int calls = 0;
  EXPECT_TRUE(pool.with(handle, [&](File &) { ++calls; }));
  EXPECT_EQ(calls, 1);
  EXPECT_EQ(close_all(pool), Ids{0});
}

TEST(PoolCallbacks, WithCopiesWhatAReferenceNames) {
  rask::Pool<int> pool;
  const auto handle = pool.insert(1);
  const std::optional<int> seen = pool.with(handle, [](int &value) -> int & { return ++value; });
  EXPECT_EQ(pool.remove(handle), 2);
  EXPECT_EQ(seen, 2);
}

TEST(PoolCallbacks, WithMayGrowThePoolAndRemoveItsElement) {
  Pool pool;
  const Handle handle = pool.emplace(-1);
  const std::optional<int> id = pool.with(handle, [&](File &) {
    fill(pool, 1000);
    return pool.remove(handle)->close();
  });
  EXPECT_EQ(id, -1);
  EXPECT_EQ(close_all(pool).size(), 1000U);
}

TEST(PoolCallbacks, MayBeAMemberPointer) {
  Pool pool;
  EXPECT_TRUE(pool.modify(pool.emplace(1), &File::id));
  pool.take_all_with(&File::close);
  EXPECT_TRUE(pool.empty());
}

/// Runs a hook when it is constructed, and one when it is destroyed while in the pool.
struct Hooked {
  explicit Hooked(const std::function<void()> &on_birth) { on_birth(); }
  Hooked(Hooked &&) noexcept {}
  ~Hooked() {
    if (on_death)
      on_death();
  }
  std::function<void()> on_death;
};

TEST(PoolCallbacks, ConstructorsAndDestructorsMayUseThePool) {
  rask::Pool<Hooked> pool;
  rask::Handle<Hooked> inner;
  const auto insert_inner = [&] { inner = pool.emplace([] {}); };
  const auto outer = pool.emplace(insert_inner);
  EXPECT_NE(inner.index(), outer.index());

  pool[outer].on_death = [&] {
    EXPECT_FALSE(pool.remove(outer));
    insert_inner();
  };
  EXPECT_TRUE(pool.remove(outer));
  EXPECT_NE(inner.index(), outer.index());
  EXPECT_EQ(pool.size(), 2U);
  drop_all(pool);
}

TEST(PoolCallbacks, AnElementUnderConstructionCountsTowardsTheBound) {
  auto pool = rask::Pool<Hooked>::with_capacity(1);
  pool.emplace([&] { EXPECT_FALSE(pool.try_insert(Hooked([] {}))); });
  EXPECT_EQ(pool.size(), 1U);
  drop_all(pool);
}

TEST(PoolCallbacks, WithResultStopsAtTheFirstError) {
  Pool pool;
  fill(pool, 4);
  const auto refuse_one = [](File file) -> std::expected<void, File> {
    if (file.id() == 1)
      return std::unexpected(std::move(file));
    file.close();
    return {};
  };
  EXPECT_EQ(pool.take_all_with_result(refuse_one).error().close(), 1);
  EXPECT_EQ(pool.size(), 2U);
  const auto report = [](File file) {
    return std::error_code(file.close(), std::generic_category());
  };
  EXPECT_EQ(pool.take_all_with_result(report).value(), 2);
  EXPECT_TRUE(pool.take_all_with_result(refuse_one).has_value());
  EXPECT_FALSE(pool.take_all_with_result(report));
}

} // namespace
