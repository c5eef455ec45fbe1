// A program's own `error` is not the C library's.
// RUN: %expect %s
#include <stdio.h>

struct parser;
void error(struct parser *parser, int line, const char *format, ...);

void reports(struct parser *parser, int is_bad) {
  FILE *file = parser ? tmpfile() : NULL;
  if (!file) return;
  if (is_bad) error(parser, 1, "bad");
  else fclose(file);
} // expect: leak
