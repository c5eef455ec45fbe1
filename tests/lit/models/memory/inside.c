// A result that points into an argument keeps the argument's block within reach.
// RUN: %expect %s
#include <libgen.h>
#include <stdlib.h>
#include <string.h>

int busy(void);
const char *program;

static char *skip_blanks(char *text) {
  while (*text == ' ') text++;
  return text;
}

int only_looked_at(const char *line) {
  char *copy = strdup(line);
  if (!copy) return -1;
  return *skip_blanks(copy); // expect: leak
}

void kept_by_its_inside(const char *line) {
  char *copy = strdup(line);
  if (copy) program = skip_blanks(copy);
}

int base_name_looked_at(const char *path) {
  char *copy = strdup(path);
  if (!copy) return -1;
  return strlen(basename(copy)); // expect: leak
}

void base_name_kept(const char *path) {
  char *copy = strdup(path);
  if (copy) program = basename(copy);
}

static void split(char *text, char **rest) { *rest = text + 1; }

int rest_looked_at(const char *line) {
  char *copy = strdup(line), *rest;
  if (!copy) return -1;
  split(copy, &rest);
  return *rest; // expect: leak
}

char *kept_by_its_rest(const char *line) {
  char *copy = strdup(line), *rest;
  if (!copy) return NULL;
  split(copy, &rest);
  return rest;
}
