// Where a callee's body leaves doubt, what its other callers do settles it.
// RUN: %expect %s
// RUN: not %rask-check --model=memory %s -- 2>&1 | FileCheck %s
#include <stdlib.h>

struct job { int id; };
extern void (*observer)(void *);
int is_full(void);

static void announce(struct job *job) { observer(job); }

void announces(void) {
  struct job *job = malloc(sizeof *job);
  announce(job);
  free(job);
}

void forgets(void) {
  struct job *job = malloc(sizeof *job);
  announce(job);
} // expect: leak
// CHECK: note: other callers of 'announce' release the value after it, so 'job' is still owed

// As many callers hand over as take back.
static void enlist(struct job *job) { observer(job); }
void enlists_briefly(void) {
  struct job *job = malloc(sizeof *job);
  enlist(job);
  free(job);
}
void enlists(void) { enlist(malloc(sizeof(struct job))); }
void enlists_too(void) { enlist(malloc(sizeof(struct job))); }

// A flag tells the calls apart.
static void show(struct job *job, int keeps) { observer(keeps ? job : &job); }
void shows(void) {
  struct job *job = malloc(sizeof *job);
  show(job, 0);
  free(job);
}
void gives(void) { show(malloc(sizeof(struct job)), 1); }

// The others release the job only when it is refused.
static int submit(struct job *job) {
  observer(job);
  return is_full() ? -1 : 0;
}
int submits(void) {
  struct job *job = malloc(sizeof *job);
  if (submit(job) == 0) return 0;
  free(job);
  return -1;
}
void submits_too(void) {
  struct job *job = malloc(sizeof *job);
  if (submit(job) < 0) free(job);
}
int ignores_refusal(void) {
  struct job *job = malloc(sizeof *job);
  if (submit(job) < 0) return -1; // expect: leak
  return 0;
}

// A function that is out of sight goes by each caller alone.
void unseen(struct job *job);
void lends_to_unseen(void) {
  struct job *job = malloc(sizeof *job);
  unseen(job);
  free(job);
}
void gives_to_unseen(void) { unseen(malloc(sizeof(struct job))); }

// A callee that is also told how to release the value means to keep it.
static struct { void (*release)(void *), *block; } pending[8];
static void at_failure(void (*release)(void *), void *block) {
  pending[is_full()].release = release;
  pending[is_full()].block = block;
}
int guards(void) {
  struct job *job = malloc(sizeof *job);
  at_failure(free, job);
  if (is_full()) return -1;
  free(job);
  return 0;
}

// It also sees to what is put in the object later.
struct batch { struct job *first; };
static void batch_clear(struct batch *batch) { free(batch->first); }
int guards_a_local(void) {
  struct batch batch = {0};
  at_failure((void (*)(void *))batch_clear, &batch);
  batch.first = malloc(sizeof *batch.first);
  if (is_full()) return -1;
  batch_clear(&batch);
  return 0;
}
