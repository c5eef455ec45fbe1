// A test in a callee of a value that the caller knows nothing of is taken for a defence.
// RUN: %expect %s
#include <stdlib.h>

struct text { char *bytes; int is_borrowed; int size; };
void measure(int *size);

static void drop_unless_borrowed(struct text *text) {
  if (text->is_borrowed) return;
  free(text->bytes);
}

static void drop_if_sized(struct text *text) {
  if (text->size > 0) free(text->bytes);
}

void unknown_flag(struct text *text) {
  text->bytes = malloc(8);
  drop_unless_borrowed(text);
  text->bytes = NULL;
}

void flag_that_the_caller_sets(struct text *text) {
  text->bytes = malloc(8);
  text->is_borrowed = 1;
  drop_unless_borrowed(text);
  text->bytes = NULL; // expect: leak
}

void unknown_size(struct text *text) {
  text->bytes = malloc(8);
  drop_if_sized(text);
  text->bytes = NULL;
}
