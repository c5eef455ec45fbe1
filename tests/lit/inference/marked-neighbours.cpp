// A marked value that has nothing to do with a descriptor does not change the verdict on it.
// RUN: %expect %s
// RUN: %expect %s -- -DWITH_MARKS
#include "resources.hpp"
#include <fcntl.h>
#include <unistd.h>

#ifdef WITH_MARKS
using Neighbour = File;
#else
struct Neighbour {
  void close() noexcept;
};
#endif

static void shut(const Neighbour &, int fd) { close(fd); }
static void sync(Neighbour &, int fd) { fsync(fd); }
static void shut_both(Neighbour other, int fd) {
  other.close();
  close(fd);
}
void unseen(const Neighbour &, int fd);
void may_keep(Neighbour &, int fd);
void unseen_close(Neighbour &, int fd);

void closed_by_a_callee(Neighbour &other) { shut(other, dup(0)); }
void closed_with_the_neighbour(Neighbour other) { shut_both(move(other), dup(0)); }
void perhaps_kept_by_the_neighbour(Neighbour &other) { may_keep(other, dup(0)); }
void closed_by_a_taker(Neighbour &other) { unseen_close(other, dup(0)); }

void borrowed_by_a_callee(Neighbour &other) {
  int fd = dup(0);
  sync(other, fd);
} // expect: leak

void borrowed_by_an_unseen_callee(Neighbour &other) {
  int fd = dup(0);
  unseen(other, fd);
} // expect: leak

void closed_twice(Neighbour other) {
  int fd = dup(0);
  shut_both(move(other), fd);
  close(fd); // expect: double-consume
}

int kept;
void stored_away(Neighbour &) { kept = dup(0); }

// Under the full discipline a marked type goes by signatures alone.
static void close_behind_its_back(File &file) { file.close(); } // expect: consume-borrowed
void the_signature_says_borrowed() {
  File file = create();
  close_behind_its_back(file);
} // expect: leak
