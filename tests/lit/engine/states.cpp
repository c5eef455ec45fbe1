// RUN: %expect %s
#include "resources.hpp"
#include <functional>
#include <optional>
#include <rask/pool.hpp>

void starts_empty() { Socket s; s.tune(1); }
void connected() { Socket s; s.connect(); } // expect: leak
void connected_twice() { Socket s; s.connect(); s.connect(); s.close(); } // expect: leak
void reconnected(Socket s) { s.close(); s.connect(); s.close(); }
void tested() { Socket s; if (flip()) s.connect(); if (s.is_live()) s.close(); }
void parameter_tested(Socket s) { if (!s) return; s.close(); }
void parameter_untested(Socket s) {} // expect: leak
void test_saved(Socket s) { bool live = s.is_live(); work(); if (live) s.close(); }
void empty_closed() { Socket s; Socket t = move(s); t.close(); }
void tested_after_close(Socket s) { s.close(); if (s.is_live()) s.close(); }
void closed_twice(Socket s) { s.close(); s.close(); } // expect: double-consume
void accepts() { while (Socket s = accept_peer()) s.close(); }
void ensure_connected(Socket &s) { if (!s) s.connect(); }
void may_be_filled() { Socket s; ensure_connected(s); } // expect: leak
void dial([[rask::acquires]] Socket &s) { s.connect(); }
void dial_then_throw([[rask::acquires]] Socket &s) { s.connect(); risky(); } // expect: leak-on-throw
void dials() { Socket s; dial(s); } // expect: leak
[[rask::empty]] Socket none() { return Socket(); }
[[rask::empty]] Socket not_none() { return accept_peer(); } // expect: leak
void calls_none() { none(); }

void refused(Socket s) { s.try_close(); } // expect: leak
void retried(Socket s) { while (!s.try_close()) work(); }
bool offer([[rask::try_consumes]] File &f) { if (flip()) return false; f.close(); return true; }
bool forwards([[rask::try_consumes]] File &f) { return offer(f); }
bool lies([[rask::try_consumes]] File &f) { return true; } // expect: leak
bool lies_too([[rask::try_consumes]] File &f) { f.close(); return false; } // expect: consume-borrowed
void offered(File f) { bool taken = offer(f); if (!taken) f.close(); }
void offered_wrongly(File f) { if (offer(f)) f.close(); else f.close(); } // expect: double-consume

using Fd [[rask::linear]] = int;
constexpr Fd NoFd = -1;
Fd fd_open();
int fd_read(Fd);
void fd_close([[rask::consumes]] Fd);
void handle() { Fd fd = fd_open(); fd_read(fd); int raw = fd; fd_close(fd); }
void handle_dropped() { auto fd = fd_open(); } // expect: leak
void handle_as_int() { int fd = fd_open(); } // expect: leak
void handle_late() { Fd fd = fd_open(); fd_close(fd); fd_read(fd); } // expect: use-after-consume
void handle_twice() { Fd fd = fd_open(); fd_close(fd); fd_close(fd); } // expect: double-consume
void handle_copied() { Fd a = fd_open(); Fd b = a; fd_close(b); } // expect: copy
void handle_moved() { Fd a = fd_open(); Fd b = move(a); auto c = move(b); fd_close(c); }
void handle_borrowed(Fd fd) { fd_close(fd); } // expect: consume-borrowed
void handle_owned([[rask::consumes]] Fd fd) { fd_read(fd); } // expect: leak
Fd handle_returned() { Fd fd = fd_open(); return fd; }
void handle_failed() { Fd fd = fd_open(); if (fd < 0) return; fd_close(fd); }
void handle_unset() { Fd fd = NoFd; if (flip()) fd = fd_open(); if (fd != NoFd) fd_close(fd); }
class UniqueFd {
  Fd fd;
public:
  explicit UniqueFd([[rask::consumes]] Fd given) : fd(move(given)) {}
  UniqueFd(UniqueFd &&other) : fd(std::exchange(other.fd, -1)) {}
  ~UniqueFd() { if (fd >= 0) fd_close(fd); }
};
void handle_wrapped() { UniqueFd owner(fd_open()); }
void owner_copied() { struct Raw { Fd fd = fd_open(); ~Raw() { fd_close(fd); } } a, b = a; } // expect: copy
void open_into([[rask::acquires]] File &f) { if (flip()) return; f = create(); } // expect: annotation

// A handle keeps its meaning through the templates that it is written or deduced into.
template <class T> struct Box { T value; };
template <class T> T make();
template <class T> using Owned [[rask::linear]] = T *;
Owned<int> allocate();
void in_box() { Box<Fd> b{fd_open()}; fd_close(b.value); }
void in_box_dropped() { Box<Fd> b{fd_open()}; } // expect: leak
void in_pair() { auto p = std::make_pair(fd_open(), 1); fd_close(p.first); }
void in_pair_dropped() { auto p = std::make_pair(fd_open(), 1); } // expect: leak
void in_plain_field() { struct { int fd; } s{fd_open()}; } // expect: leak
void in_plain_optional() { std::optional<int> o = fd_open(); } // expect: leak
void in_optional(std::optional<Fd> fd) { if (fd) fd_close(*fd); }
void made() { make<Fd>(); } // expect: leak
void from_function(const std::function<Fd()> &open) { open(); } // expect: leak
void alias_template() { allocate(); } // expect: leak
void through_int() { Fd fd = fd_open(); const int raw = fd; fd_close(raw); fd_close(fd); } // expect: double-consume
template <class T> void sink(T &&) {}
void into_template() { Fd fd = fd_open(); sink(move(fd)); } // expect: incomplete
void pooled(rask::Pool<Fd> &pool) { if (auto fd = pool.remove(pool.insert(fd_open()))) fd_close(*fd); }
void pooled_dropped(rask::Pool<Fd> &pool, rask::Handle<Fd> h) { pool.remove(h); } // expect: leak
