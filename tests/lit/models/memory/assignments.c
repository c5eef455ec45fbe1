// In C, an assignment or a step gives a value, so passing that on does not hand the variable out.
// RUN: %expect %s
#include <stdint.h>
#include <stdlib.h>

int busy(void);

int chained(void) {
  char *text, *cursor;
  cursor = text = malloc(8);
  if (!text) return -1;
  *cursor = 0;
  if (busy()) return -1; // expect: leak
  free(text);
  return 0;
}

void freed_by_either_name(void) {
  char *first, *second;
  first = second = malloc(8);
  free(first);
  free(second); // expect: double-consume
}

int stepped(void) {
  char *text = malloc(8), *rest;
  if (!text) return -1;
  rest = ++text;
  rest = text += 2;
  return *rest; // expect: leak
}

int filled_up_to_its_end(void) {
  char *text = malloc(8), *end = text + 8;
  for (char *at = text; at != end; at++) *at = 0;
  return 0; // expect: leak
}

int is_aligned(void) {
  char *text = malloc(8);
  return ((uintptr_t)text & 7) == 0; // expect: leak
}

void *kept_aligned(void) {
  char *text = malloc(64);
  return (void *)((uintptr_t)text & ~(uintptr_t)7);
}

struct tally { int count; };

void counted_in_a_field(struct tally *tally) {
  char *text = NULL;
  tally->count = 0;
  while (busy()) {
    free(text);
    text = malloc(8);
    tally->count++;
  }
  if (tally->count > 0) free(text);
}
