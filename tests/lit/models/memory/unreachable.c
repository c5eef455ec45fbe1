// Paths that cannot run, or that the code disowns, have no findings.
// RUN: %expect %s
#include <stdlib.h>

int busy(void);

struct owner {
  int size;
  char *block;
};

void a_pointer_that_was_read_is_not_null(struct owner *owner) {
  char *block = malloc(owner->size);
  if (owner) owner->block = block;
}

void an_address_reads_nothing(struct owner *owner) {
  char *block = malloc(1), **slot = &owner->block;
  if (owner) *slot = block;
} // expect: leak

int a_new_block_is_no_variable(void) {
  struct owner spare, *made = malloc(sizeof *made), *chosen = busy() ? made : &spare;
  if (!made) return -1;
  spare.block = chosen == &spare ? malloc(1) : NULL;
  if (chosen != made) free(spare.block);
  free(made);
  return 0;
}

__attribute__((analyzer_noreturn)) void precondition_failed(const char *text);

void an_assertion_that_only_logs(const char *name) {
  char *block = malloc(1);
  if (!name) {
    precondition_failed("name");
    return;
  }
  if (busy()) return; // expect: leak
  free(block);
}
