// RUN: %expect %s
// RUN: %if llvm-22 %{ %expect %s -- -stdlib=libc++ %}
#include "resources.hpp"
#include <algorithm>
#include <array>
#include <expected>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <tuple>
#include <variant>
using std::optional, std::expected, std::variant, std::unique_ptr;

optional<File> maybe();
void tested() { auto f = maybe(); if (!f) return; f->close(); }
void has_value() { if (auto f = maybe(); f.has_value()) take(move(*f)); }
void compared() { auto f = maybe(); if (f != std::nullopt) (*f).close(); }
void untested() { auto f = maybe(); } // expect: leak
void unwrapped() { File f = maybe().value(); f.close(); }
void reset() { auto f = maybe(); f.reset(); } // expect: leak
void reset_after() { auto f = maybe(); if (f) f->close(); f.reset(); f = create(); f->close(); f = std::nullopt; }
void still_engaged() { auto f = maybe(); if (f) f->close(); if (f) f->close(); } // expect: double-consume
void empty() { optional<File> a, b = std::nullopt, c{}; a = {}; }
void emplaced() { optional<File> f; f.emplace("a"); f.emplace("b").close(); } // expect: leak
void made() { auto f = std::make_optional(create()); } // expect: leak
void in_place() { optional<Socket> s(std::in_place); optional<File> f(std::in_place, "a"); f->close(); }
optional<File> wrapped(File f) { if (flip()) return std::nullopt; return f; } // expect: leak
void nested(optional<optional<File>> f) { if (f && *f) (*f)->close(); }
void fallback() { maybe().value_or(create()).close(); } // expect: leak
void chained() { auto n = maybe().transform([](File f) { return move(f).into_size(); }); }
void chain_drops() { auto n = maybe().transform([](const File &f) { return f.read(); }); } // expect: leak
void and_then() { auto g = maybe().and_then([](File f) { return optional<File>(move(f)); }).or_else(maybe); if (g) g->close(); }
void borrowed_taken(optional<File> &slot) { if (auto f = std::exchange(slot, std::nullopt)) f->close(); }
void borrowed_reset(optional<File> &slot) { if (slot) { slot->close(); slot.reset(); } }
void borrowed_left(optional<File> &slot) { if (slot) slot->close(); } // expect: consume-borrowed
void fill(optional<File> &);
void filled() { optional<File> f; fill(f); } // expect: leak
void swapped(optional<File> a) { optional<File> b; a.swap(b); std::swap(a, b); std::ranges::swap(a, b); if (b) b->close(); }

struct [[rask::linear]] Failed { File file; int code; };
expected<File, int> attempt();
expected<int, Failed> parse(File);
expected<File, Failed> upgrade(File);
int value_side() { auto f = attempt(); if (!f) return f.error(); f->close(); return 0; }
int error_side() { auto r = parse(create()); if (!r) return -1; return *r; } // expect: leak
int error_closed() { auto r = parse(create()); if (r) return *r; r.error().file.close(); return -1; }
void both_sides() { auto r = upgrade(create()); (r ? *r : r.error().file).close(); }
expected<void, Failed> passed_up(File f) { auto r = parse(move(f)); if (!r) return std::unexpected(move(r.error())); return {}; }
expected<int, Failed> raised(File f) { if (flip()) return std::unexpected(Failed{move(f), 1}); return move(f).into_size(); }
expected<int, Failed> tagged(File f) { return expected<int, Failed>(std::unexpect, move(f), 1); }
expected<File, int> error_drops(File f) { return std::unexpected(1); } // expect: leak
int error_or_default() { return parse(create()).value_or(0); } // expect: leak

