// A library's `void` function of one pointer, with a word such as `dispose`, may release it.
// RUN: %expect %s
#include "../../Inputs/library.h"

int busy(void);

int leaves_early(const char *text) {
  struct timer *timer = timer_parse(text);
  if (!timer) return -1;
  if (busy()) return -1; // expect: leak
  timer_dispose(timer);
  return 0;
}
