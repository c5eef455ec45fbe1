// A callee that is only given something to read or to fill does not keep it.
// RUN: %expect %s
#include "objects.h"

#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

static int read_all(int fd, void *block, size_t size) {
  for (char *next = block; size > 0;) {
    ssize_t done = read(fd, next, size);
    if (done <= 0) return -1;
    next += done;
    size -= done;
  }
  return 0;
}

int read_through_a_wrapper(int fd) {
  char *block = malloc(64);
  return read_all(fd, block, 64); // expect: leak
}

int with_a_length_to_fill(int fd) {
  void *option = malloc(64);
  socklen_t length = 64;
  return getsockopt(fd, 0, 0, option, &length); // expect: leak
}

void shown_to_a_callback(void (*show)(const char *)) {
  char *text = strdup("text");
  show(text);
} // expect: leak

void given_to_a_callback(void (*take)(char *)) { take(strdup("text")); }

struct job { char *name; };

void set_from_a_literal(void) {
  struct job *job = malloc(sizeof *job);
  if (!job) return;
  *job = (struct job){.name = strdup("name")};
  free(job); // expect: leak
}

// A library's object that is made of a writable buffer may own it.
void kept_by_the_result(void) {
  char *pixels = malloc(8);
  picture_destroy(picture_around(pixels, 8));
}
