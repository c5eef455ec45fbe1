// RUN: %expect %s -- -O2 -D_FORTIFY_SOURCE=2 -D_FILE_OFFSET_BITS=64
// Several models at once, with the flags of a release build, under which the C library renames
// and wraps its functions.
#define _GNU_SOURCE
#include <fcntl.h>
#include <netdb.h>
#include <openssl/ssl.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

void opened_lost(void) { int fd = open("a", O_RDONLY); fsync(fd); } // expect: leak
void printed_lost(void) { char *p; if (asprintf(&p, "a") > 0) puts(p); } // expect: leak
void line_lost(FILE *in) { char *p = NULL; size_t size; if (getline(&p, &size, in) > 0) puts(p); } // expect: leak
char *copied(const char *text) { return strcpy(malloc(80), text); }
void streamed(void) { char *p; size_t size; FILE *out = open_memstream(&p, &size); if (!out) return; fclose(out); free(p); }
void stream_lost(void) { char *p; size_t size; if (open_memstream(&p, &size)) free(p); } // expect: leak
void buffer_lost(void) { char *p; size_t size; FILE *out = open_memstream(&p, &size); if (out) fclose(out); } // expect: leak
FILE *over_buffer(void) { return fmemopen(malloc(8), 8, "w"); }
void bound(sqlite3_stmt *s) { sqlite3_bind_text(s, 1, strdup("a"), -1, free); }
void attached(SSL *s) { void *p = malloc(8); if (!SSL_set_ex_data(s, 0, p)) free(p); }

void stream_freed(void) { free(fopen("a", "r")); } // expect: mismatch
void addresses_freed(void) { struct addrinfo *all; if (getaddrinfo("a", 0, 0, &all) == 0) free(all); } // expect: mismatch
void mapping_freed(void) { void *p = mmap(0, 8, PROT_READ, MAP_PRIVATE, 0, 0); if (p != MAP_FAILED) free(p); } // expect: mismatch
void from_sqlite(void) { free(sqlite3_mprintf("a")); } // expect: mismatch
void to_sqlite(void) { sqlite3_free(strdup("a")); } // expect: mismatch
void from_openssl(BIGNUM *n) { free(BN_bn2hex(n)); } // expect: mismatch
void certificate_freed(void) { free(X509_new()); } // expect: mismatch
