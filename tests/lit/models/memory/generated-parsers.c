// The tables of a generated parser decide which action can follow which, so what an action
// overwrites is trusted. `#line` directives show that a tool has put the actions there.
// RUN: %expect %s
#include <stdlib.h>
#include <string.h>

int next_rule(void);

void written_by_hand(char **name) {
  for (;;) {
    switch (next_rule()) {
    case 1: *name = strdup("name"); break; // expect: leak
    default: return;
    }
  }
}

void generated(char **name) {
  for (;;) {
    switch (next_rule()) {
    case 1:
#line 7 "grammar.y"
      { *name = strdup("name"); }
#line 25 "generated-parsers.c"
      break;
    default: return;
    }
  }
}
