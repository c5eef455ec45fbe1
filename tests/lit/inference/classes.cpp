// Summaries of members, templates, lambdas and functions that throw.
// RUN: %expect %s
#include <optional>
#include <string>
#include <unistd.h>

static void assign(int &fd) { fd = dup(0); }
template <class T> static void dispose(T fd) { close(fd); }

void through_a_reference() {
  int fd;
  assign(fd);
  dispose(fd);
}

void lost_through_a_reference() {
  int fd;
  assign(fd);
} // expect: leak

void closed_by_a_lambda_and_a_template() {
  auto shut = [](int fd) { close(fd); };
  int fd = dup(0);
  shut(fd);
  dispose(fd); // expect: double-consume
}

struct Channel {
  int fd = -1;
  void start() { fd = dup(0); }
  void stop() { close(fd); }
};

void started_and_stopped() {
  Channel channel;
  channel.start();
  channel.stop();
}

void never_stopped() {
  Channel channel;
  channel.start();
} // expect: leak

void stopped_on_the_heap() {
  auto *channel = new Channel;
  channel->start();
  channel->stop();
  delete channel;
}

void deleted_while_started() {
  auto *channel = new Channel;
  channel->start();
  delete channel; // expect: leak
}

class Closing {
  int fd;

public:
  explicit Closing(int given) : fd(given) {}
  ~Closing() { close(fd); }
};

void given_to_an_owner() { Closing owner(dup(0)); }

static void sync_or_throw(int fd) {
  if (fsync(fd))
    throw 1;
}

static void sync_or_close_and_throw(int fd) {
  if (fsync(fd)) {
    close(fd);
    throw 1;
  }
}

void lost_while_unwinding() {
  int fd = dup(0);
  sync_or_throw(fd); // expect: leak-on-throw
  close(fd);
}

void closed_before_the_throw() {
  int fd = dup(0);
  sync_or_close_and_throw(fd);
  close(fd);
}

static std::optional<int> duplicate() {
  int fd = dup(0);
  if (fd < 0)
    return std::nullopt;
  return fd;
}

void returned_in_an_optional() {
  if (auto fd = duplicate())
    close(*fd);
}

static Channel started() { return Channel{dup(0)}; }
static void stop_copy(Channel channel) { close(channel.fd); }
void returned_and_passed_in_a_struct() { stop_copy(started()); }

void returned_in_a_struct_and_lost() {
  Channel channel = started();
} // expect: leak

struct Listener {
  virtual void accept(int) {}
};
struct Refuser : Listener {
  void accept(int fd) override { close(fd); }
};

void an_evident_override() {
  Refuser refuser;
  refuser.accept(dup(0));
}

void an_override_may_take_it(Listener &listener) { listener.accept(dup(0)); }

#include <functional>

void handed_to_a_callback(const std::function<void(int)> &accepted) {
  int fd = dup(0);
  if (fd >= 0) accepted(fd);
}

void lent_to_a_callback(const std::function<void(int)> &inspect, bool quick) {
  int fd = dup(0);
  if (fd < 0) return;
  inspect(fd);
  if (quick) return; // expect: leak
  close(fd);
}

struct Step { virtual bool run(int *fd) = 0; };
struct Check : Step { bool run(int *fd) override { return fsync(*fd) == 0; } };
struct Insist : Step {
  bool run(int *fd) override {
    if (fsync(*fd) == 0) return true;
    close(*fd);
    return false;
  }
};

bool one_target_may_close_it(Step &step) {
  int fd = dup(0);
  if (fd < 0 || !step.run(&fd)) return false;
  close(fd);
  return true;
}

struct Address {
  std::string protocol;
  int fd = -1;
  ~Address() {
    if (protocol == "tcp") close(fd);
  }
};

void closed_according_to_a_string(const std::string &protocol) {
  Address address{protocol};
  address.fd = dup(0);
}
