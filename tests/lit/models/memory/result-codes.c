// A caller learns from a result what the callee has done.
// RUN: %expect %s
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int busy(void);

static int make_error(char **error, int code) {
  *error = strdup("failed");
  return -code - 1;
}

static int step(char **error) { return busy() ? make_error(error, errno) : 0; }

int two_steps(char **error) {
  int result = step(error);
  return result < 0 ? result : step(error);
}

int untested(char **error) {
  step(error);
  return step(error); // expect: leak
}

// The ways to free this are too many to describe in full.
struct table {
  char *a, *b, *c, *d, *e, *f, *g, *h, *i, *j, *k, *l, *m, *n, *o, *p;
  FILE *file;
};
#define DROP(field) if (table->field) free(table->field)

int table_close(struct table *table) {
  int result = 0;
  if (table) {
    if (table->file) result = fclose(table->file) == 0 ? 0 : 24;
    DROP(a); DROP(b); DROP(c); DROP(d); DROP(e); DROP(f); DROP(g); DROP(h);
    DROP(i); DROP(j); DROP(k); DROP(l); DROP(m); DROP(n); DROP(o); DROP(p);
    free(table);
  } else {
    result = 7;
  }
  return result;
}

void only_null_is_refused(void) {
  struct table *table = calloc(1, sizeof *table);
  if (table) table_close(table);
}
