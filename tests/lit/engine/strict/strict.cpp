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

// A function in sight that cannot throw does not count.
int twice(int n) { return n > 0 ? twice(n - 1) + 2 : 0; }
void indirect() { twice(1); work(); }
void caught() { try { work(); } catch (...) {} }
int *allocated() { return new int; }
struct Task { virtual void run() {} };
void in_sight(File f) { twice(2); caught(); f.close(); }
void through_a_callee(File f) { indirect(); f.close(); } // expect: leak-on-throw
void allocation(File f) { allocated(); f.close(); } // expect: leak-on-throw
void overridden(File f, Task &task) { task.run(); f.close(); } // expect: leak-on-throw
