// RUN: %expect %s
#define _GNU_SOURCE
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

int flip(void);
void use(int fd);

void closed(void) { FILE *f = fopen("a", "r"); if (!f) return; fgetc(f); fclose(f); }
void forgotten(void) { FILE *f = fopen("a", "r"); if (f == NULL) return; fgetc(f); } // expect: leak
void in_condition(void) { FILE *f; if ((f = fopen("a", "r")) != NULL) fclose(f); }
void read_late(void) { FILE *f = fopen("a", "r"); if (!f) return; fclose(f); fgetc(f); } // expect: use-after-consume
void failed_close(void) { FILE *f = fopen("a", "r"); if (f && fclose(f) != 0) fclose(f); } // expect: double-consume
void or_standard(const char *name) { FILE *f = name ? fopen(name, "w") : stdout; if (!f) return; if (f != stdout) fclose(f); }
void piped(void) { FILE *p = popen("ls", "r"); if (p && flip()) pclose(p); } // expect: leak
void listed(void) { DIR *d = opendir("."); if (!d) return; while (readdir(d)) if (flip()) return; closedir(d); } // expect: leak

void negative(void) { int fd = open("a", O_RDONLY); if (fd < 0) return; use(fd); close(fd); }
void minus_one(void) { int fd; if (-1 == (fd = open("a", O_RDONLY))) return; close(fd); }
void positive(void) { int fd = dup(1); if (fd > 0) close(fd); }
void lent(void) { int fd = dup(1); use(fd); } // expect: leak
int tested_only(void) { return open("a", O_RDONLY) >= 0; } // expect: leak
int returned(void) { int fd = socket(AF_INET, SOCK_STREAM, 0); if (fd < 0) return -1; return fd; }
int early(void) { int fd = socket(AF_INET, SOCK_STREAM, 0); if (fd < 0 || listen(fd, 1) < 0) return -1; return fd; } // expect: leak
void parameter_twice(int fd) { close(fd); close(fd); } // expect: double-consume
void logged(void) { int fd = dup(1); close(fd); printf("%d\n", fd); }
void written_late(void) { int fd = dup(1); close(fd); (void)!write(fd, "", 0); } // expect: use-after-consume
void retried(void) { int fd = TEMP_FAILURE_RETRY(open("a", O_RDONLY)); if (fd >= 0) close(fd); }
void retried_dropped(void) { int fd = TEMP_FAILURE_RETRY(open("a", O_RDONLY)); use(fd); } // expect: leak
void interrupted(void) { int fd; do fd = open("a", O_RDONLY); while (fd < 0 && errno == EINTR); close(fd); }
void accepts(int server) { for (;;) { int peer = accept(server, 0, 0); if (peer < 0) break; if (flip()) continue; close(peer); } } // expect: leak
void earlier_iteration(void) { int fd = -1; while (flip()) { if (flip()) return; if (fd < 0) fd = dup(1); } close(fd); } // expect: leak
void all_of_them(int first) { for (int fd = first; fd < 64; ++fd) close(fd); }
int cleanup(void) {
  int result = -1, in = -1, out = -1;
  if ((in = open("a", O_RDONLY)) < 0) goto done;
  if ((out = creat("b", 0600)) < 0) goto done;
  result = 0;
done:
  if (out >= 0) close(out);
  if (in != -1) close(in);
  return result;
}

void pipe_closed(void) { int p[2]; if (pipe(p) != 0) return; close(p[0]); close(p[1]); }
void pipe_half(void) { int p[2]; if (pipe(p) < 0) return; close(p[1]); } // expect: leak
void pair_looped(void) { int p[2]; if (socketpair(AF_UNIX, SOCK_STREAM, 0, p)) return; for (int i = 0; i < 2; ++i) close(p[i]); }
void adopted(void) { int fd = dup(1); FILE *f = fdopen(fd, "w"); if (!f) { close(fd); return; } fsync(fd); fclose(f); }
void adopted_twice(void) { int fd = dup(1); FILE *f = fdopen(fd, "w"); if (f) fclose(f); close(fd); } // expect: double-consume
void adoption_failed(void) { int fd = dup(1); FILE *f = fdopen(fd, "w"); if (f) fclose(f); } // expect: leak

