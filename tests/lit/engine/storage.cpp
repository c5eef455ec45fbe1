// RUN: %expect %s
#include "resources.hpp"
#include <any>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <vector>

struct Plain { File file; }; // expect: storage
void plain_reported_once() { Plain p{create()}; p.file.close(); }
union Overlay { File file; int n; }; // expect: storage
struct Many { std::vector<File> files; void add() { files.push_back(create()); } }; // expect: storage
File global = create(); // expect: storage
extern File elsewhere;
void in_static() { static File f = create(); f.close(); } // expect: storage
void in_vector() {
  std::vector<File> v; // expect: storage
  v.push_back(create());
  for (File &f : v) f.close();
}
void in_map() { std::map<int, std::optional<File>> m; } // expect: storage
void into_vector(std::vector<File> &v) { v.push_back(create()); } // expect: storage
void made_in_vector(std::vector<File> &v) { v.emplace_back("a"); } // expect: storage
void shared() { auto p = std::make_shared<File>(create()); } // expect: storage
auto shared_result() { return std::make_shared<File>("a"); } // expect: storage
void erased() { std::move_only_function<void()> g = [f = create()]() mutable { f.close(); }; } // expect: storage
void bound(File f) { auto g = std::bind(look, move(f)); } // expect: storage
void raw_new() { File *p = new File("a"); p->close(); delete p; } // expect: storage
void released(std::unique_ptr<File> p) { p.release(); } // expect: storage
void adopted() { std::unique_ptr<File> p(new File("a")); p->close(); }
void pointers_are_fine(File &f) { std::vector<File *> v{&f}; auto r = std::ref(f); }
void callback(const std::function<void(File)> &sink) { sink(create()); }
