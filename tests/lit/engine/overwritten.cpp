// A value that is replaced is lost there, and a consumed one cannot be swapped back in.
// RUN: %expect %s
#include "resources.hpp"
#include <exception>
#include <utility>

void nulled() {
  File *file = new File("a");
  file = nullptr; // expect: leak
  std::terminate();
}

void still_reached() {
  File *file = new File("a");
  File &same = *file;
  file = nullptr;
  std::move(same).close();
}

void swaps_a_consumed_value(File first, File second) {
  std::move(first).close();
  std::swap(first, second); // expect: double-consume
  std::move(first).close();
}
