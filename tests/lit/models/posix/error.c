// `error` ends the process unless its status is 0.
// RUN: %expect %s
#include <error.h>
#include <stdio.h>

void gives_up(int is_bad) {
  FILE *file = tmpfile();
  if (!file) return;
  if (is_bad == 1) error(1, 0, "bad");
  else if (is_bad == 2) error_at_line(1, 0, "input", 1, "bad");
  else fclose(file);
}

void only_warns(int is_bad) {
  FILE *file = tmpfile();
  if (!file) return;
  if (is_bad) error(0, 0, "bad");
  else fclose(file);
} // expect: leak
