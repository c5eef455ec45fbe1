// A library's struct that is open to view is followed if the library both makes and frees it.
// RUN: %expect %s
#include "objects.h"

#include <stdlib.h>
#include <string.h>

int busy(void);

void forgotten(void) { extent_new(); } // expect: leak

int freed_with_a_flag(const char *text) {
  struct rope *rope = rope_new(text);
  if (!rope) return -1;
  if (busy()) return -1; // expect: leak
  rope_free(rope, 1);
  return 0;
}

void belongs_to_its_parent(struct rope *parent) { rope_new_child(parent); }

void kept_for_its_callback(void) { transfer_submit(transfer_alloc()); }

void its_library_frees_the_fields(void) {
  struct rope *rope = rope_new("");
  if (!rope) return;
  rope->text = strdup("text");
  rope_free(rope, 1);
}

struct job { char *name; };

void a_plain_block_is_only_freed(void) {
  struct job *job = (struct job *)text_copy("12345678");
  job->name = text_copy("name");
  text_free(job); // expect: leak
}

int pushed_through_a_type_check(struct stack *stack) {
  struct message *message = messageCreate("");
  if (!message) return 0;
  if (!stack_push(stack, check_message_type(message))) {
    messageFree(message);
    return 0;
  }
  return 1;
}
