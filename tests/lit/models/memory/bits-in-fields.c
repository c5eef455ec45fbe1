// A bit that is set in a field is still set when it is tested.
// RUN: %expect %s
#include <stdlib.h>

struct hints { int flags; };
int busy(void), look_up(const struct hints *hints);

void in_a_local(char *name) {
  struct hints hints = {0};
  if (busy()) {
    name = malloc(8);
    hints.flags |= 4;
  }
  look_up(&hints);
  if (hints.flags & 4) free(name);
}

void behind_a_pointer(struct hints *hints) {
  char *name = malloc(8);
  hints->flags |= 4;
  if (hints->flags & 4) free(name);
}

void another_bit(struct hints *hints) {
  char *name = malloc(8);
  hints->flags |= 2;
  if (hints->flags & 4) free(name);
} // expect: leak

void cleared_again(struct hints *hints) {
  char *name = malloc(8);
  hints->flags |= 4;
  if (busy()) hints->flags &= ~4;
  if (hints->flags & 4) free(name);
} // expect: leak
