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

struct record { char *name; };

static struct record *record_new(const char *name) {
  struct record *record = malloc(sizeof *record);
  if (!record) return NULL;
  record->name = strdup(name);
  if (record->name) return record;
  free(record);
  return NULL;
}

static int parse_record(const char *text, struct record **record) {
  *record = NULL;
  if (strlen(text) > 80) return 1;
  *record = record_new(text);
  return 0;
}

int filled_with_its_fields(const char *text) {
  struct record *record;
  if (parse_record(text, &record) != 0) return -1;
  free(record); // expect: leak
  return 0;
}

// A variable that is declared with no value does not hide that chance decides.
static void name_if_number(struct record *record, const char *text) {
  long number;
  number = random();
  if (number == 0) return;
  record->name = strdup(text);
}

void named_by_chance(const char *text) {
  struct record *record = calloc(1, sizeof *record);
  if (!record) return;
  name_if_number(record, text);
  free(record); // expect: leak
}

// This has too many states to be solved exactly, but its result still says whether it has filled.
#define TURN(x, y) if (busy()) { int old = x; x = y; y = !old; }
static int shuffle(char **out) {
  int a = 0, b = 0, c = 0, d = 0, e = 0, f = 0, g = 0,
      h = 0, i = 0, j = 0, k = 0, l = 0, m = 0, n = 0;
  *out = NULL;
  while (busy()) {
    TURN(a, b) TURN(b, g) TURN(c, l) TURN(d, c) TURN(e, h) TURN(f, m) TURN(g, d)
    TURN(h, i) TURN(i, n) TURN(j, e) TURN(k, j) TURN(l, a) TURN(m, f) TURN(n, k)
  }
  if ((a && d) || (b && k) || (c && d) || (d && k) || (e && d) || (f && k) || (g && d) ||
      (h && k) || (i && d) || (j && k) || (k && d) || (l && k) || (m && d) || (n && k))
    return -1;
  *out = malloc(8);
  return *out ? 0 : -1;
}

int filled_by_a_large_body(void) {
  char *value;
  if (shuffle(&value) < 0) return -1;
  return 0; // expect: leak
}
