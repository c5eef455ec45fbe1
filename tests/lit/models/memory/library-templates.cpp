// What the standard library's templates do with a raw pointer.
// RUN: %expect %s
#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

void made_into_a_string(std::vector<std::string> &names) {
  char *name = strdup("name");
  names.emplace_back(name);
} // expect: leak

void kept_as_a_pointer(std::vector<char *> &names) { names.emplace_back(strdup("name")); }
void kept_in_a_view(std::vector<std::string_view> &names) { names.emplace_back(strdup("name")); }

void given_as_a_range(std::vector<char> &bytes, int size) {
  char *block = new char[size];
  std::fill(block, block + size, 0);
  bytes.insert(bytes.end(), block, block + size);
} // expect: leak

struct Item { int id; };

void copied_in(std::vector<Item> &items) {
  Item *item = new Item;
  items.push_back(*item);
} // expect: leak

void array_as_one_object(int size) {
  std::unique_ptr<char> block(new char[size]); // expect: mismatch
}

void reset_to_a_c_block(std::unique_ptr<char[]> &text) {
  text.reset(strdup("text")); // expect: mismatch
}

struct Frees { void operator()(char *text) const { free(text); } };

void each_with_its_deleter(int size) {
  std::unique_ptr<char[]> block(new char[size]);
  std::unique_ptr<Item> item(new Item);
  std::unique_ptr<char, Frees> text(strdup("text"));
  std::unique_ptr<char, decltype(&free)> other(strdup("text"), free);
}

struct Finally {
  std::function<void()> run;
  ~Finally() { run(); }
};

void guarded_before_it_is_filled() {
  char *text = nullptr;
  Finally guard{[&] { free(text); }};
  text = strdup("text");
}

void lost_before_the_guard(bool is_early) {
  char *text = strdup("first");
  if (is_early) return; // expect: leak
  Finally guard{[&] { free(text); }};
  text = static_cast<char *>(realloc(text, 64));
}
