// A cleanup attribute is a call at each exit, and that call's body says what it does.
// RUN: %expect %s
#include <fcntl.h>
#include <unistd.h>

static void tidy_up(int *fd) {
  if (*fd >= 0)
    close(*fd);
}
static void close_later(int *fd) { fsync(*fd); }

#define CLOSING __attribute__((cleanup(tidy_up)))

int every_exit_is_covered(const char *path, int early) {
  CLOSING int fd = open(path, O_RDONLY);
  if (fd < 0 || early)
    return -1;
  return fsync(fd);
}

void the_cleanup_only_borrows(const char *path) {
  __attribute__((cleanup(close_later))) int fd = open(path, O_RDONLY);
} // expect: leak

void closed_by_hand_too(const char *path) {
  CLOSING int fd = open(path, O_RDONLY); // expect: double-consume
  if (fd >= 0)
    close(fd);
}

void closed_by_hand_and_reset(const char *path) {
  CLOSING int fd = open(path, O_RDONLY);
  if (fd >= 0)
    close(fd);
  fd = -1;
}

void overwritten(const char *first, const char *second) {
  CLOSING int fd = open(first, O_RDONLY);
  fd = open(second, O_RDONLY); // expect: leak
}

void once_in_each_round(const char **paths) {
  for (; *paths; ++paths) {
    CLOSING int fd = open(*paths, O_RDONLY);
    if (fd < 0)
      continue;
    if (fsync(fd))
      break;
  }
}

static int steal(int *fd) {
  int taken = *fd;
  *fd = -1;
  return taken;
}

static int synced(const char *path) {
  CLOSING int fd = open(path, O_RDONLY);
  if (fd < 0 || fsync(fd))
    return -1;
  return steal(&fd);
}

void stolen_and_closed(const char *path) { CLOSING int fd = synced(path); }

void stolen_and_lost(const char *path) {
  synced(path); // expect: leak
}
