// A model says all that the marks do, for code that cannot be edited.
// RUN: %expect %s
#include <functional>

namespace vendor {
struct Batch {
  Batch();
  ~Batch();
  void put(int);
  void apply();
};
struct Verdict {
  bool ok() const;
};
struct Bound {
  bool ok() const;
};
using Reply = std::function<void(int)>;
struct Port {
  Port();
  int open();
  Bound bind();
  void close();
  int peer() const;
  int bytes_sent() const;
};
Verdict save();
Port *new_port();
template <class F> void now(F callback) { callback(); }
} // namespace vendor
using namespace vendor;

void fallback_abandoned(bool early) {
  Batch batch;
  batch.put(1);
  if (!early)
    batch.apply();
}

void fallback_never_applied() {
  Batch batch;
  batch.put(1);
} // expect: leak

bool must_use() {
  save(); // expect: leak
  return save().ok();
}

void calls_once_called(Reply reply) { reply(1); }

void calls_once_skipped(Reply reply, bool early) {
  if (early)
    return; // expect: leak
  reply(1);
}

void calls_once_repeated(Reply reply) {
  reply(1);
  reply(2); // expect: double-consume
}

int try_acquires_and_any_state() {
  Port port;
  if (port.open() != 0)
    return -1;
  port.close();
  int sent = port.bytes_sent();
  return sent + port.peer(); // expect: use-after-consume
}

void success_closed() {
  Port port;
  if (port.bind().ok())
    now([&] { port.close(); });
}

void success_lost() {
  Port port;
  if (port.bind().ok())
    port.peer();
} // expect: leak

void owner_closed() {
  if (Port *port = new_port()) {
    port->close();
    delete port;
  }
}

void owner_deleted_unclosed() {
  if (Port *port = new_port())
    delete port; // expect: leak
}
