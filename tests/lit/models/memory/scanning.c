// `%ms` in a format of `scanf` allocates the string, if the call gets that far.
// RUN: %expect %s
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int busy(void);

int forgotten(const char *line) {
  char *name;
  if (sscanf(line, "%ms", &name) != 1) return -1;
  return *name; // expect: leak
}

int each_that_was_read(const char *line) {
  char *key = NULL, *value = NULL;
  int id, length;
  int count = sscanf(line, "%d %*s%n %m[a-z]=%ms", &id, &length, &key, &value);
  if (count < 2) return -1;
  if (count == 3) free(value);
  free(key);
  return 0;
}

int half_read(const char *line) {
  char *key, *value;
  if (sscanf(line, "%ms %ms", &key, &value) != 2) return -1; // expect: leak
  free(key);
  free(value);
  return 0;
}

void into_an_array(const char *line) {
  char name[8];
  sscanf(line, "%7s", name);
}

static int unpack(const char *packet, ...) {
  if (busy()) return -1;
  va_list fields;
  va_start(fields, packet);
  *va_arg(fields, char **) = strdup(packet);
  va_end(fields);
  return 0;
}

int filled_by_an_own_function(const char *packet) {
  char *name;
  if (unpack(packet, &name) < 0) return -1;
  if (busy()) return -1; // expect: leak
  free(name);
  return 0;
}
