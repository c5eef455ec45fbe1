// RUN: %expect %s
#define _GNU_SOURCE
#include <dirent.h>
#include <libgen.h>
#include <pthread.h>
#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <unistd.h>
#include <wchar.h>

int flip(void);

void freed(void) { char *p = malloc(8); free(p); free(calloc(1, 8)); free(NULL); }
void lost(void) { char *p = malloc(8); if (!p || flip()) return; free(p); } // expect: leak
void twice(void) { char *p = strdup("a"); free(p); free(p); } // expect: double-consume
void late(void) { char *p = strndup("a", 1); free(p); puts(p); } // expect: use-after-consume
void copied_late(char *text) { free(text); free(strdup(text)); } // expect: use-after-consume
void wide_lost(void) { wchar_t *p = wcsdup(L"a"); if (p) wcslen(p); } // expect: leak
void aligned(void) { void *p; if (posix_memalign(&p, 16, 16) == 0) free(p); }
void aligned_lost(void) { void *p; if (posix_memalign(&p, 16, 16) == 0) memset(p, 0, 16); } // expect: leak

int grown(void) { char *p = malloc(8), *q = realloc(p, 80); if (!q) { free(p); return -1; } free(q); return 0; }
int grown_over_itself(void) { char *p = malloc(8); p = realloc(p, 80); if (!p) return -1; free(p); return 0; } // expect: leak
void grown_both_freed(void) { char *p = malloc(8), *q = realloc(p, 80); free(q); free(p); } // expect: double-consume
long grown_offset(char *p, char *at) { char *q = realloc(p, 80); if (!q) exit(1); long moved = q != p ? at - p : 0; free(q); return moved; }
void grown_from_null(void) { char *p = realloc(NULL, 8); if (p) puts(p); } // expect: leak
void grown_in_loop(void) {
  int *all = NULL;
  for (int n = 1; flip(); ++n) {
    int *more = reallocarray(all, n, sizeof *all);
    if (!more) break;
    all = more;
  }
  free(all);
}
struct item { char *name; };
struct item *grown_with_contents(void) {
  struct item *p = malloc(sizeof *p);
  if (!p) return NULL;
  p->name = strdup("a");
  struct item *q = realloc(p, 2 * sizeof *p);
  return q ? q : p;
}

void printed(void) { char *p; if (asprintf(&p, "a") < 0) return; puts(p); free(p); }
void printed_lost(void) { char *p; if (asprintf(&p, "a") != -1) puts(p); } // expect: leak
void printed_nonempty(void) { char *p; if (asprintf(&p, "a") <= 0) return; free(p); }
void printed_over_itself(void) { char *p = strdup("a"); if (asprintf(&p, "%s", p) < 0) exit(1); free(p); } // expect: leak
void lines(FILE *in) { char *line = NULL; size_t size = 0; while (getline(&line, &size, in) != -1) puts(line); free(line); }
void lines_lost(FILE *in) { char *line = NULL; size_t size = 0; while (getline(&line, &size, in) > 0) puts(line); } // expect: leak
void line_at_end(FILE *in) { char *line = NULL; size_t size; if (getdelim(&line, &size, 0, in) < 0) return; free(line); } // expect: leak
void line_freed(FILE *in) { char *line = NULL; size_t size; getline(&line, &size, in); free(line); getline(&line, &size, in); } // expect: use-after-consume
void line_for_caller(FILE *in, char **line, size_t *size) { getline(line, size, in); }
void line_in_own_buffer(FILE *in) { size_t size = 8; char *line = malloc(size); getline(&line, &size, in); free(line); }
void streamed(void) { char *p; size_t size; FILE *out = open_memstream(&p, &size); if (!out) return; fclose(out); free(p); }
void streamed_lost(void) { char *p; size_t size; FILE *out = open_memstream(&p, &size); if (out) fclose(out); } // expect: leak
void resolved(void) { char room[4096]; realpath("a", room); getcwd(room, sizeof room); free(realpath("a", NULL)); }
void resolved_lost(void) { char *p = realpath("a", NULL); if (p) puts(p); } // expect: leak
void directory_lost(void) { char *p = getcwd(NULL, 0); if (p) puts(p); } // expect: leak
void scanned(void) { struct dirent **all; int n = scandir(".", &all, 0, 0); if (n < 0) return; while (n--) free(all[n]); free(all); }
void scanned_lost(void) { struct dirent **all; int n = scandir(".", &all, 0, 0); while (n-- > 0) free(all[n]); } // expect: leak

