// A function that gives a block back, or another in its place.
// RUN: %expect %s
// RUN: not %rask-check --dump-summaries %s -- 2>&1 | FileCheck %s
#include <stdlib.h>
#include <string.h>

int busy(void);
void show(const char *text);

static char *append(char *text, const char *more) {
  if (more[busy()] == '=') return text;
  char *longer = realloc(text, strlen(text) + strlen(more) + 1);
  if (!longer) abort();
  return strcat(longer, more), longer;
}

void appends(const char *more) {
  char *text = strdup("");
  if (!text) return;
  text = append(text, more);
  show(text);
} // expect: leak

// The pixels lie in the new block, and not in the one that was freed.
struct picture { char *memory, *pixels, *alpha; };

static void resize(struct picture *picture, size_t size) {
  free(picture->memory);
  char *block = malloc(size);
  if (!block) abort();
  picture->pixels = picture->memory = block;
  picture->alpha = size * busy() > 8 ? block + size / 2 : NULL;
}

// CHECK-LABEL: resize:
// CHECK-NEXT: consume $0->memory heap-memory, expose $0->alpha, expose $0->memory, expose $0->pixels
void grows(struct picture *picture) { resize(picture, 8); }

// A constant parameter that goes only to unknown code is borrowed.
struct value { int kind; };
extern void (*observer)(const struct value *value);
static void announce(const struct value *value) { observer(value); }

void announces(void) {
  struct value *value = malloc(sizeof *value);
  announce(value);
} // expect: leak
