// A loop that counts from 0 runs if, and only if, its bound is positive.
// RUN: %expect %s
#include <stdlib.h>

struct table { int count; int **rows; };
int busy(void);

void a_known_bound(struct table *table) {
  int count = 9, i;
  int *cells = calloc(count, sizeof *cells);
  for (i = 0; i < count; i++) table->rows[i] = &cells[i];
}

void a_tested_bound(struct table *table, size_t count) {
  if (count == 0) return;
  int *cells = calloc(count, sizeof *cells);
  for (size_t i = 0; i < count; i++) table->rows[i] = &cells[i];
}

void an_untested_bound(struct table *table, size_t count) {
  int *cells = calloc(count + 1, sizeof *cells);
  for (size_t i = 0; i < count; i++) table->rows[i] = &cells[i];
} // expect: leak

void the_loop_does_not_change_its_bound(struct table *table) {
  int *sizes = NULL;
  if (table->count) sizes = malloc(table->count * sizeof *sizes);
  for (int i = 0; i < table->count; i++) sizes[i] = i;
  if (table->count) free(sizes);
}

int *a_break_in_the_first_round(int count) {
  int *found = NULL, i;
  for (i = 0; i < count; i++)
    if (busy() && (found = malloc(4))) break;
  if (i == count) return NULL;
  return found;
}