// These return their argument.
char *by_strcpy(const char *text) { char *p = malloc(80); return p ? strcpy(p, text) : NULL; }
void *by_memcpy(const void *from) { void *p = malloc(8); return p ? memcpy(p, from, 8) : NULL; }
void *by_memset(void) { return memset(malloc(8), 0, 8); }
char *by_strcat(void) { char *p = calloc(1, 8); return strcat(p, "a"); }
char *by_mkdtemp(void) { char *p = strdup("XXXXXX"), *made = mkdtemp(p); if (!made) free(p); return made; }
char *by_fgets(FILE *in) { char *p = malloc(8), *line = fgets(p, 8, in); if (!line) free(p); return line; }
char *by_dirname(const char *path) { return dirname(strdup(path)); }
void dirname_lost(const char *path) { char *p = strdup(path); if (chdir(dirname(p))) return; free(p); } // expect: leak
void copy_lost(void) { char *p = malloc(8); if (p) strcpy(p, "a"); } // expect: leak

// These keep it.
void in_environment(void) { putenv(strdup("A=b")); }
void as_buffer(FILE *out) { setvbuf(out, malloc(80), _IOFBF, 80); setbuf(out, malloc(BUFSIZ)); }
FILE *as_stream(void) { return fmemopen(malloc(8), 8, "w"); }
void for_thread(pthread_key_t key) { pthread_setspecific(key, malloc(8)); }
void as_stack(pthread_attr_t *with) { pthread_attr_setstack(with, malloc(1 << 20), 1 << 20); }
void in_tree(void **root, int (*order)(const void *, const void *)) { tsearch(strdup("a"), root, order); }
void in_table(void) { ENTRY e = {strdup("a"), 0}; hsearch(e, ENTER); }
void in_queue(void *after) { insque(malloc(16), after); }
void with_event(int poller) { struct epoll_event e = {.data.ptr = malloc(8)}; epoll_ctl(poller, EPOLL_CTL_ADD, 0, &e); }
void through_pipe(int fd) { char *p = malloc(8); write(fd, &p, sizeof p); }
void in_slot(void *slot) { char *p = malloc(8); memcpy(slot, &p, sizeof p); }
void struct_copied(struct item *to) { struct item one = {strdup("a")}; memcpy(to, &one, sizeof one); }
void sorted_lost(int (*order)(const void *, const void *)) { int *all = calloc(2, sizeof *all); qsort(all, 2, sizeof *all, order); } // expect: leak
void read_lost(int fd) { char *p = malloc(8); read(fd, p, 8); } // expect: leak

// A pair of the program's own.
static struct item *item_new(void) { struct item *p = malloc(sizeof *p); if (p) p->name = strdup("a"); return p; }
static void item_drop(struct item *p) { if (p) free(p->name); free(p); }
void pair(void) { item_drop(item_new()); }
void pair_lost(void) { struct item *p = item_new(); if (flip()) item_drop(p); } // expect: leak
void pair_shell(void) { free(item_new()); } // expect: leak

int choose_default(void);
static void find_default(char **out) { if (choose_default()) *out = malloc(8); }
void released_only_where_the_result_was_null(void) {
  char *value = getenv("HOME");
  int is_ours = !value;
  if (!value) find_default(&value);
  if (is_ours) free(value);
}

static void *shared_block;
void swapped_in_atomically(void) {
  void *block = malloc(8);
  if (!__sync_bool_compare_and_swap(&shared_block, NULL, block)) free(block);
  free(__sync_lock_test_and_set(&shared_block, malloc(8)));
}
