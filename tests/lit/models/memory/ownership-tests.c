// A function that asks whether it owns a value is believed.
// RUN: %expect %s
#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

struct stack { int error, depth; };
struct table;
int busy(void);

char *print(int item, bool *is_new);

void frees_if_new(void) {
  bool is_new;
  char *text = print(1, &is_new);
  if (is_new) free(text);
}

int leaves_before_it_asks(void) {
  bool is_new;
  char *text = print(1, &is_new);
  if (busy()) return -1; // expect: leak
  if (is_new) free(text);
  return 0;
}

void asks_another_flag(bool is_last) {
  bool is_new;
  char *text = print(1, &is_new);
  if (is_last) free(text);
} // expect: leak

bool table_owns(const struct table *table, const char *name);

void frees_unless_interned(const struct table *table) {
  char *name = strdup("name");
  if (!table_owns(table, name)) free(name);
}

void asks_about_another(const struct table *table) {
  char *name = strdup("name");
  if (!table_owns(table, "other")) free(name);
} // expect: leak

char *pop(struct stack *stack);

void asks_for_an_error(struct stack *stack) {
  char *text = pop(stack);
  if (stack->error) return;
  free(text);
}

void goes_on_without_an_error(struct stack *stack) {
  char *text = pop(stack);
  if (!stack->error) free(text);
}

void error_of_a_later_call(struct stack *stack) {
  char *first = pop(stack);
  char *second = pop(stack);
  if (stack->error) return; // expect: leak
  free(first);
  free(second);
}

void asks_for_something_else(struct stack *stack) {
  char *text = pop(stack);
  if (stack->depth) return; // expect: leak
  free(text);
}

int keeps_the_status_in_errno(void) {
  void *block;
  errno = posix_memalign(&block, 16, 64);
  if (errno) return -1;
  if (busy()) return -1; // expect: leak
  free(block);
  return 0;
}

char *read_all(int *size);

void tests_a_status_beside_the_result(void) {
  int size;
  char *text = read_all(&size);
  if (size == -1) return;
  free(text);
}

void tests_a_length(void) {
  int size;
  char *text = read_all(&size);
  if (size == 0) return; // expect: leak
  free(text);
}
