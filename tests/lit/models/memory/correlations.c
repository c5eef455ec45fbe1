// Conditions that say more than they seem to.
// RUN: %expect %s
#include <stdlib.h>
#include <string.h>

int busy(void);
void parse_line(void);

#define IS_NULL_CONSTANT(text) (__builtin_constant_p(text) ? (text) == 0 : 0)
int evaluates_once(const char *text) { return IS_NULL_CONSTANT(strdup(text)); }
int takes_the_constant_side(const char *text) {
  return __builtin_constant_p(1) ? strdup(text) == 0 : 0; // expect: leak
}

static unsigned sign(char **signature) {
  if (busy()) return 0x60009;
  *signature = malloc(8);
  return 0;
}

unsigned masks_the_status(void) {
  char *signature = NULL;
  unsigned status = sign(&signature);
  if ((status & 0xffff) == 9) return status;
  if ((status & 0xffff) != 7 && busy()) return 1; // expect: leak
  free(signature);
  return 0;
}

int language;
static char *pool[8];
static char *identifier(const char *name) { return language ? strdup(name) : pool[busy()]; }
static char *copy_if_verbose(const char *name) { return language ? strdup(name) : NULL; }

int runs_in_one_mode(void) { return *identifier("a"); }
int runs_in_either(void) { return copy_if_verbose("a") != NULL; } // expect: leak

struct array { char **items; int size, room; };
void resize(char ***items, int room);
#define RESERVE(array, count) \
  if ((array)->room < (count)) { resize(&(array)->items, (count) + 8); (array)->room = (count) + 8; }
#define ADD(array, item) \
  ((array)->room > (array)->size ? ((array)->items[(array)->size++] = (item), 1) : 0)

void makes_room(struct array *array, const char *name) {
  char *copy = strdup(name);
  if ((array)->room <= (array)->size) RESERVE(array, (array)->size + 1);
  ADD(array, copy);
}

void makes_no_room(struct array *array, const char *name) {
  char *copy = strdup(name);
  if ((array)->room <= (array)->size) busy();
  ADD(array, copy);
} // expect: leak

void makes_room_in_a_local(const char *name) {
  struct array array = {0};
  while (busy()) {
    char *copy = strdup(name);
    if ((&array)->room <= (&array)->size) RESERVE(&array, (&array)->size + 1);
    ADD(&array, copy);
  }
}

// A status that gathers the results of several steps is 0 only if each of them was.
static int explain(char **why) {
  if (!busy()) return 0;
  *why = strdup("busy");
  return 3;
}
int gathers_statuses(void) {
  char *why = NULL;
  int status = busy();
  status |= explain(&why);
  if (status == 0) return 0;
  free(why);
  return status;
}
int gathers_a_bit(int status) {
  char *why = NULL;
  if (busy()) {
    why = strdup("busy");
    status |= 4;
  }
  if (status) free(why);
  return status;
}
int a_later_step_fails_too(void) {
  char *why = NULL;
  int status = explain(&why);
  status |= busy();
  if (status == 3) free(why);
  return status; // expect: leak
}

char *fits_its_own_bound(char *out, unsigned *size, unsigned bound) {
  if (!out) {
    *size = bound;
    out = malloc(bound);
  }
  if (!out || bound > *size) return NULL;
  return out;
}

char *is_given_less(unsigned *size, unsigned bound) {
  *size = bound;
  char *out = malloc(bound);
  --*size;
  if (bound > *size) return NULL; // expect: leak
  return out;
}

int is_verbose;

void sets_an_option_first(void) {
  is_verbose = busy();
  char *log = is_verbose ? malloc(8) : NULL;
  parse_line();
  if (is_verbose) free(log);
}

void sets_it_in_between(void) {
  char *log = is_verbose ? malloc(8) : NULL;
  is_verbose = busy();
  if (is_verbose) free(log);
} // expect: leak

void waits_for_a_flag(void) {
  is_verbose = 0;
  while (!is_verbose) parse_line();
  if (is_verbose) strdup(""); // expect: leak
}

static size_t convert(char **out) {
  if (busy()) return (size_t)-1;
  *out = malloc(8);
  return 0;
}

void fails_with_the_largest_size(void) {
  char *out;
  if (convert(&out) == (size_t)-1) return;
  free(out);
}

static int decode(const char *text, char **out) {
  if (!strchr(text, '=')) return 0;
  *out = strdup(text);
  return strchr(text, '=') - text + 1;
}

void fails_with_a_length_of_zero(const char *text) {
  char *out;
  if (!decode(text, &out)) return;
  free(out);
}

// A function with many results still tells 0 from the others.
static int translate(int code) {
  switch (code) {
  case 0: return 0;
  case -1: return -10;
  case -2: return -20;
  case -3: return -30;
  case -5: return -50;
  default: return -256;
  }
}

static int make(char **out) {
  if (busy()) return busy() ? -1 : -7;
  *out = malloc(8);
  return 0;
}

void translates_a_status(void) {
  char *out;
  if (translate(make(&out)) != 0) return;
  free(out);
}
