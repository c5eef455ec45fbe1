// No presumption, and no fact that has gone stale, may rule out code that ordinary runs reach.
// RUN: %expect %s
#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

int busy(void);
long parse(const char *text);
void fill(char *bytes);

int reads_past_a_terminator(char *cursor) {
  *cursor++ = 0;
  if (*cursor == 0) return -1;
  return strdup(cursor) != NULL; // expect: leak
}

int tests_errno(const char *text) {
  parse(text);
  if (errno) return -1;
  return strdup(text) != NULL; // expect: leak
}

static void step(const char **cursor) { ++*cursor; }

int steps_through_a_pointer(const char *text, const char *end) {
  int count = 0;
  while (text < end) {
    step(&text);
    count++;
  }
  return count > 0 && strdup(end); // expect: leak
}

static int read_number(void) {
  union { char bytes[4]; int number; } both;
  both.number = 0;
  fill(both.bytes);
  return both.number;
}

int reads_through_a_union(void) { return read_number() && strdup(""); } // expect: leak

struct state { int has_forked, is_paused, is_open, is_locked; };
struct state state;

static void lock(void) {
  if (state.has_forked) abort();
}

int locks(void) {
  lock();
  return strdup("") != NULL; // expect: leak
}

static int is_paused(void) { return state.is_paused != 0; }

int asks_a_question(void) {
  if (is_paused()) return 0;
  return strdup("") != NULL; // expect: leak
}

static int update(void) {
  if (!state.is_open || state.is_locked) return 0;
  return busy() ? 1 : 0;
}

int succeeds_with_one(void) {
  if (!update()) exit(1);
  return strdup("") != NULL; // expect: leak
}

static char **append(char **list) {
  if (list) list--;
  size_t size = list ? *(size_t *)list : 0;
  char **longer = realloc(list, sizeof *list * (size + 3));
  if (!longer) return NULL;
  list = longer;
  list[0] = (char *)(size + 1);
  return list + 1;
}

static int add(char ***list) {
  char **longer = append(*list);
  if (!longer) return -1;
  *list = longer;
  return 0;
}

void starts_a_list(void) {
  char **list = NULL;
  add(&list);
} // expect: leak

static bool read_header(char **header, int *questions, int *answers) {
  *questions = *answers = 0;
  if (!(*header = malloc(8))) return false;
  *questions = busy();
  *answers = busy();
  return true;
}

int has_no_answers(void) {
  char *header;
  int questions, answers;
  if (!read_header(&header, &questions, &answers)) return -1;
  if (answers == 0) return 0; // expect: leak
  free(header);
  return 0;
}

struct shared { int is_borrowed; char *spare; };
struct job { struct shared *shared; };

static void drop(struct job *job, struct shared *shared) {
  if (!shared) free(job);
}

int follows_what_a_callee_tests(struct job *job, struct shared *shared) {
  int is_borrowed = shared->is_borrowed;
  drop(job, shared);
  return is_borrowed && strdup(""); // expect: leak
}

struct input { const char *cursor; };

int skips_ahead(struct input *input) {
  input->cursor++;
  if (input->cursor[1] != '!') return 0;
  input->cursor += 2;
  return input->cursor[1] == 'N' && strdup(""); // expect: leak
}

static long error_in(const void *pointer) { return (long)pointer; }

int finds_an_error_code(const void *pointer) {
  return error_in(pointer) < 0 && strdup(""); // expect: leak
}

struct link { int fd; };
void note(void *cookie);

static void announce(struct link *link) { note((void *)(long)link->fd); }

static void connect_link(struct link *link) {
  if (link->fd != -1) abort();
}

int reconnects(struct link *link) {
  connect_link(link);
  announce(link);
  return strdup("") != NULL; // expect: leak
}

static char *copy_or_null(const char *text) { return text ? strdup(text) : NULL; }

static int length_of(const char *text) {
  if (!text) return -1;
  return strlen(text);
}

int copies_nothing(void) {
  char *copy = copy_or_null(NULL);
  length_of(copy);
  return strdup("") != NULL; // expect: leak
}
