// More variables can hold a block than one step of the backward search keeps in mind.
// RUN: %expect %s
#include <stdlib.h>
#include <string.h>

int pick(void);
void show(const char *text);

#define TEN(F, n) F(n##0) F(n##1) F(n##2) F(n##3) F(n##4) F(n##5) F(n##6) F(n##7) F(n##8) F(n##9)
#define FORTY(F) TEN(F, 1) TEN(F, 2) TEN(F, 3) TEN(F, 4)
#define ALIAS(n) const char *alias##n = pick() ? copy : NULL;
#define SHOW(n) if (alias##n) show(alias##n);

void many_aliases(const char *text) {
  char *copy = pick() ? strdup(text) : NULL;
  {
    FORTY(ALIAS)
    FORTY(SHOW)
  }
  if (pick())
    return; // expect: leak
  free(copy);
}
