// RUN: %expect %s
// Counted references, and error codes in pointers.

#include <stdatomic.h>
#include <stdlib.h>

struct shared { int count; atomic_int atomic; struct { int count; } inner; int flag; char *text; };
static struct shared *make(void) { struct shared *made = calloc(1, sizeof *made); if (!made) abort(); return made; }

void decremented_in_the_test(void) { struct shared *p = make(); if (--p->count == 0) free(p); }
void constant_first(void) { struct shared *p = make(); if (0 < --p->inner.count) return; free(p); }
void decremented_before(void) { struct shared *p = make(); p->count -= 1; if (!p->count) free(p); }
void atomic(void) { struct shared *p = make(); if (atomic_fetch_sub(&p->atomic, 1) == 1) free(p); }
void builtin(void) { struct shared *p = make(); if (__sync_sub_and_fetch(&p->count, 1) == 0) free(p); }
static int destroy(struct shared *p) { if (atomic_load(&p->atomic) > 1) return 16; free(p); return 0; }
void refuses_while_shared(void) { destroy(make()); }

void last_reference(void) { struct shared *p = make(); if (--p->count == 0) return; } // expect: leak
void no_count(struct shared *q) { struct shared *p = make(); p->flag = q->flag; if (p->flag == 0) free(p); } // expect: leak

static inline void *error_pointer(long code) { return (void *)code; }
static inline int is_error(const void *pointer) { return (unsigned long)pointer >= (unsigned long)-4095; }
static char *buffer(void) { char *made = malloc(8); return made ? made : error_pointer(-12); }
static void drop(char *made) { if (made && !is_error(made)) free(made); }

int tested(void) { char *made = buffer(); if (is_error(made)) return -1; drop(made); return 0; }
int tested_in_place(void) { char *made = buffer(); if ((unsigned long)made > -4096UL) return -1; free(made); return 0; }
int lost_after_the_test(int fails) {
  char *made = buffer();
  if (is_error(made)) return -1;
  if (fails) return 1; // expect: leak
  drop(made);
  return 0;
}

static inline int error_of(const void *pointer) {
  return (unsigned long)pointer >= (unsigned long)-4095 ? (int)(long)pointer : 0;
}

int tested_for_its_code(void) {
  char *made = buffer();
  int error = error_of(made);
  if (error) return error;
  free(made);
  return 0;
}