// Storing it elsewhere hands it over.
struct conn { int fd; };
struct conn *conn_new(int fd);
int global;
void stored(struct conn *c, int *out) { c->fd = dup(1); *out = dup(1); int fd = dup(1); global = fd; conn_new(dup(1)); }
static void finish(int fd) { close(fd); }
static void inspect(int fd) { use(fd); }
void callee_closes(void) { finish(dup(1)); }
void callee_borrows(void) { int fd = dup(1); inspect(fd); } // expect: leak
void renamed(void) { int fd = dup(1), same; same = fd; close(same); }
void renamed_dropped(void) { int fd = dup(1), same; same = fd; use(same); } // expect: leak
static void close_at_exit(int *fd) { close(*fd); }
void attribute(void) { __attribute__((cleanup(close_at_exit))) int fd = dup(1); }

// Unmarked code is taken to keep its settings unless it visibly changes them.
struct options { int verbose; };
int to_file;
void parse(int *), change(struct options *), queue_close(int);
void by_global(void) { int fd = -1; if (to_file) fd = dup(1); use(fd); if (to_file) close(fd); }
void by_member(struct options *o) { int fd; if (o->verbose) fd = dup(1); flip(); if (o->verbose) close(fd); }
void member_lent(struct options *o) { int fd; if (o->verbose) fd = dup(1); change(o); if (o->verbose) close(fd); }
void member_changed(struct options *o) { int fd; if (o->verbose) fd = dup(1); o->verbose = flip(); if (o->verbose) close(fd); } // expect: leak
void member_filled(struct options *o) { int fd; if (o->verbose) fd = dup(1); read(0, o, sizeof *o); if (o->verbose) close(fd); } // expect: leak
void by_parsed(void) { int fd, log; parse(&log); if (log) fd = dup(1); flip(); if (log) close(fd); }
void polled(void) { int fd = -1; while (!to_file) if (fd < 0) fd = dup(1); } // expect: leak
void named_taker(void) { queue_close(dup(1)); }
static void quit(void) { puts("bye"); exit(1); }
void never_returns(void) { int fd = dup(1); if (flip()) { close(fd); quit(); } close(fd); }
void by_bit(int flags) { int fd; if (flags & 4) flip(); else fd = dup(1); if (~flags & 4) close(fd); }
void by_name(const char *name) { FILE *f = strcmp(name, "-") ? fopen(name, "r") : stdin; if (f && strcmp(name, "-") != 0) fclose(f); }

// An unseen function with an object to keep it in may keep a descriptor, unless it is used again.
int watch(struct options *loop, int fd);
static void watch_it(struct options *loop, int fd) { watch(loop, fd); }
void kept(struct options *loop) { int fd = dup(1); if (flip()) { close(fd); return; } watch_it(loop, fd); }
void not_kept(struct options *loop) { int fd = dup(1); watch(loop, fd); if (flip()) return; close(fd); } // expect: leak
void retried_inside_loop(void) {
  int fd = to_file + to_file + to_file ? dup(1) : -1;
again:
  while (flip()) if (flip()) goto again;
  close(fd);
}

// What is stored elsewhere is not owed, but must not be released twice.
void reopen(struct conn *);
void member_twice(struct conn *c) { if (close(c->fd) != 0) close(c->fd); } // expect: double-consume
void global_twice(void) { close(global); printf("closed"); close(global); } // expect: double-consume
void member_reopened(struct conn *c) { close(c->fd); reopen(c); close(c->fd); c->fd = dup(1); close(c->fd); }
void each_member(struct conn *c, int n) { for (int i = 0; i < n; ++i) close(c[i].fd); while (n--) close((c++)->fd); }
void two_objects(struct conn *a, struct conn *b) { close(a->fd); close(b->fd); a = b + 1; close(a->fd); }

void stored_after_close(FILE **out) { FILE *f = fopen("a", "r"); if (!f) return; fclose(f); *out = f; }
void uses_what_was_stored(void) { FILE *f = NULL; stored_after_close(&f); if (f) fgetc(f); } // expect: use-after-consume
void ends_named(void) { int p[2]; if (pipe(p)) return; int r = p[0], w = p[1]; close(r); close(w); }
void named_end_lost(void) { int p[2]; if (pipe(p)) return; int r = p[0], w = p[1]; close(r); if (flip()) return; close(w); } // expect: leak
void end_named_and_indexed(void) { int p[2]; if (pipe(p)) return; int r = p[0]; write(r, "", 0); close(p[0]); close(p[1]); }
void ends_tested_in_loop(void) { int p[2]; if (pipe(p)) return; for (int i = 0; i < 2; i++) if (p[i] >= 0) close(p[i]); }
