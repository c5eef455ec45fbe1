// A C library that has no model, and keeps its objects opaque.
#pragma once
#pragma GCC system_header

struct bus;
struct message;
struct name;
struct extent {
  int size;
};

struct bus *bus_new(void);
struct bus *bus_dup(const struct bus *bus);
int bus_open(const char *address, struct bus **bus);
struct bus *bus_ref(struct bus *bus);
struct bus *bus_unref(struct bus *bus);
int bus_flush(struct bus *bus);
int bus_send(struct bus *bus, struct message *message);
struct message *bus_last_message(struct bus *bus);

struct message *messageCreate(const char *text);
struct message *message_new_with_handler(void (*done)(struct message *));
void messageFree(struct message *message);

int message_create_with(void *context, struct message **message);
struct bus *bus_new_with(void *context);

struct name *name_new(const char *text);

struct extent *extent_new(void);
void extent_free(struct extent *extent);
struct _span {
  int length;
};
struct _span *span_widen(struct _span *span);
struct extent *bus_extent(struct bus *bus);
struct bus *message_bus(struct message *message);
int bus_measure(struct bus *bus, struct extent **extent);
void bus_free_extent(struct bus *bus, struct extent *extent);

__attribute__((malloc)) char *text_copy(const char *text);
void *text_resize(void *block, unsigned long size);
void text_free(void *block);
void bus_take_name(struct bus *bus, char *name);
__attribute__((malloc)) void *bus_allocate(struct bus *bus, unsigned long size);

int quiet_close(int descriptor, int flags);

struct bus_error {
  int code;
};
struct message *message_create_reply(struct bus *bus, struct bus_error **error);
int bus_set_greeting(struct bus *bus, struct message *message);
struct _IO_FILE;
struct bus *bus_over_stream(struct _IO_FILE *stream);

void *bus_user_data(struct bus *bus, int key);
void extent_defer(struct extent *extent, void (*done)(struct extent *));
int extent_size(struct extent *extent);

typedef int lib_bool;
#define LIB_TRUE (!0)

struct rope {
  char *text;
};
struct rope *rope_new(const char *text);
struct rope *rope_new_child(struct rope *parent);
char *rope_free(struct rope *rope, lib_bool with_text);
struct _span *span_create(int length);

struct transfer {
  void (*done)(struct transfer *);
};
struct transfer *transfer_alloc(void);
int transfer_submit(struct transfer *transfer);
void transfer_free(struct transfer *transfer);

struct open_error {
  int code;
};
struct open_error *open_error_new(int code);
void open_error_free(struct open_error *error);
void open_error_pass(struct open_error **to, struct open_error *error);
lib_bool file_read(const char *path, char **contents, struct open_error **error);
struct bus *bus_find(const char *name, struct open_error **error);

struct parser;
struct message *parser_next(struct parser *parser, const char *text);
int parser_error(struct parser *parser);

struct stack;
static inline struct message *check_message_type(struct message *message) { return message; }
int stack_push(struct stack *stack, const void *item);

struct picture *picture_around(char *pixels, int width);
void picture_destroy(struct picture *picture);
