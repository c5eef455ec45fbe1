// What happens to an argument can be tied to the result, or to another argument.
// RUN: %expect %s
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static int sync_or_close(int fd) {
  if (fsync(fd) == 0)
    return 0;
  close(fd);
  return -1;
}

void follows_the_result(const char *path) {
  int fd = open(path, O_RDWR);
  if (fd >= 0 && sync_or_close(fd) == 0)
    close(fd);
}

void closes_after_a_failure(const char *path) {
  int fd = open(path, O_RDWR);
  if (fd < 0)
    return;
  sync_or_close(fd);
  close(fd); // expect: double-consume
}

void forgets_after_a_success(const char *path) {
  int fd = open(path, O_RDWR);
  if (fd < 0 || sync_or_close(fd) < 0)
    return;
} // expect: leak

static void emit(FILE *out, int last) {
  fputc('.', out);
  if (last)
    fclose(out);
}

void the_last_call_closes(void) {
  FILE *out = tmpfile();
  if (!out)
    return;
  emit(out, 0);
  emit(out, 1);
}

void no_call_is_the_last(void) {
  FILE *out = tmpfile();
  if (out)
    emit(out, 0);
} // expect: leak

void a_call_after_the_last(void) {
  FILE *out = tmpfile();
  if (!out)
    return;
  emit(out, 1);
  emit(out, 0); // expect: use-after-consume
}

void the_flag_is_a_variable(int last) {
  FILE *out = tmpfile();
  if (!out)
    return;
  emit(out, last);
  if (!last)
    fclose(out);
}

enum { FLUSH = 1, FINISH = 4 };

static void control(FILE *out, unsigned flags) {
  if (flags & FLUSH)
    fflush(out);
  if (flags & FINISH)
    fclose(out);
}

void the_bit_is_set(void) {
  FILE *out = tmpfile();
  if (out)
    control(out, FLUSH | FINISH);
}

void the_bit_is_clear(void) {
  FILE *out = tmpfile();
  if (out)
    control(out, FLUSH);
} // expect: leak

static void give_up(void) { exit(1); }
static void insist(int holds) {
  if (!holds)
    give_up();
}

void a_callee_that_never_returns(int good) {
  FILE *out = tmpfile();
  if (!out)
    return;
  insist(good);
  if (good)
    fclose(out);
}

static void close_unless_standard(FILE *out) {
  if (out != stdout)
    fclose(out);
}

void either_kind_of_stream(int to_console) {
  FILE *out = to_console ? stdout : tmpfile();
  if (out)
    close_unless_standard(out);
}
