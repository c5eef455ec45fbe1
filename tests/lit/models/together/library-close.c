// A library with no model may close a handle under a name of its own, or keep it.
// RUN: %expect %s
#include "objects.h"

#include <fcntl.h>
#include <stdio.h>

void closed_by_the_library(void) {
  int fd = open("log", O_RDONLY);
  if (fd >= 0) quiet_close(fd, 0);
}

void not_closed(void) {
  int fd = open("log", O_RDONLY);
  if (fd >= 0) quiet_close(0, 0);
} // expect: leak

struct bus *a_stream_that_an_object_is_made_from(void) {
  FILE *stream = fopen("log", "r");
  if (!stream) return NULL;
  struct bus *bus = bus_over_stream(stream);
  if (!bus) fclose(stream);
  return bus;
}
