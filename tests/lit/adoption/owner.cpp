// Pointers that own a linear object.
// RUN: %expect %s
// RUN: %expect %s -- -DATTRIBUTES
#include "Inputs/spelling.hpp"
#include <memory>

struct RASK_LINEAR Table {
  Table() noexcept;
  void add(int) noexcept;
  RASK_CONSUMES void finish() noexcept;
};

RASK_OWNER Table *make_table() noexcept;
Table *current_table() noexcept;
void adopt(RASK_CONSUMES Table *) noexcept;
void load(RASK_ACQUIRES Table **) noexcept;

void finished_and_deleted() {
  Table *table = new Table;
  table->add(1);
  table->finish();
  delete table;
}

void deleted_unfinished() {
  Table *table = new Table;
  delete table; // expect: leak
}

void lost() {
  Table *table = make_table();
  if (table)
    table->add(1);
} // expect: leak

void null_owes_nothing() {
  Table *table = make_table();
  if (!table)
    return;
  adopt(table);
}

void a_plain_pointer_borrows() { current_table()->add(1); }

RASK_OWNER Table *returned() {
  Table *table = new Table;
  table->add(1);
  return table;
}

void a_copy_is_the_same_place() {
  Table *table = new Table;
  Table *alias = table;
  alias->finish();
  table->finish(); // expect: double-consume
  delete table;
}

void given_to_a_unique_ptr() {
  Table *table = new Table;
  std::unique_ptr<Table> owner(table);
  owner->finish();
}

void released(std::unique_ptr<Table> owner) {
  Table *table = owner.release();
} // expect: leak

void filled_and_handed_on() {
  Table *table;
  load(&table);
  adopt(table);
}

void filled_and_lost() {
  Table *table;
  load(&table);
} // expect: leak

struct Careful {
  RASK_OWNER Table *table;
  ~Careful() {
    if (table)
      table->finish();
    delete table;
  }
};

struct Careless {
  RASK_OWNER Table *table;
  ~Careless() {} // expect: leak
};

struct Helpless {
  RASK_OWNER Table *table; // expect: storage
};

struct Status {
  bool ok() const noexcept;
};
Status try_load(RASK_TRY_ACQUIRES Table **) noexcept;

void filled_on_success() {
  Table *table;
  if (try_load(&table).ok())
    adopt(table);
}

void filled_on_success_and_lost() {
  Table *table = nullptr;
  if (!try_load(&table).ok())
    return;
} // expect: leak

Table *returned_without_the_mark() {
  Table *table = new Table;
  return table; // expect: leak
}
