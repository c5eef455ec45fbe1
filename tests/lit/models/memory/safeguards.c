// Branches that a program has only to be safe are not followed.
// RUN: %expect %s
#include <stdlib.h>
#include <string.h>

void complain(const char *);

#define return_if_fail(c) do { if (c) {} else { complain(#c); return; } } while (0)
#define return_unless(c) do { if (!(c)) return; } while (0)

void checks_a_precondition(const char *name) {
  char *copy = strdup("copy");
  return_if_fail(name);
  free(copy);
}

void leaves_by_another_macro(const char *name) {
  char *copy = strdup("copy");
  return_unless(name); // expect: leak
  free(copy);
}

enum kind { Small, Large };

int covers_its_enum(enum kind kind) {
  char *copy = strdup("copy");
  switch (kind) {
  case Small: case Large: break;
  default: return -1;
  }
  free(copy);
  return 0;
}

int leaves_an_enumerator_out(enum kind kind) {
  char *copy = strdup("copy");
  switch (kind) {
  case Small: break;
  default: return -1; // expect: leak
  }
  free(copy);
  return 0;
}
