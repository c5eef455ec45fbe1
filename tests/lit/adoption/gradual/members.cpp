// RUN: %expect %s
// Members whose bodies are in sight, and which let the memory of their object escape.

class [[rask::linear]] Builder {
public:
  Builder();
  void flush();
  void finish_quietly() { finish(); }
  [[rask::consumes]] void finish();

private:
  bool ok() const;
  int *written;
};
void Builder::flush() { if (ok()) *written = 1; }

void flushed_first() { Builder *made = new Builder; made->flush(); made->finish(); delete made; }
void flushed_last() { Builder *made = new Builder; made->finish(); made->flush(); delete made; } // expect: use-after-consume
void only_flushed() { Builder made; made.flush(); } // expect: leak
void finished_by_a_member() { Builder made; made.flush(); made.finish_quietly(); }
static void flush_twice(Builder *given) { given->flush(); given->flush(); }
void flushed_by_a_helper() { Builder made; flush_twice(&made); } // expect: leak
