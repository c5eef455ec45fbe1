// RUN: %expect %s
#include "resources.hpp"

[[rask::linear]] int variable; // expect: annotation
[[rask::linear]] void function(); // expect: annotation
[[rask::consumes]] void free_function(File &); // expect: annotation
void on_int([[rask::consumes]] int); // expect: annotation
void not_bool([[rask::try_consumes]] File &); // expect: annotation
bool by_value([[rask::try_consumes]] File); // expect: annotation
void on_const([[rask::acquires]] const Socket &); // expect: annotation
[[rask::empty]] int not_linear(); // expect: annotation
struct [[rask::unchecked]] OnClass {}; // expect: annotation
struct [[rask::linear, rask::affine]] Both {}; // expect: annotation
struct Ordinary { [[rask::consumes]] void close(); }; // expect: annotation
struct [[rask::linear]] Members {
  [[rask::consumes]] static void is_static(); // expect: annotation
  [[rask::consumes]] ~Members(); // expect: annotation
  [[rask::tests_live]] int count() const; // expect: annotation
  [[rask::consumes, rask::acquires]] void both(); // expect: annotation
  RASK_CONSUMES int field; // expect: annotation
};
struct [[rask::linear]] Base {
  [[rask::consumes]] virtual void close();
  virtual void flush();
  virtual void give([[rask::consumes]] File &);
};
struct Derived : Base {
  void close() override;
  [[rask::consumes]] void flush() override; // expect: annotation
  void give(File &) override;
};
struct Faithful : Base { [[rask::consumes]] void close() override; };
template <class T> void generic([[rask::consumes]] T &value) { rask::forget(move(value)); }
void generic_on_int(int n, File f) { generic(n); generic(f); }
template <class T> struct RASK_LINEAR_HINT("call get") Promise { RASK_CONSUMES T get(); };
Promise<int> later();
void marked_template() { later(); later().get(); } // expect: leak
