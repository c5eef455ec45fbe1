// No question about a type may need its definition.
// RUN: %expect %s
#include <dirent.h>
#include <memory>
#include <optional>
#include <stdio.h>
#include <utility>

struct Closer {
  void operator()(DIR *folder) const { closedir(folder); }
};

bool owned_by_a_class_deleter(const char *path) {
  std::unique_ptr<DIR, Closer> folder(opendir(path));
  return folder && readdir(folder.get());
}

bool owned_by_a_function_deleter(const char *path) {
  std::unique_ptr<DIR, int (*)(DIR *)> folder(opendir(path), closedir);
  return folder != nullptr;
}

bool never_given_to_the_owner(const char *path) {
  std::unique_ptr<DIR, Closer> owner;
  DIR *folder = opendir(path);
  return folder != nullptr; // expect: leak
}

struct Hidden;
enum class Mode : int;
union Either;
template <class T> struct Undefined;
template <class T> struct Unusable {
  typename T::missing member;
};

Hidden &hidden();
Hidden by_value(Hidden);
extern Hidden elsewhere;
extern int unbounded[];
void look(Hidden &, Either *, Undefined<int> &, Unusable<int> *, int (&)[], Mode, FILE *);

// Completing Unusable<int> would be a compile error.
void passed_along(Either *either, Undefined<int> &undefined, Unusable<int> *unusable, Mode mode) {
  FILE *log = tmpfile();
  Hidden &alias = hidden();
  std::pair<Hidden *, Either *> both(&alias, either);
  std::optional<Hidden *> maybe = &elsewhere;
  ::look(**maybe, both.second, undefined, unusable, unbounded, mode, log);
  if (log)
    fclose(log);
}

class Facade {
  struct Inside;
  std::unique_ptr<Inside> inside;
  std::shared_ptr<Hidden> shared;
  int Hidden::*member;

public:
  ~Facade();
  bool probe(const char *path) {
    FILE *in = fopen(path, "r");
    return in && inside && shared && hidden().*member; // expect: leak
  }
};

struct [[rask::linear]] Declared;
void lend(Declared &);
void give([[rask::consumes]] Declared *);
void relay(Declared &lent, [[rask::consumes]] Declared *owned) {
  lend(lent);
  give(owned);
}
