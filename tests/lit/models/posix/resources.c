// RUN: %expect %s
// The resources of the C library that are not files.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <fts.h>
#include <glob.h>
#include <iconv.h>
#include <ifaddrs.h>
#include <locale.h>
#include <net/if.h>
#include <netdb.h>
#include <nl_types.h>
#include <regex.h>
#include <semaphore.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/shm.h>
#include <unistd.h>
#include <wordexp.h>

int flip(void);

#define MAP(size) mmap(0, size, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)
void mapped(void) { char *p = MAP(8); if (p == MAP_FAILED) return; puts(p); munmap(p, 8); }
void mapped_lost(void) { char *p = MAP(8); if (p == MAP_FAILED || flip()) return; munmap(p, 8); } // expect: leak
void mapped_late(void) { char *p = MAP(8); if (p == MAP_FAILED) return; munmap(p, 8); puts(p); } // expect: use-after-consume
void mapped_number(void) { char *p = MAP(8); if ((long)p == -1) return; munmap(p, 8); }
char *mapped_returned(void) { char *p = MAP(8); return p == MAP_FAILED ? NULL : p + 4; }
void mapped_through_wrapper(void) { char *p = mapped_returned(); if (p) munmap(p - 4, 8); }
void file_outlived(int fd) { void *p = mmap(0, 8, PROT_READ, MAP_SHARED, fd, 0); close(fd); if (p != MAP_FAILED) munmap(p, 8); }
void file_lost(void) { int fd = open("a", O_RDONLY); void *p = mmap(0, 8, PROT_READ, MAP_SHARED, fd, 0); if (p != MAP_FAILED) munmap(p, 8); } // expect: leak
int overlaid(void *at, int fd) { return mmap(at, 8, PROT_READ, MAP_SHARED | MAP_FIXED, fd, 0) != MAP_FAILED; }
void grown(void) {
  void *p = MAP(8);
  if (p == MAP_FAILED) return;
  void *q = mremap(p, 8, 16, MREMAP_MAYMOVE);
  if (q == MAP_FAILED) munmap(p, 8); else munmap(q, 16);
}
void grown_lost(void *p) { char *q = mremap(p, 8, 16, MREMAP_MAYMOVE); if (q != MAP_FAILED) puts(q); } // expect: leak
void attached(int id) { void *p = shmat(id, 0, 0); if (p != (void *)-1) shmdt(p); }
void attached_lost(int id) { char *p = shmat(id, 0, 0); if (p != (void *)-1) puts(p); } // expect: leak
void semaphore(void) { sem_t *s = sem_open("/a", 0); if (s == SEM_FAILED) return; sem_post(s); sem_close(s); }
void semaphore_lost(void) { sem_t *s = sem_open("/a", 0); if (s != SEM_FAILED) sem_post(s); } // expect: leak

void *symbol(void) { void *lib = dlopen("a", RTLD_NOW); if (!lib) return 0; void *f = dlsym(lib, "f"); if (!f) dlclose(lib); return f; }
void *no_symbol(void) { void *lib = dlopen("a", RTLD_NOW); if (!lib) return 0; void *f = dlsym(lib, "f"); if (!f) return 0; return f; } // expect: leak
int preloaded(void) { return dlopen("a", RTLD_NOW | RTLD_GLOBAL) && dlopen(NULL, RTLD_NOW); }
int probed(void) { return dlopen("a", RTLD_NOW) != NULL; } // expect: leak
void symbol_late(void *lib) { dlclose(lib); dlsym(lib, "f"); } // expect: use-after-consume

int resolved(int fd) {
  struct addrinfo *all, *one;
  if (getaddrinfo("a", "b", 0, &all) != 0) return -1;
  for (one = all; one; one = one->ai_next)
    if (connect(fd, one->ai_addr, one->ai_addrlen) == 0) break;
  freeaddrinfo(all);
  return one != 0;
}
int resolved_early(int fd) {
  struct addrinfo *all;
  if (getaddrinfo("a", "b", 0, &all) != 0) return -1;
  for (struct addrinfo *one = all; one; one = one->ai_next)
    if (connect(fd, one->ai_addr, one->ai_addrlen) == 0) return 1; // expect: leak
  freeaddrinfo(all);
  return 0;
}
void resolved_if_set(void) { struct addrinfo *all = 0; getaddrinfo("a", "b", 0, &all); if (all) freeaddrinfo(all); }
void interfaces(void) { struct ifaddrs *all; if (getifaddrs(&all) == -1) return; freeifaddrs(all); }
void interfaces_lost(void) { struct ifaddrs *all; if (getifaddrs(&all) == 0) puts(all->ifa_name); } // expect: leak
void names(void) { struct if_nameindex *all = if_nameindex(); if (all) if_freenameindex(all); }
void names_lost(void) { struct if_nameindex *all = if_nameindex(); if (all) puts(all->if_name); } // expect: leak

