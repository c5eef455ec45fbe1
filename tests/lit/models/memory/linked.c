// RUN: %expect %s
// Structures whose pointers lead back into one another.

#include <stdint.h>
#include <stdlib.h>

struct link { struct link *next, *prev; };
struct item { long key; struct link in_list; };

static void splice(struct link *added, struct link *prev, struct link *next) {
  next->prev = added;
  added->next = next;
  added->prev = prev;
  prev->next = added;
}
static void prepend(struct link *added, struct link *head) { splice(added, head, head->next); }
static void append(struct link *added, struct link *head) { splice(added, head->prev, head); }

int linked_at_either_end(struct link *head, int last) {
  struct item *item = malloc(sizeof *item);
  if (!item) return -1;
  if (last) append(&item->in_list, head);
  else prepend(&item->in_list, head);
  return 0;
}

void linked_in_a_loop(struct link *head, int count) {
  while (count--) {
    struct item *item = malloc(sizeof *item);
    if (item) append(&item->in_list, head);
  }
}

int linked_on_one_path(struct link *head, int wanted) {
  struct item *item = malloc(sizeof *item);
  if (!item) return -1;
  if (!wanted) return 0; // expect: leak
  prepend(&item->in_list, head);
  return 0;
}

// The cursor can be more nodes than are told apart.
struct node { struct node *left, *right, *parent, *twin; };
static void hang(struct node *at, struct node *added, int way) {
  for (; way > 0; way /= 4)
    at = way % 4 == 0 ? at->left : way % 4 == 1 ? at->right : way % 4 == 2 ? at->parent : at->twin;
  at->left = added;
}
void hung_in_a_tree(struct node *root, int way) { hang(root, calloc(1, sizeof *root), way); }

static uint64_t cookies[8];
static void remember(int slot, uint64_t cookie) { cookies[slot] = cookie; }
void kept_as_a_number(int slot) { remember(slot, (uintptr_t)malloc(8)); }

struct cell { struct cell *next; char *text; };
static struct cell *cells, *spare_cells, top_cell;
static void push(struct cell **head) {
  struct cell *added = malloc(sizeof *added);
  if (!added) abort();
  added->next = *head;
  *head = added;
}
struct cell *pushed_twice(void) { struct cell *head = 0; push(&head); push(&head); return head; }
void pushed_on_a_global(void) { push(&cells); push(&cells); }
void pushed_and_dropped(void) { struct cell *head = 0; push(&head); } // expect: leak

#define FOR_BOTH_LISTS(at) for (at = cells; at; at = at == &top_cell ? spare_cells : at->next)
void filled_across_two_lists(void) { struct cell *at; FOR_BOTH_LISTS(at) at->text = malloc(8); }
void filled_twice_in_one_list(void) {
  for (struct cell *at = cells; at; at = at->next) {
    at->text = malloc(8);
    at->text = malloc(8); // expect: leak
  }
}

// A node that is its own key goes into a tree, and is freed only if the tree refuses it.
struct tree_link { void *key; };
struct named { struct tree_link link; char *name; };
struct tree_link *tree_insert(struct tree_link *tree, struct tree_link *link);

static int insert_named(struct tree_link *tree, struct named *node, char *name) {
  node->link.key = node;
  node->name = name;
  return tree_insert(tree, &node->link) != 0;
}

int fill_tree(struct tree_link *tree, int count) {
  while (count--) {
    char *name = malloc(1);
    if (!name) return 0;
    struct named *node = calloc(1, sizeof *node);
    if (!node) {
      free(name);
      return 0;
    }
    node->link.key = node;
    node->name = name;
    if (!insert_named(tree, node, name)) {
      free(node->name);
      free(node);
    }
  }
  return 1;
}

// Each node goes to the end of a ring by its link, and one variable names them all in turn.
struct ring_link { struct ring_link *next, *previous; };
struct ring_node { int id; struct ring_link link; };

struct ring_link *ring_of(int count) {
  struct ring_link *head = malloc(sizeof *head);
  struct ring_node *node;
  if (!head) abort();
  head->next = head->previous = head;
  while (count--) {
    node = malloc(sizeof *node);
    if (!node) abort();
    node->link.previous = head->previous;
    node->link.previous->next = head->previous = &node->link;
    node->link.next = head;
  }
  return head;
}
