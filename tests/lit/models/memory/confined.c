// A result is new if its function puts it nowhere else, even where a loop hides which block it is.
// RUN: %expect %s
#include <stdlib.h>

struct item { struct item *next; int value; };

int more(void);
struct item *latest;

static struct item *read_items(void) {
  struct item *all = NULL, **end = &all;
  while (more()) {
    struct item *item = calloc(1, sizeof *item);
    if (!item) break;
    *end = item;
    end = &item->next;
  }
  return all;
}

int first_value(void) {
  struct item *all = read_items();
  if (!all) return -1;
  return all->value; // expect: leak
}

static struct item *read_and_remember(void) {
  struct item *all = NULL, **end = &all;
  while (more()) {
    struct item *item = calloc(1, sizeof *item);
    if (!item) break;
    *end = item;
    end = &item->next;
  }
  latest = all;
  return all;
}

int first_remembered_value(void) {
  struct item *all = read_and_remember();
  return all ? all->value : -1;
}

// The variable starts with what a table holds, so the result need not be new.
struct item *items[8];
static void *look_up(int key) { return items[key]; }

static struct item *find_or_make(int key) {
  struct item *item = look_up(key);
  if (!item) item = malloc(sizeof *item);
  return item;
}

void finds(void) { find_or_make(more()); }

// Only one outcome of the callee gives a new block.
static const char *format(int is_wanted) {
  if (!is_wanted) return "none";
  char *text = malloc(8);
  if (!text) abort();
  return text + 1;
}

static const char *describe(int is_wanted) { return format(is_wanted); }

void describes_nothing(void) { describe(0); }
