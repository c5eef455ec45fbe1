// An allocator that puts a header of its own before each block is followed like any other.
// RUN: %expect %s
#include <alloca.h>
#include <stdio.h>
#include <stdlib.h>

struct header { size_t size; char data[]; };

int busy(void);

static void *sized_alloc(size_t size) {
  struct header *block = malloc(sizeof *block + size);
  if (!block) return NULL;
  block->size = size;
  return block->data;
}

static void *counted_alloc(size_t size) {
  struct header *block = malloc(sizeof *block + size);
  return block ? block + 1 : NULL;
}

static void sized_free(void *data) {
  if (data) free((char *)data - sizeof(struct header));
}

void paired(void) {
  sized_free(sized_alloc(8));
  sized_free(counted_alloc(8));
}

int lost_by_a_field(void) {
  void *key = sized_alloc(8);
  if (busy()) return -1; // expect: leak
  sized_free(key);
  return 0;
}

void lost_by_an_offset(void) {
  counted_alloc(8); // expect: leak
}

void freed_twice(void) {
  void *key = sized_alloc(8);
  sized_free(key);
  sized_free(key); // expect: double-consume
}

// This one finds the block again through a pointer that it has stored, which is not followed.
static void *aligned_block(size_t size) {
  void **block = malloc(size + 64);
  if (!block) return NULL;
  void **data = block + busy();
  data[-1] = block;
  return data;
}

static void aligned_free(void *data) { free(((void **)data)[-1]); }

void aligned(void) {
  void *data = aligned_block(8);
  if (data) aligned_free(data);
}

void the_stack_never_runs_out(void) {
  char *block = malloc(8), *scratch = alloca(8);
  if (!scratch) return;
  free(block);
}
