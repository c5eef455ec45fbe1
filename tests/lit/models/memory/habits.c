// What nearly all callers release after a call is owed by the others too.
// RUN: %expect %s
// RUN: not %rask-check --model=memory %s -- 2>&1 | FileCheck %s
#include <stdlib.h>
#include <string.h>

int busy(void);

// The body shows a counted reference, which alone would be trusted.
struct ref { int count, status; };
extern struct ref *table[8];
static int ref_lookup(struct ref **out, int at) {
  if (!table[at]) return -1;
  *out = table[at];
  (*out)->count++;
  return 0;
}
static void ref_put(struct ref *ref) { ref->count--; }

#define USES_REF                                                                                   \
  struct ref *ref;                                                                                 \
  if (ref_lookup(&ref, at) < 0) return -1;                                                         \
  busy();                                                                                          \
  ref_put(ref);                                                                                    \
  return 0;
int looks_1(int at) { USES_REF }
int looks_2(int at) { USES_REF }
int looks_3(int at) { USES_REF }
int looks_4(int at) { USES_REF }

int forgets_reference(int at) {
  struct ref *ref;
  if (ref_lookup(&ref, at) < 0) return -1;
  return busy(); // expect: leak
}
// CHECK: note: other callers of 'ref_lookup' release the value after it, so 'ref' is still owed

int skips_release(int at) {
  struct ref *ref;
  int status = ref_lookup(&ref, at);
  if (status) return status;
  if (busy()) return -1; // expect: leak
  ref_put(ref);
  return 0;
}

// The new object says that it is only an error.
int asks_for_status(int at) {
  struct ref *ref;
  if (ref_lookup(&ref, at) < 0) return -1;
  if (ref->status) goto failed;
  ref_put(ref);
failed:
  return 0;
}

// It releases the reference only on failure, so it means to keep it.
int keeps_on_success(int at) {
  struct ref *ref;
  if (ref_lookup(&ref, at) < 0) return -1;
  if (busy()) {
    ref_put(ref);
    return -1;
  }
  return 0;
}

int fills_a_parameter(struct ref *ref, int at) { return ref_lookup(&ref, at); }

// As many callers leave the result as release it.
static struct ref *ref_find(int at) { return table[at]; }
void finds_1(int at) { struct ref *ref = ref_find(at); ref_put(ref); }
void finds_2(int at) { struct ref *ref = ref_find(at); ref_put(ref); }
void finds_3(int at) { struct ref *ref = ref_find(at); ref_put(ref); }
int peeks_1(int at) { struct ref *ref = ref_find(at); return ref->count; }
int peeks_2(int at) { struct ref *ref = ref_find(at); return ref->status; }

// Two callers are too few to speak for an object.
static struct ref *ref_first(void) { return table[0]; }
void firsts_1(void) { struct ref *ref = ref_first(); ref_put(ref); }
void firsts_2(void) { struct ref *ref = ref_first(); ref_put(ref); }
int peeks_first(void) { struct ref *ref = ref_first(); return ref->count; }

// No summary says which level of a path holds what.
struct path { void *nodes[4]; int depth; };
void *read_node(int key);
static int path_descend(struct path *path, int key) {
  if (key < 0) return -1;
  path->nodes[path->depth++] = read_node(key);
  return 0;
}
static void path_release(struct path *path) {
  while (path->depth > 0) free(path->nodes[--path->depth]);
}
static int path_is_broken(const struct path *path) { return path->depth < 0; }
static void *path_detach(struct path *path) { return path->nodes[--path->depth]; }
void at_failure(void (*undo)(void *), void *object);

#define USES_PATH                                                                                  \
  struct path path = {0};                                                                          \
  if (path_descend(&path, key) < 0) return -1;                                                     \
  busy();                                                                                          \
  path_release(&path);                                                                             \
  return 0;
int walks_1(int key) { USES_PATH }
int walks_2(int key) { USES_PATH }
int walks_3(int key) { USES_PATH }
int walks_4(int key) { USES_PATH }
int walks_5(int key) { USES_PATH }
int walks_6(int key) { USES_PATH }
int walks_7(int key) { USES_PATH }

