// Summaries pass through any depth of calls, and through cycles.
// RUN: %expect %s
#include <fcntl.h>
#include <unistd.h>

static void count_down(int fd, int left) {
  if (left > 0)
    count_down(fd, left - 1);
  else
    close(fd);
}

static void walk(int fd, int left) {
  fsync(fd);
  if (left > 0)
    walk(fd, left - 1);
}

static int retry(const char *path, int left) {
  int fd = open(path, O_RDONLY);
  return fd < 0 && left > 0 ? retry(path, left - 1) : fd;
}

void closed_at_the_bottom(const char *path, int depth) {
  int fd = retry(path, depth);
  if (fd >= 0)
    count_down(fd, depth);
}

void only_borrowed_all_the_way(const char *path, int depth) {
  int fd = retry(path, depth);
  if (fd >= 0)
    walk(fd, depth);
} // expect: leak

static void pong(int fd);
static void ping(int fd) {
  if (fsync(fd))
    pong(fd);
  else
    close(fd);
}
static void pong(int fd) { ping(fd); }

void closed_in_a_cycle(const char *path) {
  int fd = open(path, O_RDONLY);
  if (fd >= 0)
    pong(fd);
}

void closed_in_a_cycle_and_again(const char *path) {
  int fd = open(path, O_RDONLY);
  if (fd < 0)
    return;
  pong(fd);
  close(fd); // expect: double-consume
}

// The callee comes after its caller.
static void defined_later(int fd);
void before_the_definition(const char *path) {
  int fd = open(path, O_RDONLY);
  if (fd < 0)
    return;
  defined_later(fd);
  fsync(fd); // expect: use-after-consume
}
static void defined_later(int fd) { close(fd); }
