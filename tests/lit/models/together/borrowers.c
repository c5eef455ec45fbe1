// RUN: %expect %s
// What a helper does without taking its argument over, and what it cannot be blamed for.
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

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

struct option { const char *name; void *value; };
void parse_options(struct option *options);

void left_to_an_option_parser(const char *log) {
  struct { char *path; int level; } settings = {"", 0};
  struct option options[] = {{"path", &settings.path}, {"level", &settings.level}};
  FILE *in = NULL, *out = NULL;
  parse_options(options);
  if (settings.level) in = fopen("in", "r");
  if (strlen(log)) out = fopen(log, "w");
  busy();
  if (settings.level && in) fclose(in);
  if (strlen(log) && out) fclose(out);
}

struct cache { int a, b, c, d, e, f, g; char *table; };
static void fill_once(struct cache *cache) {
  if (cache->table) return;
  if (cache->a || cache->b || cache->c || cache->d || cache->e || cache->f || cache->g) return;
  cache->table = malloc(64);
}
static void fill_again(struct cache *cache) { cache->table = malloc(64); }

void filled_only_if_empty(struct cache *cache) {
  fill_once(cache);
  fill_once(cache);
}

void one_mistake_in_the_callee(struct cache *cache) {
  fill_again(cache);
  fill_again(cache); // expect: leak
  fill_again(cache);
}

struct link { void *data; struct link *next; };
static int push(struct link **head, void *data) {
  struct link *link = malloc(sizeof *link);
  if (!link) return -1;
  link->data = data;
  link->next = *head;
  *head = link;
  return 0;
}

void taken_to_succeed(struct link **head) { push(head, strdup("a")); }

int seen_to_fail(struct link **head) {
  char *text = strdup("a");
  if (!text) return -1;
  if (push(head, text) < 0) return -1; // expect: leak
  return 0;
}

int from_the_environment(const char *given) {
  char *name = getenv("NAME");
  if (!name) return 0;
  if (busy()) return 1;
  if (given) name = strdup(given);
  if (given || busy()) free(name);
  return 0;
}

void replaced_by_another_program(char **arguments) {
  char *path = strdup(arguments[0]);
  free(path);
  if (execvp("env", arguments)) exit(1);
  free(path);
}

typedef int lib_bool_t;
lib_bool_t lib_watch(void *data);

// 0 is this type's failure, so the release after it does not show that the call only borrows.
void kept_if_true(void) {
  void *data = malloc(8);
  if (!data) return;
  if (lib_watch(data)) return;
  free(data);
}

long sent_in_a_message(int socket) {
  struct iovec part = {calloc(1, 8), 8};
  struct msghdr message = {.msg_iov = &part, .msg_iovlen = 1};
  return sendmsg(socket, &message, 0); // expect: leak
}
