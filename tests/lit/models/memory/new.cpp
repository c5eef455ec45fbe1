// RUN: %expect %s
#include <cstdlib>
#include <cstring>
#include <cxxabi.h>
#include <istream>
#include <memory>
#include <new>
#include <string>
#include <vector>

bool flip() noexcept;
struct Point { int x; };

void deleted() { delete new Point; delete[] new int[2]; }
void lost() { auto *p = new Point; if (flip()) return; delete p; } // expect: leak
void array_lost() { auto *p = new int[2]; p[0] = 1; } // expect: leak
void twice() { auto *p = new Point; delete p; delete p; } // expect: double-consume
int late() { auto *p = new Point(); delete p; return p->x; } // expect: use-after-consume
void array_as_object() { int *p = new int[2]; delete p; } // expect: mismatch
void object_as_array() { int *p = new int; delete[] p; } // expect: mismatch
void new_and_free() { std::free(new int); } // expect: mismatch
void malloc_and_delete() { delete static_cast<int *>(std::malloc(4)); } // expect: mismatch
void without_exception() { auto *p = new (std::nothrow) Point; if (!p) return; delete p; }
void in_place() { void *room = std::malloc(sizeof(Point)); auto *p = new (room) Point; std::free(p); }
void raw() { ::operator delete(::operator new(8)); ::operator delete(::operator new(8), 8); }
void raw_aligned() { ::operator delete(::operator new(8, std::align_val_t(8)), std::align_val_t(8)); }

void owned() { std::unique_ptr<Point> a(new Point); std::shared_ptr<Point> b(new Point); a.reset(new Point); b.reset(new Point); }
void owned_array() { std::unique_ptr<int[]> all(new int[2]); }
void owned_text() { std::unique_ptr<char, void (*)(void *)> text(strdup("a"), std::free); }
void stored(std::vector<Point *> &all) { all.push_back(new Point); all.emplace_back(new Point); }
std::string copied() { char *p = strdup("a"); std::string text(p); return text; } // expect: leak
void demangled(const char *name) { int status; char *p = abi::__cxa_demangle(name, nullptr, nullptr, &status); if (status == 0) std::free(p); }
void demangled_lost(const char *name) { char *p = abi::__cxa_demangle(name, nullptr, nullptr, nullptr); if (p) std::strlen(p); } // expect: leak

// A function that only shares a name with the C library's is not modelled.
bool getline(std::istream &in, std::string &line, char end);
void own_getline(std::istream &in) { std::string line; while (getline(in, line, ';')) {} }

// An assignment that swaps leaves the old block to the temporary.
struct Verdict {
  char *text = nullptr;
  ~Verdict() { delete[] text; }
  Verdict &operator=(Verdict &&other) {
    std::swap(text, other.text);
    return *this;
  }
};
Verdict judge();
struct Trial {
  Verdict verdict;
  void run() { verdict = judge(); }
};
int reads_the_new_verdict(Trial &trial) {
  trial.run();
  return trial.verdict.text ? *trial.verdict.text : 0;
}

// A constant may stand for the null pointer.
void *const NoBlock = nullptr;
void compares_with_a_constant() {
  void *block = std::malloc(8), *more = std::realloc(block, 64);
  std::free(more != NoBlock ? more : block);
}

// What a base's constructor does with `this`, it does with the whole object.
struct Control;
extern Control *controls[8];
int next_control();
struct Control {
  Control() { controls[next_control()] = this; }
};
struct Button : Control {
  Button() {}
  explicit Button(int) : Button() {}
};
void registers_itself() { new Button; }
void registers_itself_after_delegating() { new Button(1); }

// One overrider deletes its object, and the other does not.
struct Counted {
  virtual void release() = 0;
  virtual ~Counted() {}
};
struct OnHeap : Counted {
  int count = 1;
  void release() override {
    if (--count == 0) delete this;
  }
};
struct Static : Counted {
  void release() override {}
};
static Counted *make_counted() { return new OnHeap; }
void releases_through_the_base() { make_counted()->release(); }

void known_only_by_a_reference() {
  OnHeap &object = *new OnHeap;
  delete &object;
}
