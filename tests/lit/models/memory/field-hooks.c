// An allocator in a field that the library's users may replace goes by its default.
// RUN: %expect %s
#include <stdlib.h>

struct session {
  void *(*allocate)(size_t size, void *context);
  void (*release)(void *block, void *context);
  void *context;
};

static void *default_allocate(size_t size, void *context) { return malloc(size); }
static void default_release(void *block, void *context) { free(block); }

void session_start(struct session *session, void *(*allocate)(size_t, void *),
                   void (*release)(void *, void *)) {
  void (*chosen)(void *, void *) = default_release;
  if (release) chosen = release;
  session->allocate = allocate ? allocate : default_allocate;
  session->release = chosen;
}

void leaks(struct session *s) { char *block = s->allocate(1, s->context); } // expect: leak
void right(struct session *s) { s->release(s->allocate(1, s->context), s->context); }

void twice(struct session *s) {
  char *block = s->allocate(1, s->context);
  s->release(block, s->context);
  s->release(block, s->context); // expect: double-consume
}

struct list {
  void (*visit)(void *item);
};

void list_frees(struct list *list) { list->visit = free; }
void list_calls(struct list *list, void (*visit)(void *)) { list->visit = visit; }

void a_callback_with_no_allocator_beside_it(struct list *list) {
  char *item = malloc(1);
  list->visit(item);
  free(item);
}

// One allocator frees and the other is a stub, so a call may release its argument.
struct heap {
  void *(*take)(size_t);
  void (*give)(void *);
};
static void give_nothing(void *block) {}
struct heap real_heap = {malloc, free}, stub_heap = {malloc, give_nothing};
extern void (*observer)(void *);
static void show(char *block) { observer(block); }

static void give(struct heap *heap, void *block) { heap->give(block); }

int gives_on_the_main_path(struct heap *heap) {
  char *block = heap->take(1);
  if (!block) return -1;
  show(block);
  if (random()) return -1; // expect: leak
  give(heap, block);
  return 0;
}
