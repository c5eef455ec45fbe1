// Where a callee's own state decides what it does, its caller is not blamed for the other case.
// RUN: %expect %s
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

int busy(void);

struct shared { int references; };

static struct shared *get(struct shared *it) {
  it->references++;
  return it;
}

static void put(struct shared *it) {
  if (it->references-- == 1) free(it);
}

void drops_two_references(struct shared *it) {
  put(get(it));
  put(it);
}

struct command { int count; char **words; };

static void command_free(struct command *command) {
  if (command->count) free(command->words);
  free(command);
}

void count_goes_with_the_field(int count) {
  struct command *command = malloc(sizeof *command);
  if (!command) return;
  command->count = busy();
  command->words = count ? malloc(8) : NULL;
  command_free(command);
}

static char *line;
static int line_size;

static void make_room(int wanted) {
  if (!line_size) {
    line = malloc(64);
    line_size = 64 - wanted;
  }
}

void allocates_once(int wanted) {
  make_room(wanted);
  make_room(wanted);
}

struct entry { TAILQ_ENTRY(entry) link; };

void drains_its_own_list(int count) {
  TAILQ_HEAD(, entry) all = TAILQ_HEAD_INITIALIZER(all);
  struct entry *one;
  while (count--) {
    if (!(one = malloc(sizeof *one))) abort();
    TAILQ_INSERT_TAIL(&all, one, link);
  }
  while ((one = TAILQ_FIRST(&all))) {
    TAILQ_REMOVE(&all, one, link);
    free(one);
  }
}

struct lexer { char *token; };
struct pair { char *key, *value; };
void read_word(char **word);

static void advance(struct lexer *lexer) {
  free(lexer->token);
  read_word(&lexer->token);
}

// The field holds another token after each call, though the checker has one name for them all.
void takes_two_tokens(struct lexer *lexer) {
  struct pair *pair = malloc(sizeof *pair);
  if (!pair) return;
  pair->key = lexer->token;
  lexer->token = NULL;
  advance(lexer);
  pair->value = lexer->token;
  lexer->token = NULL;
  free(pair->key);
  free(pair->value);
  free(pair);
}
