// RUN: %expect %s -- -idirafter $(llvm-config --includedir) -Wno-deprecated-declarations
#include "resources.hpp"
#include <absl/cleanup/cleanup.h>
#include <absl/status/statusor.h>
#include <boost/scope_exit.hpp>
#include <gsl/util>
#include <gtest/gtest.h>
#include <llvm/ADT/ScopeExit.h>
#include <tl/expected.hpp>

void abseil(File f) { absl::Cleanup c = [&] { f.close(); }; risky(); }
void abseil_cancelled(File f) { auto c = absl::MakeCleanup([&] { f.close(); }); std::move(c).Cancel(); } // expect: leak
void abseil_invoked(File f) { absl::Cleanup c = [&] { f.close(); }; std::move(c).Invoke(); f.read(); } // expect: use-after-consume
void gsl_finally(File f) { auto g = gsl::finally([&] { f.close(); }); if (flip()) return; }
void gsl_twice(File f) { auto g = gsl::finally([&] { f.close(); }); f.close(); } // expect: double-consume
void boost_all(File f) { BOOST_SCOPE_EXIT_ALL(&) { f.close(); }; risky(); }
void boost_block(File f) { BOOST_SCOPE_EXIT(&f) { f.close(); } BOOST_SCOPE_EXIT_END risky(); f.read(); }
void boost_block_twice(File f) { BOOST_SCOPE_EXIT(&f) { f.close(); } BOOST_SCOPE_EXIT_END f.close(); } // expect: double-consume
void boost_block_borrows(File f) { BOOST_SCOPE_EXIT(&f) { f.read(); } BOOST_SCOPE_EXIT_END } // expect: leak
void boost_block_flag(File f) {
  bool given = false;
  BOOST_SCOPE_EXIT(&given, &f) { if (!given) f.close(); } BOOST_SCOPE_EXIT_END
  risky();
  take(move(f));
  given = true;
}
void boost_block_copied_flag(File f) {
  bool given = false;
  BOOST_SCOPE_EXIT(given, &f) { if (!given) f.close(); } BOOST_SCOPE_EXIT_END // expect: double-consume
  take(move(f));
  given = true;
}
void boost_block_own_value() { BOOST_SCOPE_EXIT(void) { File own = create(); } BOOST_SCOPE_EXIT_END } // expect: leak
void boost_block_lambda() { BOOST_SCOPE_EXIT(void) { auto later = [] { create(); }; } BOOST_SCOPE_EXIT_END } // expect: leak
template <class T> void boost_block_template(T f) { BOOST_SCOPE_EXIT_TPL(&f) { f.close(); } BOOST_SCOPE_EXIT_END risky(); }
template void boost_block_template(File);
struct [[rask::linear]] Journal {
  File file;
  [[rask::consumes]] void by_this() { BOOST_SCOPE_EXIT(this_) { this_->file.close(); } BOOST_SCOPE_EXIT_END risky(); }
  [[rask::consumes]] void by_member() { BOOST_SCOPE_EXIT(&file) { file.close(); } BOOST_SCOPE_EXIT_END risky(); }
};
void llvm_exit(File f) { auto g = llvm::make_scope_exit([&] { f.close(); }); risky(); }
void llvm_released(File f) { auto g = llvm::make_scope_exit([&] { f.close(); }); g.release(); } // expect: leak

absl::StatusOr<File> status_or();
absl::Status tested() { auto f = status_or(); if (!f.ok()) return f.status(); f->close(); return absl::OkStatus(); }
void status_dropped() { auto f = status_or(); } // expect: leak
absl::StatusOr<File> status_made(File f) { if (flip()) return absl::AbortedError("a"); return f; } // expect: leak
tl::expected<File, int> attempt();
void tl_tested() { if (auto f = attempt()) f->close(); }
void tl_mapped() { auto n = attempt().map([](File f) { return move(f).into_size(); }); }
void tl_dropped() { auto f = attempt(); } // expect: leak
tl::expected<int, File> tl_error(File f) { return tl::make_unexpected(move(f)); }

std::unique_ptr<File> boxed();
TEST(Files, Expect) { File f = create(); EXPECT_EQ(f.read(), 1); f.close(); }
TEST(Files, Assert) {
  File f = create();
  ASSERT_EQ(f.read(), 1);
  f.close();
}
TEST(Files, AssertEngaged) { auto f = attempt(); ASSERT_TRUE(f.has_value()); f->close(); }
TEST(Files, AssertConverts) { auto f = attempt(); ASSERT_TRUE(f) << "no file"; f->close(); }
TEST(Files, AssertCompares) { auto f = boxed(); ASSERT_NE(f, nullptr); f->close(); }
TEST(Files, AssertEmpty) { auto f = attempt(); ASSERT_FALSE(f); }
