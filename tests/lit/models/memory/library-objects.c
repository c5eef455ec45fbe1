// The opaque objects of a C library with no model are followed by the names of its functions.
// RUN: %expect %s
#include "objects.h"

#include <stdlib.h>

int busy(void);

int made_as_a_result(void) {
  struct bus *bus = bus_new();
  if (!bus) return -1;
  if (bus_flush(bus) < 0) return -1; // expect: leak
  bus_unref(bus);
  return 0;
}

int made_through_a_parameter(void) {
  struct bus *bus;
  if (bus_open("local", &bus) != 0) return -1;
  if (busy()) return -1; // expect: leak
  bus_unref(bus);
  return 0;
}

void named_in_camel_case(void) {
  struct message *message = messageCreate("hello");
  if (!message) return;
  if (busy()) return; // expect: leak
  messageFree(message);
}

void kept_by_another_object(struct bus *bus) {
  struct message *message = messageCreate("hello");
  if (message) bus_send(bus, message);
}

void references_are_not_counted(void) {
  struct bus *bus = bus_new();
  if (!bus) return;
  bus_ref(bus);
  bus_unref(bus);
  bus_flush(bus);
  bus_unref(bus);
}

void not_named_as_a_maker(struct bus *bus) { bus_last_message(bus); }

static void done(struct message *message) { messageFree(message); }
void released_by_its_callback(void) { message_new_with_handler(done); }

void nothing_releases_it(void) { name_new("self"); }

void open_and_never_freed(void) { span_create(1); }

struct own;
struct own *own_new(void);
void own_free(struct own *own);

void not_of_a_library(void) { own_new(); }

// A release after the maker has failed does not show that the maker only borrows.
struct bus *kept_by_the_result(void) {
  void *context = malloc(8);
  if (!context) return NULL;
  struct bus *bus = bus_new_with(context);
  if (!bus) free(context);
  return bus;
}

int kept_by_what_is_filled(struct message **message) {
  void *context = malloc(8);
  if (!context) return -1;
  int status = message_create_with(context, message);
  if (status != 0) free(context);
  return status;
}

int busy(void);

static int post(struct bus *bus, struct message *message) {
  if (busy()) return -1;
  bus_send(bus, message);
  return 0;
}

void taken_to_be_posted(struct bus *bus) {
  struct message *message = messageCreate("hello");
  if (message) post(bus, message);
}

int made_as_a_copy(const struct bus *original) {
  struct bus *bus = bus_dup(original);
  return bus ? bus_flush(bus) : -1; // expect: leak
}
