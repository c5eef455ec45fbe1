// What C code takes for granted about failures and null pointers.
// RUN: %expect %s
#include "library.h"
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int open_into(int *out) {
  int fd = open("log", O_RDONLY);
  if (fd < 0)
    return -errno;
  *out = fd;
  return 0;
}

void errno_is_positive_after_a_failure(int quick) {
  int fd;
  if (open_into(&fd) < 0)
    return;
  if (quick)
    return; // expect: leak
  close(fd);
}

int negated_errno_is_a_failure(void) {
  char *buffer = malloc(1);
  int error = 0;
  if (!buffer)
    return -1;
  if (read(0, buffer, 1) < 0) {
    error = -errno;
    free(buffer);
  }
  if (error < 0)
    return error;
  free(buffer);
  return 0;
}

static char *first_word(char *text, char **word) {
  if (!*text)
    return NULL;
  size_t length = strcspn(text, " ");
  *word = strndup(text, length);
  return text + length;
}

void a_computed_result_is_a_success(char *text) {
  char *word;
  while ((text = first_word(text, &word)))
    free(word);
}

void and_its_value_is_owed(char *text) {
  char *word;
  if (!first_word(text, &word))
    return;
} // expect: leak

struct temporary {
  const char *path;
  int fd;
};

static void drop(struct temporary *file) {
  if (!file->path)
    return;
  close(file->fd);
}

void a_defence_is_idle(const char *path) {
  struct temporary file = {path, dup(0)};
  drop(&file);
}

void unless_the_caller_passes_null(void) {
  struct temporary file = {NULL, dup(0)};
  drop(&file);
} // expect: leak

void kept_on_purpose(void) { (void)dup(0); }
void dropped(void) { dup(0); } // expect: leak

void a_library_frees_by_its_own_word(void) { freelabel(strdup("a")); }
void a_library_borrows_text(void) { printlabel(strdup("a")); } // expect: leak
void a_library_links_an_object(struct loop *loop) { timer_init(loop, malloc(sizeof(struct timer))); }
