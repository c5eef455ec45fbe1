// Resources that travel through pointers, pointers to pointers and void*.
// RUN: %expect %s
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

static int lock_file(const char *path, int *out) {
  int fd = open(path, O_RDWR);
  if (fd < 0)
    return -1;
  *out = fd;
  return 0;
}

void filled_and_closed(const char *path) {
  int fd;
  if (lock_file(path, &fd) == 0)
    close(fd);
}

int filled_and_lost(const char *path) {
  int fd;
  if (lock_file(path, &fd) != 0)
    return 1;
  return 0; // expect: leak
}

static int scratch(FILE **out) {
  *out = tmpfile();
  return *out != NULL;
}

static void discard(FILE **stream) {
  if (*stream)
    fclose(*stream);
  *stream = NULL;
}

void discarding_twice_is_harmless(void) {
  FILE *stream;
  scratch(&stream);
  discard(&stream);
  discard(&stream);
}

void filled_twice(void) {
  FILE *stream;
  if (!scratch(&stream))
    return;
  scratch(&stream); // expect: leak
  discard(&stream);
}

static void close_target(FILE **stream) { fclose(*stream); }

void closed_twice_through_a_pointer(void) {
  FILE *stream;
  if (!scratch(&stream))
    return;
  close_target(&stream);
  close_target(&stream); // expect: double-consume
}

static void close_far(int **fd) { close(**fd); }

void closed_two_pointers_away(const char *path) {
  int fd, *near = &fd;
  if (lock_file(path, near) != 0)
    return;
  close_far(&near);
  fsync(fd); // expect: use-after-consume
}

static void finish(void *context) { fclose(context); }
static void flush(void *context) { fflush((FILE *)context); }
static void finish_descriptor(void *context) { close(*(int *)context); }
static void *begin(void) { return tmpfile(); }

void erased_and_closed(const char *path) {
  void *context = begin();
  if (context)
    finish(context);
  int fd = open(path, O_RDONLY);
  if (fd >= 0)
    finish_descriptor(&fd);
}

void erased_and_only_borrowed(void) {
  void *context = begin();
  if (context)
    flush(context);
} // expect: leak

void erased_and_closed_twice(const char *path) {
  int fd = open(path, O_RDONLY);
  if (fd < 0)
    return;
  finish_descriptor(&fd);
  close(fd); // expect: double-consume
}

static void exchange(int *a, int *b) {
  int first = *a;
  *a = *b;
  *b = first;
}

void moved_between_two_arguments(void) {
  int full = dup(0), empty = -1;
  exchange(&full, &empty);
  close(empty);
}

static void close_both(int a, int b) {
  close(a);
  close(b);
}

void one_value_in_two_arguments(void) {
  int fd = dup(0);
  close_both(fd, fd); // expect: double-consume
}
