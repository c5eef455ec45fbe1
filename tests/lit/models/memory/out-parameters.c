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

struct label { char *text; };
struct entry { struct label *label; };

static int make_entry(int retries, struct entry **made) {
  if (retries > 0 && busy()) return make_entry(retries - 1, made);
  struct entry *entry = malloc(sizeof *entry);
  if (!entry) return -1;
  entry->label = malloc(sizeof *entry->label);
  if (!entry->label) { free(entry); return -1; }
  entry->label->text = strdup("new");
  *made = entry;
  return 0;
}

void filled_deeply_after_a_retry(void) {
  struct entry *entry;
  if (make_entry(3, &entry) != 0) return;
  free(entry->label); // expect: leak
  free(entry);
}
