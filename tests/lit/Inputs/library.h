// A library that has no model.
#pragma once
#pragma GCC system_header

#ifdef __cplusplus
struct Label {
  int width() const;
};
struct Panel {
  explicit Panel(Panel *parent = nullptr);
  virtual ~Panel();
};
struct Layout {
  void add(Label *label);
  void measure(const Label *label);
};
void parse(const char *text);
#else
struct loop {
  int size;
};
struct timer {
  int due;
};
void freelabel(char *label);
struct timer *timer_parse(const char *text);
void timer_dispose(struct timer *timer);
void printlabel(char *label);
void timer_init(struct loop *loop, struct timer *timer);
#endif
