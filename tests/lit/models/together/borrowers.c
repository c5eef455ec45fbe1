// RUN: %expect %s
// What a helper does without taking its argument over, and what it cannot be blamed for.
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int busy(void);

struct header { int kind; };
struct packet { int kind, size; };
static int kind_of(struct packet *packet) { return ((struct header *)packet)->kind; }

int seen_as_another_struct(void) {
  struct packet *packet = calloc(1, sizeof *packet);
  return packet ? kind_of(packet) : 0; // expect: leak
}

static int is_number(const char *text) {
  char *end;
  strtol(text, &end, 10);
  return end != text;
}

int compared(const char *text) {
  char *copy = strdup(text);
  return copy && is_number(copy); // expect: leak
}

static int is_standard(FILE *file) { return file == stdin; }

void compared_with_a_global(const char *path) {
  FILE *file = path ? fopen(path, "r") : stdin;
  if (file && !is_standard(file)) fclose(file);
}

// Too many conditions for a summary to tell its outcomes apart.
struct record { char *a, *b, *c, *d, *e, *f, *g; };
static void record_free(struct record *record) {
  if (!record) return;
  if (record->a) free(record->a);
  if (record->b) free(record->b);
  if (record->c) free(record->c);
  if (record->d) free(record->d);
  if (record->e) free(record->e);
  if (record->f) free(record->f);
  free(record);
}

void destroyed_twice(struct record *record) {
  record_free(record);
  record_free(record); // expect: double-consume
}

void forgotten_by_the_destructor(void) {
  struct record *record = calloc(1, sizeof *record);
  if (!record) return;
  record->f = strdup("f");
  record->g = strdup("g");
  record_free(record); // expect: leak
}

struct record *null_stays_null(struct record *record) {
  if (record) return record;
  record_free(record);
  return record;
}

struct buffer { const char *fixed; char *grown; };
static void prepare(struct buffer *buffer) { buffer->fixed = busy() ? getenv("A") : NULL; }
static int finish(struct buffer *buffer) {
  if (buffer->fixed && !buffer->grown) return -1;
  free(buffer);
  return 0;
}

int declined_for_its_own_state(void) {
  struct buffer *buffer = calloc(1, sizeof *buffer);
  if (!buffer) return -1;
  prepare(buffer);
  return finish(buffer);
}

struct list { struct item *first; };
struct item { struct list *list; struct item *next; };
static void item_free(struct item *item) {
  item->list->first = item->next;
  free(item);
}

void unlinked_by_its_destructor(struct list *list) {
  while (list->first) item_free(list->first);
}

static int *numbers(size_t *count) {
  *count = 0;
  int *all = malloc(64);
  if (all) *count = strlen(getenv("A"));
  return all;
}

void counted(void) {
  size_t count;
  int *all = numbers(&count);
  if (count == 0) return;
  free(all);
}

int split(const char *text) {
  char *rest = strdup(text);
  int count = 0;
  while (strsep(&rest, ",")) count++; // expect: leak
  free(rest);
  return count;
}

char *last_part(const char *path) { return basename(strdup(path)); }
