// RUN: %expect %s
#include "resources.hpp"
#include <expected>
#include <rask/ensure.hpp>
#include <rask/pool.hpp>

void every_exit(File f) { RASK_ENSURE { f.close(); }; if (flip()) return; risky(); f.read(); }
void too_late(File f) { risky(); RASK_ENSURE { f.close(); }; } // expect: leak-on-throw
void in_a_block(File f) { { RASK_ENSURE { f.close(); }; } f.read(); } // expect: use-after-consume
void in_order(File f) { RASK_ENSURE { f.close(); }; RASK_ENSURE { f.write(1); }; }
void out_of_order(File f) { RASK_ENSURE { f.write(1); }; RASK_ENSURE { f.close(); }; } // expect: use-after-consume
void closed_too(File f) { RASK_ENSURE { f.close(); }; if (flip()) return; f.close(); } // expect: double-consume
void refilled(File f) { RASK_ENSURE { f.close(); }; f.close(); f = create(); }
void per_iteration() { while (flip()) { File f = create(); RASK_ENSURE { f.close(); }; if (flip()) continue; if (flip()) break; } }
void outer_in_loop(File f) { do { RASK_ENSURE { f.close(); }; } while (flip()); } // expect: double-consume
void by_flag(File f) { bool sent = false; RASK_ENSURE { if (!sent) f.close(); }; risky(); take(move(f)); sent = true; }
void flag_too_late(File f) { bool done = false; RASK_ENSURE { if (!done) f.close(); }; f.commit(); done = true; } // expect: double-consume
File dismissed(File f) { auto g = rask::ensure([&] { f.close(); }); risky(); g.dismiss(); return f; }
void dismissed_dropped(File f) { auto g = rask::ensure([&] { f.close(); }); if (flip()) g.dismiss(); } // expect: leak
void discarded(File f) { rask::ensure([&] { f.close(); }); f.read(); } // expect: use-after-consume
void named_body(File f) { auto body = [&] { f.close(); }; auto g = rask::ensure(body); }
void moved_guard(File f) { auto g = rask::ensure([&] { f.close(); }); auto h = move(g); g.dismiss(); }
void owning_guard(File f) { auto g = rask::ensure([f = move(f)]() mutable { f.close(); }); }
void owning_dismissed(File f) { auto g = rask::ensure([f = move(f)]() mutable { f.close(); }); g.dismiss(); } // expect: leak
auto escapes(File &f) { return rask::ensure([&] { f.close(); }); } // expect: consume-borrowed
void nested(File a, File b) { RASK_ENSURE { RASK_ENSURE { a.close(); }; b.close(); }; }
void linear_result() { RASK_ENSURE { return create(); }; } // expect: leak
void throws() { RASK_ENSURE { risky(); }; } // expect: ensure
void catches() { RASK_ENSURE { try { risky(); } catch (...) {} }; }
File by_name() { File f = create(); RASK_ENSURE { f.close(); }; return f; } // expect: ensure
File by_name_unused() { File f = create(); bool ok = false; RASK_ENSURE { if (!ok) f.close(); }; risky(); ok = true; return f; }
Socket by_move() { Socket s = accept_peer(); auto g = rask::ensure(s, [&] { s.close(); }); return move(s); }

struct [[rask::linear]] Unflushed { File file; };
std::expected<void, Unflushed> flush(File);
void handled(File f) { auto g = rask::ensure([&] { return flush(move(f)); }).or_else([](Unflushed e) { e.file.close(); }); }
void unhandled(File f) { auto g = rask::ensure([&] { return flush(move(f)); }); } // expect: leak
void handler_throws() { auto g = rask::ensure([] { return std::expected<void, int>(); }).or_else([](int) { throw 1; }); } // expect: ensure

class [[rask::linear]] Transaction : public rask::Tracked {
public:
  [[rask::consumes]] void commit() { discharge(); risky(); }
  [[rask::consumes]] void rollback() noexcept { if (is_live()) discharge(); }
  [[rask::consumes]] void abandon() { rollback(); }
  [[rask::consumes]] void careless() { if (flip()) return; discharge(); } // expect: leak
  [[rask::consumes]] void late() { risky(); discharge(); } // expect: leak-on-throw
};
void transaction() { Transaction tx; auto g = rask::ensure(tx, [&] { tx.rollback(); }); risky(); if (flip()) return; tx.commit(); }
void unconditional() { Transaction tx; RASK_ENSURE { tx.rollback(); }; tx.commit(); } // expect: double-consume

using Files = rask::Pool<File>;
void drained() { Files p; p.insert(create()); p.emplace("a"); p.emplace(create()); for (File f : p.take_all()) f.close(); }
void drained_badly(Files &p) { for (auto &&f : p.take_all()) if (flip()) f.close(); } // expect: leak
void with_callback(Files &p) { p.take_all_with([](File f) { f.close(); }); p.take_all_with(take); }
void callback_borrows(Files &p) { p.take_all_with([](const File &f) { f.read(); }); } // expect: leak
void removed(Files &p, rask::Handle<File> h) { if (auto f = p.remove(h)) f->close(); }
void removed_dropped(Files &p, rask::Handle<File> h) { p.remove(h); } // expect: leak
void in_place(Files &p, rask::Handle<File> h) { if (File *f = p.get(h)) f->close(); } // expect: consume-borrowed
void replaced(Files &p, rask::Handle<File> h) { p[h].close(); p[h] = create(); }
void modified(Files &p, rask::Handle<File> h) { p.modify(h, [](File &f) { f.close(); }); } // expect: consume-borrowed
void bounded(Files &p) { if (auto r = p.try_insert(create()); !r) r.error().close(); }
void bounded_dropped(Files &p) { auto r = p.try_insert(create()); } // expect: leak
void member_borrows(Files &p) { p.take_all_with(&File::read); } // expect: leak
void callback_returns(Files &p) { p.take_all_with(reopen); } // expect: leak
void one_shot(Files &p) { p.take_all_with([g = create()](File f) mutable { f.close(); g.close(); }); } // expect: double-consume, leak
void first_error(Files &p) { if (auto r = p.take_all_with_result(flush); !r) r.error().file.close(); }
void first_error_dropped(Files &p) { (void)p.take_all_with_result(flush); } // expect: leak
struct [[rask::linear]] Lease : rask::Tracked { int id; };
void starts_not_live() { Lease none{rask::not_live, 1}; }

auto closer(File f) { return rask::ensure([f = move(f)]() mutable { f.close(); }); }
void from_factory(File f) { auto guard = closer(move(f)); risky(); }
void from_factory_dismissed(File f) { auto guard = closer(move(f)); guard.dismiss(); } // expect: leak
auto dismissed_closer(File f) { auto guard = rask::ensure([f = move(f)]() mutable { f.close(); }); guard.dismiss(); return guard; } // expect: leak
