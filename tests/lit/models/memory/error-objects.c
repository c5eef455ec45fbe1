// A library that fails puts a new object in its caller's `&error`.
// RUN: %expect %s
#include "objects.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int busy(void);

int only_printed(const char *path) {
  struct open_error *error = NULL;
  char *contents;
  if (!file_read(path, &contents, &error)) {
    printf("%d\n", error->code);
    return -1; // expect: leak
  }
  text_free(contents);
  return 0;
}

int freed(const char *path) {
  struct open_error *error = NULL;
  char *contents;
  if (file_read(path, &contents, &error) != LIB_TRUE) {
    open_error_free(error);
    return -1;
  }
  text_free(contents);
  return 0;
}

int passed_on(const char *name, struct open_error **out) {
  struct open_error *error = NULL;
  struct bus *bus = bus_find(name, &error);
  if (error) {
    open_error_pass(out, error);
    return -1;
  }
  bus_unref(bus);
  return 0;
}

void not_asked_for(const char *name) { bus_find(name, NULL); }

static char *own_name(struct open_error **error) {
  if (busy()) {
    *error = open_error_new(1);
    return NULL;
  }
  return strdup("name");
}

void *may_fail(struct open_error **error);

int asks_later(int kind) {
  struct open_error *error = NULL;
  char *name;
  if (kind)
    name = may_fail(&error);
  else
    name = own_name(&error);
  if (error) {
    open_error_free(error);
    return -1;
  }
  if (busy()) return -1; // expect: leak
  free(name);
  return 0;
}

int asks_its_parser(struct parser *parser) {
  struct message *message = parser_next(parser, "{}");
  int code = parser_error(parser);
  if (code != 0) return -1;
  if (busy()) return -1; // expect: leak
  messageFree(message);
  return 0;
}
