// Constants, variables that nothing writes and functions that return a constant have their value.
// RUN: %expect %s
#include <stdio.h>

static const int enabled = 1;
static const int disabled = 0;
static int never_written = 1;
static int written = 1;
int exported = 1;

void turn_off(void) { written = 0; }
static int always(void) { return 1; }
static int never(void) { return !always(); }
int unknown(void);

#define CLOSE_IF(condition)                                                                        \
  FILE *stream = tmpfile();                                                                        \
  if (stream && (condition))                                                                       \
  fclose(stream)

void true_constant(void) { CLOSE_IF(enabled); }
void negated_constant(void) { CLOSE_IF(!disabled); }
void false_constant(void) { CLOSE_IF(disabled); } // expect: leak
void unwritten_static(void) { CLOSE_IF(never_written); }
void written_static(void) { CLOSE_IF(written); } // expect: leak
void other_units_may_write(void) { CLOSE_IF(exported); } // expect: leak
void true_function(void) { CLOSE_IF(always()); }
void negated_function(void) { CLOSE_IF(!never()); }
void false_function(void) { CLOSE_IF(never()); } // expect: leak
void unknown_function(void) { CLOSE_IF(unknown()); } // expect: leak

static int label(FILE *out) {
  fputs("label", out);
  return 0;
}

int a_step_that_cannot_fail(void) {
  FILE *out = tmpfile();
  if (!out)
    return -1;
  if (label(out) != 0)
    return -1;
  return fclose(out);
}
