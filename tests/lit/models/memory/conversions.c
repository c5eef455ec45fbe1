// The result of a call still tells its outcome after a conversion to another integer type.
// RUN: %expect %s
#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>

int busy(void);

static int load(char **data) {
  if (busy()) return 1;
  *data = malloc(8);
  return *data ? 0 : -2;
}

int into_unsigned(void) {
  char *data;
  unsigned status = load(&data);
  if (status) return 1;
  if (busy()) return 2; // expect: leak
  free(data);
  return 0;
}

int into_a_byte(void) {
  char *data;
  signed char status = load(&data);
  if (status != 0) return 1;
  free(data);
  return 0;
}

enum status { GOOD = 1, BAD };

static enum status fetch(char **data) {
  if (busy()) return BAD;
  *data = malloc(8);
  return *data ? GOOD : BAD;
}

int from_an_enumeration(void) {
  char *data;
  int status = fetch(&data);
  if (status != GOOD) return 1;
  if (busy()) return 2; // expect: leak
  free(data);
  return 0;
}

int compared_with_minus_one(void) {
  char *text;
  unsigned length = asprintf(&text, "a");
  if (length == -1) return 1;
  free(text);
  return 0;
}

int into_a_size(void) {
  char *text;
  size_t length = asprintf(&text, "a");
  if (length > 1u << 31) return 1;
  if (length > 8) return 2; // expect: leak
  free(text);
  return 0;
}

void tested_through_a_cast(void) {
  char *text = malloc(8);
  if (__builtin_expect((unsigned long)(!text), 0)) return;
  free(text);
}
