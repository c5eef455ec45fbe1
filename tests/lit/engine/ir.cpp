// RUN: not %rask-check --no-cache --dump-ir %s -- -I%inputs 2>&1 | FileCheck %s
#include "resources.hpp"

// CHECK-NOT: untouched:
int untouched(int n) { return n + 1; }

// CHECK-LABEL: sometimes:
// CHECK: set [[F:f%[0-9]+]], live
// CHECK-DAG: assume [[DONE:%[0-9]+]], not 0
// CHECK-DAG: check [[F]], consumed
// CHECK-DAG: map [[F]], live|unowned => consumed
// CHECK-DAG: check [[F]], live
void sometimes(File f, bool done) {
  if (done)
    f.close();
}