int forgets_path(int key) {
  struct path path = {0};
  if (path_descend(&path, key) < 0) return -1;
  return path.depth; // expect: leak
}
// CHECK: warning: 'path' is not released before this return

int leaves_path_early(int key) {
  struct path path = {0};
  if (path_descend(&path, key) < 0) return -1;
  if (busy()) return -1; // expect: leak
  path_release(&path);
  return 0;
}
// CHECK: note: release it with 'path_release'

int knows_it_is_empty(int key) {
  struct path path = {0};
  if (path_descend(&path, key) < 0) return -1;
  if (path_is_broken(&path)) return -1;
  path_release(&path);
  return 0;
}

void *takes_the_contents(int key) {
  struct path path = {0};
  if (path_descend(&path, key) < 0) return NULL;
  return path_detach(&path);
}

int copies_the_struct(struct path *out, int key) {
  struct path path = {0};
  if (path_descend(&path, key) < 0) return -1;
  memcpy(out, &path, sizeof path);
  return 0;
}

int assigns_the_struct(struct path *out, int key) {
  struct path path = {0};
  if (path_descend(&path, key) < 0) return -1;
  *out = path;
  return 0;
}

int registers_a_clean_up(int key) {
  struct path path = {0};
  at_failure((void (*)(void *))path_release, &path);
  if (path_descend(&path, key) < 0) return -1;
  if (busy()) return -1;
  path_release(&path);
  return 0;
}

// This struct holds only numbers, whatever its callers call next.
struct digest { unsigned state; };
static void digest_start(struct digest *digest) { digest->state = 1; }
static void digest_fini(struct digest *digest) { digest->state = 0; }
void sums_1(void) { struct digest d; digest_start(&d); digest_fini(&d); }
void sums_2(void) { struct digest d; digest_start(&d); digest_fini(&d); }
void sums_3(void) { struct digest d; digest_start(&d); }

// Where a summary names the field, that is the one finding.
struct text { char *bytes; };
static void text_start(struct text *text) { text->bytes = malloc(8); }
static void text_dispose(struct text *text) { free(text->bytes); }
void writes_1(void) { struct text t; text_start(&t); text_dispose(&t); }
void writes_2(void) { struct text t; text_start(&t); text_dispose(&t); }
void forgets_text(void) {
  struct text t;
  text_start(&t);
} // expect: leak
// CHECK-NOT: warning: 't' goes
// CHECK: warning: 't.bytes' goes out of scope
// CHECK-NOT: warning: 't' goes

// The body of `inspect` is out of sight, and could keep the block.
void inspect(void *block);
void inspects_1(void) { void *block = malloc(8); inspect(block); free(block); }
void inspects_2(void) { void *block = malloc(8); inspect(block); free(block); }
void forgets_block(void) {
  void *block = malloc(8);
  inspect(block);
} // expect: leak

// These free the block only when it is refused.
int offer(void *block);
void offers_1(void) { void *block = malloc(8); if (offer(block) < 0) free(block); }
void offers_2(void) { void *block = malloc(8); if (offer(block) < 0) free(block); }
void offers_3(void) { void *block = malloc(8); offer(block); }

// A string that its function keeps is not owed, whatever the callers do with it.
struct scratch { char *slots[4]; int next; };
void scratch_free(struct scratch *scratch, char *text);

static char *scratch_take(struct scratch *scratch) {
  const int slot = scratch->next++ % 4;
  scratch->slots[slot] = realloc(scratch->slots[slot], 64);
  return scratch->slots[slot];
}

void takes_once(struct scratch *scratch) {
  char *text = scratch_take(scratch);
  scratch_free(scratch, text);
}

void takes_twice(struct scratch *scratch) {
  char *text = scratch_take(scratch);
  scratch_free(scratch, text);
}

char leaves_it_in_the_ring(struct scratch *scratch) {
  char *text = scratch_take(scratch);
  return *text;
}
