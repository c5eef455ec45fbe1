// What a callee stores in the caller's struct, and what is left of that once unseen code has run.
// RUN: %expect %s
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

struct source { int kind, level; void *owner; char *name; };

int busy(void);
void *owner_of(int level);

static void describe(struct source *source, const char *line) {
  if (strstr(line, "event")) {
    source->kind = 3;
    source->level = 7;
  } else {
    source->kind = source->level = 0;
  }
  source->owner = owner_of(0);
  source->name = strdup(line);
}

int numbers_say_nothing_of_the_name(const char *line) {
  struct source source;
  describe(&source, line);
  return source.kind; // expect: leak
}

struct device { char *path; };
struct context { struct device *device; };

void query(struct context *context, struct device **found);

static void device_free(struct device *device) {
  free(device->path);
  free(device);
}

void replaced_twice(struct context *context) {
  struct device *found;
  query(context, &found);
  device_free(context->device);
  context->device = found;
  query(context, &found);
  device_free(context->device);
  context->device = found;
}

struct client { STAILQ_ENTRY(client) next; };
struct server { STAILQ_HEAD(, client) clients; };

void wait_for_client(struct server *server);

void queued_for_ever(struct server *server) {
  for (;;) {
    wait_for_client(server);
    struct client *client = calloc(1, sizeof *client);
    if (client) STAILQ_INSERT_TAIL(&server->clients, client, next);
  }
}
