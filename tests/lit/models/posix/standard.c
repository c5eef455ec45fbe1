// A descriptor that takes the place of a standard one is meant to stay open.
// RUN: %expect %s
#include <fcntl.h>
#include <unistd.h>

void silences_input(void) {
  close(STDIN_FILENO);
  open("/dev/null", O_RDONLY);
}

int silences_all(void) {
  close(0);
  close(1);
  close(2);
  if (open("/dev/null", O_RDWR) < 0) return -1;
  dup(0);
  dup(0);
  return 0;
}

static int open_log(void) { return open("log", O_WRONLY); }

void through_a_wrapper(void) {
  close(STDERR_FILENO);
  open_log();
}

void opens_one_too_many(void) {
  close(0);
  if (open("/dev/null", O_RDONLY) < 0) return;
  open("/dev/null", O_RDONLY); // expect: leak
}

void closes_on_one_path(int is_quiet) {
  if (is_quiet) close(0);
  open("/dev/null", O_RDONLY); // expect: leak
}

void closes_nothing(void) {
  close(-1);
  open("/dev/null", O_RDONLY); // expect: leak
}

void closes_every_number(int limit) {
  for (int fd = 0; fd < limit; fd++) close(fd);
  int null = open("/dev/null", O_RDWR);
  dup(null);
  dup(null);
  dup(null); // expect: leak
}

void closes_a_list(const int *all, int count) {
  for (int i = 0; i < count; i++) close(all[i]);
  open("/dev/null", O_RDWR); // expect: leak
}
