#include "fixtures.hpp"

#include <rask/ensure.hpp>

#include <absl/status/statusor.h>
#include <gtest/gtest.h>

#include <expected>
#include <memory>
#include <stdexcept>
#include <string>
#include <system_error>

namespace {

TEST(Ensure, RunsAtTheEndOfItsBlockLastFirst) {
  std::string order;
  {
    RASK_ENSURE { order += 'a'; };
    {
      RASK_ENSURE { order += 'b'; };
    }
    auto named = rask::ensure([&] { order += 'c'; });
    RASK_ENSURE {
      RASK_ENSURE { order += 'd'; };
      order += 'e';
    };
    order += '-';
  }
  EXPECT_EQ(order, "b-edca");
}

TEST(Ensure, RunsOnEveryKindOfExit) {
  Ids ran;
  const auto leave = [&](int first) {
    for (int way = first;; ++way) {
      RASK_ENSURE { ran.push_back(way); };
      if (way == 0)
        continue;
      if (way == 1)
        break;
      if (way == 2)
        return;
      throw std::runtime_error("unwind");
    }
  };
  leave(0);
  leave(2);
  EXPECT_THROW(leave(3), std::runtime_error);
  EXPECT_EQ(ran, (Ids{0, 1, 2, 3}));
}

TEST(Ensure, DiscardedGuardRunsAtOnce) {
  int runs = 0;
  rask::ensure([&] { ++runs; });
  EXPECT_EQ(runs, 1);
}

TEST(Ensure, MovedGuardRunsOnceWhereItEndsUp) {
  int runs = 0;
  {
    auto first = rask::ensure([&runs, step = std::make_unique<int>(1)] { runs += *step; });
    {
      auto second = std::move(first);
      EXPECT_EQ(runs, 0);
    }
    EXPECT_EQ(runs, 1);
  }
  EXPECT_EQ(runs, 1);
}

TEST(Ensure, DismissalSurvivesMovesAndOrElse) {
  int runs = 0;
  {
    auto guard = rask::ensure([&] {
      ++runs;
      return std::error_code();
    });
    guard.dismiss();
    auto moved = std::move(guard);
    auto handled = std::move(moved).or_else([](std::error_code) {});
  }
  EXPECT_EQ(runs, 0);
}

int function_runs = 0;
void count_run() { ++function_runs; }

TEST(Ensure, TakesFunctionsAndNamedCallables) {
  function_runs = 0;
  auto twice = [count = 2]() mutable { function_runs += std::exchange(count, 0); };
  rask::ensure(count_run);
  rask::ensure(twice);
  EXPECT_EQ(function_runs, 3);
}

TEST(Ensure, ConsumingTheSubjectCancels) {
  for (const bool commit : {false, true}) {
    int rollbacks = 0;
    {
      File file(1);
      auto guard = rask::ensure(file, [&] { rollbacks += file.close(); });
      if (commit)
        file.close();
    }
    EXPECT_EQ(rollbacks, commit ? 0 : 1);
  }
}

TEST(Ensure, MovingTheSubjectAwayCancels) {
  rask::Pool<File> pool;
  {
    File file(1);
    auto guard = rask::ensure(file, [] { ADD_FAILURE(); });
    pool.insert(std::move(file));
  }
  EXPECT_EQ(close_all(pool), Ids{1});
}

struct Session : rask::Tracked {
  int id;
  void open() { arm(); }
  void close() { discharge(); }
};

TEST(Ensure, RefillingTheSubjectRestoresTheGuard) {
  int closed = 0;
  {
    Session session{{}, 1};
    auto guard = rask::ensure(session, [&] {
      closed = session.id;
      session.close();
    });
    session.close();
    session = Session{{}, 2};
  }
  EXPECT_EQ(closed, 2);
}

TEST(Tracked, FlagMovesWithTheValue) {
  Session empty{rask::not_live, 0};
  EXPECT_FALSE(empty.is_live());
  empty.open();
  Session &same = empty;
  empty = std::move(same);
  EXPECT_TRUE(empty.is_live());

  Session moved = std::move(empty);
  EXPECT_FALSE(empty.is_live()); // NOLINT(bugprone-use-after-move)
  EXPECT_TRUE(moved.is_live());
  moved.close();
  EXPECT_FALSE(moved.is_live());
  static_assert(!std::is_copy_constructible_v<Session> && !std::is_copy_assignable_v<Session>);
  static_assert(sizeof(rask::Tracked) == 1);
}

/// What the handler receives when a guard's body returns `result`.
template <class Error, class Result> std::optional<Error> handled(Result result) {
  std::optional<Error> seen;
  rask::ensure([&] { return std::move(result); }).or_else([&](Error error) {
    seen.emplace(std::move(error));
  });
  return seen;
}

TEST(OrElse, SeesOnlyFailures) {
  const auto code = std::make_error_code(std::errc::io_error);
  EXPECT_EQ(handled<std::error_code>(code), code);
  EXPECT_FALSE(handled<std::error_code>(std::error_code()));

  EXPECT_EQ(handled<int>(std::expected<void, int>(std::unexpect, 0)), 0);
  EXPECT_FALSE(handled<int>(std::expected<void, int>()));
  EXPECT_FALSE(handled<int>(std::expected<bool, int>(false)));

  const absl::Status status = absl::InternalError("lost");
  EXPECT_EQ(handled<absl::Status>(status), status);
  EXPECT_EQ(handled<absl::Status>(absl::StatusOr<int>(status)), status);
  EXPECT_FALSE(handled<absl::Status>(absl::OkStatus()));
  EXPECT_FALSE(handled<absl::Status>(absl::StatusOr<int>(1)));
}

TEST(OrElse, KnowsAResultByItsShape) {
  struct Outcome {
    int code;
    explicit operator bool() const { return code == 0; }
    int error() const { return code; }
  };
  EXPECT_EQ(handled<int>(Outcome{5}), 5);
  EXPECT_FALSE(handled<int>(Outcome{0}));
}

TEST(OrElse, OwnsALinearError) {
  EXPECT_EQ(handled<File>(std::expected<void, File>(std::unexpect, 7)).value().close(), 7);
}

TEST(OrElse, KeepsTheSubjectAndTheTiming) {
  std::string order;
  {
    File kept(1);
    File consumed(2);
    const auto fail = [](File &file) {
      return std::expected<void, int>(std::unexpect, file.close());
    };
    const auto log = [&](int id) { order += std::to_string(id); };
    auto first = rask::ensure(kept, [&] { return fail(kept); }).or_else(log);
    auto second = rask::ensure(consumed, [&] { return fail(consumed); }).or_else(log);
    consumed.close();
    order += '-';
  }
  EXPECT_EQ(order, "-1");
}

TEST(OrElse, WithoutItAFailureIsIgnored) {
  int runs = 0;
  {
    RASK_ENSURE { return std::expected<void, int>(std::unexpect, ++runs); };
  }
  EXPECT_EQ(runs, 1);
}

} // namespace
