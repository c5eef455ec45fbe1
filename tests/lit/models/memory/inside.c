// A result that points into an argument keeps the argument's block within reach.
// RUN: %expect %s
#include <arpa/inet.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>

int busy(void);
const char *program;

static char *skip_blanks(char *text) {
  while (*text == ' ') text++;
  return text;
}

int only_looked_at(const char *line) {
  char *copy = strdup(line);
  if (!copy) return -1;
  return *skip_blanks(copy); // expect: leak
}

void kept_by_its_inside(const char *line) {
  char *copy = strdup(line);
  if (copy) program = skip_blanks(copy);
}

int base_name_looked_at(const char *path) {
  char *copy = strdup(path);
  if (!copy) return -1;
  return strlen(basename(copy)); // expect: leak
}

void base_name_kept(const char *path) {
  char *copy = strdup(path);
  if (copy) program = basename(copy);
}

static void split(char *text, char **rest) { *rest = text + 1; }

int rest_looked_at(const char *line) {
  char *copy = strdup(line), *rest;
  if (!copy) return -1;
  split(copy, &rest);
  return *rest; // expect: leak
}

char *kept_by_its_rest(const char *line) {
  char *copy = strdup(line), *rest;
  if (!copy) return NULL;
  split(copy, &rest);
  return rest;
}

static char *encode(char *to, const char *end, const int *from) {
  for (; *from; from++) {
    if (end - to < 1) return NULL;
    *to++ = (char)*from;
  }
  return to;
}

int end_or_null_looked_at(const int *from) {
  char *text = malloc(8);
  if (!text) return -1;
  return encode(text, text + 8, from) != NULL; // expect: leak
}

static char *grow(char *text, char **cursor, size_t size) {
  size_t offset = *cursor - text;
  text = realloc(text, size);
  if (!text) abort();
  *cursor = text + offset;
  return text;
}

static char *expand(const char *from, size_t size) {
  char *text = malloc(size), *cursor = text;
  if (!text) abort();
  for (; *from; from++) {
    if (*from == '$') text = grow(text, &cursor, size += 8);
    *cursor++ = *from;
  }
  return text;
}

int grown_in_a_loop(const char *from) { return *expand(from, 8); } // expect: leak

char *kept_by_its_cursor(char *text, char *cursor) {
  grow(text, &cursor, 64);
  return cursor;
}

struct reader { const char *at, *end; };
static int next(struct reader *reader) { return reader->at < reader->end ? *reader->at++ : -1; }

int read_through_a_field(const char *line) {
  char *copy = strdup(line);
  if (!copy) return -1;
  struct reader reader = {copy, copy + 1};
  return next(&reader); // expect: leak
}

const char *returned_by_the_library(const void *address) {
  char *text = malloc(INET_ADDRSTRLEN);
  const char *written = inet_ntop(AF_INET, address, text, INET_ADDRSTRLEN);
  if (!written) free(text);
  return written;
}

struct line {
  int offset;
  char name[32];
};

static const char *name_of(struct line *line) { return line->name; }

char text_in_an_object_does_not_keep_it(void) {
  struct line *line = calloc(1, sizeof *line);
  return line ? *name_of(line) : 0; // expect: leak
}

const char *unless_it_is_handed_on(void) {
  struct line *line = calloc(1, sizeof *line);
  return line ? name_of(line) : NULL;
}

#include <pwd.h>
struct account { struct passwd entry; char text[256]; };
struct passwd *account_of(const char *name) {
  struct account *account = malloc(sizeof *account);
  struct passwd *found = NULL;
  if (!account) return NULL;
  if (getpwnam_r(name, &account->entry, account->text, sizeof account->text, &found) != 0)
    return NULL; // expect: leak
  if (!found) free(account);
  return found;
}
