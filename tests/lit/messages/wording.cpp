// The wording of every finding is pinned in wording.expected. To accept a change, replace that file
// with the output of the first command.
// RUN: cd %S && not %rask-check --no-cache --explain wording.cpp -- -std=c++23 -I%inputs | grep -E '^[^ ]+: (warning|note|remark): ' > %t
// RUN: diff -u %S/wording.expected %t
#include <optional>
#include <rask/ensure.hpp>
#include <vector>

class [[rask::linear("a transaction holds a lock until it ends")]] Transaction {
public:
  Transaction();
  Transaction(Transaction &&) noexcept;
  Transaction &operator=(Transaction &&) noexcept;
  bool run(const char *sql) const noexcept;
  [[rask::consumes]] void commit();
  [[rask::consumes]] void rollback() noexcept;
};
struct [[rask::linear]] Ticket { int seat; int redeem() &&; };
struct [[rask::linear]] Booking { Ticket out, back; };
using Fd [[rask::linear]] = int;
Fd fd_open();
void fd_close([[rask::consumes]] Fd);
std::optional<Ticket> find();
bool again() noexcept;
void audit() noexcept(false);
void submit(Transaction);
#define REQUIRE(c) if (!(c)) return

void early_return(int mode) {
  Transaction tx;
  switch (mode) {
  case 1:
    if (!tx.run("insert"))
      return;
  }
  tx.commit();
}
void in_macro(Transaction tx) { REQUIRE(tx.run("select")); tx.commit(); }
void moved_first() { Transaction a; Transaction b = std::move(a); }
void discarded() { find(); fd_open(); }
void overwritten(Transaction tx) { tx = Transaction(); tx.commit(); }
void one_field(Booking b) { std::move(b.out).redeem(); }
void both_fields(Booking b) {}
void on_throw(Transaction tx) { audit(); tx.commit(); }
void in_loop(Transaction tx) { do tx.commit(); while (again()); }
void after_move(Transaction tx) { submit(std::move(tx)); tx.run("select"); }
void borrowed(Transaction &tx) { tx.commit(); }
void captured(Transaction tx) { auto end = [&] { tx.commit(); }; end(); }
void copied(Ticket t) { Ticket u = t; }
void stored(std::vector<Ticket> &all, Ticket t) { all.push_back(std::move(t)); }
struct Plain { Ticket ticket; };
template <class T> void ignore(T value) {}
void instantiates() { ignore(Ticket{1}); }
void unknown(int i) { Ticket t[2] = {}; std::move(t[i]).redeem(); }
[[rask::consumes]] void misplaced();
void guarded(Transaction a, Transaction b) {
  RASK_ENSURE { a.rollback(); };
  auto guard = rask::ensure([&] { b.rollback(); });
  a.commit();
}
void guard_throws() { RASK_ENSURE { audit(); }; }
void fail_booking(Booking b) { throw std::move(b); }
void swallowed(Booking b) { try { fail_booking(std::move(b)); } catch (...) {} }
struct [[rask::linear]] Step { [[rask::consumes]] virtual void undo() {} };
struct Insert : Step { Transaction tx; };
bool retire([[rask::try_consumes]] Transaction &tx) { tx.commit(); return false; }
bool enqueue([[rask::try_consumes]] Transaction &tx);
void not_taken(Transaction tx) { enqueue(tx); }
void never_consumed(Transaction tx) { audit(); }
