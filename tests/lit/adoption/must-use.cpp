// A must_use value has to be looked at once, and is otherwise an ordinary value.
// RUN: %expect %s
// RUN: %expect %s -- -DATTRIBUTES
#include "Inputs/spelling.hpp"
#include <vector>

class RASK_MUST_USE Verdict {
public:
  bool ok() const;
  int code() const;

private:
  int value;
};
enum class RASK_MUST_USE_HINT("compare it with Errc::none") Errc { none, full };

Verdict save();
Errc reserve();
void record(const Verdict &);

void discarded() {
  save(); // expect: leak
  reserve(); // expect: leak
}

void never_read() {
  Verdict verdict = save();
} // expect: leak

bool read_on_one_path() {
  Verdict verdict = save();
  if (flip())
    return false; // expect: leak
  return verdict.ok();
}

bool overwritten() {
  Verdict verdict = save();
  verdict = save(); // expect: leak
  return verdict.ok();
}

Verdict read_between_assignments() {
  Verdict verdict = save();
  if (verdict.ok())
    verdict = save();
  return verdict;
}

bool each_kind_of_use() {
  (void)save();
  record(save());
  Verdict first = save();
  Verdict copy = first;
  return copy.ok() && copy.code() == first.code() && reserve() == Errc::none;
}

void a_parameter_owes_nothing(Verdict) {}

bool unwinding_owes_nothing() {
  Verdict verdict = save();
  risky();
  return verdict.ok();
}

struct History {
  Verdict last;
  std::vector<Verdict> all;
  void note() {
    last = save();
    all.push_back(save());
  }
};

bool only_the_last_round_is_read() {
  Verdict verdict = save();
  (void)verdict;
  while (flip())
    verdict = save(); // expect: leak
  return verdict.ok();
}

template <class T> struct RASK_MUST_USE Outcome {
  T value;
};
Outcome<int> count();

int a_marked_template() {
  count(); // expect: leak
  return count().value;
}
