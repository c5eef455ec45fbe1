// RUN: %expect %s
#include "resources.hpp"
#include <optional>
#include <string>
#include <system_error>
#include <tuple>

void same_bool(File f, bool keep) { if (keep) take(move(f)); work(); if (!keep) f.close(); }
void flag(File f) { bool done = false; if (flip()) { f.close(); done = true; } if (!done) f.close(); }
void changed(File f, bool keep) { if (keep) take(move(f)); keep = flip(); if (!keep) f.close(); } // expect: double-consume, leak
void negated(File f, bool keep) { if (keep) take(move(f)); keep = !keep; if (keep) f.close(); }
void copied(File f, bool a) { bool b = a; if (a) f.close(); if (b == false) f.close(); }
void ranges(File f, int n) { if (n > 3) f.close(); if (n <= 3) f.close(); }
void gap(File f, int n) { if (n > 3) f.close(); if (n < 3) f.close(); } // expect: leak
void unsigned_zero(File f, unsigned n) { if (n > 0) f.close(); if (n == 0) f.close(); }
void two_variables(File f, int a, int b) { if (a < b) f.close(); if (b <= a) f.close(); }
void bits(File f, int flags) { if (flags & 4) f.close(); if ((flags & 4) == 0) f.close(); }
void bits_changed(File f, int flags) { if (flags & 4) f.close(); flags >>= 1; if (!(flags & 4)) f.close(); } // expect: double-consume, leak
void chain_changed(File f, int x, int y) { if (x + 1 < y) f.close(); x = roll(); if (x + 1 >= y) f.close(); } // expect: double-consume, leak
void pointer(File f, const char *name) { if (name) f.close(); if (name == nullptr) f.close(); }
void compound(File f, bool a, bool b) { if (a && b) f.close(); if (!a || !b) f.close(); }
void named_condition(File f, int n) { const bool big = n > 9; if (big) f.close(); if (n <= 9) f.close(); }
enum class State { Open, Sent, Failed };
void by_enum(File f) {
  State s = State::Open;
  if (flip()) { take(move(f)); s = flip() ? State::Sent : State::Failed; }
  switch (s) { case State::Open: f.close(); break; default: break; }
}
void counted(File f) { int n = 0; while (flip()) if (n++ == 0) f.close(); if (n == 0) f.close(); }
void runs_once(File f) { for (int i = 0; i < 1; ++i) f.close(); }
void runs_twice(File f) { for (int i = 0; i < 2; ++i) f.close(); } // expect: double-consume
void until_done(File f) { for (bool open = true; open;) if (flip()) { f.close(); open = false; } }
void exchanged(File f) { bool open = true; if (flip()) { f.close(); open = false; } if (std::exchange(open, false)) f.close(); }
void through_reference(File f) { bool done = false, &r = done; if (flip()) { f.close(); r = true; } if (!done) f.close(); }
struct Options { bool keep; int level; };
void field(File f, Options o) { if (o.keep) take(move(f)); work(); if (!o.keep) f.close(); }
std::tuple<bool, int> settings();
void binding(File f) { auto [keep, level] = settings(); if (keep) take(move(f)); if (!keep) f.close(); }

// What unknown code can change is not correlated across it.
void update(bool &);
void watch(bool *);
extern bool verbose;
void lent(File f, bool k) { if (k) f.close(); update(k); if (!k) f.close(); } // expect: double-consume, leak
void lent_before(File f) { bool k; update(k); if (k) f.close(); work(); if (!k) f.close(); }
void watched(File f, bool k) { watch(&k); if (k) f.close(); work(); if (!k) f.close(); } // expect: double-consume, leak
void aliased(File f, bool k) { bool *p = &k; if (k) f.close(); *p = flip(); if (!k) f.close(); } // expect: double-consume, leak
void global(File f) { if (verbose) f.close(); work(); if (!verbose) f.close(); } // expect: double-consume, leak
void field_changed(File f, Options o) { if (o.keep) f.close(); o.keep = flip(); if (!o.keep) f.close(); } // expect: double-consume, leak
void captured(File f, bool k) { auto set = [&] { k = flip(); }; if (k) f.close(); set(); if (!k) f.close(); } // expect: double-consume, leak

// Independent conditions cost their sum, not their product.
#define EACH(X) X(0) X(1) X(2) X(3) X(4) X(5) X(6) X(7) X(8) X(9) X(10) X(11) X(12) X(13) X(14) X(15) X(16) X(17) X(18) X(19)
#define OPEN(n) File f##n = create(); bool k##n = flip();
#define KEEP(n) if (k##n) take(move(f##n));
#define CLOSE(n) if (!k##n) f##n.close();
void twenty() { EACH(OPEN) EACH(KEEP) EACH(CLOSE) }
void twenty_under_one(bool go) { EACH(OPEN) if (go) { EACH(KEEP) } if (!go) { EACH(KEEP) } EACH(CLOSE) }

struct Settings { const bool keep; void apply(File f) const { if (keep) take(move(f)); work(); if (!keep) f.close(); } };
std::optional<int> lookup();
void plain_optional(File f) { auto n = lookup(); if (n) f.write(*n); if (n) f.close(); if (!n.has_value()) f.close(); }
void plain_optional_reset(File f) { auto n = lookup(); if (n) f.close(); n = lookup(); if (!n) f.close(); } // expect: double-consume, leak
void error_code(File f, std::error_code error) { if (error) f.close(); work(); if (!error) f.close(); }
void or_assigned(File f) { bool done = false; if (flip()) { f.close(); done |= true; } if (!done) f.close(); }
void pointers_swapped(File a, File b) { File *x = &a, *y = &b; if (flip()) std::swap(x, y); x->close(); y->close(); }
void flags_swapped(File f) { bool a = true, b = false; std::swap(a, b); if (a) f.close(); } // expect: leak

enum Done { Closed = 1, Logged = 2 };
void bit_set(File f) { unsigned done = 0; if (flip()) { f.close(); done |= Closed; } done |= Logged; if (!(done & Closed)) f.close(); }
void bit_cleared(File f) { unsigned open = 3; if (flip()) { f.close(); open &= ~1; } if (open & 1) f.close(); }
void wrong_bit(File f) { unsigned done = Closed; if (flip()) { done = Logged; } if (done & Closed) f.close(); } // expect: leak
void unknown_bits(File f) { int done = 0; done |= roll(); if (!(done & Closed)) f.close(); } // expect: leak
void accumulated(Socket s) { bool gone = false; gone |= s.try_close(); if (!gone) s.close(); }
void all_of_them(File f, bool ok) { if (!ok) f.close(); bool was = ok; ok &= flip(); if (ok) f.read(); if (was) f.close(); }
void same_string(File f, std::string name) { if (name.empty()) f.close(); work(); if (!name.empty()) f.close(); }
void changed_string(File f, std::string name) { if (name.empty()) { f.close(); return; } name.clear(); if (!name.empty()) f.close(); } // expect: leak
void swapped_in_loop(File a, File b) {
  File *now = &a, *next = &b;
  while (flip()) { now->close(); *now = create(); std::swap(now, next); }
  now->close();
  next->close();
}

void wraps(File f, unsigned n) { if (++n == 0) return; f.close(); } // expect: leak
void counts_from_zero(File f) { unsigned n = 0; do ++n; while (flip()); if (n == 0) return; f.close(); }
