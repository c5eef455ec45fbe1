#include "fixtures.hpp"

#include <rask/ensure.hpp>

#include <gtest/gtest.h>

#include <csignal>
#include <cstdio>
#include <stdexcept>
#include <string>
#include <system_error>
#include <utility>

#define EXPECT_PANIC(statement, pattern)                                                           \
  EXPECT_EXIT(statement, testing::KilledBySignal(SIGABRT), pattern)

namespace net {
template <class T, int N> struct Buffer {};
} // namespace net

namespace {

struct Hidden {};

void drop_pool(int files) {
  rask::Pool<File> pool;
  fill(pool, files);
}

template <class T> void drop_pool_of() { rask::Pool<T>().emplace(); }

constexpr const char *dropped_three =
    "^panic: Pool<File> dropped with 3 unconsumed linear elements\\.\n"
    "Linear resources must be explicitly consumed \\(use take_all\\(\\) before drop\\)\\.\n$";

TEST(PoolDeathTest, Dropped) { EXPECT_PANIC(drop_pool(3), dropped_three); }

TEST(PoolDeathTest, AssignedOver) {
  rask::Pool<File> pool;
  fill(pool, 3);
  EXPECT_PANIC(pool = rask::Pool<File>(), dropped_three);
  close_all(pool);
}

TEST(PoolDeathTest, DroppedWhileUnwinding) {
  const auto unwind = [] {
    rask::Pool<File> pool;
    fill(pool, 2);
    throw std::runtime_error("unwind");
  };
  EXPECT_PANIC(EXPECT_ANY_THROW(unwind()), "dropped with 2 .*\nAn exception was in flight\\.\n$");
}

template <int... N> auto long_type(std::integer_sequence<int, N...> type) { return type; }

TEST(PoolDeathTest, NamesTheTypeReadably) {
  using Buffer = net::Buffer<double, 4>;
  using Long = decltype(long_type(std::make_integer_sequence<int, 500>()));
  EXPECT_PANIC(drop_pool_of<Hidden>(), "Pool<Hidden> dropped");
  EXPECT_PANIC(drop_pool_of<Buffer>(), "Pool<net::Buffer<double, 4> ?> dropped");
  EXPECT_PANIC(drop_pool_of<std::string>(), "Pool<std::(basic_)?string");
  EXPECT_PANIC(drop_pool_of<Long>(), "\\.\\.\\.> dropped with 1 .*before drop");
}

TEST(PoolDeathTest, BadHandles) {
  rask::Pool<File> pool;
  rask::Pool<File> other;
  const auto stale = pool.emplace(0);
  const auto foreign = other.emplace(0);
  close_all(pool);
  pool.emplace(1);
  EXPECT_PANIC(pool[stale], "Pool<File> indexed with a stale handle");
  EXPECT_PANIC(std::as_const(pool)[foreign], "Pool<File> indexed with a foreign handle");
  EXPECT_PANIC(pool[{}], "Pool<File> indexed with a null handle");
  close_all(pool);
  close_all(other);
}

TEST(PoolDeathTest, Full) {
  auto pool = rask::Pool<int>::with_capacity(1);
  pool.insert(1);
  EXPECT_PANIC(pool.insert(2), "Pool<int> is full: its capacity is 1 ");
  EXPECT_PANIC(pool.emplace(2), "Pool<int> is full");
  drop_all(pool);
}

TEST(PoolDeathTest, TooLarge) {
  EXPECT_PANIC(rask::Pool<int>::with_capacity(SIZE_MAX), "Pool is too large");
}

TEST(PoolDeathTest, WrongSideOfAnInsertResult) {
  auto pool = rask::Pool<int>::with_capacity(1);
  auto inserted = pool.try_insert(1);
  auto rejected = pool.try_insert(2);
  EXPECT_PANIC(inserted.error(), "no value to hand back");
  EXPECT_PANIC(*rejected, "has no handle");
  drop_all(pool);
}

TEST(PoolDeathTest, TakenTwiceOrPastTheEnd) {
  rask::Pool<int> pool;
  pool.insert(1);
  auto range = pool.take_all();
  auto position = range.begin();
  EXPECT_EQ(*position, 1);
  EXPECT_PANIC(*position, "take_all\\(\\) has no element here");
  EXPECT_PANIC(*range.end(), "take_all\\(\\) has no element here");
}

struct Session : rask::Tracked {
  void open() { arm(); }
};

TEST(TrackedDeathTest, Lost) {
  EXPECT_PANIC(File{1}, "^panic: Tracked value dropped without being consumed\\.\n$");
  EXPECT_PANIC(Session() = Session{rask::not_live}, "Tracked value overwritten");
  EXPECT_PANIC(Session().open(), "Tracked value acquired again");
}

[[noreturn]] std::error_code explode() { throw std::runtime_error("from a guard"); }

TEST(EnsureDeathTest, EscapingExceptionTerminates) {
  const auto fail = [] { return std::make_error_code(std::errc::io_error); };
  const auto rethrow = [](std::error_code) { return explode(); };
  EXPECT_PANIC(EXPECT_ANY_THROW(rask::ensure(explode)), "terminat.*from a guard");
  EXPECT_PANIC(EXPECT_ANY_THROW(rask::ensure(fail).or_else(rethrow)), "terminat.*from a guard");
}

void quote(const char *message) { std::fprintf(stderr, "[%s]", message); }

TEST(PanicHandlerDeathTest, SeesTheMessageFirst) {
  EXPECT_EQ(rask::set_panic_handler(quote), nullptr);
  EXPECT_PANIC(drop_pool(3), "^\\[panic: Pool<File> .*before drop\\)\\.\\]panic: Pool<File> ");
  EXPECT_EQ(rask::set_panic_handler(nullptr), quote);
  EXPECT_PANIC(drop_pool(3), dropped_three);
}

TEST(PanicHandlerDeathTest, IsNotReenteredByItsOwnPanic) {
  rask::set_panic_handler([](const char *) { drop_pool(3); });
  EXPECT_PANIC(drop_pool(1), dropped_three);
  rask::set_panic_handler(nullptr);
}

} // namespace
