// A function that frees a struct is the last that can free what only the struct points to.
// RUN: %expect %s
// RUN: not %rask-check --model=memory %s -- 2>&1 | FileCheck %s
#include <stdlib.h>
#include <string.h>

struct pool;
void *pool_alloc(struct pool *pool, size_t size);
void keep(char *text);
int is_odd(const char *text);

struct job {
  char *name, *path;
  char *borrowed, *pooled, *handed_on, *released_early, *never_filled;
};

void job_set(struct job *job, char *text, struct pool *pool) {
  job->name = text ? strdup(text) : NULL;
  job->path = strdup(text);
  job->borrowed = is_odd(text) ? strdup(text) : text;
  job->pooled = pool_alloc(pool, 8);
  job->handed_on = strdup(text);
  job->released_early = strdup(text);
}

int job_is_odd(const struct job *job) { return job->name && is_odd(job->name); }
void job_rename(struct job *job) {
  free(job->name);
  job->name = strdup("new");
}
void job_publish(struct job *job) { keep(job->handed_on); }
void job_stop(struct job *job) { free(job->released_early); }

void job_free(struct job *job) {
  free(job->path);
  free(job); // expect: leak
}
// CHECK: warning: 'job->name' is destroyed without being freed
// CHECK: note: the program puts only new blocks in 'name', and hands none of them on
// CHECK: 1 finding

// An object that is only just made holds nothing yet.
struct job *job_new(const char *text) {
  struct job *job = calloc(1, sizeof *job);
  if (job && is_odd(text)) {
    free(job);
    return NULL;
  }
  return job;
}

// The copy of a struct holds its blocks too.
struct entry { char *key; };
void entry_set(struct entry *entry) { entry->key = strdup("key"); }
void entry_move(struct entry *to, struct entry *from) {
  *to = *from;
  free(from);
}

struct row { char *key; };
void row_set(struct row *row) { row->key = strdup("key"); }
void row_move(struct row *to, struct row *from) {
  memcpy(to, from, sizeof *to);
  free(from);
}

// To its callers this looks like `free`, but it sees to the field.
struct label { char *name; };
void label_name(struct label *label) { label->name = strdup("label"); }

void label_free(void *payload) {
  struct label *label = payload;
  free(label->name);
  free(label);
}

void label_drop(struct label *label) { label_free(label); }

struct note { struct note *next; char *text; };
void note_fill(struct note *note) { note->text = strdup("text"); }

// The function has made these itself, so it knows that they have no text.
void frees_what_it_has_made(int count) {
  struct note *all = NULL;
  while (count--) {
    struct note *made = calloc(1, sizeof *made);
    if (!made) abort();
    made->next = all;
    all = made;
  }
  for (struct note *one = all, *next; one; one = next) {
    next = one->next;
    free(one);
  }
}
