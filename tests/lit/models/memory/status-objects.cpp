// An object may say whether a call has failed. The side of the failure owes nothing.
// RUN: %expect %s
#include <optional>
#include <string>
#include <system_error>

bool busy();

class Status {
public:
  Status() = default;
  explicit Status(const char *why) : why(why) {}
  bool ok() const { return why.empty(); }

private:
  std::string why;
};

static Status load(int **out) {
  if (busy()) return Status("busy");
  *out = new int;
  return {};
}

Status tested_at_once() {
  int *item;
  Status status = load(&item);
  if (!status.ok()) return status;
  if (busy()) return Status("late"); // expect: leak
  delete item;
  return status;
}

void tested_in_place() {
  int *item;
  if (!load(&item).ok()) throw 1;
  delete item;
}

static std::error_code fill(int *&out) {
  if (busy()) return std::make_error_code(std::errc::io_error);
  out = new int;
  return {};
}

bool named_in_the_condition() {
  int *item;
  if (auto error = fill(item)) return false;
  delete item;
  return true;
}

static int *make(std::string &why) {
  if (!busy()) return new int;
  why = "busy";
  return nullptr;
}

bool told_by_a_string() {
  std::string why;
  int *item = make(why);
  if (!why.empty()) return false;
  delete item;
  return true;
}

static std::error_code take(int *item) {
  if (busy()) return std::make_error_code(std::errc::io_error);
  delete item;
  return {};
}

void taken_unless_it_fails() {
  int *item = new int;
  if (take(item)) delete item;
}
