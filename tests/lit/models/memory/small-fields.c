// Bit-fields and the members of a union are followed like other fields.
// RUN: %expect %s
#include <stdint.h>
#include <stdlib.h>

int busy(void);

struct job {
  unsigned is_piped : 1, mode : 3;
};

void promoted_in_one_test_only(struct job *job) {
  char *block = NULL;
  if (job->is_piped && !(block = malloc(1))) return;
  busy();
  if (job->is_piped) free(block);
}

void two_tests_that_differ(struct job *job) {
  char *block = NULL;
  if (job->mode) block = malloc(1);
  if (job->mode == 2) free(block);
} // expect: leak

union value {
  uint64_t number;
  void *pointer;
};

static union value values[8];
static void copy_in(int at, union value value) { values[at] = value; }

static void *pointers[8];
static uint64_t total;
static void sort_out(int at, int is_number, union value value) {
  if (is_number) total += value.number;
  else pointers[at] = value.pointer;
}

void kept_as_a_whole(int at) { copy_in(at, (union value){.pointer = malloc(1)}); }
void kept_by_its_member(int at) { sort_out(at, 0, (union value){.pointer = malloc(1)}); }
void not_kept(void) { union value value = {.pointer = malloc(1)}; } // expect: leak
