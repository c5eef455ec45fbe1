// The macros take effect in C.
// RUN: %expect %s -- -std=c99
#include <rask/marks.h>

struct RASK_LINEAR lock {
  int word;
};
typedef int ticket RASK_LINEAR;
typedef int status RASK_MUST_USE;

void lock_take(RASK_ACQUIRES struct lock *);
int lock_try(RASK_TRY_ACQUIRES_IF("0") struct lock *);
void lock_drop(RASK_CONSUMES struct lock *);
RASK_EMPTY struct lock lock_blank(void);
RASK_OWNER struct lock *lock_new(void);
ticket ticket_draw(void);
void ticket_show(ticket);
void ticket_hand_in(RASK_CONSUMES ticket);
status save(void);

void taken_and_dropped(void) {
  struct lock lock = lock_blank();
  lock_take(&lock);
  lock_drop(&lock);
}

void tried_and_dropped(void) {
  struct lock lock = lock_blank();
  if (lock_try(&lock) == 0)
    lock_drop(&lock);
}

void tried_and_lost(void) {
  struct lock lock = lock_blank();
  lock_try(&lock);
} // expect: leak

void an_owner_handed_on(void) {
  struct lock *lock = lock_new();
  if (lock)
    lock_drop(lock);
}

void an_owner_lost(void) {
  struct lock *lock = lock_new();
} // expect: leak

void a_handle_lost(void) {
  ticket mine = ticket_draw();
  ticket_show(mine);
} // expect: leak

void a_handle_used_afterwards(void) {
  ticket mine = ticket_draw();
  ticket_hand_in(mine);
  ticket_show(mine); // expect: use-after-consume
}

int a_result_ignored(void) {
  save(); // expect: leak
  return save() == 0;
}

RASK_UNCHECKED void not_checked(void) { ticket_draw(); }
RASK_FALLBACK void misplaced(void); // expect: annotation
