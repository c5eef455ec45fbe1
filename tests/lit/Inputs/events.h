// A C library that has no model, and is handed descriptors.
#pragma once
#pragma GCC system_header

struct event_loop;
struct event_stream;
struct event_state;

int event_watch(struct event_loop *loop, int fd);
struct event_stream *event_stream_for(int fd);
int event_state_of(int fd, struct event_state *state);
