// Assertions hold, locks succeed, and a 64-bit size does not overflow.
// RUN: %expect %s
#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>

#define RETURN_UNLESS(condition) do { if (!(condition)) { complain(); return -1; } } while (0)
#define LIB_ASSERT(condition) RETURN_UNLESS(condition)
#define libAssertOrLeave(condition) if (condition) {} else goto out
#define LIB_ASSERT_RUNS(statement) do { statement } while (0)
#define lib_assert_null(pointer) do { if (!(pointer)); else complain(); } while (0)
#define REASSERT(condition) if (!(condition)) return -1

void complain(void);

int asserts(int a, int b) {
  void *block = malloc(1);
  LIB_ASSERT(a > 0);
  libAssertOrLeave(b > 0);
  free(block);
out:
  return 0;
}

void asserts_null(void) {
  void *block = malloc(1);
  lib_assert_null(block);
}

int only_checks(int a, int b, int c) {
  void *block = malloc(1);
  RETURN_UNLESS(a > 0);                    // expect: leak
  LIB_ASSERT_RUNS(if (b > 0) return -1;);  // expect: leak
  REASSERT(c > 0);                         // expect: leak
  free(block);
  return 0;
}

int locks(pthread_mutex_t *lock) {
  void *block = malloc(1);
  if (pthread_mutex_lock(lock) != 0) return -1;
  if (pthread_mutex_trylock(lock) != 0) return -1; // expect: leak
  free(block);
  return 0;
}

int wide_sizes(size_t length, size_t count) {
  void *block = malloc(1);
  size_t total;
  if (length > SIZE_MAX - count - 1) return -1;
  if (SIZE_MAX / sizeof(long) < count) return -1;
  if (!(length <= (size_t)-1 - 8)) return -1;
  if (__builtin_add_overflow(length, count, &total)) return -1;
  if (__builtin_mul_overflow(length, count, &total)) return -1;
  free(block);
  return 0;
}

int other_sizes(uint32_t length, size_t count, size_t used) {
  void *block = malloc(1);
  uint32_t narrow;
  size_t left;
  if (length > UINT32_MAX - 8) return -1;                       // expect: leak
  if (count > 4096 - used) return -1;                           // expect: leak
  if (__builtin_add_overflow(length, 8, &narrow)) return -1;    // expect: leak
  if (__builtin_sub_overflow(count, used, &left)) return -1;    // expect: leak
  free(block);
  return 0;
}

int sets_a_handler(const struct sigaction *action) {
  void *block = malloc(1);
  struct sigaction old;
  if (sigaction(SIGCHLD, action, &old) < 0) return -1;
  free(block);
  return 0;
}
