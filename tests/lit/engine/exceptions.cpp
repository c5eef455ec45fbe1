// RUN: %expect %s
#include "resources.hpp"
#include <stdexcept>
#include <string>
struct Error {};
struct Timeout : Error {};

void thrown(File f) { if (flip()) throw 1; f.close(); } // expect: leak-on-throw
void declared(File f) {
  risky(); // expect: leak-on-throw
  risky();
  f.close();
}
void not_visible(File f) { work(); std::string s("a"); s.at(3); f.close(); }
void throws() { throw Timeout(); }
void relays() { throws(); }
void catches() { try { throws(); } catch (const Error &) {} }
void ping(int), pong(int);
void ping(int n) { if (n) pong(n - 1); }
void pong(int n) { if (n) ping(n - 1); else throws(); }
void through_callee(File f) { relays(); f.close(); } // expect: leak-on-throw
void through_cycle(File f) { ping(3); f.close(); } // expect: leak-on-throw
void caught_in_callee(File f) { catches(); f.close(); }
void terminates(File f) noexcept { risky(); f.close(); }
void consumed_anyway(File f) { f.commit(); }
void retried(File f) { try { f.commit(); } catch (...) { f.close(); } } // expect: double-consume
void handler_returns(File f) { try { work(); } catch (...) { return; } f.close(); } // expect: leak
void handler_rethrows(File f) { try { risky(); } catch (...) { f.close(); throw; } f.close(); }
void rethrow_loses(File f) { try { work(); } catch (...) { throw; } f.close(); } // expect: leak-on-throw
void inside_try() { try { File f = create(); work(); f.close(); } catch (const Error &) {} } // expect: leak-on-throw
void base_handler(File f) { try { relays(); } catch (const Error &) {} f.close(); }
void wrong_handler(File f) { try { relays(); } catch (int) {} f.close(); } // expect: leak-on-throw
void unseen_passes_by(File f) { try { work(); } catch (int) {} f.close(); }
void nested(File f) {
  try {
    try { if (flip()) throw Timeout(); if (flip()) { f.close(); throw 1; } } catch (...) { throw; }
    f.close();
  } catch (Error &) { f.close(); } catch (int) {}
}
void taken_by_sibling(File f) {
  try {
    try { risky(); } catch (const Timeout &) {} catch (Error &) { f.close(); throw; } catch (...) {}
  } catch (const Timeout &) { f.read(); } catch (...) { return; }
  f.close();
}
void function_try(File f) try { risky(); f.close(); } catch (...) { f.close(); }
int risky_value() noexcept(false);
void two(File, int);
void argument_lost() { two(create(), risky_value()); } // expect: leak-on-throw
void borrow_not_refilled(File &f) { f.close(); risky(); f = create(); } // expect: consume-borrowed
struct Loud { ~Loud() noexcept(false); };
void destructor_throws(File f) { { Loud l; } f.close(); } // expect: leak-on-throw

File risky_create() noexcept(false);
struct [[rask::linear]] Two {
  File a, b;
  Two() : a(create()), b(risky_create()) {} // expect: leak-on-throw
  Two(int) : a(risky_create()), b(create()) {}
  Two(char) : a("a"), b("b") { try { risky(); } catch (...) { a.close(); b.close(); throw; } }
};
struct [[rask::linear]] Both { File a, b; };
Both half_built() { return {create(), risky_create()}; } // expect: leak-on-throw

// An exception can carry a resource, which its handler then owes.
struct [[rask::linear]] Failed { File file; };
void fails(File f) { throw Failed{move(f)}; }
void recovers() { try { fails(create()); } catch (Failed &e) { e.file.close(); } }
void ignores() { try { fails(create()); } catch (const Failed &e) {} } // expect: leak
void swallows() { try { fails(create()); } catch (...) {} } // expect: leak
void passes_on() { try { fails(create()); } catch (Failed &e) { e.file.read(); throw; } }

void standard_library(File f, std::string_view text) { text.substr(1); f.close(); }
struct Hidden : private Error {};
void private_base(File f) { try { throw Hidden(); } catch (Error &) { f.close(); } } // expect: leak-on-throw

struct [[rask::linear]] Salvage { File file; };
void throws_salvage() { throw Salvage{create()}; }
void swallows_from_callee() { try { throws_salvage(); } catch (...) {} } // expect: leak
void passes_on_from_callee() { try { throws_salvage(); } catch (...) { throw; } }

struct Filled { Filled() noexcept(false); explicit Filled(int) noexcept; };
void filler(File f) { Filled all[2] = {Filled(1)}; f.close(); } // expect: leak-on-throw
void no_filler(File f) { Filled all[2] = {Filled(1), Filled(2)}; f.close(); }

struct Polymorphic { virtual ~Polymorphic(); };
struct Special : Polymorphic {};
void failed_cast(File f, Polymorphic &x) { try { (void)dynamic_cast<Special &>(x); } catch (...) { return; } f.close(); } // expect: leak
void null_cast(File f, Polymorphic *x) { try { (void)dynamic_cast<Special *>(x); } catch (...) { return; } f.close(); }
