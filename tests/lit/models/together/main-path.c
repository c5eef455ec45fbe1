// RUN: %expect %s
// A function's main path shows that a doubtful step only borrowed, or that a result is new.
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

int busy(void);

struct node { struct node *next; };
static struct node *seen[8];
static void note(struct node *node, int at) { seen[at] = node; }

int released_on_success(int at) {
  struct node *node = malloc(sizeof *node);
  if (!node) return -1;
  note(node, at);
  if (busy()) return -1; // expect: leak
  free(node);
  return 0;
}

int may_be_meant_to_stay(int at) {
  struct node *node = malloc(sizeof *node);
  note(node, at);
  if (busy()) return 0;
  seen[at] = NULL;
  free(node);
  return 0;
}

struct job { int id; struct node link; };

int linked_by_a_part(int at) {
  struct job *job = malloc(sizeof *job);
  if (!job) return -1;
  note(&job->link, at);
  if (busy()) return 1;
  seen[at] = NULL;
  free(job);
  return 0;
}

int taken_back_on_failure(int at) {
  struct node *node = malloc(sizeof *node);
  if (!node) return -1;
  note(node, at);
  if (busy()) goto undo;
  return 0;
undo:
  seen[at] = NULL;
  free(node);
  return -1;
}

int kept_unless_it_fails(int at) {
  struct node *node = malloc(sizeof *node);
  int status = busy();
  note(node, at);
  if (status < 0) free(node);
  return status;
}

void kept_on_another_branch(int at) {
  struct node *node = malloc(sizeof *node);
  if (busy()) {
    note(node, at);
    return;
  }
  free(node);
}

struct request { char *buffer; int size; };
void dispose(struct request *request);

int stays_in_its_field(int fd) {
  struct request request = {malloc(64), 64};
  if (!request.buffer) return -1;
  if (ioctl(fd, 1, &request) < 0) return -1; // expect: leak
  if (busy()) {
    dispose(&request);
    return -1;
  }
  free(request.buffer);
  return 0;
}

void released_at_the_closing_brace(int fd) {
  struct request request = {malloc(64), 64};
  if (ioctl(fd, 1, &request) < 0) return; // expect: leak
  free(request.buffer);
}

void may_be_moved_out_of_its_field(void) {
  struct request request = {0};
  while (busy()) {
    request.buffer = malloc(64);
    dispose(&request);
  }
  free(request.buffer);
}

static struct node *remembered(int at) {
  struct node *node = malloc(sizeof *node);
  if (node) note(node, at);
  return node;
}

int shown_to_be_new(int at) {
  struct node *node = remembered(at);
  if (!node) return -1;
  if (busy()) return -1; // expect: leak
  free(node);
  return 0;
}

int left_to_its_other_holder(int at) {
  struct node *node = remembered(at);
  if (!node) return -1;
  if (busy()) {
    free(node);
    return -1;
  }
  return 0;
}

struct text { char *bytes; size_t used, room; };

static int append(struct text *text, const char *more) {
  size_t length = strlen(more);
  if (text->used + length > text->room) {
    char *larger = realloc(text->bytes, text->used + length);
    if (!larger) return -1;
    text->bytes = larger;
    text->room = text->used + length;
  }
  memcpy(text->bytes + text->used, more, length);
  text->used += length;
  return 0;
}

int grows_a_buffer(const char *word) {
  struct text text = {0};
  if (append(&text, word) < 0) return -1;
  if (append(&text, word) < 0) return -1; // expect: leak
  free(text.bytes);
  return 0;
}

int empty_by_its_length(const char *word) {
  struct text text = {0};
  while (busy())
    if (append(&text, word) < 0) break;
  if (text.used == 0) return -1;
  free(text.bytes);
  return 0;
}

static int append_or_give_up(struct text *text, const char *more) {
  if (append(text, more) == 0) return 0;
  free(text->bytes);
  text->bytes = NULL;
  return -1;
}

