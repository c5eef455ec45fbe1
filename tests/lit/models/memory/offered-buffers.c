// A callee that allocates only for a null pointer gives nothing to a caller that offers an array.
// RUN: %expect %s
#include <stdlib.h>

struct entry { char name[32]; };
int busy(void);
void trace(char **text);

static void read_word(char **text) {
  if (*text == NULL && busy()) *text = malloc(32);
  trace(text);
}

void reads_1(void) { char *text = NULL; read_word(&text); free(text); }
void reads_2(void) { char *text = NULL; read_word(&text); free(text); }
void reads_3(void) { char *text = NULL; read_word(&text); free(text); }

void forgets(void) {
  char *text = NULL;
  read_word(&text);
} // expect: leak

void offers_an_array(void) {
  char room[32], *text = room;
  read_word(&text);
}

void offers_a_field(struct entry *entry) {
  char *text = entry->name;
  read_word(&text);
}
