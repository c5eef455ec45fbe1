// A `main` that frees no memory leaves all of it to the end of the process.
// RUN: %expect %s
#include <stdio.h>
#include <stdlib.h>

int busy(void);

int main(void) {
  char *kept = malloc(1);
  FILE *log = fopen("log", "w");
  if (!log) return EXIT_FAILURE;
  if (busy()) return EXIT_FAILURE; // expect: leak
  fclose(log);
}
