// RUN: %expect %s -- -Wno-everything
#include "resources.hpp"
#include <cassert>
#include <cstdlib>

void both_arms(File f) { if (flip()) take(move(f)); else f.close(); }
void one_arm(File f) { if (flip()) f.close(); } // expect: leak
void short_circuit(File f) { if (flip() && move(f).into_size()) return; } // expect: leak
void conditional(File f) { flip() ? f.close() : take(move(f)); }
File conditional_value() { return flip() ? create() : File("a"); }
File conditional_move(File a, File b) { return flip() ? move(a) : move(b); } // expect: leak, leak
void if_with_init() { if (File f = create(); flip()) f.close(); } // expect: leak
void switch_default(File f) { switch (roll()) { case 0: f.close(); break; default: take(move(f)); } }
void switch_no_default(File f) { switch (roll()) { case 0: case 1: f.close(); } } // expect: leak
void falls_through(File f) { switch (roll()) { case 0: f.close(); default: f.close(); } } // expect: double-consume
enum class Mode { A, B };
void all_enumerators(File f, Mode m) { switch (m) { case Mode::A: f.close(); break; case Mode::B: f.close(); } }
void in_loop(File f) { do f.close(); while (flip()); } // expect: double-consume
void do_once(File f) { do { f.close(); } while (0); }
void forever(File f) { for (;;) f.read(); }
void leaves_loop(File f) { while (true) { if (flip()) { f.close(); break; } } }
void skips() { while (flip()) { File f = create(); if (flip()) continue; f.close(); } } // expect: leak
void breaks() { while (flip()) { File f = create(); if (flip()) break; f.close(); } } // expect: leak
void long_loop(File f) { for (int i = 0; i < 1000; ++i) f.write(i); } // expect: leak
void reopens(File f) { while (flip()) { f.close(); f = create(); } f.close(); }
void goto_end(File f) { if (flip()) goto end; f.read(); end: f.close(); }
void goto_out() { { File f = create(); if (flip()) goto out; f.close(); } out:; } // expect: leak
void goto_back() { again: File f = create(); if (flip()) goto again; f.close(); } // expect: leak
void goto_within() { File f = create(); again: if (flip()) goto again; f.close(); }
void goto_computed(File f) { void *to = flip() ? &&a : &&b; goto *to; a: f.close(); b: return; } // expect: leak
void duff(File f, int n) { switch (n) { case 0: do { f.read(); case 1: f.read(); } while (flip()); } f.close(); }
void dies(File f) { if (flip()) panic(); if (flip()) std::exit(1); assert(flip()); f.close(); }
void unreachable(File f) { if (flip()) { f.close(); return; } __builtin_unreachable(); }
void dead_code(File f) { if (false) return; if (sizeof(int) == 0) return; f.close(); }

struct Fatal { [[noreturn]] ~Fatal(); Fatal &operator<<(int); };
struct Voidify { void operator&(Fatal &); };
#define CHECK(c) (c) ? (void)0 : Voidify() & Fatal() << 0
void fatal_log(File f) { if (flip()) { Fatal() << 1; return; } f.close(); }
void fatal_local(File f) { if (flip()) { Fatal log; return; } f.close(); }
void fatal_only_if(File f) { CHECK(flip()); } // expect: leak

#define TRY(e) ({ int r = (e); if (r < 0) return r; r; })
int try_macro(File f) { int n = TRY(roll()); f.close(); return n; } // expect: leak
int try_macro_closed(File f) { f.close(); return TRY(roll()); }
void statement_value() { File f = ({ File g = create(); g.read(); move(g); }); f.close(); }

void close_at_exit([[rask::consumes]] File *);
void cleanup_attribute() { [[gnu::cleanup(close_at_exit)]] File f = create(); if (flip()) return; risky(); }
void cleanup_twice() { [[gnu::cleanup(close_at_exit)]] File f = create(); f.close(); } // expect: double-consume

void pair_of(int, File);
void reversed(File, int);
void both(const File &, File);
struct [[rask::linear]] Sized { int size; File file; };
void order_one(File f) { pair_of(f.read(), move(f)); } // expect: use-after-consume
void order_two(File f) { reversed(move(f), f.read()); } // expect: use-after-consume
void lent_and_moved(File f) { both(f, move(f)); } // expect: use-after-consume
int operator_order(File f) { return f.read() + move(f).into_size(); } // expect: use-after-consume
int shift_is_ordered(File f) { return f.read() << move(f).into_size(); }
Sized braces_are_ordered(File f) { return {f.read(), move(f)}; }
