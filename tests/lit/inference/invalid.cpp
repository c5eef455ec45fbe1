// Types that failed to compile crash no host.
// RUN: not %expect %s > %t 2>&1
// RUN: FileCheck %s --implicit-check-not='Stack dump' --implicit-check-not=unexpected < %t
// RUN: not %rask-check --no-cache %s -- -std=c++23 2>&1 | FileCheck %s --check-prefix=CAUSE --implicit-check-not=signal
// CHECK: the run failed
// CAUSE: error: unknown type name 'Unknown'
#include <memory>
#include <stdio.h>

struct [[rask::linear]] Broken {
  Unknown field;
  [[rask::consumes]] void close();
};
struct Recursive {
  Recursive inside;
  FILE *stream;
};
struct Orphan : Missing {
  Broken part;
};
struct Hidden;

Unknown make(Broken);
static void shut(Recursive *both) { fclose(both->stream); }

void use(Orphan orphan, Hidden hidden) {
  std::unique_ptr<Broken> owner(new Broken);
  Recursive both{};
  both.stream = tmpfile();
  shut(&both);
  make(orphan.part);
}
