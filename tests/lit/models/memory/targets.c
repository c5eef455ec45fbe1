// Where the targets of a call differ, only what one of them takes is trusted.
// RUN: %expect %s
#include <stdlib.h>
#include <string.h>

struct ops {
  void (*store)(char *key, char *value);
  char *(*copy)(const char *text);
};

static char *last;
static void keep_key(char *key, char *value) { last = key; }
static void free_key(char *key, char *value) { free(key); }
static char *copy_all(const char *text) { return strdup(text); }
static char *copy_some(const char *text) { return *text ? strndup(text, 8) : NULL; }

const struct ops keeping = {keep_key, copy_all}, freeing = {free_key, copy_some};

void one_is_taken(const struct ops *ops) {
  char *key = strdup("key");
  ops->store(key, NULL);
}

void one_is_not(const struct ops *ops) {
  char *value = strdup("value");
  ops->store(NULL, value);
} // expect: leak

int all_make_their_result(const struct ops *ops) {
  char *text = ops->copy("text");
  return text ? *text : 0; // expect: leak
}

struct arguments {
  char *first;
};
int may_run_anything(int);

void given_to_unknown_code_only_later(void (*keep)(void *)) {
  struct arguments arguments = {malloc(1)};
  if (may_run_anything(1)) return; // expect: leak
  keep(&arguments);
}
