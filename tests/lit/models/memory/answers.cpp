// A question that is asked twice gets the same answer, unless an operand may have changed.
// RUN: %expect %s
#include <cstring>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>

using Text = const std::string &;

void compared(Text path) {
  int *item = path == "-" ? nullptr : new int;
  if (path != "-") delete item;
}

void compared_with_another(Text path) {
  int *item = path == "-" ? nullptr : new int;
  if (path != "+") delete item;
} // expect: leak

void searched(Text path) {
  int *item = path.find(".gz") == std::string::npos ? nullptr : new int;
  if (path.find(".gz") != std::string::npos) delete item;
}

void through_its_characters(Text path) {
  int *item = strcmp(path.c_str(), "-") ? new int : nullptr;
  if (strcmp(path.c_str(), "-")) delete item;
}

void changed_in_between(std::string path) {
  int *item = path != "-" ? new int : nullptr;
  path += "x";
  if (path != "-") delete item;
} // expect: leak

void wrappers(const std::optional<int> &limit, const std::shared_ptr<int> &shared,
              const std::function<void()> &done) {
  int *first = limit ? new int : nullptr, *second = shared ? new int : nullptr,
      *third = done ? new int : nullptr;
  if (limit.has_value()) delete first;
  if (shared) delete second;
  if (done) delete third;
}

void looked_up(std::map<int, int *> &table) {
  auto found = table.find(1);
  int *item = found == table.end() ? new int : found->second;
  if (found == table.end()) table[1] = item;
}

struct Job {
  virtual bool is_piped() const;
  void restart();
  std::optional<int> limit;
  std::string name;

  void asks_itself() {
    int *item = is_piped() ? new int : nullptr;
    if (is_piped()) delete item;
  }

  void restarts_in_between() {
    int *item = is_piped() ? new int : nullptr;
    restart();
    if (is_piped()) delete item;
  } // expect: leak

  void assigns_a_member_in_between() {
    int *item = limit ? new int : nullptr;
    limit = std::nullopt;
    if (limit) delete item;
  } // expect: leak

  void waits() {
    int *item = new int;
    if (is_piped()) return delete item;
    while (!is_piped()) {}
  } // expect: leak
};
