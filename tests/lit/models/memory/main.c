// Memory counts at the end of `main` if `main` frees some, and then once for each value.
// RUN: %expect %s
#include <stdlib.h>

int busy(void);

int main(void) {
  char *freed = malloc(1);
  if (busy()) return EXIT_SUCCESS;
  if (busy()) return EXIT_FAILURE; // expect: leak
  if (busy()) exit(EXIT_FAILURE);
  free(freed);
  char *forgotten = malloc(1);
  if (busy()) return EXIT_FAILURE;
  return EXIT_SUCCESS; // expect: leak
}
