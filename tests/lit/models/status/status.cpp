// RUN: %expect %s -- -std=c++17 -Wno-unused-result
#include <absl/status/status.h>
#include <absl/status/statusor.h>
#include <leveldb/db.h>
#include <vector>

bool flip() noexcept;
absl::Status step();
absl::StatusOr<int> compute();
void record(const absl::Status &);

void discarded() { step(); } // expect: leak
void unread() { absl::Status s = step(); } // expect: leak
absl::Status overwritten() { absl::Status s = step(); s = step(); return s; } // expect: leak
absl::Status early() { absl::Status s = step(); if (flip()) return absl::OkStatus(); return s; } // expect: leak
absl::Status tested() { if (absl::Status s = step(); !s.ok()) return s; return step(); }
void ignored() { step().IgnoreError(); (void)step(); }
void passed(std::vector<absl::Status> &all) { record(step()); all.push_back(step()); }
bool compared() { return step() == absl::OkStatus() || absl::IsNotFound(step()); }
absl::Status declared_first() { absl::Status s; if (flip()) s = step(); return s; }
absl::Status good_first() { absl::Status s = absl::OkStatus(); if (flip()) s = step(); return s; }
absl::Status updated() { absl::Status s; s.Update(step()); s.Update(step()); return s; }
void not_returned() { if (flip()) absl::InternalError("a"); } // expect: leak
void parameter(absl::Status s) {}
absl::StatusOr<int> wrapped() { absl::Status s = step(); if (!s.ok()) return s; return 1; }
absl::Status unwrapped() { absl::StatusOr<int> n = compute(); if (!n.ok()) return n.status(); return absl::OkStatus(); }

void put(leveldb::DB *db) { db->Put({}, "a", "b"); } // expect: leak
bool put_tested(leveldb::DB *db) { return db->Put({}, "a", "b").ok(); }
leveldb::Status put_both(leveldb::DB *db) {
  leveldb::Status s = db->Put({}, "a", "b");
  s = db->Delete({}, "c"); // expect: leak
  return s;
}
leveldb::Status put_in_turn(leveldb::DB *db) {
  leveldb::Status s;
  while (s.ok() && flip()) s = db->Put({}, "a", "b");
  if (s.IsNotFound()) s = leveldb::Status::OK();
  return s;
}
