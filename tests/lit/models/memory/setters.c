// What a callee stores in the caller's struct, and what is left of that once unseen code has run.
// RUN: %expect %s
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

struct source { int kind, level; void *owner; char *name; };

void *owner_of(int level);

static void describe(struct source *source, const char *line) {
  if (strstr(line, "event")) {
    source->kind = 3;
    source->level = 7;
  } else {
    source->kind = source->level = 0;
  }
  source->owner = owner_of(0);
  source->name = strdup(line);
}

int numbers_say_nothing_of_the_name(const char *line) {
  struct source source;
  describe(&source, line);
  return source.kind; // expect: leak
}

struct client { STAILQ_ENTRY(client) next; };
static STAILQ_HEAD(, client) clients;

int greet(int attempt);

void queued_for_ever(void) {
  STAILQ_INIT(&clients);
  greet(0);
  for (;;) {
    struct client *client = calloc(1, sizeof *client);
    if (!client) continue;
    if (greet(1) < 0)
      free(client);
    else
      STAILQ_INSERT_TAIL(&clients, client, next);
  }
}

// A callee may put a new object where the freed one was.
struct board { int cells[4]; };
static struct board *board;
struct board *board_make(void);
static void board_rebuild(void) {
  if (random()) board = board_make();
}

int rebuilt(int at) {
  int *cell = &board->cells[at];
  *cell = 0;
  free(board);
  board_rebuild();
  cell = &board->cells[at];
  return *cell;
}

int kept_across_the_rebuild(int at) {
  int *cell = &board->cells[at];
  free(board);
  board_rebuild();
  return *cell; // expect: use-after-consume
}

// What is freed after a callee has had the object need not be what its field holds now.
struct sign { char *text; };
void sign_refill(struct sign *sign);
static void sign_renew(struct sign *sign) {
  char *old = sign->text;
  sign_refill(sign);
  free(old);
}
static void sign_drop(struct sign *sign) {
  sign_refill(sign);
  free(sign->text);
}
int renewed(struct sign *sign) {
  sign_renew(sign);
  return *sign->text;
}
int dropped(struct sign *sign) {
  sign_drop(sign);
  return *sign->text; // expect: use-after-consume
}
