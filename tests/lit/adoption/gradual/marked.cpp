// Under the gradual discipline bodies say who owns a marked value, and the rest is trusted.
// RUN: %expect %s
#include "resources.hpp"
#include <memory>
#include <vector>

struct Holder {
  File file;
};

struct Registry {
  std::vector<File> all;
  std::shared_ptr<File> shared;
};

void stored_in_a_container(Registry &registry) { registry.all.push_back(create()); }
void shared(Registry &registry) { registry.shared = std::make_shared<File>(create()); }

static void finish(File &file) { file.close(); }
static void stamp(File &file) { file.write(1); }
static bool finish_if_empty(File &file) {
  if (file.read() != 0)
    return false;
  file.close();
  return true;
}

void closed_by_a_helper() {
  File file = create();
  stamp(file);
  finish(file);
}

void only_borrowed_by_a_helper() {
  File file = create();
  stamp(file);
} // expect: leak

void closed_by_a_helper_and_again() {
  File file = create();
  finish(file);
  file.close(); // expect: double-consume
}

void used_after_a_helper() {
  File file = create();
  finish(file);
  file.read(); // expect: use-after-consume
}

void the_result_tells() {
  File file = create();
  if (!finish_if_empty(file))
    file.close();
}

void the_result_is_ignored() {
  File file = create();
  finish_if_empty(file);
} // expect: leak

void a_field_closed() {
  Holder holder{create()};
  finish(holder.file);
}

void a_field_lost() {
  Holder holder{create()};
} // expect: leak

void on_the_heap(bool early) {
  File *file = new File("name");
  if (early) {
    delete file; // expect: leak
    return;
  }
  file->close();
  delete file;
}

struct Writer {
  File file;
  void end() { file.close(); }
  void end_twice() {
    file.close();
    file.close(); // expect: double-consume
  }
};

struct [[rask::linear]] Token {
  Token();
  Token(const Token &);
  [[rask::consumes]] void spend();
};
void keep(Token);
void a_copy_is_no_finding(Token token) { keep(token); }

[[rask::fallback]] void marks_are_still_checked(); // expect: annotation

// Only a live value can be used, so whoever deletes it next has lost it.
void deleted_after_a_use(File *file) { file->write(1); delete file; } // expect: leak
void deleted_unseen(File *file) { delete file; }
void closed_and_deleted(File *file) { file->write(1); file->close(); delete file; }
