// A value with a fallback may be dropped, unless that loses work that no path could keep.
// RUN: %expect %s
// RUN: %expect %s -- -DATTRIBUTES
#include "Inputs/spelling.hpp"
#include <memory>
#include <utility>
#include <vector>

class RASK_LINEAR Batch {
public:
  Batch();
  Batch(Batch &&) noexcept;
  Batch &operator=(Batch &&) noexcept;
  RASK_FALLBACK ~Batch();
  int size() const;
  void put(int);
  RASK_CONSUMES void apply();
};

void fill(Batch &);
void show(const Batch &);
void submit(Batch);

void untouched() { Batch batch; }

int only_read() {
  Batch batch;
  show(batch);
  return batch.size();
}

void abandoned_on_some_paths() {
  Batch batch;
  batch.put(1);
  if (flip())
    return;
  risky();
  batch.apply();
}

void changed_and_never_applied() {
  Batch batch;
  batch.put(1);
} // expect: leak

void lent_and_never_applied() {
  Batch batch;
  fill(batch);
} // expect: leak

void handed_on() {
  Batch batch;
  batch.put(1);
  submit(std::move(batch));
}

Batch returned() {
  Batch batch;
  batch.put(1);
  return batch;
}

void applied_twice() {
  Batch batch;
  batch.apply();
  batch.apply(); // expect: double-consume
}

void changed_afterwards() {
  Batch batch;
  batch.apply();
  batch.put(1); // expect: use-after-consume
}

struct Session {
  Batch pending;
  std::vector<Batch> queue;
  std::shared_ptr<Batch> shared;
};

void stored(Session &session) {
  Batch batch;
  batch.put(1);
  session.queue.push_back(std::move(batch));
}

void changed_after_the_last_chance() {
  Batch batch;
  if (flip())
    return batch.apply();
  batch.put(1);
} // expect: leak

struct SortedBatch : Batch {};

void a_derived_class_abandoned() {
  SortedBatch batch;
  batch.put(1);
  if (flip())
    batch.apply();
}

void a_derived_class_never_applied() {
  SortedBatch batch;
  batch.put(1);
} // expect: leak

void in_a_unique_ptr_and_never_applied() {
  auto batch = std::make_unique<Batch>();
  batch->put(1);
} // expect: leak

void applied_only_where_unchanged(bool fill_it) {
  Batch batch;
  if (fill_it) batch.put(1);
  if (!fill_it) batch.apply();
} // expect: leak

void replaced_only_where_unchanged(Batch &batch, bool fill_it) {
  if (fill_it) batch.put(1);
  if (!fill_it) batch = Batch();
}
