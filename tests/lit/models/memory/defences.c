// A test in a callee of a value that the caller knows nothing of is taken for a defence.
// RUN: %expect %s
#include <stdlib.h>

struct text { char *bytes; int is_borrowed; int size; };
void measure(int *size);

static void drop_unless_borrowed(struct text *text) {
  if (text->is_borrowed) return;
  free(text->bytes);
}

static void drop_if_sized(struct text *text) {
  if (text->size > 0) free(text->bytes);
}

void unknown_flag(struct text *text) {
  text->bytes = malloc(8);
  drop_unless_borrowed(text);
  text->bytes = NULL;
}

void flag_that_the_caller_sets(struct text *text) {
  text->bytes = malloc(8);
  text->is_borrowed = 1;
  drop_unless_borrowed(text);
  text->bytes = NULL; // expect: leak
}

void unknown_size(struct text *text) {
  text->bytes = malloc(8);
  drop_if_sized(text);
  text->bytes = NULL;
}

static int size_of_own(struct text *text, int *size) {
  if (text->is_borrowed) return -1;
  *size = text->size;
  return 0;
}

// To take the flag for positive would hide all that follows the call.
int goes_on_after_success(struct text *text) {
  int size;
  if (size_of_own(text, &size) != 0) return -1;
  char *copy = malloc(size);
  if (!copy) return -1;
  if (size > 8) return 1; // expect: leak
  free(copy);
  return 0;
}

struct reader { int is_done; };
int advance(void);

static int finish(struct reader *reader) {
  if (reader->is_done) return 0;
  return advance() ? -1 : 0;
}

int a_short_cut_is_no_defence(struct reader *reader) {
  char *bytes = malloc(8);
  if (finish(reader) < 0) return -1; // expect: leak
  free(bytes);
  return 0;
}

struct block { int is_listed; };
static struct block *listed[8];

static void list_once(struct block **block, int at) {
  if ((*block)->is_listed) return;
  listed[at] = *block;
}

void kept_unless_it_is_already(int at) {
  struct block *block = calloc(1, sizeof *block);
  if (block) list_once(&block, at);
}

// A caller that ignores the result of a destructor takes it to succeed.
struct session { int id; };
int flush_all(void);
static int session_end(struct session *session) {
  if (flush_all() != 0) return -1;
  free(session);
  return 0;
}
void ignores_the_result(void) {
  struct session *session = malloc(sizeof *session);
  session_end(session);
}
int tests_the_result(void) {
  struct session *session = malloc(sizeof *session);
  if (session_end(session) < 0) return -1; // expect: leak
  return 0;
}

// An allocation that only a callee tests is taken to succeed, unless the caller asks about it.
struct node { struct node *child, *next; };
struct node *spare_nodes[4];

static struct node *node_new(struct node *parent, int spare) {
  struct node *node = parent && spare ? spare_nodes[spare] : calloc(1, sizeof *node);
  if (node && parent) {
    node->next = parent->child;
    parent->child = node;
  }
  return node;
}

struct node *builds_a_tree(void) {
  struct node *root = node_new(NULL, 0);
  node_new(root, 0);
  return root;
}

void gives_no_parent(void) { node_new(NULL, 0); } // expect: leak

static int is_missing(const void *block) { return block == NULL; }

void asks_whether_it_failed(void) {
  void *first = malloc(1), *second = malloc(1);
  if (is_missing(second)) return; // expect: leak
  free(first);
  free(second);
}
