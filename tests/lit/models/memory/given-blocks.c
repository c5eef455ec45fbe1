// A field or a global that is given to `realloc` owns its block, wherever that was allocated.
// RUN: %expect %s
#include <stdlib.h>

struct list {
  int *items;
  size_t count;
};

int over_the_only_pointer(struct list *list) {
  list->items = realloc(list->items, (list->count + 1) * sizeof(int)); // expect: leak
  if (!list->items) return -1;
  return 0;
}

void the_caller_is_not_blamed_too(void) {
  struct list list = {malloc(4), 1};
  over_the_only_pointer(&list);
  free(list.items);
}

static char *line;
int in_a_global(size_t size) {
  if (!(line = realloc(line, size + 1))) return -1; // expect: leak
  return 0;
}

int through_a_copy(struct list *list) {
  int *more = realloc(list->items, 64);
  if (!more) return -1;
  list->items = more;
  return 0;
}

int the_old_pointer_is_kept(struct list *list) {
  int *old = list->items;
  if (!(list->items = realloc(list->items, 64))) {
    list->items = old;
    return -1;
  }
  return 0;
}

void the_process_ends(struct list *list) {
  list->items = realloc(list->items, 64);
  if (!list->items) abort();
}

void the_failure_is_not_tested(struct list *list) { list->items = realloc(list->items, 64); }

int it_was_null(struct list *list) {
  if (list->items) return 0;
  list->items = realloc(list->items, 64);
  return list->items ? 0 : -1;
}

char *the_caller_still_has_it(char *block) {
  block = realloc(block, 64);
  return block ? block : NULL;
}

static void *resize(void *block, size_t count) {
  return count > 1000 ? NULL : realloc(block, (count + 1) * sizeof(int));
}

int through_a_wrapper(struct list *list) {
  list->items = resize(list->items, list->count); // expect: leak
  return list->items ? 0 : -1;
}

void an_untested_wrapper(struct list *list) { list->items = resize(list->items, list->count); }

static void drop(int *items) {
  if (items) free(items);
}

void only_a_callee_tests_it(struct list *list) {
  list->items = resize(list->items, list->count);
  drop(list->items);
}

void an_untested_wrapper_of_a_new_block(void) {
  int *items = malloc(sizeof *items);
  items = resize(items, 8);
  free(items);
}

int a_tested_wrapper_of_a_new_block(size_t count) {
  int *items = malloc(sizeof *items);
  items = resize(items, count); // expect: leak
  if (!items) return -1;
  free(items);
  return 0;
}

// This gives null only for a size of 0, at which `realloc` frees the block.
static void *resize_or_die(void *block, size_t size) {
  void *moved = realloc(block, size);
  if (!moved && size) abort();
  return moved;
}

void a_wrapper_that_cannot_fail(size_t size) { line = line ? resize_or_die(line, size) : malloc(size); }
