// C++ libraries that have no model.
// RUN: %expect %s
// RUN: %expect %s -- -std=c++11
#include "library.h"
#include <cstdlib>
#include <stdexcept>

void may_be_kept(Layout &layout) { layout.add(new Label); }
void is_only_shown(Layout &layout) { layout.measure(new Label); } // expect: leak

struct Refused {};

void a_library_cannot_throw_our_class() {
  try {
    void *block = std::malloc(1);
    parse("");
    std::free(block);
  } catch (const Refused &) {
  }
}

void but_it_can_throw_its_own() {
  try {
    void *block = std::malloc(1);
    parse(""); // expect: leak-on-throw
    std::free(block);
  } catch (const std::exception &) {
  }
}

// A constructor may hand its object to a parent.
struct Toolbar : Panel {
  Toolbar() {}
  explicit Toolbar(Panel *parent) : Panel(parent) {}
};
void has_a_parent(Panel *parent) { new Panel(parent); }
void its_base_has_a_parent(Panel *parent) { new Toolbar(parent); }
void has_none() { new Panel; }            // expect: leak
void its_base_has_none() { new Toolbar; } // expect: leak