int freed_by_the_call_that_fails(const char *word) {
  struct text text = {0};
  if (append_or_give_up(&text, word) < 0) return -1;
  if (append_or_give_up(&text, word) < 0) return -1;
  free(text.bytes);
  return 0;
}

int is_last(struct node *node);
static void put(struct node *node) {
  if (is_last(node)) free(node);
}
static int try_to_send(struct node *node) {
  if (is_last(node)) free(node);
  return busy();
}

int ends_in_a_destructor(int at) {
  struct node *node = remembered(at);
  if (!node) return -1;
  if (busy()) return -1; // expect: leak
  put(node);
  return 0;
}

int may_have_been_released(void) {
  struct node *node = malloc(sizeof *node);
  if (try_to_send(node)) return -1;
  free(node);
  return 0;
}

static void detach(struct node **head, struct node *node) {
  for (; *head; head = &(*head)->next)
    if (*head == node) {
      *head = node->next;
      return;
    }
}

struct node *a_misuse_refutes_the_borrow(void) {
  struct node *all = calloc(1, sizeof *all), *wanted = all;
  if (!all) return NULL;
  detach(&all, wanted);
  free(all);
  return wanted;
}

// Where the main path hands the value on, a release on failure shows whose it is until then.
struct node *returned_on_success(int at) {
  struct node *node = malloc(sizeof *node);
  if (!node) return NULL;
  note(node, at);
  if (busy()) return NULL; // expect: leak
  if (busy()) {
    free(node);
    return NULL;
  }
  return node;
}

int enlist(struct node *node);

int kept_by_a_later_step(int at) {
  struct node *node = malloc(sizeof *node);
  if (!node) return -1;
  note(node, at);
  if (busy()) return -1; // expect: leak
  if (busy()) {
    free(node);
    return -1;
  }
  enlist(node);
  return busy() ? -1 : 0;
}

int kept_by_the_step_itself(int at) {
  struct node *node = malloc(sizeof *node);
  if (!node) return -1;
  note(node, at);
  if (busy()) return -1;
  if (busy()) {
    free(node);
    return -1;
  }
  return 0;
}

struct node *no_failure_releases_it(int at) {
  struct node *node = malloc(sizeof *node);
  if (!node) return NULL;
  note(node, at);
  return busy() ? NULL : node;
}

static void free_chain(struct node *node) {
  while (node) {
    struct node *next = node->next;
    free(node);
    node = next;
  }
}

struct node *a_walk_that_frees_is_no_evidence(void) {
  struct node *first = calloc(1, sizeof *first), *last = first;
  if (!first) return NULL;
  if (busy() && (last->next = calloc(1, sizeof *last))) last = last->next;
  if (busy() && (last->next = calloc(1, sizeof *last))) last = last->next;
  while (busy()) {
    struct node *added = calloc(1, sizeof *added);
    if (!added) {
      free_chain(first);
      return NULL;
    }
    last = last->next = added;
  }
  return first;
}

int a_loop_that_hands_each_on(int count) {
  for (int at = 0; at < count; ++at) {
    struct node *node = malloc(sizeof *node);
    if (!node) return -1;
    note(node, 0);
    if (busy()) return -1; // expect: leak
    if (busy()) {
      free(node);
      return -1;
    }
    note(node, at);
  }
  return 0;
}

void a_store_before_continue_may_be_meant(int count) {
  for (int at = 0; at < count; ++at) {
    struct node *node = malloc(sizeof *node);
    note(node, at);
    if (busy()) continue;
    free(node);
  }
}

// This callee succeeds with 1, so a release after 0 does not show that it only borrows.
static void *table[8];
static int table_add(void *item, int at) {
  table[at] = item;
  return at % 3 - 1;
}

void *adds_to_a_table(int at, int (*check)(void)) {
  void *item = malloc(1);
  if (!item) return NULL;
  if (table_add(item, at + check()) <= 0) {
    free(item);
    return NULL;
  }
  if (check()) return NULL;
  return item;
}

void keeps_per_thread(pthread_key_t key, int is_last) {
  void *state = pthread_getspecific(key);
  if (is_last) free(state);
}
