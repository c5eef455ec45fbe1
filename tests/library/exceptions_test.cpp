// What guards and pools do when an allocation, a move or a callback throws.
#include "fixtures.hpp"

#include <rask/ensure.hpp>

#include <gtest/gtest.h>

#include <array>
#include <cstdlib>
#include <new>
#include <stdexcept>
#include <string>
#include <system_error>

namespace {

/// Says when an operation fails: never if negative, or else after this many more have succeeded.
class Fuse {
public:
  void set(int successes) { left_ = successes; }
  bool blows() { return std::exchange(left_, left_ < 0 ? -1 : left_ - 1) == 0; }

private:
  int left_ = -1;
};

Fuse allocations;
Fuse moves;

template <class Exception, class F> bool throws(Fuse &fuse, int successes, const F &operation) {
  RASK_ENSURE { fuse.set(-1); };
  fuse.set(successes);
  try {
    operation();
    return false;
  } catch (const Exception &) {
    return true;
  }
}

template <class F> bool allocates(const F &operation) {
  return throws<std::bad_alloc>(allocations, 0, operation);
}

} // namespace

void *operator new(std::size_t size) {
  void *const memory = allocations.blows() ? nullptr : std::malloc(size);
  return memory ? memory : throw std::bad_alloc();
}
void *operator new[](std::size_t size) { return operator new(size); }
void operator delete(void *memory) noexcept { std::free(memory); }
void operator delete(void *memory, std::size_t) noexcept { std::free(memory); }
void operator delete[](void *memory) noexcept { std::free(memory); }
void operator delete[](void *memory, std::size_t) noexcept { std::free(memory); }

namespace {

TEST(Allocation, GuardsDoNone) {
  int sum = 0;
  EXPECT_FALSE(allocates([&] {
    const std::array<int, 256> large{1};
    RASK_ENSURE { ++sum; };
    auto guard = rask::ensure([large] {
                   return std::error_code(large[0], std::generic_category());
                 }).or_else([&sum, large](std::error_code) { sum += large[0]; });
  }));
  EXPECT_EQ(sum, 2);
}

TEST(Allocation, ABoundedPoolDoesItUpFront) {
  EXPECT_FALSE(allocates([] { rask::Pool<File>(); }));
  auto pool = rask::Pool<File>::with_capacity(1000);
  EXPECT_FALSE(allocates([&] {
    for (int id = 0; id < 1000; ++id)
      pool.insert(File(id));
    for (const auto handle : pool.cursor())
      if (pool[handle].id() % 2 == 0)
        pool.remove(handle)->close();
    pool.take_all_with(&File::close);
  }));
}

TEST(Allocation, AFailureLeavesThePoolAndEmplacesArgumentAlone) {
  rask::Pool<File> pool;
  Ids expected;
  int failures = 0;
  for (int id = 0; id < 500; ++id) {
    File file(id);
    const auto insert = [&] { pool.emplace(std::move(file)); };
    for (int successes = 0; throws<std::bad_alloc>(allocations, successes, insert); ++successes) {
      ++failures;
      EXPECT_TRUE(file.is_live());
      EXPECT_EQ(pool.size(), expected.size());
    }
    expected.push_back(id);
  }
  EXPECT_GT(failures, 5);
  EXPECT_EQ(close_all(pool), expected);
}

/// Its move may throw. It counts its instances.
struct Fragile {
  static inline int alive = 0;

  explicit Fragile(int number) : id(number) { ++alive; }
  // NOLINTNEXTLINE(bugprone-exception-escape,performance-noexcept-move-constructor)
  Fragile(Fragile &&other) : id(other.id) {
    if (moves.blows())
      throw std::runtime_error("move");
    other.id = -1;
    ++alive;
  }
  ~Fragile() { --alive; }

  int id;
};

class ThrowingMove : public testing::Test {
protected:
  void TearDown() override {
    drop_all(pool);
    EXPECT_EQ(Fragile::alive, 0);
  }

  /// `take` must fail without effect if its first move throws, and must make no second move.
  template <class F> void expect_taken_in_one_move(const F &take) {
    const auto handle = pool.emplace(7);
    const auto operation = [&] { take(handle); };
    EXPECT_TRUE(throws<std::runtime_error>(moves, 0, operation));
    EXPECT_EQ(pool.size(), 1U);
    EXPECT_EQ(pool[handle].id, 7);
    EXPECT_FALSE(throws<std::runtime_error>(moves, 1, operation));
    EXPECT_TRUE(pool.empty());
  }

