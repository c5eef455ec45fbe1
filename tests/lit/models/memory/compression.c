// A stream of zlib or libbz2 holds memory until it is ended.
// RUN: %expect %s
#include <bzlib.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

int not_ended_on_failure(unsigned char *in, unsigned size) {
  z_stream stream = {.next_in = in, .avail_in = size};
  if (inflateInit(&stream) != Z_OK) return -1;
  if (inflate(&stream, Z_FINISH) != Z_STREAM_END) return -1; // expect: leak
  return inflateEnd(&stream);
}

int never_ended(void) {
  z_stream stream;
  memset(&stream, 0, sizeof stream);
  if (deflateInit(&stream, 9) != Z_OK) return -1;
  return deflate(&stream, Z_FINISH); // expect: leak
}

int ended_twice_is_harmless(void) {
  z_stream stream = {0};
  inflateInit2(&stream, -15);
  inflateEnd(&stream);
  return inflateEnd(&stream);
}

int counts_change(char *out) {
  bz_stream stream = {.next_out = out, .avail_out = 8};
  if (BZ2_bzDecompressInit(&stream, 0, 0) != BZ_OK) return -1;
  BZ2_bzDecompress(&stream);
  if (stream.avail_out == 0) return 1; // expect: leak
  return BZ2_bzDecompressEnd(&stream);
}

int kept_for_the_caller(z_stream *stream) { return inflateInit(stream); }

// A copy of the library itself fills the state, and ending the stream sees to that.
struct internal_state { void *window; };

int copies(z_stream *stream) {
  if (!(stream->state = malloc(sizeof *stream->state))) return -1;
  stream->state->window = malloc(8);
  return deflateEnd(stream);
}
