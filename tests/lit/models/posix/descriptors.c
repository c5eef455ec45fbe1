// RUN: %expect %s
// Calls that give, take or share a descriptor or a stream, depending on their arguments or result.
#define _GNU_SOURCE
#include <dirent.h>
#include <fcntl.h>
#include <mntent.h>
#include <mqueue.h>
#include <pthread.h>
#include <pty.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/fanotify.h>
#include <sys/signalfd.h>
#include <threads.h>
#include <unistd.h>
#include <utmp.h>

int flip(void);

void pipe_as_file(void) { FILE *p = popen("ls", "r"); if (p) fclose(p); } // expect: mismatch
void file_as_pipe(void) { FILE *f = fopen("a", "r"); if (f) pclose(f); } // expect: mismatch
void each_its_own(int piped) {
  FILE *in = piped ? popen("ls", "r") : fopen("a", "r");
  if (!in) return;
  if (piped) pclose(in); else fclose(in);
}
void mounts(void) { FILE *m = setmntent("a", "r"); if (m) endmntent(m); m = fopen("a", "r"); if (m) endmntent(m); }
void mounts_lost(void) { FILE *m = setmntent("a", "r"); if (m && getmntent(m)) endmntent(m); } // expect: leak
void queue(void) { mqd_t q = mq_open("/a", O_RDONLY); if (q == (mqd_t)-1) return; if (flip()) mq_close(q); else close(q); }
void queue_lost(void) { mqd_t q = mq_open("/a", O_RDONLY); mq_send(q, "", 0, 0); } // expect: leak
void notifier_lost(void) { int fd = fanotify_init(0, 0); fsync(fd); } // expect: leak

void reopened(void) { FILE *f = fopen("a", "r"); if (f && (f = freopen("b", "r", f))) fclose(f); }
void reopened_in_place(void) { FILE *f = fopen("a", "r"); if (!f) return; freopen("b", "r", f); fclose(f); }
void reopened_lost(void) { FILE *f = fopen("a", "r"); if (f && freopen("b", "r", f)) fgetc(f); } // expect: leak
void reopened_late(void) { FILE *f = fopen("a", "r"); if (!f) return; fclose(f); freopen("b", "r", f); } // expect: use-after-consume
int redirected(void) { return freopen("log", "w", stdout) && freopen("log", "w", stderr); }
void redirected_twice_closed(void) { FILE *f = freopen("a", "r", stdin); fclose(f); fclose(f); } // expect: double-consume

void synced(void) { FILE *f = fopen("a", "w"); if (!f) return; fsync(fileno(f)); fclose(f); }
void synced_lost(void) { FILE *f = fopen("a", "w"); if (f) fsync(fileno(f)); } // expect: leak
void synced_late(void) { FILE *f = fopen("a", "w"); if (!f) return; int fd = fileno(f); fclose(f); fsync(fd); } // expect: use-after-consume
void number_logged(void) { FILE *f = fopen("a", "w"); if (!f) return; int fd = fileno(f); fclose(f); printf("%d", fd); }
void closed_under_stream(void) { FILE *f = fopen("a", "w"); if (f) close(fileno(f)); } // expect: mismatch
int outlives_stream(void) { FILE *f = tmpfile(); if (!f) return -1; int fd = dup(fileno(f)); fclose(f); return fd; }
void closed_under_directory(void) { DIR *d = opendir("."); if (d) close(dirfd(d)); } // expect: mismatch
void relative(void) { DIR *d = opendir("."); if (!d) return; close(openat(dirfd(d), "a", O_RDONLY)); closedir(d); }

void duplicated(int fd) { int copy = fcntl(fd, F_DUPFD, 10); if (copy >= 0) close(copy); }
void duplicate_lost(int fd) { int copy = fcntl(fd, F_DUPFD, 10); fsync(copy); } // expect: leak
void cloexec_lost(int fd) { int copy = fcntl(fd, F_DUPFD_CLOEXEC, 0); fsync(copy); } // expect: leak
void flags(int fd) { fcntl(fd, F_SETFL, fcntl(fd, F_GETFL) | O_NONBLOCK); fcntl(fd, F_GETPIPE_SZ); }
void locked(int fd, struct flock *l) { fcntl(fd, flip() ? F_SETLKW : F_SETLK, l); }
void flags_late(int fd) { close(fd); fcntl(fd, F_GETFL); } // expect: use-after-consume
void signals_lost(sigset_t *set) { int fd = signalfd(-1, set, 0); fsync(fd); } // expect: leak
void signals_changed(sigset_t *set) { int fd = signalfd(-1, set, 0); if (fd < 0) return; signalfd(fd, set, 0); close(fd); }

void onto_closed(int from, int to) { close(to); dup2(from, to); }
void from_closed(int from, int to) { close(from); dup2(from, to); } // expect: use-after-consume
void source_lost(void) { int fd = open("a", O_RDONLY); dup2(fd, 0); } // expect: leak
void target_lost(int from) { int fd = open("a", O_RDONLY); dup2(from, fd); } // expect: leak

void terminal(void) { int a, b; if (openpty(&a, &b, 0, 0, 0)) return; close(a); if (login_tty(b)) close(b); }
void terminal_half(void) { int a, b; if (openpty(&a, &b, 0, 0, 0) == 0) close(a); } // expect: leak
void terminal_twice(void) { int fd = open("a", O_RDWR); if (fd < 0) return; login_tty(fd); close(fd); } // expect: double-consume
void forked_terminal(void) { int fd; if (forkpty(&fd, 0, 0, 0) > 0) close(fd); }
void forked_terminal_lost(void) { int fd; if (forkpty(&fd, 0, 0, 0) == 0) _exit(0); } // expect: leak
void forked(void) { int fd = dup(1); pid_t child = fork(); if (child == 0) _exit(0); if (child == -1 || child > 0) close(fd); }

void *serve(void *);
int serve_c11(void *);
void started(pthread_t *t) { FILE *f = tmpfile(); if (f && pthread_create(t, 0, serve, f) != 0) fclose(f); }
void not_started(pthread_t *t) { FILE *f = tmpfile(); if (f && pthread_create(t, 0, serve, f) != 0) perror("a"); } // expect: leak
void started_with_number(pthread_t *t) { int fd = dup(1); if (pthread_create(t, 0, serve, (void *)(intptr_t)fd)) close(fd); }
void started_with_address(pthread_t *t) { int fd = dup(1); if (pthread_create(t, 0, serve, &fd)) close(fd); else pthread_join(*t, 0); }
void not_started_c11(thrd_t *t) { FILE *f = tmpfile(); if (f && thrd_create(t, serve_c11, f) != thrd_success) perror("a"); } // expect: leak

struct walk;
int walk_from(int fd, struct walk **out);
int kept_by_what_is_handed_out(struct walk **out) { int fd = dup(0); if (fd < 0) return -1; int bad = walk_from(fd, out); if (bad) close(fd); return bad; }

// A parameter that is counted down names another descriptor each time.
void closes_all_below(int fd) {
  for (fd--; fd > 2; fd--) close(fd);
}
