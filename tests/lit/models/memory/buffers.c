// A buffer that a callee grows is owed, though no caller can tell when its block moves.
// RUN: %expect %s
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int busy(void);

struct text {
  char *bytes;
  size_t length, size;
};

static void append(struct text *text, const char *more) {
  size_t extra = strlen(more);
  if (text->length + extra >= text->size) {
    char *moved = realloc(text->bytes, text->size = text->length + extra + 64);
    if (!moved) return;
    text->bytes = moved;
  }
  memcpy(text->bytes + text->length, more, extra + 1);
  text->length += extra;
}

static void append_all(struct text *text, const char **words) {
  while (*words) append(text, *words++);
}

static void finish(struct text *text) {
  free(text->bytes);
  text->bytes = NULL;
}

void never_freed(const char *name) {
  struct text text = {0};
  append(&text, name);
  append(&text, "!");
  puts(text.bytes);
} // expect: leak

void through_a_wrapper(const char **words) {
  struct text text = {0};
  append_all(&text, words);
  if (busy()) return; // expect: leak
  finish(&text);
}

void in_a_loop(const char **words) {
  for (; *words; ++words) {
    struct text text = {0};
    append(&text, *words);
    if (busy()) continue; // expect: leak
    finish(&text);
  }
}

void freed(const char **words) {
  struct text text = {0};
  append_all(&text, words);
  append(&text, "\n");
  finish(&text);
}

void the_length_says_that_there_is_none(const char **words) {
  struct text text = {0};
  append_all(&text, words);
  if (text.length == 0) return;
  finish(&text);
}

void the_pointer_says_so(const char **words) {
  struct text text = {0};
  append_all(&text, words);
  if (!text.bytes) return;
  finish(&text);
}

void it_is_no_longer_null(const char *name) {
  struct text text = {0};
  char *other = malloc(1);
  append(&text, name);
  if (text.bytes) free(other);
  finish(&text);
} // expect: leak

void a_block_of_its_own_stays_owed(const char *name) {
  struct text text = {malloc(8), 0, 8};
  append(&text, name);
  if (text.length > 80) return; // expect: leak
  finish(&text);
}

void an_old_pointer_may_still_be_good(void) {
  struct text text = {malloc(8), 0, 8};
  char *start = text.bytes;
  append(&text, "a");
  puts(start);
  finish(&text);
}

static char *joined(const char **words) {
  struct text text = {0};
  append_all(&text, words);
  return text.bytes;
}

void as_a_result(const char **words) { puts(joined(words)); } // expect: leak

static bool append_or_drop(struct text *text, const char *more) {
  append(text, more);
  if (text->length * 2 < 4096) return true;
  finish(text);
  return false;
}

void the_callee_may_free_it(const char *name) {
  struct text text = {0};
  if (append_or_drop(&text, name)) finish(&text);
}

static char *recent[8];
static void append_and_note(struct text *text, int at) {
  append(text, "a");
  recent[at] = text->bytes;
}

void the_callee_keeps_it_too(int at) {
  struct text text = {0};
  append_and_note(&text, at);
}

static int encode(const char **words, char **out, int *length) {
  *out = NULL;
  for (*length = 0; *words; ++words) {
    *length += strlen(*words);
    if (!(*out = realloc(*out, *length + 1))) abort();
  }
  return 0;
}

int a_lone_pointer_that_nothing_frees(const char **words) {
  char *bytes;
  int length;
  encode(words, &bytes, &length);
  return fwrite(bytes, 1, length, stdout); // expect: leak
}

void a_lone_pointer_with_its_length(const char **words) {
  char *bytes;
  int length;
  encode(words, &bytes, &length);
  if (length > 0) free(bytes);
}

void an_array_that_may_be_large_enough(const char *name) {
  char room[64];
  struct text text = {room, 0, sizeof room};
  append(&text, name);
}

// A destructor may go on to call the constructor, which allocates for some sizes.
struct line { char *bytes; size_t room; };
static char no_bytes[1];
static void line_reserve(struct line *line, size_t room) {
  char *more = realloc(line->room ? line->bytes : NULL, room + 1);
  if (!more) abort();
  line->bytes = more;
  line->room = room;
}
static void line_init(struct line *line, size_t room) {
  line->bytes = no_bytes;
  line->room = 0;
  if (room > (size_t)random()) line_reserve(line, room);
}
static void line_dispose(struct line *line) {
  if (line->room && line->bytes != no_bytes) free(line->bytes);
  line_init(line, line->room / 1000);
}

int disposed_of_on_the_main_path(size_t room) {
  struct line line;
  line_init(&line, room);
  if (random()) return -1; // expect: leak
  line_dispose(&line);
  return 0;
}