template <class... F> struct Overloaded : F... { using F::operator()...; };
void get_if(variant<int, File> v) { if (auto *f = std::get_if<File>(&v)) f->close(); }
void holds(variant<Socket, File> v) { if (std::holds_alternative<File>(v)) std::get<File>(v).close(); else std::get<0>(v).close(); }
void one_case(variant<Socket, File> v) { if (auto *f = std::get_if<1>(&v)) f->close(); } // expect: leak
void by_index(variant<int, File> v) { switch (v.index()) { case 0: break; case 1: std::get<1>(v).close(); } }
void plain_case() { variant<std::monostate, std::string, File> v; v = "text"; }
void replaced(variant<int, File> v) { v = 1; } // expect: leak
void visited(variant<Socket, File> v) { std::visit([](auto &&x) { x.close(); }, move(v)); }
void overloaded(variant<int, File> v) { std::visit(Overloaded{[](int) {}, [](File f) { f.close(); }}, move(v)); }
void visit_borrows(variant<int, File> v) { std::visit(Overloaded{[](int) {}, [](const File &) {}}, move(v)); } // expect: leak

std::pair<int, File> next_line(File);
int pair() { auto [n, f] = next_line(create()); f.close(); return n; }
void pair_dropped() { auto p = next_line(create()); } // expect: leak
void pair_member() { auto p = std::make_pair(create(), 1); p.first.close(); }
void tuple() { std::tuple t{create(), 1, Socket()}; std::get<File>(t).close(); }
void tuple_one() { auto [a, b] = std::make_tuple(create(), create()); a.close(); } // expect: leak
void tied(File f) { int n; std::tie(n, f) = next_line(move(f)); f.close(); }
void tied_ignored(File f) { int n; std::tie(n, std::ignore) = next_line(move(f)); } // expect: leak
void ignored() { std::ignore = create(); } // expect: leak
void applied() { std::apply([](File a, File b) { a.close(); b.close(); }, std::tuple_cat(std::tuple(create()), std::tuple(create()))); }
void array() { std::array<File, 2> a{create(), create()}; a[0].close(); a.back().close(); }
void array_range() { std::array a{create(), create()}; for (auto &f : a) f.close(); }
void array_one() { std::array<File, 2> a{{create(), create()}}; std::get<0>(a).close(); } // expect: leak
void array_of_empties() { std::array<Socket, 3> a; std::array<optional<File>, 2> b{}; }
void array_fill(std::array<File, 1> a) { a.rbegin(); a[0].close(); }

void boxed() { auto p = std::make_unique<File>("a"); p->read(); } // expect: leak
void box_closed() { auto p = std::make_unique<File>(create()); p->close(); }
void box_tested(unique_ptr<File> p) { if (p == nullptr) return; p.get()->close(); }
void box_reset(unique_ptr<File> p) { p = nullptr; } // expect: leak
void box_moved(unique_ptr<File> p) { auto q = move(p); if (p) p->close(); if (q) q->close(); }
void box_used_late(unique_ptr<File> p) { auto q = move(p); p->read(); if (q) q->close(); } // expect: use-after-consume
void exchanged(File f) { std::exchange(f, create()).close(); f.close(); }
void exchange_dropped(File f) { std::exchange(f, create()); f.close(); } // expect: leak
void invoked(File a, File b) { std::invoke(&File::close, a); std::invoke(take, move(b)); }
void array_size(std::array<File, 3> a) { for (std::size_t i = 0; i < a.size(); ++i) a[i].close(); }
void algorithm(std::array<File, 2> a) { std::move(a.begin() + 1, a.end(), a.begin()); } // expect: incomplete
void rebuilt(File f) { f.close(); std::construct_at(&f, "a"); f.close(); }

void closed_after_reset(std::optional<File> o) { if (!o) return; o->close(); o.reset(); o->close(); } // expect: double-consume
void alias_after_reset(std::unique_ptr<File> p) { if (!p) return; File &f = *p; f.close(); p = nullptr; f.read(); } // expect: use-after-consume
void tested_after_reset(std::optional<File> o) { if (o) o->close(); o.reset(); if (o) o->close(); o = create(); o->close(); }
void peek(const File *);
void null_after_reset(std::unique_ptr<File> p) { if (p) p->close(); p.reset(); peek(p.get()); auto q = move(p); }
struct [[rask::linear]] Greeting { File file; };
struct [[rask::linear]] Serving { File file; };
void old_state(std::variant<Greeting, Serving> &s) {
  if (auto *old = std::get_if<Greeting>(&s)) { s = Serving{move(old->file)}; old->file.read(); } // expect: use-after-consume
}
