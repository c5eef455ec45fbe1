// A library with no model may close a descriptor under a name of its own.
// RUN: %expect %s
#include "objects.h"

#include <fcntl.h>

void closed_by_the_library(void) {
  int fd = open("log", O_RDONLY);
  if (fd >= 0) quiet_close(fd, 0);
}

void not_closed(void) {
  int fd = open("log", O_RDONLY);
  if (fd >= 0) quiet_close(0, 0);
} // expect: leak
