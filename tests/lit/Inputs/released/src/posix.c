#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

int first_byte(const char *path) {
  FILE *in = fopen(path, "r");
  if (!in)
    return -1;
  return fgetc(in);
}

void closed_twice(const char *path) {
  int fd = open(path, O_RDONLY);
  if (fd < 0)
    return;
  close(fd);
  close(fd);
}

void overwritten(const char *path) {
  int fd = open(path, O_RDONLY);
  fd = open(path, O_RDWR);
  close(fd);
}

void half_a_pipe(void) {
  int ends[2];
  if (pipe(ends) == 0)
    close(ends[0]);
}

void discarded(void) { tmpfile(); }
