// What comes from a function that deals in memory is owed where its callers show that it is theirs.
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

// A status that is passed on succeeds at 0, though the clean-up runs for every code.
enum status { DONE, AGAIN, BROKEN };
static enum status poll_text(struct queue *queue, char **text) {
  *text = pop(queue);
  return busy();
}
enum status polls(struct queue *queue) {
  char *text = NULL;
  enum status status = poll_text(queue, &text);
  if ((status & 3) == AGAIN) return AGAIN;
  if (status != DONE) goto out;
  if (busy()) return BROKEN; // expect: leak
out:
  free(text);
  return status;
}

// An object from a pool is not new, but it has to go back.
struct buffer { char *bytes; };
static struct buffer *pool[8];
static int pooled;
static struct buffer *pool_take(void) {
  if (pooled == 0) pool[pooled++] = calloc(1, sizeof(struct buffer));
  return pool[--pooled];
}
static void pool_give(struct buffer *buffer) {
  if (pooled == 8) free(buffer);
  else pool[pooled++] = buffer;
}

int borrows_a_buffer(void) {
  struct buffer *buffer = pool_take();
  if (busy()) return -1; // expect: leak
  pool_give(buffer);
  return 0;
}
void gives_it_back(void) { pool_give(pool_take()); }
void gives_it_back_too(void) { pool_give(pool_take()); }
void never_gives_it_back(void) {
  struct buffer *buffer = pool_take();
} // expect: leak

// A function that only looks an object up gives nothing to its caller.
static struct buffer *pool_find(int at) { return pool[at]; }
void evicts(int at) {
  struct buffer *buffer = pool_find(at);
  if (busy()) return;
  free(buffer);
}

// Nor does one that loads a list first, and then finds the object in it.
struct file { struct file *next; int id; };
struct folder { struct file *files; char *listing; };
static struct file *file_find(struct folder *folder, int id) {
  if (!folder->listing) folder->listing = malloc(64);
  struct file *file = folder->files;
  while (file && file->id != id) file = file->next;
  return file;
}
void file_unlink(struct folder *folder, const struct file *file);
int deletes(struct folder *folder, int id) {
  struct file *file = file_find(folder, id);
  if (!file || busy()) return -1;
  file_unlink(folder, file);
  free(file);
  return 0;
}

// Nor does one that passes on what such a function has found.
static struct file *file_named(struct folder *folder, const char *name) {
  char *copy = malloc(8);
  struct file *file = file_find(folder, atoi(name));
  free(copy);
  return file;
}
int deletes_by_name(struct folder *folder, const char *name) {
  struct file *file = file_named(folder, name);
  if (!file || busy()) return -1;
  file_unlink(folder, file);
  free(file);
  return 0;
}

// A loop over what has been fetched is no test of whether there is any.
struct listing { char *names; int count; };
static int list(struct queue *queue, struct listing *listing) {
  if (busy()) return -1;
  listing->names = pop(queue);
  listing->count = busy();
  return 0;
}
int lists(struct queue *queue) {
  struct listing listing;
  if (list(queue, &listing) != 0) return -1;
  for (int i = 0; i < listing.count; i++)
    if (listing.names[i] == '/') return -1; // expect: leak
  free(listing.names);
  return 0;
}

struct session;
struct session *session_cache[4];
static struct session *session_open(int key) { return session_cache[key] = malloc(8); }
static struct session *session_at(int key) { return session_cache[key] = malloc(8); }
int handshake(const struct session *session);

// An early return of a `void` function may be a success, but a maker's result is still owed there.
void named_as_a_maker(int key) {
  struct session *session = session_open(key);
  if (!session) return;
  if (key > 1) return; // expect: leak
  free(session);
}

void named_as_a_lookup(int key) {
  struct session *session = session_at(key);
  if (!session) return;
  if (key > 1) return;
  free(session);
}
