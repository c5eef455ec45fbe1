/* What a generated program may call. With NATIVE defined, fakes stand in for the C library. */
#pragma once

#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#ifdef __cplusplus
extern "C" {
#endif

/* 0 or 1. The program is run with both. */
int choice(void);
/* Like choice(), but 1 only a bounded number of times in a run. Every loop depends on it. */
int again(void);

/* Each fake that can fail does so on one run and succeeds on another. */
int fakeOpen(void);
FILE *fakeFopen(void);
FILE *fakeFdopen(int descriptor);
void *fakeAllocate(size_t size);
/* These take a descriptor or a stream, as a number. */
void fakeUse(long handle);
void fakeClose(long handle);
/* Says that a file-static holds the handle when the run ends. */
void fakeKeep(long handle);
/* Adds a result to the digest of the program's behaviour. */
void fakeObserve(long value);

#ifdef __cplusplus
}
#endif

#ifdef NATIVE
#define open(path, flags) fakeOpen()
#define dup(descriptor) fakeOpen()
#define fopen(path, mode) fakeFopen()
#define fdopen(descriptor, mode) fakeFdopen(descriptor)
#define fsync(descriptor) fakeUse(descriptor)
#define fputc(byte, stream) fakeUse((long)(stream))
#define close(descriptor) fakeClose(descriptor)
#define fclose(stream) fakeClose((long)(stream))
#define malloc(size) fakeAllocate(size)
#define calloc(count, size) fakeAllocate((count) * (size))
#define free(memory) (void)(memory)
#endif
