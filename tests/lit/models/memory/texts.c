// A string from a function that deals in memory is owed where its callers show that it is new.
// RUN: %expect %s
#include <stdlib.h>

struct queue { char *texts[8]; int count; void *spare; };
enum { FAILED = 0x2002, OK = 0x2001 };
int busy(void);

static char *pop(struct queue *queue) {
  free(queue->spare);
  queue->spare = NULL;
  return queue->texts[--queue->count];
}

int pops(struct queue *queue) {
  char *text = pop(queue);
  if (busy()) return -1; // expect: leak
  free(text);
  return 0;
}

void pops_and_frees(struct queue *queue) { free(pop(queue)); }
void pops_and_forgets(struct queue *queue) {
  char *text = pop(queue);
} // expect: leak

static unsigned short fetch(struct queue *queue, char **data, size_t *length) {
  *data = pop(queue);
  *length = queue->count;
  return busy();
}

// Only one code is a success, and no data comes with a length of 0.
int fetches(struct queue *queue) {
  char *data = NULL;
  size_t length;
  if (fetch(queue, &data, &length) != OK) return -1;
  if (length == 0) return 0;
  if (length < 8) return -1; // expect: leak
  free(data);
  return 0;
}

// This may give the same block back.
static char *extend(struct queue *queue, char *text) { return busy() ? pop(queue) : text + busy(); }

void extends(struct queue *queue, char *text) {
  text = extend(queue, text);
  text = extend(queue, text);
  free(text);
}
