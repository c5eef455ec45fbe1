// Memory counts at the end of `main` only if `main` frees it elsewhere, and succeeds.
// RUN: %expect %s
#include <stdlib.h>

int busy(void);

int main(void) {
  char *never_freed = malloc(1), *freed = malloc(1);
  if (busy()) return EXIT_FAILURE;
  if (busy()) return EXIT_SUCCESS; // expect: leak
  if (busy()) return busy();       // expect: leak
  free(freed);
}
