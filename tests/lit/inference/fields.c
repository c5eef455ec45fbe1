// Resources in the fields of local and heap objects.
// RUN: %expect %s
#include <stdio.h>
#include <stdlib.h>

struct reader {
  FILE *in;
  int line;
};

static int reader_init(struct reader *reader, const char *path) {
  reader->line = 0;
  reader->in = fopen(path, "r");
  return reader->in ? 0 : -1;
}
static int reader_next(struct reader *reader) { return fgetc(reader->in); }
static void reader_end(struct reader *reader) { fclose(reader->in); }

void local_ended(const char *path) {
  struct reader reader;
  if (reader_init(&reader, path))
    return;
  reader_next(&reader);
  reader_end(&reader);
}

void local_lost(const char *path) {
  struct reader reader;
  if (reader_init(&reader, path))
    return;
  reader_next(&reader);
} // expect: leak

void local_read_after_the_end(const char *path) {
  struct reader reader;
  if (reader_init(&reader, path))
    return;
  reader_end(&reader);
  reader_next(&reader); // expect: use-after-consume
}

void field_overwritten(const char *path) {
  struct reader reader;
  if (reader_init(&reader, path))
    return;
  reader.in = NULL; // expect: leak
}

static struct reader *reader_new(const char *path) {
  struct reader *reader = malloc(sizeof *reader);
  if (reader && reader_init(reader, path) == 0)
    return reader;
  free(reader);
  return NULL;
}

static void reader_free(struct reader *reader) {
  reader_end(reader);
  free(reader);
}

void heap_ended(const char *path) {
  struct reader *reader = reader_new(path);
  if (reader)
    reader_free(reader);
}

void heap_freed_with_the_field_open(const char *path) {
  struct reader *reader = reader_new(path);
  if (reader)
    free(reader); // expect: leak
}

void heap_ended_twice(const char *path) {
  struct reader *reader = reader_new(path);
  if (!reader)
    return;
  reader_end(reader);
  reader_free(reader); // expect: double-consume
}

struct reader *current;
void heap_stored_away(const char *path) { current = reader_new(path); }

// The memory itself is not owed under this model.
void plain_memory(void) { malloc(8) ? puts("yes") : puts("no"); }

struct parser {
  struct reader source;
};

void nested(const char *path, int early) {
  struct parser parser;
  if (reader_init(&parser.source, path))
    return;
  if (early)
    return; // expect: leak
  reader_end(&parser.source);
}
