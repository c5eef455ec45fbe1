// Where a body is known, a name means nothing. Where none is, the model's `takers` apply.
// RUN: %expect %s
#include <fcntl.h>
#include <unistd.h>

static void mark_close_on_fork(int fd) { fcntl(fd, F_SETFD, FD_CLOEXEC); }
static void inspect(int fd) { close(fd); }
static int open_count(void) { return 7; }

void the_name_says_close(const char *path) {
  int fd = open(path, O_RDONLY);
  if (fd >= 0)
    mark_close_on_fork(fd);
} // expect: leak

void the_name_says_close_and_the_caller_does(const char *path) {
  int fd = open(path, O_RDONLY);
  if (fd < 0)
    return;
  mark_close_on_fork(fd);
  close(fd);
}

void the_body_closes(const char *path) {
  int fd = open(path, O_RDONLY);
  if (fd >= 0)
    inspect(fd);
}

void the_body_closes_and_so_does_the_caller(const char *path) {
  int fd = open(path, O_RDONLY);
  if (fd < 0)
    return;
  inspect(fd);
  close(fd); // expect: double-consume
}

void the_name_says_open(void) { open_count(); }

void vendor_close(int fd);
int vendor_configure(int fd);

void a_taker_with_no_body(const char *path) {
  int fd = open(path, O_RDONLY);
  if (fd >= 0)
    vendor_close(fd);
}

// One path closes the descriptor after the call, so the call only borrowed it.
int the_caller_is_evidence(const char *path) {
  int fd = open(path, O_RDONLY);
  if (fd < 0)
    return -1;
  if (vendor_configure(fd) != 0)
    return -1; // expect: leak
  return close(fd);
}
