// RUN: %expect %s
#include "resources.hpp"
#include <coroutine>
#include <functional>
#include <future>
#include <thread>
template <class F> void call(F f) { f(); }
template <class F> void never(F f) {} // expect: leak
void later(std::function<void()>);

void borrows(File f) { auto peek = [&] { f.read(); }; peek(); call(peek); later(peek); f.close(); }
void called_late(File f) { auto peek = [&] { f.read(); }; f.close(); peek(); } // expect: use-after-consume
void passed_late(File f) { auto peek = [&] { f.read(); }; f.close(); later(peek); } // expect: use-after-consume
void erased_late(File f) { std::function<void()> peek = [&] { f.read(); }; f.close(); peek(); } // expect: use-after-consume
void in_place(File f) { [&] { if (flip()) return f.close(); take(move(f)); }(); }
void in_place_leak(File f) { [&] { if (flip()) f.close(); }(); } // expect: leak
File in_place_result(File f) { return [&] { return reopen(move(f)); }(); }
void in_place_flag(File f) { if (![&] { if (flip()) return false; f.close(); return true; }()) f.close(); }
void invoked(File f) { std::invoke([&] { f.close(); }); }
void named(File f) { auto finish = [&] { f.close(); }; finish(); } // expect: consume-borrowed
void handed_out(File f) { later([&] { f.close(); }); } // expect: consume-borrowed
void refills(File f) { later([&] { f.close(); f = create(); }); f.close(); }
void own_body() { auto g = [](File f) { f.read(); }; } // expect: leak

void owns() { auto job = [f = create()]() mutable { f.close(); }; job(); }
void owns_uncalled(File f) { auto job = [f = move(f)]() mutable { f.close(); }; } // expect: leak
void owns_twice() { auto job = [f = create()]() mutable { f.close(); }; job(); job(); } // expect: double-consume
void owns_and_drops() { auto job = [f = create()] { f.read(); }; job(); } // expect: leak
void moved_into(File f) { call([g = move(f)]() mutable { g.close(); }); f.read(); } // expect: use-after-consume
void never_called() { never([f = create()]() mutable { f.close(); }); }
auto returns_closure(File f) { return [f = move(f)]() mutable { f.close(); }; }
void result_called() { returns_closure(create())(); }
void threads(File a, File b) { std::thread([f = move(a)]() mutable { f.close(); }).join(); std::thread(take, move(b)).join(); }
void thread_borrows(File f) { std::thread(look, move(f)).join(); } // expect: leak
void async(File f) { std::async(std::launch::async, [](File g) { return move(g).into_size(); }, move(f)).get(); }
struct [[rask::linear]] Ticket { [[rask::consumes]] void redeem(); };
void copied_in(Ticket t) { [t]() mutable { t.redeem(); }(); } // expect: copy

// Templates are checked for each instantiation, and a mistake is reported once.
template <class T> void drop(T value) {} // expect: leak
void drops() { drop(create()); drop(accept_peer()); drop(1); }
template <class T> void relay(T &&x) { if constexpr (std::is_lvalue_reference_v<T>) look(x); else take(std::forward<T>(x)); }
void relays(File f) { relay(f); relay(move(f)); }
template <class... T> void close_all(T... files) { (files.close(), ...); }
template <class T, class... Rest> void close_first(T first, Rest... rest) { first.close(); } // expect: leak
void packs() { close_all(create(), accept_peer()); close_first(create(), create(), create()); }
void generic() { auto finish = [](auto x) { x.close(); }; finish(create()); finish(accept_peer()); }
void generic_drops() { auto skip = [](auto &&) {}; skip(create()); } // expect: leak
template <class T> struct Holder { T value; T get() && { return move(value); } void lose() && {} }; // expect: leak
void holder() { Holder<File>{create()}.get().close(); Holder<File>{create()}.lose(); }

template <class T> struct [[rask::linear]] Task {
  struct promise_type {
    Task get_return_object();
    std::suspend_never initial_suspend();
    std::suspend_never final_suspend() noexcept;
    std::suspend_always yield_value(File);
    void return_value(T);
    void unhandled_exception();
  };
  bool await_ready();
  void await_suspend(std::coroutine_handle<>);
  [[rask::consumes]] T await_resume();
};
Task<File> open_later() { co_return create(); }
Task<int> awaits() { File f = co_await open_later(); co_await std::suspend_always{}; f.close(); co_return 0; }
Task<int> awaited_dropped() { co_await open_later(); co_return 0; } // expect: leak
Task<int> not_awaited() { open_later(); co_return 0; } // expect: leak
Task<int> early(File f) { if (flip()) co_return 1; f.close(); co_return 0; } // expect: leak
Task<File> returns_local(File f) { co_yield create(); co_return f; }

void fills_in_sight() { Socket s; auto dial = [&] { s.connect(); }; dial(); s.close(); }
void thread_drops_result() { std::thread(create).join(); } // expect: leak
void in_place_terminates() noexcept { [] { File f = create(); risky(); f.close(); }(); }
