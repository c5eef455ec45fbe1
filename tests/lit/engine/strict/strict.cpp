// RUN: %expect %s
#include "resources.hpp"
#include <cstdio>
#include <optional>
#include <rask/ensure.hpp>

void any_call(File f) { work(); f.close(); } // expect: leak-on-throw
void nothing_throws(File f) { flip(); std::puts("a"); f.close(); }
void guarded(File f) { RASK_ENSURE { f.close(); }; work(); }
void accessors(std::optional<File> a, File b) { if (a) a.value().close(); b.close(); }
void unwrap(std::optional<File> a, File b) { a.value().close(); b.close(); } // expect: leak-on-throw
void guard_body(File f) { RASK_ENSURE { work(); f.close(); }; }
