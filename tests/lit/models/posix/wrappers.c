// Calls whose meaning depends on flags or on an object, seen through the program's own wrappers.
// RUN: %expect %s
#include "events.h"

#include <fcntl.h>
#include <glob.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

static void *map_anywhere(size_t size, int flags) { return mmap(NULL, size, PROT_READ, flags, -1, 0); }

void mapped_with_any_flags(int flags) {
  map_anywhere(4096, flags); // expect: leak
}

void mapped_over(char *at) {
  if (at) mmap(at, 4096, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0);
}

enum { AND_CLOSE = 4 };

static void flush(int fd, int flags) {
  if (flags & AND_CLOSE) close(fd);
}

static void finish(int fd, int flags) { flush(fd, flags); }

void flags_are_passed_on(void) {
  int fd = open("log", O_RDONLY);
  if (fd < 0) return;
  finish(fd, 0);
  finish(fd, AND_CLOSE);
  close(fd); // expect: double-consume
}

void appended(void) {
  glob_t found;
  glob("*.c", 0, NULL, &found);
  glob("*.h", GLOB_APPEND, NULL, &found);
  if (found.gl_pathc > 0) globfree(&found);
}

void kept_in_an_object(struct event_loop *loop) {
  int fd = open("fifo", O_RDONLY);
  if (fd >= 0 && event_watch(loop, fd) != 0) close(fd);
}

struct event_stream *kept_in_the_result(void) {
  int fd = open("fifo", O_RDONLY);
  return fd < 0 ? NULL : event_stream_for(fd);
}

void shown_to_be_borrowed(struct event_loop *loop, int quick) {
  int fd = open("fifo", O_RDONLY);
  if (fd < 0) return;
  event_watch(loop, fd);
  if (quick) return; // expect: leak
  close(fd);
}

void only_asked_about(struct event_state *state) {
  int fd = open("fifo", O_RDONLY);
  if (fd >= 0) event_state_of(fd, state);
} // expect: leak

struct device { int fd; };
struct holder { struct device *device; };

int query(struct holder *context, struct holder *found);

static void device_free(struct device *device) {
  if (!device) return;
  if (device->fd != -1) close(device->fd);
  free(device);
}

void replaced_again_and_again(struct holder *context) {
  struct holder found;
  while (query(context, &found) == 0) {
    device_free(context->device);
    context->device = found.device;
  }
}
