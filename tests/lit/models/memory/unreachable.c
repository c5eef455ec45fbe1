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

int sscanf(const char *text, const char *format, ...);

void no_more_conversions_than_arguments(const char *text) {
  int first, second, count = sscanf(text, "%d %d", &first, &second);
  char *block = count < 2 ? NULL : malloc(1);
  if (count == 2) free(block);
}

void a_flag_that_is_volatile(void) {
  volatile int is_own = 0;
  char *block = NULL;
  if (busy()) {
    block = malloc(1);
    is_own = 1;
  }
  if (is_own) free(block);
}

void a_block_that_has_not_moved(struct owner *owner) {
  char *moved = realloc(owner->block, 64);
  if (!moved) return;
  if (moved != owner->block) owner->block = moved;
  *owner->block = 0;
}

struct link {
  struct link *next;
};
struct chain {
  struct link *head, *tail;
};

void a_chain_with_a_head_has_a_tail(struct chain *chain) {
  while (busy()) {
    struct link *link = calloc(1, sizeof *link);
    if (!link) return;
    if (!chain->head) chain->head = link;
    if (chain->tail) chain->tail->next = link;
    chain->tail = link;
  }
}
