// A variadic function may keep the objects that it takes from its extra arguments.
// RUN: %expect %s
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void append_list(void **array, va_list items) {
  while ((*array = va_arg(items, void *))) ++array;
}

static void append_all(void **array, ...) {
  va_list items;
  va_start(items, array);
  append_list(array, items);
  va_end(items);
}

static void append(void **array, void *item) { append_all(array, item, NULL); }

static void store_one(void **array, ...) {
  va_list items;
  va_start(items, array);
  *array = va_arg(items, void *);
  va_end(items);
}

void stored_directly(void **array) { store_one(array, strdup("a")); }
void stored_through_a_list(void **array) { append_all(array, strdup("a"), strdup("b"), NULL); }
void stored_through_a_wrapper(void **array) { append(array, strdup("a")); }

static void say(const char *format, ...) {
  va_list values;
  va_start(values, format);
  vprintf(format, values);
  va_end(values);
}

static void say_each(int count, ...) {
  va_list words;
  va_start(words, count);
  while (count-- > 0) puts(va_arg(words, char *));
  va_end(words);
}

void only_formatted(void) {
  say("%s", strdup("a")); // expect: leak
}

void only_printed(void) {
  say_each(1, strdup("a")); // expect: leak
}

static const void *last_sent;
static void send_all(int count, ...) {
  va_list items;
  va_start(items, count);
  last_sent = va_arg(items, const void *);
  va_end(items);
}

void taken_as_constant_data(void) { send_all(1, malloc(1)); }