  rask::Pool<Fragile> pool = rask::Pool<Fragile>::with_capacity(1);
};

TEST_F(ThrowingMove, AFailedInsertGivesItsSlotBack) {
  EXPECT_TRUE(throws<std::runtime_error>(moves, 0, [&] { pool.insert(Fragile(1)); }));
  EXPECT_TRUE(throws<std::runtime_error>(moves, 0, [&] { pool.try_insert(Fragile(2)); }));
  EXPECT_TRUE(pool.empty());
  EXPECT_EQ(pool.insert(Fragile(3)).index(), 0U);
}

TEST_F(ThrowingMove, AFailedRemovalKeepsTheElement) {
  // NOLINTNEXTLINE(performance-unnecessary-value-param)
  const auto accept = [](Fragile) { return std::error_code(); };
  expect_taken_in_one_move([&](auto handle) { pool.remove(handle); });
  expect_taken_in_one_move([&](auto) { *pool.take_all().begin(); });
  expect_taken_in_one_move([&](auto) { pool.take_all_with(accept); });
  expect_taken_in_one_move([&](auto) { EXPECT_FALSE(pool.take_all_with_result(accept)); });
}

TEST_F(ThrowingMove, RemovalWorksDuringUnwinding) {
  const auto unwind = [&] {
    RASK_ENSURE {
      expect_taken_in_one_move([&](auto handle) { pool.remove(handle); });
    };
    throw std::logic_error("unwind");
  };
  EXPECT_THROW(unwind(), std::logic_error);
}

TEST_F(ThrowingMove, AGuardStillRunsIfItsHandlerCannotBeStored) {
  int runs = 0;
  EXPECT_TRUE(throws<std::runtime_error>(moves, 0, [&] {
    const auto body = [&] {
      ++runs;
      return std::error_code();
    };
    // NOLINTNEXTLINE(bugprone-exception-escape)
    auto guard = rask::ensure(body).or_else([held = Fragile(1)](std::error_code) {});
  }));
  EXPECT_EQ(runs, 1);
}

TEST_F(ThrowingMove, ABodyThatCannotBeStoredRunsAtOnce) {
  int runs = 0;
  // NOLINTBEGIN(bugprone-exception-escape)
  EXPECT_TRUE(throws<std::runtime_error>(moves, 0, [&] {
    auto guard = rask::ensure([&runs, held = Fragile(1)] { runs += held.id; });
    ADD_FAILURE() << "the guard was made";
  }));
  EXPECT_EQ(runs, 1);
  EXPECT_FALSE(throws<std::runtime_error>(moves, 1, [&] {
    auto guard = rask::ensure([&runs, held = Fragile(1)] { runs += held.id; });
    EXPECT_EQ(runs, 1);
  }));
  // NOLINTEND(bugprone-exception-escape)
  EXPECT_EQ(runs, 2);
}

TEST_F(ThrowingMove, ABodyThatCannotBeStoredIsSkippedIfItsSubjectIsConsumed) {
  File file(1);
  int runs = 0;
  const auto guard = [&] {
    // NOLINTNEXTLINE(bugprone-exception-escape)
    auto closer = rask::ensure(file, [&, held = Fragile(1)] { runs += file.close(); });
  };
  for (int attempt = 0; attempt < 2; ++attempt) {
    EXPECT_TRUE(throws<std::runtime_error>(moves, 0, guard));
    EXPECT_EQ(runs, 1);
  }
}

/// A body whose move takes its name and then may throw. Copying it allocates.
struct Named {
  Named(std::string name, std::string &log) : name(std::move(name)), log(log) {}
  Named(const Named &) = default;
  // NOLINTNEXTLINE(bugprone-exception-escape,performance-noexcept-move-constructor)
  Named(Named &&other) : name(std::move(other.name)), log(other.log) {
    if (moves.blows())
      throw std::runtime_error("move");
  }
  void operator()() const { log += name; }

  std::string name;
  std::string &log;
};

TEST_F(ThrowingMove, ABodyThatCanBeCopiedIsNeverLeftHalfMoved) {
  const std::string name(100, 'a');
  std::string log;
  EXPECT_FALSE(throws<std::runtime_error>(moves, 0, [&] {
    auto first = rask::ensure(Named(name, log));
    auto second = std::move(first);
  }));
  EXPECT_EQ(log, name);
  Named body(name, log);
  EXPECT_TRUE(allocates([&] { auto guard = rask::ensure(body); }));
  EXPECT_TRUE(allocates([&] { auto guard = rask::ensure(std::move(body)); }));
  EXPECT_EQ(log, name + name + name);
}

TEST(ThrowingCallback, LeavesTheRestInThePool) {
  rask::Pool<File> pool;
  const auto handles = fill(pool, 4);
  const auto fail_on_one = [](File file) {
    if (file.close() == 1)
      throw std::runtime_error("callback");
  };
  EXPECT_THROW(pool.take_all_with(fail_on_one), std::runtime_error);
  EXPECT_THROW(pool.modify(handles[2], [](File &) { throw std::runtime_error("callback"); }),
               std::runtime_error);
  EXPECT_EQ(close_all(pool), (Ids{2, 3}));
}

} // namespace
