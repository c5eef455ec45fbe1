// An override with no marks has its base's, except unchecked.
// RUN: %expect %s
// RUN: %expect %s -- -DATTRIBUTES
#include "Inputs/spelling.hpp"

struct RASK_LINEAR Part {
  Part() noexcept;
  RASK_CONSUMES void scrap() noexcept;
};

struct RASK_LINEAR Sink {
  RASK_EMPTY Sink() noexcept;
  RASK_TRY_ACQUIRES_IF("0") virtual int start() noexcept;
  RASK_CONSUMES virtual void stop() noexcept;
  RASK_ANY_STATE virtual int total() const noexcept;
  RASK_OWNER virtual Part *spare() noexcept;
  virtual void absorb(RASK_CONSUMES Part &) noexcept;
  RASK_UNCHECKED virtual void tinker() noexcept { Part part; }
};

struct Middle : Sink {
  RASK_EMPTY Middle() noexcept;
  int start() noexcept override;
  void stop() noexcept override;
  int total() const noexcept override;
  Part *spare() noexcept override;
  void absorb(Part &) noexcept override {} // expect: leak
  void tinker() noexcept override { Part part; } // expect: leak
};

struct Leaf : Middle {
  RASK_EMPTY Leaf() noexcept;
  int start() noexcept override;
  void stop() noexcept override;
  int total() const noexcept override;
  void absorb(Part &part) noexcept override { part.scrap(); }
};

int two_levels_down() {
  Leaf leaf;
  if (leaf.start() != 0)
    return -1;
  Part part;
  leaf.absorb(part);
  leaf.stop();
  return leaf.total();
}

void started_and_lost() {
  Leaf leaf;
  leaf.start();
} // expect: leak

void stopped_twice(RASK_CONSUMES Leaf &leaf) {
  leaf.stop();
  leaf.stop(); // expect: double-consume
}

void an_inherited_owner(Middle &middle) {
  Part *part = middle.spare();
} // expect: leak

struct Repeats : Sink {
  RASK_TRY_ACQUIRES_IF("0") int start() noexcept override;
  RASK_CONSUMES void stop() noexcept override;
};

struct Differs : Sink {
  RASK_TRY_ACQUIRES_IF("1") int start() noexcept override; // expect: annotation
  RASK_ANY_STATE void stop() noexcept override; // expect: annotation
  void absorb(RASK_ACQUIRES Part &) noexcept override; // expect: annotation
};
