// RUN: %expect %s
// A project's own wrappers of `close`.
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

int flip(void);
void complain(int);

static void plain(int fd) { close(fd); }
static void guarded(int fd) { if (fd >= 0) (void)close(fd); }
static int checked(const char *name, FILE *file) {
  if (!file) { return 0; }
  fflush(file);
  if (fclose(file) != 0) return perror(name), -1;
  return 0;
}
static int nested(int fd) { complain(fd); plain(fd); return 0; }

void twice(void) { int fd = dup(1); plain(fd); close(fd); } // expect: double-consume
void twice_reversed(void) { int fd = dup(1); close(fd); guarded(fd); } // expect: double-consume
void twice_nested(void) { int fd = dup(1); nested(fd); nested(fd); } // expect: double-consume
void used_after(void) {
  FILE *file = fopen("a", "r");
  if (!file) return;
  checked("a", file);
  fgetc(file); // expect: use-after-consume
}
void reset(void) { int fd = dup(1); guarded(fd); fd = -1; guarded(fd); }
void logged(void) { int fd = dup(1); plain(fd); printf("%d", fd); }
void each_end(void) {
  int ends[2];
  if (pipe(ends) == 0)
    for (int i = 0; i < 2; i++) guarded(ends[i]);
}

static int sometimes(int fd) { if (flip()) return 0; close(fd); return 1; }
static void on_request(int fd, int now) { if (now) close(fd); }
static void a_copy(int fd) { fd = dup(fd); close(fd); }
static void clears(int *fd) { close(*fd); *fd = -1; }
void not_always(void) { int fd = dup(1); if (!sometimes(fd)) close(fd); }
void not_asked(void) { int fd = dup(1); on_request(fd, 0); close(fd); }
void not_this_one(void) { int fd = dup(1); a_copy(fd); close(fd); }
void cleared(void) { int fd = dup(1); clears(&fd); guarded(fd); }

static void at_exit(int *fd) { if (*fd >= 0) close(*fd); }
void closed_before_cleanup(void) {
  __attribute__((cleanup(at_exit))) int fd = dup(1); // expect: double-consume
  close(fd);
}
void reset_before_cleanup(void) {
  __attribute__((cleanup(at_exit))) int fd = dup(1);
  if (flip()) close(fd), fd = -1;
}
int taken_before_cleanup(void) {
  __attribute__((cleanup(at_exit))) int fd = dup(1);
  int result = fd;
  fd = -1;
  return result;
}
