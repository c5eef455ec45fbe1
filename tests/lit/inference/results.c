// What a function returns: a new resource, one that it was given, or one that it keeps.
// RUN: %expect %s
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

static FILE *journal(void) { return fopen("journal", "a"); }

void journal_closed(void) {
  FILE *out = journal();
  if (out)
    fclose(out);
}

void journal_lost(void) {
  FILE *out = journal();
  if (out)
    fputs("entry", out);
} // expect: leak

void journal_discarded(void) {
  journal(); // expect: leak
}

// The failure value need not be the library's.
static int device(void) {
  int fd = open("device", O_RDWR);
  return fd < 0 ? -19 : fd;
}

int device_closed(void) {
  int fd = device();
  if (fd == -19)
    return 1;
  return close(fd);
}

int device_lost(void) {
  int fd = device();
  if (fd < 0)
    return 1;
  return 0; // expect: leak
}

static FILE *rewound(FILE *stream) {
  rewind(stream);
  return stream;
}

void closed_through_the_result(void) {
  FILE *scratch = tmpfile();
  if (scratch)
    fclose(rewound(scratch));
}

void closed_under_both_names(void) {
  FILE *scratch = tmpfile();
  if (!scratch)
    return;
  fclose(rewound(scratch));
  fclose(scratch); // expect: double-consume
}

static FILE *shared_log(void) {
  static FILE *kept;
  if (!kept)
    kept = fopen("log", "a");
  return kept;
}

void a_kept_result_is_not_owed(void) {
  FILE *log = shared_log();
  if (log)
    fputs("entry", log);
}

static FILE *console(void) { return stderr; }
void a_standard_stream_is_not_owed(void) { fputs("entry", console()); }
