// A path through a failed fatal assertion of GoogleTest owes nothing.
// RUN: %expect %s
#include "resources.hpp"
#include <gtest/gtest.h>
#include <optional>

std::optional<File> try_create() noexcept;

TEST(Fatal, FailuresOweNothing) {
  File file = create();
  ASSERT_TRUE(flip());
  ASSERT_EQ(file.read(), 1) << "with a message";
  ASSERT_LT(roll(), 6);
  if (flip())
    FAIL();
  file.close();
}

TEST(Fatal, ThePassingPathStillOwes) {
  File file = create();
  ASSERT_EQ(file.read(), 1);
} // expect: leak

TEST(Fatal, AnAssertionShowsThatAWrapperIsEmpty) {
  std::optional<File> file = try_create();
  ASSERT_FALSE(file.has_value());
}

TEST(Fatal, AnAssertionShowsThatACallSucceeded) {
  Socket socket = accept_peer();
  ASSERT_TRUE(socket.try_close());
}

TEST(NotFatal, TheTestGoesOn) {
  Socket socket = accept_peer();
  EXPECT_TRUE(socket.try_close());
} // expect: leak

TEST(NotFatal, APlainReturnOwes) {
  File file = create();
  if (flip()) {
    ADD_FAILURE();
    return; // expect: leak
  }
  file.close();
}

TEST(NotFatal, AMisuseInsideAnAssertion) {
  File file = create();
  file.close();
  EXPECT_EQ(file.read(), 0); // expect: use-after-consume
}

TEST(Throws, StatementAlwaysRuns) { File f = create(); EXPECT_NO_THROW(f.close()); }
TEST(Throws, SoDoesOneThatMustThrow) { File f = create(); EXPECT_THROW(f.close(), int); }
