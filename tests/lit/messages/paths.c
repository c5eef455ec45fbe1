// A model's verbs, and the key step of each path. To accept a change, replace paths.expected with
// the output of the first command.
// RUN: cd %S && not %rask-check --no-cache --model=verbs.json paths.c -- | grep -E '^[^ ]+: (warning|note): ' > %t
// RUN: diff -u %S/paths.expected %t
#include <errno.h>
#include <sys/select.h>

int lamp_on(void), torch_on(void), torch_from(int lamp);
void lamp_off(int lamp), torch_off(int torch);

void early(int busy) {
  int lamp = lamp_on();
  if (busy) return;
  lamp_off(lamp);
}
void twice(void) {
  int lamp = lamp_on();
  lamp_off(lamp);
  lamp_off(lamp);
}
void discarded(void) { lamp_on(); }
void wrong_function(void) { torch_off(lamp_on()); }
void no_verbs(void) { int torch = torch_on(); }

void adoption_fails(void) {
  int lamp = lamp_on();
  int torch = torch_from(lamp);
  if (torch < 0) return;
  torch_off(torch);
}
void adopted(void) {
  int lamp = lamp_on();
  torch_off(torch_from(lamp));
  lamp_off(lamp);
}

static int offer(int lamp, int wanted) {
  if (!wanted) return -1;
  lamp_off(lamp);
  return 0;
}
void refused(int wanted) {
  int lamp = lamp_on();
  offer(lamp, wanted);
}
void taken(int wanted) {
  int lamp = lamp_on();
  offer(lamp, wanted);
  lamp_off(lamp);
}

static void lamp_offp(int *lamp) { lamp_off(*lamp); }
static void forget(int *other) {}
void cleaned_up(void) {
  __attribute__((cleanup(lamp_offp))) int lamp = lamp_on();
  __attribute__((cleanup(forget))) int other = 0;
  lamp_off(lamp);
}

#define CHECK(c) do { if (!(c)) return; } while (0)
#define ON(n) case n:
#define SLOW 2
void in_macros(int mode, fd_set *set) {
  int lamp = lamp_on();
  FD_ZERO(set);
  switch (mode) {
  ON(SLOW)
    if (errno == EINTR) CHECK(set);
  }
  lamp_off(lamp);
}