void walked(char **roots) { FTS *t = fts_open(roots, 0, 0); if (!t) return; while (fts_read(t)) {} fts_close(t); }
void walk_left(char **roots) { FTS *t = fts_open(roots, 0, 0); if (!t) return; while (fts_read(t)) if (flip()) return; fts_close(t); } // expect: leak
void converted(void) { iconv_t c = iconv_open("a", "b"); if (c == (iconv_t)-1) return; iconv(c, 0, 0, 0, 0); iconv_close(c); }
void converter_lost(void) { iconv_t c = iconv_open("a", "b"); if (c != (iconv_t)-1) iconv(c, 0, 0, 0, 0); } // expect: leak
void catalogue(void) { nl_catd c = catopen("a", 0); if (c != (nl_catd)-1) catclose(c); }
void catalogue_lost(void) { nl_catd c = catopen("a", 0); puts(catgets(c, 1, 1, "")); } // expect: leak
void locale_restored(void) { locale_t l = newlocale(LC_ALL_MASK, "C", 0); if (!l) return; locale_t old = uselocale(l); freelocale(uselocale(old)); }
void locale_extended(void) { locale_t l = duplocale(LC_GLOBAL_LOCALE); if (!l) return; locale_t m = newlocale(LC_TIME_MASK, "C", l); freelocale(m ? m : l); }
double locale_lost(void) { locale_t l = newlocale(LC_ALL_MASK, "C", 0); return l ? strtod_l("1", 0, l) : 0; } // expect: leak

void globbed(void) { glob_t g; if (glob("*", 0, 0, &g)) return; glob("?", GLOB_APPEND, 0, &g); puts(g.gl_pathv[0]); globfree(&g); }
void globbed_untested(void) { glob_t g; glob("*", 0, 0, &g); globfree(&g); glob("?", 0, 0, &g); globfree(&g); }
void globbed_none(void) { glob_t g; if (glob("*", 0, 0, &g) || g.gl_pathc == 0) return; globfree(&g); }
void glob_lost(void) { glob_t g; if (glob("*", 0, 0, &g) == 0) puts(g.gl_pathv[0]); } // expect: leak
void globbed_in_loop(char **all, int n) { glob_t g = {0}; for (int i = 0; i < n; i++) glob(all[i], i ? GLOB_APPEND : 0, 0, &g); globfree(&g); }
void expanded(void) { wordexp_t w; if (wordexp("a", &w, 0)) return; wordexp("b", &w, WRDE_REUSE); wordfree(&w); }
void expansion_lost(void) { wordexp_t w; if (wordexp("a", &w, 0) == 0) puts(w.we_wordv[0]); } // expect: leak
int matched(char *text) { regex_t r; int e = regcomp(&r, "a", 0); if (e) return regerror(e, &r, text, 8); e = regexec(&r, text, 0, 0, 0); regfree(&r); return e; }
int pattern_lost(char *text) { regex_t r; return regcomp(&r, "a", 0) || regexec(&r, text, 0, 0, 0); } // expect: leak
int pattern_kept(regex_t *r) { static regex_t once; return regcomp(r, "a", 0) || regcomp(&once, "a", 0); }
int spawned(char **argv, int fd) {
  posix_spawn_file_actions_t actions;
  if (posix_spawn_file_actions_init(&actions)) return -1;
  posix_spawn_file_actions_adddup2(&actions, fd, 1);
  if (posix_spawn(0, "a", &actions, 0, argv, 0)) return -1; // expect: leak
  return posix_spawn_file_actions_destroy(&actions);
}

// Either variable can be the last to hold the list, but the mistake is one.
int first_stream_address(void) {
  struct addrinfo *one, *all;
  if (getaddrinfo("a", "b", 0, &all) != 0) return -1;
  for (one = all; one; one = one->ai_next)
    if (one->ai_socktype == SOCK_STREAM) break;
  return one != 0; // expect: leak
}
