// A program that fails to start has kept none of its arguments.
// RUN: %expect %s
#include <stdlib.h>
#include <unistd.h>

int run(char *path) {
  char **words = calloc(2, sizeof *words);
  if (!words) return -1;
  words[0] = path;
  execv(path, words);
  return -1; // expect: leak
}
