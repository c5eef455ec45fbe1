// What a callee leaves in an out-parameter stays tied to its result.
// RUN: %expect %s
#include <stdlib.h>
#include <string.h>

int busy(void);

static int lookup(const char *key, char **value) {
  if (!key) return -1;
  *value = NULL;
  if (busy()) return -1;
  *value = strdup(key);
  return *value ? 0 : -1;
}

int filled_on_success(const char *key) {
  char *value = NULL;
  if (lookup(key, &value) != 0) return -1;
  return *value; // expect: leak
}

int released_on_success(const char *key) {
  char *value = NULL;
  if (lookup(key, &value) != 0) return -1;
  free(value);
  return 0;
}

struct tree { struct tree *left, *right; char *name; int depth; };

static int describe(struct tree *tree, char **text) {
  if (tree->left && tree->left->depth > 0) tree->depth = tree->left->depth + 1;
  if (tree->right && busy()) return describe(tree->right, text);
  if (tree->left && busy()) return describe(tree->left, text);
  *text = strdup(tree->name);
  return *text ? 0 : -1;
}

int filled_at_the_bottom_of_a_tree(struct tree *tree) {
  char *text;
  if (describe(tree, &text) != 0) return -1;
  return *text; // expect: leak
}
