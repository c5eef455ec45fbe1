// The elements of an array of arrays are told apart.
// RUN: %expect %s
#include <stdlib.h>
#include <unistd.h>

void two_pipes(void) {
  int pipes[2][2];
  if (pipe(pipes[0]) != 0 || pipe(pipes[1]) != 0) abort();
  close(pipes[0][0]);
  close(pipes[0][1]);
  close(pipes[1][0]);
  close(pipes[1][1]);
}

void one_end_is_forgotten(void) {
  int pipes[2][2];
  if (pipe(pipes[0]) != 0 || pipe(pipes[1]) != 0) abort();
  close(pipes[0][0]);
  close(pipes[0][1]);
  close(pipes[1][1]);
} // expect: leak

struct grid {
  char *cells[2][2];
};

static void fill(struct grid *grid) {
  grid->cells[0][1] = malloc(1);
  grid->cells[1][0] = malloc(1);
}

void through_a_callee_and_a_copy(void) {
  struct grid grid = {0}, copy;
  fill(&grid);
  copy = grid;
  free(copy.cells[0][1]);
  free(copy.cells[1][0]);
}

void in_an_initialiser(void) {
  char *cells[2][2] = {{NULL, malloc(1)}, {malloc(1), NULL}};
  free(cells[0][1]);
  free(cells[1][0]);
}
