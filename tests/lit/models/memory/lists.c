// Lists with a tail, and arrays with a count.
// RUN: %expect %s
#include <stdlib.h>
#include <sys/queue.h>

struct node {
  struct node *next;
};
struct list {
  struct node *head, *tail;
};

static void append(struct list *list) {
  struct node *node = calloc(1, sizeof *node);
  if (!node)
    abort();
  if (list->tail)
    list->tail->next = node;
  else
    list->head = node;
  list->tail = node;
}

void the_tail_is_not_the_last_holder(struct list *list) {
  append(list);
  append(list);
  append(list);
}

struct job {
  TAILQ_ENTRY(job) link;
};
TAILQ_HEAD(jobs, job);

void drains(struct jobs *jobs) {
  struct job *job;
  while ((job = TAILQ_FIRST(jobs))) {
    TAILQ_REMOVE(jobs, job, link);
    free(job);
  }
}

void frees_the_first_twice(struct jobs *jobs) {
  struct job *job = TAILQ_FIRST(jobs);
  TAILQ_REMOVE(jobs, job, link);
  free(job);
  free(job); // expect: double-consume
}

int count(void);

void frees_by_count(void) {
  char **all = calloc(4, sizeof *all);
  if (!all)
    return;
  all[0] = malloc(1);
  for (int i = 0, n = count(); i < n; i++)
    free(all[i]);
  free(all);
}

void forgets_the_elements(void) {
  char **all = calloc(4, sizeof *all);
  if (!all)
    return;
  all[0] = malloc(1);
  free(all); // expect: leak
}

struct link {
  struct link *next, *previous;
};

static void join_ring(struct link **ring, struct link *link) {
  if (*ring) {
    link->next = *ring;
    link->previous = (*ring)->previous;
    (*ring)->previous->next = link;
    (*ring)->previous = link;
  } else {
    *ring = link->next = link->previous = link;
  }
}

void kept_by_a_ring(struct link **ring) {
  struct link *link = malloc(sizeof *link);
  if (link) join_ring(ring, link);
}

void lost_with_its_ring(void) {
  struct link *ring = NULL, *link = malloc(sizeof *link);
  if (link) join_ring(&ring, link);
} // expect: leak

// One way through `keep_first` sets the pointer to null, and the other keeps what it points to.
struct swatch { void *data; struct swatch *next; };
static struct swatch *palette;
static struct swatch *swatch_new(void *data) {
  struct swatch *swatch = malloc(sizeof *swatch);
  if (!swatch) abort();
  swatch->data = data;
  swatch->next = NULL;
  return swatch;
}
static void keep_first(int **colour) {
  if (!palette) {
    palette = swatch_new(*colour);
  } else {
    free(*colour);
    *colour = NULL;
  }
}
void keeps_first(void) {
  int *colour = malloc(sizeof *colour);
  palette = NULL;
  keep_first(&colour);
}
