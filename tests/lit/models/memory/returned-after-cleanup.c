// A `cleanup` function runs after the result has been worked out, and may free it.
// RUN: %expect %s
#include <stdlib.h>
#include <string.h>

static void free_text(char **text) { free(*text); }

char *not_taken_out(void) {
  __attribute__((cleanup(free_text))) char *text = strdup("text");
  return text; // expect: use-after-consume
}

char *taken_out(void) {
  __attribute__((cleanup(free_text))) char *text = strdup("text");
  char *result = text;
  text = NULL;
  return result;
}

char *copied(void) {
  __attribute__((cleanup(free_text))) char *text = strdup("text");
  return text ? strdup(text) : NULL;
}
