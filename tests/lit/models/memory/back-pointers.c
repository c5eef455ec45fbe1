// A pointer that only leads back to an object does not keep the object alive.
// RUN: %expect %s
#include <stdlib.h>

struct link { struct link *next, *previous; };
struct tree { struct leaf *leaf; struct link all; };
struct leaf { struct tree *tree; };

int busy(void);
struct leaf *current;

static void link_init(struct link *head) { head->next = head->previous = head; }

struct tree *empty_list(void) {
  struct tree *tree = malloc(sizeof *tree);
  if (!tree) return NULL;
  link_init(&tree->all);
  if (busy()) return NULL; // expect: leak
  return tree;
}

static int add_leaf(struct tree *tree) {
  struct leaf *leaf = malloc(sizeof *leaf);
  if (!leaf) return -1;
  leaf->tree = tree;
  tree->leaf = leaf;
  return 0;
}

struct tree *child_points_back(void) {
  struct tree *tree = calloc(1, sizeof *tree);
  if (!tree) return NULL;
  if (add_leaf(tree) < 0) {
    free(tree);
    return NULL;
  }
  if (busy()) return NULL; // expect: leak
  return tree;
}

void kept_through_its_child(void) {
  struct tree *tree = calloc(1, sizeof *tree);
  if (!tree) return;
  if (add_leaf(tree) < 0)
    free(tree);
  else
    current = tree->leaf;
}

struct leaf *returned_through_its_child(void) {
  struct tree *tree = calloc(1, sizeof *tree);
  if (!tree) return NULL;
  if (add_leaf(tree) == 0) return tree->leaf;
  free(tree);
  return NULL;
}
