// What a C library with no model returns is owed if its header or the main path says so.
// RUN: %expect %s
#include "objects.h"

#include <stdio.h>
#include <stdlib.h>

int busy(void);

int released_on_the_main_path(struct bus *bus) {
  struct extent *extent = bus_extent(bus);
  if (!extent) return -1;
  if (busy()) return -1; // expect: leak
  extent_free(extent);
  return 0;
}

int released_only_at_times(struct bus *bus, int is_own) {
  struct extent *extent = bus_extent(bus);
  if (!extent || busy()) return -1;
  if (is_own) extent_free(extent);
  return 0;
}

int through_a_parameter(struct message *message) {
  struct bus *bus = message_bus(message);
  struct extent *extent;
  if (bus_measure(bus, &extent) != 0) return -1;
  if (busy()) return -1; // expect: leak
  bus_free_extent(bus, extent);
  return 0;
}

void a_string_that_is_declared_new(void) { puts(text_copy("a")); } // expect: leak
void a_string_that_is_freed(void) { text_free(text_copy("a")); }
void a_string_that_may_be_kept(struct bus *bus) { bus_take_name(bus, text_copy("a")); }
void a_block_that_moves(void) { text_free(text_resize(text_copy("a"), 8)); }
void a_block_from_a_pool(struct bus *bus) { puts(bus_allocate(bus, 8)); }

int success_is_one_alone(struct bus *bus) {
  struct extent *extent;
  if (bus_measure(bus, &extent) != 1) return -1;
  if (busy()) return -1; // expect: leak
  extent_free(extent);
  return 0;
}

void only_the_error_is_tested(struct bus *bus) {
  struct bus_error *error = NULL;
  struct message *reply = message_create_reply(bus, &error);
  if (error) return;
  messageFree(reply);
}

void the_result_is_tested(struct bus *bus) {
  struct message *reply = message_create_reply(bus, NULL);
  if (!reply) return;
  if (busy()) return; // expect: leak
  messageFree(reply);
}

int taken_over_when_the_result_is_one(struct bus *bus) {
  struct message *message = messageCreate("hello");
  if (!message) return 0;
  if (!bus_set_greeting(bus, message)) {
    messageFree(message);
    return 0;
  }
  return 1;
}

void the_same_with_no_result(struct bus *bus) {
  struct message *message = messageCreate("hello");
  if (message && !bus_set_greeting(bus, message)) messageFree(message);
}

int borrowed_when_the_result_is_zero(struct bus *bus) {
  struct message *message = messageCreate("hello");
  if (!message) return -1;
  if (bus_send(bus, message) != 0) return -1; // expect: leak
  messageFree(message);
  return 0;
}

int a_second_try(struct bus *bus) {
  struct extent *extent;
  if (bus_measure(bus, &extent) != 0 && bus_measure(bus, &extent) != 0) return -1;
  extent_free(extent);
  return 0;
}

typedef signed char tiny_bool;

tiny_bool taken_back_when_the_result_is_false(struct bus *bus) {
  struct message *message = messageCreate("hello");
  if (!message) return 0;
  bus_send(bus, message);
  if (busy()) {
    messageFree(message);
    return 0;
  }
  return 1;
}

struct own *own_load(void);
void own_free(struct own *own);

int of_another_unit(void) {
  struct own *own = own_load();
  if (!own) return -1;
  if (busy()) return -1; // expect: leak
  own_free(own);
  return 0;
}

// A function of the program's own may report through a library's error object too.
static char *greeting(struct bus_error **error) {
  static char *greetings[4];
  messageFree(message_create_reply(0, error));
  return greetings[busy()];
}

int goes_by_the_error(void) {
  struct bus_error *error = 0;
  char *text = greeting(&error);
  if (error) return -1;
  text_free(text);
  return 0;
}

// A `void *` that comes out of an object is what the program has put there.
int replaces_user_data(struct bus *bus) {
  char *old = bus_user_data(bus, 1);
  if (busy()) return -1;
  text_free(old);
  return 0;
}

// An object that comes with a callback may be kept for it.
void *malloc(size_t size);
void kept_for_a_callback(void) { extent_defer(malloc(sizeof(struct extent)), extent_free); }
void only_read(void) { extent_size(malloc(sizeof(struct extent))); } // expect: leak

// The callee may have released what it replaces.
void widens(void) {
  struct _span *span = malloc(sizeof *span);
  if (!span) return;
  if (busy()) span = span_widen(span);
  free(span);
}
