// A misplaced or contradictory mark is reported, and the finding says where it belongs.
// RUN: %expect %s
// RUN: %expect %s -- -DATTRIBUTES
// RUN: not %rask-check --no-cache %s -- -std=c++23 | FileCheck %s
#include "Inputs/spelling.hpp"

struct RASK_LINEAR Job {
  // CHECK: warning: 'rask::fallback' applies to the destructor of a linear class
  RASK_FALLBACK void cancel(); // expect: annotation
  // CHECK: warning: 'rask::any_state' applies to a non-static member function
  RASK_ANY_STATE static int count(); // expect: annotation
  // CHECK: warning: 'rask::any_state' contradicts another mark
  RASK_CONSUMES RASK_ANY_STATE void finish(); // expect: annotation
  // CHECK: warning: 'rask::try_acquires' needs a function that returns 'bool', a pointer,
  RASK_TRY_ACQUIRES void start(); // expect: annotation
  // CHECK: warning: 'rask::try_acquires' needs the results that stand for success
  RASK_TRY_ACQUIRES int spawn(); // expect: annotation
  // CHECK: warning: 'rask::try_acquires' takes the results that stand for success, such as
  RASK_TRY_ACQUIRES_IF("zero") int fork(); // expect: annotation
  // CHECK: warning: 'rask::try_consumes' can name results only for a function that returns an integer
  RASK_TRY_CONSUMES_IF("0") const char *join(); // expect: annotation
  // CHECK: warning: 'rask::try_acquires' contradicts another mark
  RASK_ACQUIRES RASK_TRY_ACQUIRES bool resume(); // expect: annotation
};

struct Plain {
  // CHECK: warning: 'rask::fallback' needs a class that is linear
  RASK_FALLBACK ~Plain(); // expect: annotation
  // CHECK: warning: 'rask::owner' needs a pointer to a linear or affine type
  RASK_OWNER int *numbers; // expect: annotation
};

// CHECK: warning: 'rask::owner' applies to a function that returns a pointer, or to a field
RASK_OWNER Job &by_reference(); // expect: annotation
// CHECK: warning: 'rask::owner' applies to a function that returns a pointer, or to a field
void on_a_parameter(RASK_OWNER Job *); // expect: annotation
// CHECK: warning: 'rask::try_acquires' needs a reference or pointer that is not const
bool refill(RASK_TRY_ACQUIRES const Job &); // expect: annotation
// CHECK: warning: 'rask::calls_once' needs a type that can be called
void not_callable(RASK_CALLS_ONCE int); // expect: annotation
// CHECK: warning: 'rask::calls_once' applies to a parameter or a type alias
RASK_CALLS_ONCE void on_a_function(); // expect: annotation
// CHECK: warning: 'rask::must_use' applies to a class, an enum or a type alias
RASK_MUST_USE int on_a_result(); // expect: annotation
// CHECK: warning: 'rask::must_use' contradicts 'rask::linear'
struct RASK_LINEAR RASK_MUST_USE Both {}; // expect: annotation
