// The attribute of an allocator names the function that frees its result.
// REQUIRES: llvm-22
// RUN: %expect %s
struct list;
struct node;

void drop_node(struct list *list, struct node *node);
struct node *new_node(void) __attribute__((malloc(drop_node)));

void drop_text(int size, char *text);
char *new_text(void) __attribute__((malloc(drop_text, 2)));

void the_list_stays(struct list *list) {
  drop_node(list, new_node());
  drop_node(list, new_node());
}

void dropped_twice(struct list *list) {
  struct node *node = new_node();
  if (!node) return;
  drop_node(list, node);
  drop_node(list, node); // expect: double-consume
}

void dropped_on_one_path(int size) {
  char *text = new_text();
  if (size == 0) return; // expect: leak
  drop_text(size, text);
}
