// Pool::with lends an element, and its result is owed like any other optional.
// RUN: %expect %s
#include "resources.hpp"
#include <rask/pool.hpp>

using Pool = rask::Pool<File>;
using Handle = rask::Handle<File>;

int borrowed(Pool &pool, Handle handle) {
  pool.with(handle, [](File &file) { file.write(1); });
  return pool.with(handle, [](File &file) { return file.read(); }).value_or(0);
}

void consumed_in_the_pool(Pool &pool, Handle handle) {
  pool.with(handle, [](File &file) { file.close(); }); // expect: consume-borrowed
}

void a_linear_result_closed(Pool &pool, Handle handle) {
  if (auto made = pool.with(handle, [](File &) { return create(); }))
    made->close();
}

void a_linear_result_lost(Pool &pool, Handle handle) {
  pool.with(handle, [](File &) { return create(); }); // expect: leak
}
