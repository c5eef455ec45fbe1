// An allocator that the library's users may replace goes by its default.
// RUN: %expect %s
#include <stdlib.h>
#include <string.h>

static void own_free(void *block) { free(block); }
static void nothing(void *data) {}

void *(*lib_malloc)(size_t) = malloc;
void *(*lib_realloc)(void *, size_t) = realloc;
char *(*lib_strdup)(const char *) = strdup;
static void (*lib_free)(void *) = own_free;
static void (*on_done)(void *) = nothing;

void set_hooks(void *(*allocate)(size_t), void (*release)(void *), void (*done)(void *)) {
  lib_malloc = allocate;
  lib_free = release;
  on_done = done;
}

void leaks(void) { char *block = lib_malloc(1); } // expect: leak
void twice(void) { char *text = lib_strdup("a"); lib_free(text); lib_free(text); } // expect: double-consume
void right(void) { lib_free(lib_malloc(1)); }
void a_default_that_does_nothing(void) { on_done(malloc(1)); }

void grows(void) {
  char *block = lib_malloc(1), *larger = lib_realloc(block, 2);
  lib_free(larger ? larger : block);
}

void loses_it_on_failure(void) {
  char *block = lib_malloc(1), *larger = lib_realloc(block, 2);
  if (!larger)
    return; // expect: leak
  lib_free(larger);
}

// The callers of a global handler rely on it not to return.
static void give_up(const char *why) { exit(*why); }
void (*on_fatal)(const char *) = give_up;

int ends_in_the_handler(int is_bad) {
  char *block = malloc(8);
  if (is_bad) {
    on_fatal("bad");
    return -1;
  }
  free(block);
  return 0;
}
